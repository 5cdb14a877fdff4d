"""The numbers by which a paper describes a class."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from permtest_cli.exact.numerics.arrays import Floats, Ints


class Quantile(NamedTuple):
    """The mean of two order statistics, which are often one and the same."""

    low: float
    high: float

    @property
    def value(self) -> float:
        if not math.isfinite(self.low + self.high):
            return self.low + self.high
        return float((Decimal(repr(self.low)) + Decimal(repr(self.high))) / 2)


class FiveNumbers(NamedTuple):
    size: int
    median: Quantile
    q1: Quantile
    q3: Quantile
    least: Quantile
    most: Quantile


def quantile(ascending: Floats, counts: Ints, share: Fraction) -> Quantile:
    """SAS's default, its definition 5: the EDF, averaged where it is level. No count is 0."""
    through = counts.cumsum()
    place = int(through[-1]) * share
    ends = through.searchsorted([math.ceil(place), math.floor(place) + 1]).clip(max=len(counts) - 1)
    return Quantile(*ascending[ends].tolist())


def five_numbers(ascending: Floats, counts: Ints) -> FiveNumbers:
    values, counts = ascending[counts > 0], counts[counts > 0]
    return FiveNumbers(
        int(counts.sum()), *(quantile(values, counts, Fraction(k, 4)) for k in (2, 1, 3, 0, 4))
    )
