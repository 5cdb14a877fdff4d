"""The scores of ranks. The command line reads their registry, so NumPy is imported late."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]


class Score(NamedTuple):
    """`of_rank(r, n)` scores ranks r among n; over `denominator`, if that is set, it is exact.

    Without `of_rank` the data are the scores. With `of_deviations`, what is ranked is the distance
    from the class's mean.
    """

    of_rank: Callable[[Array, int], Array] | None
    denominator: int | None = None
    of_deviations: bool = False


def normal_quantile(r: Array, n: int) -> Array:
    import numpy as np
    from scipy.special import ndtri

    # From the nearer end, so that the scores are exactly symmetric.
    size: Array = ndtri(np.minimum(r, n + 1 - r) / (n + 1))
    return np.where(2 * r > n + 1, -size, size)


def _savage(r: Array, n: int) -> Array:
    from scipy.special import digamma

    scores: Array = digamma(n + 1) - digamma(n + 1 - r) - 1
    return scores


def _siegel_tukey(r: Array, n: int) -> Array:
    import numpy as np

    from_top = n + 1 - r
    scores: Array = np.minimum(2 * r - r % 2, 2 * from_top - 1 + from_top % 2)
    return scores


WILCOXON = Score(lambda r, n: r, denominator=1)
MEDIAN = Score(lambda r, n: (2 * r > n + 1).astype(int), denominator=1)
VAN_DER_WAERDEN = Score(normal_quantile)
SAVAGE = Score(_savage)
SIEGEL_TUKEY = Score(_siegel_tukey, denominator=1)
ANSARI_BRADLEY = Score(lambda r, n: (n + 1 - abs(2 * r - n - 1)) // 2, denominator=1)
KLOTZ = Score(lambda r, n: normal_quantile(r, n) ** 2)
MOOD = Score(lambda r, n: (2 * r - n - 1) ** 2, denominator=4)
CONOVER = Score(lambda r, n: r * r, denominator=1, of_deviations=True)
DATA = Score(None)
