"""Binomial probabilities that keep their relative accuracy at any size.

Differences of log-gamma values lose a digit for every tenfold in n, so this is the saddle-point
form of Loader (2000), Fast and accurate computation of binomial probabilities.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from permtest_cli.exact.numerics.arrays import EPS, Floats, Ints, upper_sums

_SERIES_FROM = 20
# Stirling's error at n exceeds that at n + 1 by a series of positive terms, which loses no digits.
_STEPS = [
    sum((2 * n + 1.0) ** -k / (k + 1) for k in range(36, 0, -2)) for n in range(1, _SERIES_FROM)
]


def log_binomial(successes: ArrayLike, trials: ArrayLike, p: float) -> Floats:
    """log P(X = successes), for 0 < p < 1 and 0 <= successes <= trials."""
    x, n = np.broadcast_arrays(np.asarray(successes, float), np.asarray(trials, float))
    inner = (x > 0) & (x < n)
    a, b = np.where(inner, x, 1.0), np.where(inner, n - x, 1.0)
    total = a + b
    saddle = (
        _stirling_error(total)
        - _stirling_error(a)
        - _stirling_error(b)
        - _deviance(a, total * p)
        - _deviance(b, total * (1 - p))
        + 0.5 * np.log(total / (2 * math.pi * a * b))
    )
    logs: Floats = np.where(inner, saddle, x * math.log(p) + (n - x) * math.log1p(-p))
    return logs


def binomial_rounding(trials: Ints, deviations: Floats | float = math.inf) -> float:
    """The relative error of a product of binomial probabilities: docs/algorithms.md#arithmetic.

    `deviations` bound how far each number of successes is from its mean.
    """
    # By Hoeffding's inequality, a probability further out than this is below 1e-320.
    reach = np.minimum(np.minimum(deviations, trials), 20 * np.sqrt(trials))
    each = 2 * np.log1p(trials) + np.where(trials > 1, 8 + 3 * reach, 0)
    return EPS * (float(each.sum()) + 1500)


def log_choose(n: int, k: int) -> float:
    """Good enough for estimates of work."""
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _stirling_series(n: Floats) -> Floats:
    s = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - s / 1188) * s) * s) * s) / n


_SMALL_ERRORS = upper_sums(np.array([0.0, *_STEPS])) + _stirling_series(np.array([_SERIES_FROM]))


def _stirling_error(n: Floats) -> Floats:
    small = _SMALL_ERRORS[np.minimum(n, _SERIES_FROM).astype(int)]
    return np.where(n < _SERIES_FROM, small, _stirling_series(n))


def _deviance(x: Floats, mean: Floats) -> Floats:
    excess = x - mean
    return x * np.log1p(excess / mean) - excess


def log_chance_of_sizes(sizes: Sequence[int]) -> float:
    """That independent assignment, in proportion to these sizes, gives every class its size."""
    left = np.cumsum(sizes[::-1])[::-1].tolist()
    return sum(
        float(log_binomial(n, rest, n / rest)) for n, rest in zip(sizes[:-1], left, strict=False)
    )
