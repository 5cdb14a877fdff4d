"""Three or more classes, compared by their sums of scores."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from permtest_cli.exact.designs.lengths import Scores, lengths_of
from permtest_cli.exact.designs.linear import LOG_FEW_TABLES, ONE_STRATUM
from permtest_cli.exact.numerics.arrays import Floats, Ints, Whole, exact_dot, merged


@dataclass(frozen=True, eq=False)
class OneWay:
    """The one-way statistic: the sum over classes of weight times squared sum of lengths.

    Lengths ascend and are centred near zero. `sizes` ascend too, and `sums` are as observed.
    `unrounded` and `blurred` are as for a sum of scores.
    """

    lengths: Whole
    counts: Ints
    sizes: tuple[int, ...]
    sums: tuple[int, ...]
    slack: int = 0
    unrounded: "OneWay | None" = None
    blurred: bool = False

    @cached_property
    def weights(self) -> list[int]:
        common = math.lcm(*self.sizes)
        return [common // size for size in self.sizes]

    @cached_property
    def observed(self) -> int:
        return sum(w * s * s for w, s in zip(self.weights, self.sums, strict=True))

    @cached_property
    def squares(self) -> int:
        return exact_dot(self.lengths.astype(object) ** 2, self.counts)

    @cached_property
    def is_whole(self) -> bool:
        """Whether doubles hold every value of the statistic exactly."""
        return not self.slack and 4 * self.squares * math.lcm(*self.sizes) < 2**53

    @cached_property
    def scale(self) -> int:
        """Solvers work on the statistic over this, in doubles."""
        return 1 if self.is_whole else math.lcm(*self.sizes)

    @cached_property
    def float_weights(self) -> Floats:
        return np.array([weight / self.scale for weight in self.weights])

    @cached_property
    def band(self) -> tuple[float, float]:
        """The values that count as equal to the observed one."""
        tolerance = 0.25
        if not self.is_whole:
            sums = np.abs(np.array(self.sums, float)) + self.slack
            tolerance = 2 * self.slack * float(self.float_weights @ sums) + 1e-14 * self.squares
        return self.observed / self.scale - tolerance, self.observed / self.scale + tolerance

    @property
    def key(self) -> Hashable:
        return self.lengths.tobytes(), self.counts.tobytes(), self.sizes

    def chi_square(self, statistic: Floats) -> Floats:
        size, total = sum(self.sizes), sum(self.sums)
        between = statistic * (self.scale / math.lcm(*self.sizes)) - total**2 / size
        spread = (self.squares * size - total**2) / size / (size - 1)
        return np.maximum(between, 0) / (spread or 1.0)


def k_samples(scores: Scores, table: Ints) -> OneWay:
    """`table[i, g]` observations of class i are in tie group g."""
    table = table[table.sum(axis=1).argsort(kind="stable")]
    counts = table.sum(axis=0)
    lengths = lengths_of(scores, counts, ONE_STRATUM)
    design = _centred(lengths.units, table, lengths.slack)
    if not lengths.rational or design.is_whole:
        return design
    low, high = design.band
    gap = int(np.diff(design.lengths).min())
    blurred = lengths.blurred or (high - low) * 1000 > gap**2 / design.sizes[-1]
    log_tables = math.lgamma(sum(design.sizes) + 1) - sum(math.lgamma(n + 1) for n in design.sizes)
    if not blurred and log_tables >= LOG_FEW_TABLES:
        return design
    wide = lengths.units.astype(object) if lengths.unrounded is None else lengths.unrounded
    return replace(design, unrounded=_centred(wide, table, 0), blurred=blurred)


def _centred(units: Whole, table: Ints, slack: int) -> OneWay:
    counts = table.sum(axis=0)
    units = units - int(units @ counts) // int(counts.sum())
    sums = tuple(int(units @ row) for row in table)
    return OneWay(*merged(units, counts), tuple(table.sum(axis=1).tolist()), sums, slack)
