"""Hodges-Lehmann estimates, with limits that invert the exact rank test.

The data are ranked afresh at each trial shift. Every signed rank falls as the shift grows, so
the one-sided p-value is monotone in it even with ties, and a search finds where it crosses.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from permtest_cli.data.decimals import quotient, widened
from permtest_cli.exact.budget import Budget
from permtest_cli.exact.designs.linear import Linear, sign_flips, two_samples
from permtest_cli.exact.numerics.arrays import Ints, Whole
from permtest_cli.exact.p_values import at_least
from permtest_cli.statistics.approximations import normal_point
from permtest_cli.statistics.pair_sums import PairSums
from permtest_cli.statistics.sample import Sample, Ties
from permtest_cli.statistics.tie_scores import doubled_ranks, whole_scores

# A tail of exactly alpha/2 rejects, whatever rounding has done to it.
LEVEL_MARGIN = 1 + 1e-10


class Interval(NamedTuple):
    low: float
    high: float
    coverage: float


class _Direction(NamedTuple):
    """`design(s)` is the rank test of a shift just above the pair sum s; `sd` counts pairs."""

    sums: PairSums
    design: Callable[[int], Linear]
    sd: float


class Shifts(NamedTuple):
    """The candidate shifts, upward and with signs reversed. `value(s, k)` is pair sum s over k."""

    upward: _Direction
    downward: _Direction
    value: Callable[[int, int], float]

    def estimate(self) -> float:
        return self.value(self.upward.sums.middle_two(), 2)

    def interval(self, alpha: float, budget: Budget) -> Interval:
        low, below = _lower_limit(self.upward, alpha, budget)
        high, above = _lower_limit(self.downward, alpha, budget)
        return Interval(
            -math.inf if low is None else self.value(low, 1),
            math.inf if high is None else self.value(-high, 1),
            1 - below - above,
        )


def paired_shifts(ties: Ties, origin: float) -> Shifts:
    """`ties` are the differences less `origin`."""

    def direction(sign: int) -> _Direction:
        units, counts = sign * widened(ties.decimals.units, 16), ties.counts

        def design(walsh_sum: int) -> Linear:
            shifted = 4 * units - (2 * walsh_sum + 1)
            order = abs(shifted).argsort()
            ranks = whole_scores(doubled_ranks(counts[order]))
            return sign_flips(ranks, counts[order], (counts * (shifted > 0))[order])

        return _Direction(
            PairSums.walsh(units, counts), design, math.sqrt(float(counts.sum()) ** 3 / 12)
        )

    def value(walsh_sum: int, times: int) -> float:
        exact = ties.decimals
        below = 2 * times * exact.scale
        top, bottom = Decimal(repr(origin)).as_integer_ratio()
        return quotient(walsh_sum * bottom + top * below, below * bottom)

    return Shifts(direction(1), direction(-1), value)


def two_sample_shifts(sample: Sample, summed: int, divisor: int = 1) -> Shifts:
    """The shift of class `summed` from the other, over `divisor`."""

    def direction(sign: int) -> _Direction:
        (y, y_counts), (x, x_counts) = (class_values(sample, i, sign) for i in (summed, 1 - summed))
        counts, chosen = np.append(y_counts, x_counts), np.append(y_counts, 0 * x_counts)

        def design(difference: int) -> Linear:
            order = np.concatenate([2 * y - (2 * difference + 1), 2 * x]).argsort()
            return two_samples(
                whole_scores(doubled_ranks(counts[order])), counts[order], chosen[order]
            )

        sums = PairSums.differences(y, y_counts, x, x_counts)
        return _Direction(sums, design, math.sqrt(sums.size * (sample.size + 1) / 12))

    def value(difference: int, times: int) -> float:
        return quotient(difference, times * divisor * sample.ties.decimals.scale)

    return Shifts(direction(1), direction(-1), value)


def class_values(sample: Sample, member: int, sign: int = 1) -> tuple[Whole, Ints]:
    counts = sample.counts_of(member)
    return sign * widened(sample.ties.decimals.units, 16)[counts > 0], counts[counts > 0]


def first_true(holds: Callable[[int], bool], guess: int, least: int, most: int) -> int:
    """The smallest number in a range for which a monotone test holds; `most + 1` for none."""
    low, high, step = least - 1, most + 1, 1
    probe = min(max(guess, least), most)
    while high - low > 1:
        if holds(probe):
            high, probe = probe, probe - step
        else:
            low, probe = probe, probe + step
        step *= 4
        if not low < probe < high:
            probe, step = (low + high) // 2, most - least + 2
    return high


def _lower_limit(direction: _Direction, alpha: float, budget: Budget) -> tuple[int | None, float]:
    """The smallest pair sum above which the test accepts, and the p-value just below it."""
    sums = direction.sums

    @cache
    def p_above(pair_sum: int) -> float:
        design = direction.design(pair_sum)
        return at_least(design, design.observed, budget)

    @cache
    def p_after(k: int) -> float:
        budget.poll()
        return p_above(sums.kth(k) if k else sums.kth(1) - 1)

    guess = round(sums.size / 2 - normal_point(alpha / 2) * direction.sd)
    k = first_true(lambda k: p_after(k) > alpha / 2 * LEVEL_MARGIN, guess, 0, sums.size)
    return (sums.kth(k), p_after(k - 1)) if k else (None, 0.0)
