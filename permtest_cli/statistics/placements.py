"""Placements: how many of the other class lie below each value, equal ones counting half."""

import math
from typing import NamedTuple

import numpy as np

from permtest_cli.exact.numerics.arrays import Floats, Ints
from permtest_cli.statistics.sample import Sample


class Placements(NamedTuple):
    """By class: its size, and the sum and the centred sum of squares of its placements."""

    sizes: Ints
    sums: Floats
    squares: Floats

    @classmethod
    def of(cls, sample: Sample) -> "Placements":
        counts = [sample.counts_of(0), sample.counts_of(1)]
        sums, squares = [], []
        for own, other in (counts, counts[::-1]):
            placed = other.cumsum() - other / 2
            sums.append(placed @ own)
            squares.append((placed - sums[-1] / own.sum()) ** 2 @ own)
        return cls(sample.sizes, np.array(sums), np.array(squares))

    @property
    def means(self) -> Floats:
        return self.sums / self.sizes

    @property
    def sds(self) -> Floats:
        return np.sqrt(self.squares / (self.sizes - 1))

    def superiority(self, member: int) -> float:
        """The chance that a value of this class exceeds one of the other, a tie counting half."""
        return float(self.sums[member] / self.sizes.prod())

    def difference(self, reference: int) -> float:
        return float(self.sums[1 - reference] - self.sums[reference])

    def fligner_policello(self, reference: int) -> float | None:
        """None if the classes do not overlap."""
        spread = 2 * math.sqrt(self.squares.sum() + self.means.prod())
        return self.difference(reference) / spread if spread else None
