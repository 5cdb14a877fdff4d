"""Order statistics of all pairwise differences or Walsh averages, without listing the pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from permtest_cli.exact.numerics.arrays import Ints, Whole, merged


@dataclass(frozen=True, eq=False)
class PairSums:
    """Every `first[i] + second[j]`, with counts. With `unordered`, the lists are one and i <= j."""

    first: Whole
    first_counts: Ints
    second: Whole
    second_counts: Ints
    unordered: bool = False

    @classmethod
    def walsh(cls, values: Whole, counts: Ints) -> "PairSums":
        """Twice the Walsh averages."""
        return cls(*merged(values, counts), *merged(values, counts), unordered=True)

    @classmethod
    def differences(cls, y: Whole, y_counts: Ints, x: Whole, x_counts: Ints) -> "PairSums":
        return cls(*merged(y, y_counts), *merged(-x, x_counts))

    @cached_property
    def size(self) -> int:
        first, second = int(self.first_counts.sum()), int(self.second_counts.sum())
        return first * (first + 1) // 2 if self.unordered else first * second

    @cached_property
    def _through(self) -> Ints:
        return np.append(0, self.second_counts.cumsum())

    def kth(self, k: int) -> int:
        """The kth smallest sum, from 1. Each probe narrows the range to sums that occur."""
        low, high = int(self.first[0] + self.second[0]), int(self.first[-1] + self.second[-1])
        below, within, halve = 0, self.size, False
        while low < high:
            # Interpolation usually lands close; halving in between bounds the worst case.
            share = (
                (high - low) // 2 if halve else (high - low) * (k - below - 1) // (within - below)
            )
            probe, halve = low + share, not halve
            reach = self.second.searchsorted(probe - self.first[::-1], "right")[::-1]
            count = int(self.first_counts @ self._through[reach])
            if self.unordered:
                count = (count + int(self.first_counts[2 * self.first <= probe].sum())) // 2
            if count >= k:
                some = reach > 0
                high, within = int((self.first[some] + self.second[reach[some] - 1]).max()), count
            else:
                some = reach < len(self.second)
                low, below = int((self.first[some] + self.second[reach[some]]).min()), count
        return low

    def middle_two(self) -> int:
        """Twice the median."""
        lower = self.kth((self.size + 1) // 2)
        return lower + (lower if self.size % 2 else self.kth(self.size // 2 + 1))
