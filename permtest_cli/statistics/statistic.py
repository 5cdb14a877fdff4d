"""An observed statistic, with the design that gives its permutation distribution."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

from permtest_cli.choices import TwoSided
from permtest_cli.exact.designs import Design
from permtest_cli.exact.designs.linear import Opposite, reflected
from permtest_cli.statistics.approximations import doubled, normal_above


@dataclass(frozen=True)
class Statistic:
    """`design` is called only if needed, and `scale` turns its sums into values.

    A test that defines its own two-sided p-value sets `rule` and `opposite`. Statistics with the
    same `key` have the same design, so a batch of variables need solve it only once.
    """

    observed: float
    design: Callable[[], Design]
    scale: float = 1.0
    rule: TwoSided | None = None
    opposite: Opposite = reflected
    key: Hashable | None = None


class Approximation(NamedTuple):
    """A standardised statistic and its three p-values, all missing if it cannot vary."""

    value: float | None = None
    left: float | None = None
    right: float | None = None
    two: float | None = None


@dataclass(frozen=True, kw_only=True)
class ScoreSum(Statistic):
    """A sum with its null moments. `excess` is the sum less `mean`, free of rounding noise."""

    mean: float
    excess: float
    sd: float
    correction: float = 0.0  # for continuity

    def normal(self) -> Approximation:
        if not self.sd:
            return Approximation()
        size = max(abs(self.excess) - self.correction, 0) / self.sd
        return Approximation(
            value=-size if self.excess < 0 and size else size,
            left=normal_above(-(self.excess + self.correction) / self.sd),
            right=normal_above((self.excess - self.correction) / self.sd),
            two=doubled(normal_above(size)),
        )

    def sas_z(self) -> float | None:
        """PROC NPAR1WAY corrects by the whole amount, even where that takes Z past zero."""
        if not self.sd:
            return None
        correction = math.copysign(self.correction, self.excess) if self.excess else 0.0
        return (self.excess - correction) / self.sd
