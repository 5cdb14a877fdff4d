"""Giving each group of tied values its score."""

from functools import partial

import numpy as np

from permtest_cli.exact.designs.lengths import Scores
from permtest_cli.exact.numerics.arrays import Ints, Whole
from permtest_cli.statistics.sample import Sample, Ties
from permtest_cli.statistics.scores import WILCOXON, Score

_MOST_COMPARED = 60
_POSITIONS = 2**20  # at a time, since frequencies can make millions from a few rows
_SQUARES_FIT = 1_000_000  # up to this size, sums of squared ranks fit in int64


def doubled_ranks(counts: Ints) -> Ints:
    """Twice the mid-ranks, which are whole."""
    through: Ints = counts.cumsum()
    return 2 * through - counts + 1


def whole_scores(numerators: Whole, denominator: int = 1) -> Scores:
    return Scores(numerators / denominator, lambda: (numerators, denominator))


def rank_scores(score: Score, counts: Ints) -> Scores:
    """Tied observations get the average of the scores of the positions that they take up."""
    if score is WILCOXON:
        return whole_scores(doubled_ranks(counts), 2)
    denominator = score.denominator
    values = _position_sums(score, counts, float) / counts / (denominator or 1)
    if denominator is None:
        return Scores(values)
    kind = np.int64 if counts.sum() <= _SQUARES_FIT else object
    return Scores(values, lambda: (_position_sums(score, counts, kind), counts * denominator))


def data_scores(ties: Ties) -> Scores:
    return Scores(ties.values, partial(_as_ratio, ties), ties.offsets, partial(_noise, ties))


def scores_of(score: Score, ties: Ties) -> Scores:
    return rank_scores(score, ties.counts) if score.of_rank else data_scores(ties)


def prepared(
    score: Score, sample: Sample, *, adjust: bool = False, strata: Ints | int = 0
) -> Sample:
    """The values that the score ranks. With `strata`, a class has a centre in each."""
    if score.of_deviations:
        return sample.centred("mean", strata).absolute()
    return sample.centred("median", strata) if adjust else sample


def _noise(ties: Ties) -> float:
    """The size of the last digit, if sums of two values agree but for it too often for chance."""
    values, scale = ties.values, ties.decimals.scale
    if not 3 <= len(values) <= _MOST_COMPARED or scale < 100:
        return 0.0
    digit = max(1 / scale, 4 * float(np.spacing(np.abs(values).max())))
    if np.diff(values).min() < 100 * digit:
        return 0.0
    units, (first, second) = ties.decimals.units.astype(object), np.triu_indices(len(values))
    gaps = (np.diff(np.sort(units[first] + units[second])) / scale).astype(float)
    by_chance = len(gaps) ** 2 * 2 * digit / float(values[-1] - values[0])
    near = np.count_nonzero(gaps <= 2 * digit)
    return digit if near > 10 * by_chance and (gaps[gaps <= 2 * digit] > 0).any() else 0.0


def _as_ratio(ties: Ties) -> tuple[Whole, int]:
    return ties.decimals.units, ties.decimals.scale


def _position_sums(score: Score, counts: Ints, kind: type) -> Whole:
    assert score.of_rank
    ends = counts.cumsum()
    size, starts = int(ends[-1]), ends - counts
    sums: Whole = np.zeros(len(counts), kind)
    for at in range(0, size, _POSITIONS):
        stop = min(at + _POSITIONS, size)
        scores: Whole = score.of_rank(np.arange(at + 1, stop + 1), size).astype(kind)
        groups = slice(ends.searchsorted(at, "right"), starts.searchsorted(stop))
        sums[groups] += np.add.reduceat(scores, np.maximum(starts[groups] - at, 0))
    return sums
