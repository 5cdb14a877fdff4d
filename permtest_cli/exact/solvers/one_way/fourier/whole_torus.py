"""Choosing frequencies by a pass through all of them, with the region's own transform.

This is for three or four classes of middling size, where the function is not yet very small far
from zero, and only the smallness of the transform there makes up for that.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.exact.budget import Budget, too_much_work
from permtest_cli.exact.numerics.arrays import Complex, Floats, Ints, fft_rounding
from permtest_cli.exact.solvers.one_way.fourier.ellipsoid import Ellipsoid
from permtest_cli.exact.solvers.one_way.fourier.sampling import Sampling
from permtest_cli.exact.solvers.one_way.fourier.waves import Waves

_SECONDS_PER_POINT = 2.5e-8
_SLAB_POINTS = 2**17
_MOST_KEPT = 3e6
_SAMPLED_POINTS = 2e6


class Scanned(NamedTuple):
    """`kernel` is the region's transform at the frequencies, over the number of all points."""

    frequencies: Ints
    twice: Floats  # 2 where a frequency stands for its opposite too, and else 1
    kernel: Complex
    bounds: Floats
    left_out: float


@dataclass(frozen=True, eq=False)
class WholeTorus:
    """A slab has one frequency of the last free class, and every frequency of the others."""

    sampling: Sampling
    region: Ellipsoid
    budget: Budget

    @property
    def seconds(self) -> float:
        return self.sampling.points / 2 * _SECONDS_PER_POINT

    @property
    def memory(self) -> float:
        return (
            200 * max(self.sampling.points / self.sampling.period, _SLAB_POINTS)
            + 150 * _MOST_KEPT / 2
        )

    @cached_property
    def kernel_error(self) -> float:
        """Of each value: from the FFT, and from the ends of the rows at the lowest frequency."""
        region, period, points = self.region, self.sampling.period, self.sampling.points
        sizes = region.most_points + min(region.rows_along(0, 1), region.most_points) * period / 6
        return fft_rounding(int(points / period) * 8) * sizes / points

    def foreseen(self, allowance: float) -> tuple[Floats, float, float]:
        """From some slabs away from zero: their bounds, how many each stands for, and the rest."""
        half = self.sampling.period // 2
        affordable = int(_SAMPLED_POINTS * self.sampling.period / self.sampling.points)
        count = min(half, max(min(affordable, 24), 6, self._depth))
        slabs = np.unique(((np.arange(count) + 0.5) * half / count).astype(np.int64) + 1)
        found = self._scan(slabs, allowance)
        times = half / len(slabs)
        return found.bounds, times, found.left_out * times

    def scanned(self, allowance: float) -> Scanned:
        return self._scan(np.arange(self.sampling.period // 2 + 1), allowance)

    @property
    def _depth(self) -> int:
        return max(int(_SLAB_POINTS * self.sampling.period / self.sampling.points), 1)

    def _scan(self, slabs: Ints, allowance: float) -> Scanned:
        starts, kept = range(0, len(slabs), self._depth), [0]
        self._planes, self._runs  # noqa: B018  (once, before the threads start)

        def part(at: int) -> Scanned:
            self.budget.poll(at / len(slabs))
            found = self._slabs(slabs[at : at + self._depth], allowance / _MOST_KEPT)
            kept.append(len(found.bounds))
            if sum(kept) > _MOST_KEPT:
                raise too_much_work()
            return found

        *arrays, rest = zip(*self.budget.map(part, starts, each=self.memory / 4), strict=True)
        frequencies, twice, kernel, bounds = map(np.concatenate, arrays)
        return Scanned(frequencies, twice, kernel, bounds, sum(rest))

    def _slabs(self, slabs: Ints, threshold: float) -> Scanned:
        period, others = self.sampling.period, self.region.dimension - 1
        kernel = reduce(np.add, (self._waves.run(slabs, *run) for run in self._runs))
        for axis in range(others, 0, -1):
            kernel = np.fft.fft(kernel, period, axis)
        # A slab stands for its opposite too, unless it is its own.
        twice = np.where((slabs == 0) | (2 * slabs == period), 1.0, 2.0) / self.sampling.points
        logs = reduce(np.minimum, (self._log_bounds(slabs, *each) for each in self._planes))
        bounds = np.abs(kernel).astype(np.float32)
        bounds += np.float32(self.kernel_error * self.sampling.points)
        bounds *= np.exp(logs.clip(-70, 0, out=logs), out=logs)
        bounds = bounds.reshape(len(slabs), -1)
        slab, place = (bounds > (threshold / twice).astype(np.float32)[:, None]).nonzero()
        loud = bounds[slab, place] * twice[slab]
        bounds[slab, place] = 0
        index = np.unravel_index(place, (period,) * others)
        corner = np.array([span[0] for span in self._spans]) @ np.array(index)
        values = kernel.reshape(len(slabs), -1)[slab, place] * self._waves.at(-corner) * twice[slab]
        frequencies = (np.column_stack([*index, slabs[slab]]) + period // 2) % period - period // 2
        return Scanned(
            frequencies,
            np.rint(twice[slab] * self.sampling.points),
            values,
            loud,
            float(bounds.sum(axis=1) @ twice),
        )

    def _log_bounds(
        self,
        slabs: Ints,
        plane: NDArray[np.float32],
        terms: dict[tuple[int, int], NDArray[np.float32]],
    ) -> NDArray[np.float32]:
        free, every = self.region.dimension - 1, np.arange(self.sampling.period)
        first = terms[0, free][every - slabs[:, None]] + terms[free, free + 1][slabs, None]
        if free == 1:
            return np.asarray(plane + first)
        logs = plane + first[:, :, None]
        logs += terms[1, free][every - slabs[:, None]][:, None, :]
        return np.asarray(logs)

    @cached_property
    def _planes(
        self,
    ) -> list[tuple[NDArray[np.float32], dict[tuple[int, int], NDArray[np.float32]]]]:
        """For each tangent: the part of its bound that is the same in every slab, and its terms."""
        sampling, last = self.sampling, self.region.dimension
        every = np.arange(sampling.period)
        loudness, planes = np.abs(sampling.echo(every, self.budget)) + 1e-12, []
        for tangent in sampling.tangents()[1:]:
            terms = {
                pair: tangent.term(pair, loudness).astype(np.float32) for pair in sampling.pairs
            }
            # The margin covers single precision, here and in the sums of the bounds.
            plane = terms[0, last] + np.float32(tangent.constant + 1e-5 * sampling.size + 1e-3)
            if last == 3:
                plane = plane[:, None] + terms[1, last] + terms[0, 1][every[:, None] - every]
            planes.append((plane, terms))
        return planes

    @cached_property
    def _waves(self) -> Waves:
        return Waves(self.sampling.period)

    @cached_property
    def _spans(self) -> list[Ints]:
        return [self.region.span(slice(j, j + 1)) for j in range(self.region.dimension - 1)]

    @cached_property
    def _runs(self) -> list[tuple[Ints, Ints]]:
        return self.region.runs(np.meshgrid(*self._spans, indexing="ij", sparse=True))
