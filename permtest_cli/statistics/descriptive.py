"""Counts, sums, moments and quantiles, under the keywords of PROC MEANS."""

import math
from collections.abc import Collection
from fractions import Fraction

import numpy as np

from permtest_cli.exact.numerics.arrays import Floats, Ints, merged
from permtest_cli.statistics.approximations import doubled, t_above, t_point
from permtest_cli.statistics.quartiles import quantile

PERCENTILES = {"median": 50, "q1": 25, "q3": 75} | {
    f"p{n}": n for n in (1, 5, 25, 75, 95, 99, *range(10, 100, 10))
}
MOMENTS = (
    "n",
    "nmiss",
    "sum",
    "mean",
    "std",
    "var",
    "stderr",
    "cv",
    "uss",
    "css",
    "skewness",
    "kurtosis",
)
KEYWORDS = (*MOMENTS, "min", "max", "range", "qrange", "t", "probt", "lclm", "uclm", *PERCENTILES)


def described(
    values: Floats, weights: Ints, keywords: Collection[str], alpha: float = 0.05
) -> dict[str, float | None]:
    """What too few values do not define is None."""
    is_known = ~np.isnan(values)
    ascending, counts = merged(values[is_known], weights[is_known])
    size = int(counts.sum())
    found: dict[str, float] = {"n": size, "nmiss": int(weights[~is_known].sum())}
    if size:
        wanted = {*keywords, *(("q1", "q3") if "qrange" in keywords else ())} & PERCENTILES.keys()
        found |= {
            key: quantile(ascending, counts, Fraction(PERCENTILES[key], 100)).value
            for key in wanted
        }
        found |= {"min": ascending[0], "max": ascending[-1], "range": ascending[-1] - ascending[0]}
        found |= _moments(ascending, counts, size, alpha)
        if "qrange" in keywords:
            found["qrange"] = found["q3"] - found["q1"]
    return {
        key: float(found[key]) if key in found and math.isfinite(found[key]) else None
        for key in keywords
    }


def _moments(values: Floats, counts: Ints, size: int, alpha: float) -> dict[str, float]:
    with np.errstate(all="ignore"):
        total = (values * counts).sum()
        mean = values[0] if len(values) == 1 else total / size
        squares = (values - mean) ** 2 @ counts
        found = {"sum": total, "mean": mean, "uss": values**2 @ counts, "css": squares}
        if size < 2:
            return found
        sd = np.sqrt(squares / (size - 1))
        error, standard = sd / math.sqrt(size), (values - mean) / sd
        margin, n = t_point(alpha / 2, size - 1) * error, np.float64(size)
        return found | {
            "var": squares / (size - 1),
            "std": sd,
            "stderr": error,
            "cv": 100 * sd / mean,
            "t": mean / error,
            "probt": doubled(t_above(abs(mean / error), size - 1)) if sd else math.nan,
            "lclm": mean - margin,
            "uclm": mean + margin,
            "skewness": n / (n - 1) / (n - 2) * (standard**3 @ counts),
            "kurtosis": (n * (n + 1) / (n - 1) * (standard**4 @ counts) - 3 * (n - 1) ** 2)
            / (n - 2)
            / (n - 3)
            if size > 3
            else math.nan,
        }
