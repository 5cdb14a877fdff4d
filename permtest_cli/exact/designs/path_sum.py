"""A two-sample statistic that is the length of a path: BWS, Cramer-von Mises and the like."""

from collections.abc import Callable
from typing import NamedTuple

from permtest_cli.exact.numerics.arrays import Floats, Ints


class PathSum(NamedTuple):
    """A two-sample statistic that adds a term for each tie group, in order; large is extreme.

    `term(group, before, taken)` is that term when the first sample has `before` observations in
    the earlier groups and `taken` in this one.
    """

    counts: Ints
    chosen: Ints
    term: Callable[[int, Ints, Ints], Floats]
    is_flipped: bool = False  # each observation is in the first sample with the chance one half

    @property
    def drawn(self) -> int | None:
        return None if self.is_flipped else int(self.chosen.sum())

    def terms(self) -> list[float]:
        before = self.chosen.cumsum() - self.chosen
        return [
            float(self.term(group, before[group : group + 1], self.chosen[group : group + 1])[0])
            for group in range(len(self.counts))
        ]
