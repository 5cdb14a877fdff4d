"""The Brunner-Munzel statistic of two samples, of which a large absolute value is extreme."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permtest_cli.exact.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Studentized:
    """`chosen` of each tie group's `counts` are in the first sample.

    The statistic depends on two sums along the path: of the first sample's doubled placements,
    and of both samples' squared ones, weighted.
    """

    counts: Ints
    chosen: Ints

    @cached_property
    def sizes(self) -> tuple[int, int]:
        return int(self.chosen.sum()), int((self.counts - self.chosen).sum())

    def terms(self, group: Ints | int, before: NDArray[Any], taken: NDArray[Any]) -> NDArray[Any]:
        """As two rows, where the first sample has `before` in earlier groups and `taken` here."""
        (first, second), others = self.sizes, self.counts[group] - taken
        placed = 2 * (self._earlier[group] - before) + others
        squares = first * (second - 1) * taken * placed**2
        squares = squares + second * (first - 1) * others * (2 * before + taken) ** 2
        return np.stack([taken * placed, squares])

    def parts(self, placed: Any, squares: Any) -> tuple[Any, Any]:
        """The square of the statistic is a constant times the first of these over the second."""
        first, second = self.sizes
        rest = 2 * first * second - placed
        return (placed - first * second) ** 2, squares - (second - 1) * placed**2 - (
            first - 1
        ) * rest**2

    @cached_property
    def observed_parts(self) -> tuple[int, int]:
        chosen = self.chosen.astype(object)
        sums = self.terms(np.arange(len(chosen)), chosen.cumsum() - chosen, chosen).sum(axis=1)
        return self.parts(*sums)

    def statistic(self, sums: NDArray[Any]) -> Floats:
        """The absolute value, from each column of the two sums."""
        above, below = self.parts(*sums.astype(float))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(
                np.sqrt(np.nan_to_num(self._scale * above / np.maximum(below, 0), posinf=np.inf))
            )

    @cached_property
    def observed(self) -> float:
        above, below = self.observed_parts
        return math.sqrt(self._scale * above / below) if below else math.inf if above else 0.0

    @property
    def _scale(self) -> int:
        return (self.sizes[0] - 1) * (self.sizes[1] - 1)

    @cached_property
    def _earlier(self) -> Ints:
        return np.asarray(self.counts.cumsum() - self.counts)
