"""The Kolmogorov-Smirnov statistics."""

from typing import Literal, NamedTuple

import numpy as np

from permtest_cli.exact.numerics.arrays import Ints

GapSide = Literal["both", "above", "below"]


class Barrier(NamedTuple):
    """The largest gap between two empirical distribution functions, times n1 n2."""

    counts: Ints
    chosen: Ints
    side: GapSide = "both"

    def gap(self, through: Ints | int, first: Ints) -> Ints:
        """The gap where `first` of the `through` smallest values are in the first sample."""
        signed: Ints = first * int(self.counts.sum()) - through * int(self.chosen.sum())
        if self.side == "both":
            return np.abs(signed)
        return np.maximum(signed if self.side == "above" else -signed, 0)

    @property
    def observed(self) -> int:
        return int(self.gap(self.counts.cumsum(), self.chosen.cumsum()).max())
