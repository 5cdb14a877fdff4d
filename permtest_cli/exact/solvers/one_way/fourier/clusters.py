"""Choosing frequencies in a large sample, where the function is small unless all classes are close.

Two classes are close if the difference of their frequencies is one of a few loud ones. Frequencies
at which closeness connects all the classes are listed, and the others are bounded all together.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.exact.budget import Budget, too_much_work
from permtest_cli.exact.numerics.arrays import Floats, Ints, fft_length, ranges, run_starts
from permtest_cli.exact.solvers.one_way.fourier.ellipsoid import Ellipsoid
from permtest_cli.exact.solvers.one_way.fourier.sampling import Chosen, Sampling, Tangent, loudest
from permtest_cli.exact.solvers.one_way.fourier.smoothing import norms_of

_LEVELS = 512
_MOST_LOUD = 3000
_MOST_LISTED = 2e7
_LONGEST_SCAN = 2**24
_SECONDS_PER_LISTED = 1e-7

# A bound on the region's transform, given a norm that the frequency has at least.
KernelBound = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Clusters:
    sampling: Sampling
    region: Ellipsoid
    kernel_bound: KernelBound
    budget: Budget

    @property
    def scan_length(self) -> int:
        coarse = fft_length(int(24 * math.sqrt(self.sampling.design.variance)) + 16)
        return self.sampling.period if self.sampling.period < max(2 * coarse, 2**16) else coarse

    def loud(self, allowance: float) -> tuple[Ints, float]:
        """The fewest loud differences, from 0 up, and the bound on all that they do not connect."""
        if self.scan_length > _LONGEST_SCAN:
            raise too_much_work()
        self.budget.claim(100 * self.scan_length)
        differences = self._spectrum.candidates
        most = min(len(differences), _MOST_LOUD // 8 ** min(self.region.dimension - 2, 2))
        least = self._unconnected(most)
        if least > allowance:
            raise too_much_work()
        allowance = min(allowance, max(allowance / 3, 1.1 * least))  # leave some for the others
        count = first_within(lambda each: self._unconnected(each) <= allowance, most)
        return np.sort(differences[:count]), self._unconnected(count)

    def connected(self, loud: Ints, allowance: float) -> Chosen:
        """Grown from the last class, by joining one more at a step from any that has joined."""
        sampling, period, classes = self.sampling, self.sampling.period, len(self.region.sizes)
        steps, places, dropped = np.union1d(loud, -loud), np.zeros((1, 0), np.int64), 0.0
        for joined in range(1, classes):
            listed = len(places) * len(steps) * joined**2
            if listed > min(_MOST_LISTED, max(sampling.points / 4, 1e5)):
                raise too_much_work()  # if only because a pass through all of them is quicker
            self.budget.commit(listed * _SECONDS_PER_LISTED, 40 * listed)
            places = _grown(places, steps, period, self.budget)
            if 1 < joined < classes - 1:
                completions = math.prod(
                    len(steps) * later**2 for later in range(joined + 1, classes)
                )
                bounds = self._bounds(places) * float(completions)
                kept = loudest(places, bounds, 0.0, allowance / classes)
                places, dropped = places[kept.places], dropped + kept.left_out
        found = places[is_leading(places, period)]
        return Chosen(found, 2 * self._bounds(found), 2 * dropped)

    def _bounds(self, places: Ints) -> Floats:
        """On a term of the sum. If some classes have not joined, the smallest are taken to have."""
        sampling, period, joined = self.sampling, self.sampling.period, places.shape[1] + 1
        sizes = self.region.sizes[:joined]
        is_whole = joined == len(self.region.sizes)
        if not is_whole:
            sizes = np.full(joined, sizes[0])
        columns = [*np.ascontiguousarray(places.T), np.zeros(len(places), np.int64)]
        logs = np.zeros((len(self._tangents), len(places)))
        for row, tangent in zip(logs, self._tangents, strict=True):
            row += tangent.constant + sum(tangent.term(pair, np.ones(1)) for pair in sampling.pairs)
        for j, h in combinations(range(joined), 2):
            self.budget.poll()
            distinct, index = _indexed((columns[j] - columns[h]) % period, period)
            loudness = np.append(np.abs(sampling.echo(distinct, self.budget)) + 1e-12, 1.0)
            for row, tangent in zip(logs, self._tangents, strict=True):
                pairs = [(j, h)] if is_whole else sampling.pairs
                terms = [tangent.term(pair, loudness) for pair in pairs]
                row += np.max([each - each[-1] for each in terms], axis=0).take(index)
        norms = np.minimum(norms_of(places, sizes, period), math.pi * math.sqrt(sizes[0] / 2))
        return np.asarray(
            np.exp(logs.min(axis=0).clip(max=0)) * self.kernel_bound(norms) / sampling.points
        )

    def _unconnected(self, count: int) -> float:
        """By Hoelder's inequality over spanning trees, for each way to part the classes."""
        sampling, total = self.sampling, 0.0
        sizes, sums = sampling.design.sizes, cache(partial(self._log_sum, count))
        for blocks in _partitions(len(sizes)):
            self.budget.poll()
            block_of = {member: block for block in blocks for member in block}
            logs = []
            for tangent in self._tangents if len(blocks) > 1 else ():
                log = tangent.constant
                for j, h in sampling.pairs:
                    own, other = block_of[j], block_of[h]
                    weight = 2 / len(own)
                    if own is not other:
                        between = sum(sizes[i] for i in own) * sum(sizes[i] for i in other)
                        weight = 2 / len(blocks) * sizes[j] * sizes[h] / between
                    pair = sizes.index(sizes[j]), sizes.index(sizes[h])
                    log += weight * sums(
                        tangent, pair, weight, 0 if own is other else len(blocks) - 1
                    )
                logs.append(log)
            total += math.exp(min([*logs, 600.0]) - math.log(sampling.points)) if logs else 0.0
        return total

    def _log_sum(
        self, count: int, tangent: Tangent, pair: tuple[int, int], weight: float, cuts: int
    ) -> float:
        """Over all differences in a block; over the quiet ones, with the kernel, between two."""
        spectrum = self._spectrum
        first = count if cuts else 0
        numbers = spectrum.numbers[cuts][first:]
        terms = tangent.term(pair, spectrum.loudness[first:][numbers > 0]) / weight + np.log(
            numbers[numbers > 0]
        )
        return float(np.logaddexp.reduce(terms, initial=-np.inf))

    @cached_property
    def _tangents(self) -> list[Tangent]:
        return self.sampling.tangents()

    @cached_property
    def _spectrum(self) -> "_Spectrum":
        sampling, period, sizes = self.sampling, self.sampling.period, self.region.sizes
        first, cells, loudness = self._cells()
        number = cells * np.where((first == 0) & (cells == 1), 1.0, 2.0)
        pair_size = sizes[0] * sizes[1] / (sizes[0] + sizes[1])
        kernel = self.kernel_bound(
            first.astype(float) * (2 * math.pi / period * math.sqrt(pair_size))
        )
        share = float(sampling.shares[0])
        tube = (
            sampling.size / 2 * np.log1p(-2 * share * (1 - share) * (1 - np.minimum(loudness, 1)))
        )
        score = np.where(number <= 2, tube + np.log(kernel), -np.inf)
        best = np.argpartition(-score, min(_MOST_LOUD, len(score) - 1))[:_MOST_LOUD]
        best = best[np.lexsort((-score[best], first[best] != 0))]
        best = best[np.isfinite(score[best])]
        level = np.ceil(np.minimum(loudness, 1) * _LEVELS).astype(np.intp)
        numbers: list[Floats] = []
        for cuts in range(len(sizes)):
            weights = number * kernel ** (1 / cuts) if cuts else number.copy()
            own = weights[best]
            weights[best] = 0
            numbers.append(np.append(own, np.bincount(level, weights, _LEVELS + 1)))
        return _Spectrum(
            first[best], np.append(loudness[best], np.arange(_LEVELS + 1) / _LEVELS), numbers
        )

    def _cells(self) -> tuple[Ints, Ints, Floats]:
        """Runs of differences up to half the period: the first, their number and loudness."""
        sampling, period, scan = self.sampling, self.sampling.period, self.scan_length
        design = sampling.design
        heights = (
            np.abs(
                np.fft.rfft(np.bincount(design.lengths % scan, design.counts / sampling.size, scan))
            )
            + 1e-12
        )
        cells = np.arange(len(heights))
        if scan == period:
            return cells, np.ones_like(cells), heights
        bend = (2 * math.pi / scan) ** 2 / 8 * design.squares / sampling.size
        heights = np.maximum(heights, np.append(heights[1:], heights[-1])) + bend
        whole, part = divmod(period, scan)
        first, stop = (
            np.minimum(c * whole - (-c * part) // scan, period // 2 + 1) for c in (cells, cells + 1)
        )
        # The loudest cells are taken apart, since they may hold candidates.
        is_loud = heights > min(max(1 - 150 / design.sizes[0], 0.0), 1 - 2 / _LEVELS)
        is_loud &= (heights > 0.8) | (cells < 64)
        if (stop - first)[is_loud].sum() * len(design.counts) > 3e8:
            raise too_much_work()
        single = ranges(first[is_loud], (stop - first)[is_loud])[1]
        quiet = ~is_loud & (stop > first)
        return (
            np.append(single, first[quiet]),
            np.append(np.ones_like(single), np.maximum((stop - first)[quiet], 2)),
            np.append(np.abs(sampling.echo(single, self.budget)) + 1e-12, heights[quiet]),
        )


class _Spectrum(NamedTuple):
    """The `candidates` for loud differences, the likeliest first, and then levels for all others.

    `numbers[c]` count the differences at each loudness, times the cth root of their kernel bound.
    """

    candidates: Ints
    loudness: Floats
    numbers: list[Floats]


def first_within(holds: Callable[[int], bool], most: int) -> int:
    return bisect_left(range(1, most), True, key=holds) + 1


def is_leading(frequencies: Ints, period: int) -> NDArray[np.bool_]:
    """Of two opposite frequencies, one is. So is one that is its own opposite."""
    opposite = (period // 2 - frequencies) % period - period // 2
    differs = frequencies != opposite
    first = differs.argmax(axis=1)[:, None]
    return np.take_along_axis(frequencies >= opposite, first, 1)[:, 0]


def _grown(places: Ints, steps: Ints, period: int, budget: Budget) -> Ints:
    """One more class, at a step from any other, in any position before the last class."""
    anchors = np.column_stack([places, np.zeros(len(places), np.int64)])
    used, old = np.unique(anchors, return_inverse=True)
    reached = (used[:, None] + steps + period // 2) % period - period // 2
    values, size = np.union1d(reached, used), anchors.shape[1]
    if len(values) ** size >= 2**63:
        raise too_much_work()
    added = values.searchsorted(reached)[old].reshape(len(places), -1)
    powers, keys = len(values) ** np.arange(size), []
    for position in range(size):
        budget.poll()
        rest = values.searchsorted(places) @ np.delete(powers, position)
        keys.append(_distinct((rest[:, None] + added * powers[position]).ravel()))
    return np.asarray(values[_distinct(np.concatenate(keys))[:, None] // powers % len(values)])


def _indexed(residues: Ints, period: int) -> tuple[Ints, Ints]:
    """As `np.unique` with its inverse, but without sorting where the period is short."""
    if period > 8 * len(residues):
        return np.unique(residues, return_inverse=True)
    is_used = np.bincount(residues, minlength=period) > 0
    return is_used.nonzero()[0], (is_used.cumsum() - 1)[residues]


def _distinct(keys: Ints) -> Ints:
    keys.sort()
    return keys[run_starts(keys)]


@cache
def _partitions(count: int) -> list[list[tuple[int, ...]]]:
    if not count:
        return [[]]
    return [
        [*blocks[:i], (*block, count - 1), *blocks[i + 1 :]]
        for blocks in _partitions(count - 1)
        for i, block in enumerate([*blocks, ()])
    ]
