"""Student's t tests, which PITMAN and PROC UNIVARIATE print beside the exact ones."""

import math
from typing import NamedTuple

import numpy as np

from permtest_cli.exact.numerics.arrays import Floats, Ints
from permtest_cli.statistics.approximations import doubled, t_above
from permtest_cli.statistics.sample import Sample, Ties
from permtest_cli.statistics.statistic import Approximation


class Moments(NamedTuple):
    size: int
    mean: float
    sd: float | None


class TTest(NamedTuple):
    """Without a positive standard error there is no statistic."""

    estimate: float
    error: float | None
    df: float | None

    def approximation(self) -> Approximation:
        if not self.error or not self.df:
            return Approximation()
        t = self.estimate / self.error
        left, right = t_above(-t, self.df), t_above(t, self.df)
        return Approximation(t, left, right, doubled(min(left, right)))


def moments(values: Floats, counts: Ints) -> Moments:
    values, counts = values[counts > 0], counts[counts > 0]
    size = int(counts.sum())
    mean = float(values[0]) if len(values) == 1 else math.fsum((values * counts).tolist()) / size
    largest = float(np.abs(values - mean).max()) or 1.0
    squares = ((values - mean) / largest) ** 2 @ counts
    return Moments(size, mean, largest * math.sqrt(squares / (size - 1)) if size > 1 else None)


def one_sample_t(ties: Ties) -> TTest:
    size, _, sd = moments(ties.offsets, ties.counts)
    return TTest(moments(ties.values, ties.counts).mean, sd and sd / math.sqrt(size), size - 1)


def two_sample_t(sample: Sample) -> tuple[TTest, TTest]:
    """With pooled variances, and by Satterthwaite's approximation."""
    (m, first, s), (n, second, t) = (
        moments(sample.ties.offsets, sample.counts_of(i)) for i in (0, 1)
    )
    spread = math.hypot((s or 0) * math.sqrt(m - 1), (t or 0) * math.sqrt(n - 1))
    pooled = TTest(
        first - second, spread * math.sqrt((1 / m + 1 / n) / max(m + n - 2, 1)), m + n - 2
    )
    if s is None or t is None or not s + t:
        return pooled, TTest(first - second, None, None)
    error = math.hypot(s / math.sqrt(m), t / math.sqrt(n))
    df = 1 / ((s / error) ** 4 / m**2 / (m - 1) + (t / error) ** 4 / n**2 / (n - 1))
    return pooled, TTest(first - second, error, df)
