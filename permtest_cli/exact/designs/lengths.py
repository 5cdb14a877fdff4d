"""Scores as whole numbers: the one place that decides when two sums are equal."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from permtest_cli.exact.numerics.arrays import EPS, Floats, Ints, Whole

# Any sum of lengths, and twice that, fits in int64.
LONGEST_SUM = 2**60
_MOST_ROUNDINGS = 64


class Scores(NamedTuple):
    """One score per tie group. Rational scores can give their numerators and denominators.

    `offsets`, if given, are the values less a constant, with more of their differences' digits.
    """

    values: Floats
    ratio: Callable[[], tuple[Whole, Whole | int]] | None = None
    offsets: Floats | None = None


class Lengths(NamedTuple):
    """Scores, less a constant in each stratum, in multiples of `unit`.

    Sums that differ by at most `slack` are equal. Where rational scores had to be rounded,
    `unrounded` holds their exact lengths; `blurred` says that the slack rivals their gaps.
    """

    units: Ints
    unit: float
    slack: int = 0
    rational: bool = True
    unrounded: Whole | None = None
    blurred: bool = False


def lengths_of(scores: Scores, counts: Ints, starts: Ints | None) -> Lengths:
    """`starts` has the first group of each stratum. None leaves the origin at zero."""
    if scores.ratio is None:
        return _from_reals(scores.values, counts, starts)
    numerators, denominator = _common_denominator(*scores.ratio())
    units = _from_least(numerators, starts)
    divisor = int(np.gcd.reduce(units)) or 1
    units = units // divisor
    size = int(counts.sum())
    reach = int(units.max(initial=0)) * size
    if reach <= LONGEST_SUM:
        return Lengths(units.astype(np.int64), divisor / denominator)
    step = reach // LONGEST_SUM + 1
    units = units.astype(object)
    rounded = ((units + step // 2) // step).astype(np.int64)
    blurred = smallest_gap(units) < 1000 * size * step
    return Lengths(rounded, divisor * step / denominator, size, True, units, blurred)


def smallest_gap(units: Whole) -> int:
    distinct = np.unique(np.append(units, 0))
    return int(np.diff(distinct).min()) if len(distinct) > 1 else 1


def real_slack(size: int, magnitude: float, unit: float) -> int:
    """The tolerance for a sum of `size` rounded terms whose sizes add up to `magnitude`."""
    return size + int(min(size + 4, _MOST_ROUNDINGS) * EPS * magnitude / unit)


def real_unit(reach: float) -> float:
    """A power of two, so that dividing by it loses nothing."""
    return math.ldexp(1.0, math.frexp(reach)[1]) / LONGEST_SUM


def _from_reals(values: Floats, counts: Ints, starts: Ints | None) -> Lengths:
    size = int(counts.sum())
    unit = real_unit(2 * size * float(np.abs(values).max(initial=0)))
    units = _from_least(np.rint(values / unit).astype(np.int64), starts)
    return Lengths(units, unit, real_slack(size, float(np.abs(values) @ counts), unit), False)


def _from_least(units: Whole, starts: Ints | None) -> Whole:
    if starts is None:
        return units
    if len(starts) == 1:
        least = units.min()
    else:
        least = np.repeat(np.minimum.reduceat(units, starts), np.diff(starts, append=len(units)))
    shifted: Whole = units - least
    return shifted


def _common_denominator(numerators: Whole, denominators: Whole | int) -> tuple[Whole, int]:
    if isinstance(denominators, int):
        return numerators, denominators
    shared = np.gcd(numerators, denominators)
    numerators, below = numerators // shared, denominators // shared
    common = math.lcm(*np.unique(below).tolist())
    if common * max(int(np.abs(numerators).max(initial=0)), 1) > LONGEST_SUM:
        numerators, below = numerators.astype(object), below.astype(object)
    return numerators * (common // below), common
