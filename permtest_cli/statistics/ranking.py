"""Ranks and rank scores of single observations, as PROC RANK gives them."""

from typing import Literal

import numpy as np
from scipy import special

from permtest_cli.exact.numerics.arrays import Floats
from permtest_cli.statistics.sample import distinct_and_index
from permtest_cli.statistics.scores import VAN_DER_WAERDEN, Score
from permtest_cli.statistics.tie_scores import rank_scores

TieRule = Literal["mean", "high", "low", "dense"]

# Of the normal quantile at (r - a) / (n + 1 - 2 a).
NORMAL_OFFSETS = {"blom": 3 / 8, "tukey": 1 / 3, "vw": 0.0}


def normal_scores(offset: float) -> Score:
    return (
        Score(lambda r, n: special.ndtri((r - offset) / (n + 1 - 2 * offset)))
        if offset
        else VAN_DER_WAERDEN
    )


def ranked(values: Floats, score: Score, ties: TieRule) -> tuple[Floats, int]:
    """Each value's score, and the highest rank that there could be."""
    assert score.of_rank
    distinct, group = distinct_and_index(values)
    counts = np.ones(len(distinct), np.int64) if ties == "dense" else np.bincount(group)
    size, through = int(counts.sum()), counts.cumsum()
    if ties == "mean":
        return rank_scores(score, counts).values[group], size
    return score.of_rank(through - counts + 1 if ties == "low" else through, size).astype(float)[
        group
    ], size
