"""Observations as distinct values with counts. Frequencies are never expanded into rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from permtest_cli.choices import Centre
from permtest_cli.data.decimals import Decimals, decimals, widened
from permtest_cli.errors import DataError
from permtest_cli.exact.budget import TooLargeError
from permtest_cli.exact.numerics.arrays import Floats, Ints, Whole, run_starts
from permtest_cli.statistics.pair_sums import PairSums

_LARGEST_TABLE = 20_000_000
_LARGEST_VALUE = 1e300


class UnsuitableError(DataError):
    """These observations do not allow one analysis. The others go on."""


@dataclass(frozen=True, eq=False)
class Ties:
    """Row i, of frequency `weights[i]`, is in tie group `group[i]`; the groups ascend."""

    distinct: Floats | Decimals
    group: Ints
    weights: Ints

    @classmethod
    def of(cls, values: Floats | Decimals, weights: Ints) -> "Ties":
        keys = values.units if isinstance(values, Decimals) else values
        distinct, group = distinct_and_index(keys)
        return cls(
            values.with_units(distinct) if isinstance(values, Decimals) else distinct,
            group,
            weights,
        )

    @cached_property
    def counts(self) -> Ints:
        return self.count(self.weights)

    def count(self, weights: Ints) -> Ints:
        return np.bincount(self.group, weights).astype(np.int64)

    @cached_property
    def values(self) -> Floats:
        return self.distinct.floats() if isinstance(self.distinct, Decimals) else self.distinct

    @cached_property
    def decimals(self) -> Decimals:
        """The distinct values, for arithmetic."""
        self.require_finite()
        return self.distinct if isinstance(self.distinct, Decimals) else decimals(self.distinct)

    @cached_property
    def offsets(self) -> Floats:
        """The values less a constant. Where they share leading digits, those go in decimal."""
        self.require_finite()
        values = self.values
        if values[-1] - values[0] > 1e-3 * abs(values[0]):
            return values
        return self.decimals.with_units(self.decimals.units - self.decimals.units[0]).floats()

    @property
    def by_row(self) -> Decimals:
        return self.decimals.with_units(self.decimals.units[self.group])

    def take(self, rows: Ints) -> "Ties":
        used, group = distinct_and_index(self.group[rows])
        distinct = self.distinct
        kept = (
            distinct.with_units(distinct.units[used])
            if isinstance(distinct, Decimals)
            else distinct[used]
        )
        return Ties(kept, group, self.weights[rows])

    def require_finite(self) -> None:
        """Or nearly so: sums of the largest doubles would overflow."""
        if len(self.values) and max(-self.values[0], self.values[-1]) > _LARGEST_VALUE:
            raise UnsuitableError("it adds values up, and some are infinite or beyond 1e300")

    def centred(self, index: Ints, centre: Centre) -> "Ties":
        """Each value less the centre of the rows that share its `index`, in exact arithmetic."""
        units = widened(self.by_row.units, 4 * int(self.weights.sum()))
        order = np.lexsort((self.group, index))
        starts = run_starts(index[order])
        weights, ascending = self.weights[order], units[order]
        sizes = np.add.reduceat(weights, starts)
        if centre == "mean":
            scale = math.lcm(*np.unique(sizes).tolist())
            units = widened(units, 4 * scale)
            totals = np.add.reduceat(units[order] * weights, starts)
            centres = totals * (scale // sizes.astype(units.dtype))
        elif centre == "median":
            through = weights.cumsum()
            before = through[starts] - weights[starts]
            middles = (
                through.searchsorted(before + rank) for rank in ((sizes + 1) // 2, sizes // 2 + 1)
            )
            scale, centres = 2, ascending[next(middles)] + ascending[next(middles)]
        else:
            parts = zip(np.split(ascending, starts[1:]), np.split(weights, starts[1:]), strict=True)
            scale = 4
            centres = np.array([PairSums.walsh(*part).middle_two() for part in parts], units.dtype)
        shifted = units * scale - centres[distinct_and_index(index)[1]]
        return Ties.of(Decimals(shifted, self.decimals.scale * scale), self.weights)


def distinct_and_index(keys: Whole) -> tuple[Whole, Ints]:
    """As numpy.unique with the inverse, at a third of its cost on small samples."""
    order = keys.argsort()
    ascending = keys[order]
    fresh = np.ones(len(keys), bool)
    fresh[1:] = ascending[1:] != ascending[:-1]
    index = np.empty(len(keys), np.int64)
    index[order] = fresh.cumsum() - 1
    return ascending[fresh], index


@dataclass(frozen=True, eq=False)
class Sample:
    """Tied values in classes: row i is in class `member[i]`, which is called `labels[...]`."""

    ties: Ties
    member: Ints
    labels: Sequence[str]

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.member, self.ties.weights).astype(np.int64)

    @cached_property
    def size(self) -> int:
        return int(self.sizes.sum())

    @property
    def has_ties(self) -> bool:
        return len(self.ties.counts) < self.size

    def counts_of(self, member: int) -> Ints:
        """One class's observations in each tie group."""
        return self.ties.count(self.ties.weights * (self.member == member))

    @property
    def table(self) -> Ints:
        shape = len(self.labels), len(self.ties.counts)
        if math.prod(shape) > _LARGEST_TABLE:
            raise TooLargeError("there are too many classes and distinct values")
        cells = np.bincount(
            self.member * shape[1] + self.ties.group, self.ties.weights, math.prod(shape)
        )
        return cells.astype(np.int64).reshape(shape)

    def class_totals(self, values: Floats) -> Floats:
        return np.bincount(self.member, values[self.ties.group] * self.ties.weights).astype(
            float, copy=False
        )

    def pair(self, first: int, second: int) -> "Sample":
        (rows,) = ((self.member == first) | (self.member == second)).nonzero()
        member = (self.member[rows] == second).astype(np.int64)
        return Sample(self.ties.take(rows), member, [self.labels[first], self.labels[second]])

    def centred(self, centre: Centre, strata: Ints | int = 0) -> "Sample":
        cells = strata * len(self.labels) + self.member
        return replace(self, ties=self.ties.centred(cells, centre))

    def absolute(self) -> "Sample":
        by_row = self.ties.by_row
        return replace(self, ties=Ties.of(by_row.with_units(abs(by_row.units)), self.ties.weights))
