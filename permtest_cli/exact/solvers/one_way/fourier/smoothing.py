"""The region with a blurred edge, whose transform is known in closed form and falls off quickly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from permtest_cli.exact.numerics.arrays import EPS, Complex, Floats, Ints, ball_volume
from permtest_cli.exact.solvers.one_way.fourier.ellipsoid import Ellipsoid

_NODES = 2048
_FAR = 60.0
_LISTED_IMAGES = 1e5


@dataclass(frozen=True, eq=False)
class Blurred:
    """A ball of `radius` averaged over a ball of `blur`, in the metric of the ellipsoid.

    It is 1 within radius - blur, and 0 beyond radius + blur.
    """

    region: Ellipsoid
    radius: float
    blur: float
    passes: int = 1  # the blur is shared among this many averagings

    def transform(self, norms: Floats) -> Floats:
        """Of the continuous function, about its centre, at frequencies of these norms."""
        return self._shaped(_ball, norms)

    def rounding(self, norms: Floats) -> Floats:
        """A bound on the error of `transform`."""
        return self.region.volume(self.radius) * EPS * (8 * self.radius * norms + 128)

    @property
    def least_error(self) -> float:
        """About what `image_error` comes to at best."""
        region, variance = self.region, self.region.design.variance
        peak = region.cell_volume / (2 * math.pi * variance) ** (region.dimension / 2)
        return float(self.over_images(self.envelope, 0.0) * peak * 0.1 / float(region.sizes.sum()))

    def envelope(self, norms: Floats) -> Floats:
        """A falling bound on that transform."""
        return self._shaped(_envelope, norms)

    def _shaped(self, shape: Callable[[int, Floats], Floats], norms: Floats) -> Floats:
        region = self.region
        softening = shape(region.dimension, self.blur / self.passes * norms) ** self.passes
        return region.volume(self.radius) * shape(region.dimension, self.radius * norms) * softening

    @cached_property
    def images(self) -> float:
        """A bound on what the lattice adds to the transform, at any frequency."""
        return self._beyond(self.envelope, self.nearest, 0)

    @property
    def nearest(self) -> float:
        """Half the least distance between two images of a frequency."""
        sizes = self.region.sizes
        return math.pi * math.sqrt(sizes[0] * (1 - sizes[0] / sizes.sum()))

    def over_images(self, falling: Callable[[Floats], Floats], norm: float) -> float:
        """A bound on the sum of a falling function over the images of a frequency this small."""
        sizes, dimension = self.region.sizes, self.region.dimension
        reach = int(_LISTED_IMAGES ** (1 / dimension) / 2)
        turns = np.indices((2 * reach + 1,) * dimension).reshape(dimension, -1).T - reach
        complete = 2 * math.pi * (reach + 1) / math.sqrt(1 / sizes[0] + 1 / sizes[-1])
        norms = norms_of(turns, sizes, 1)
        norms = norms[norms < complete]
        listed = float(falling(norms[norms > 0] - norm).sum())
        return listed + self._beyond(lambda each: falling(each - norm), complete, len(norms))

    def _beyond(self, falling: Callable[[Floats], Floats], least: float, nearer: int) -> float:
        """The sum over the images from a norm up, of which there are `nearer` below it."""
        dimension = self.region.dimension
        covering = math.pi * math.sqrt(self.region.sizes.sum() / 3)
        cell = (2 * math.pi) ** dimension / self.region.cell_volume
        # Images within a norm have their cells within that norm and the covering radius.
        edges = np.geomspace(least, 100 * least + 1e4 / self.blur, _NODES)
        within = ball_volume(dimension) * (edges + covering) ** dimension / cell
        within[0] = nearer
        # Beyond the last edge the terms fall faster than the number of images grows.
        farthest = 2 * dimension * within[-1] * falling(edges[-1:])[0]
        return float(np.diff(within) @ falling(edges[:-1]) + farthest)


def norms_of(frequencies: Ints, sizes: Floats, period: int) -> Floats:
    """In the metric that is dual to the ellipsoid's, for classes of these sizes."""
    angle = frequencies * (2 * math.pi / period)
    squares = angle**2 @ sizes[:-1] - (angle @ sizes[:-1]) ** 2 / sizes.sum()
    return np.asarray(np.sqrt(np.maximum(squares, 0)))


def image_error(
    edge: Blurred, period: int, frequencies: Ints, values: Complex, twice: Floats
) -> float:
    """A bound on what the images of the evaluated frequencies add to a probability.

    `values` are centred. Each image adds its envelope times the density at one point of the edge,
    which is far below the density at the centre, and a remainder.
    """
    region, dimension = edge.region, edge.region.dimension
    points = float(period) ** dimension
    norms, sizes = norms_of(frequencies, region.sizes, period), np.abs(values) * twice / points
    near = norms < min(edge.nearest / 10, 0.1 / edge.blur)
    largest = float(norms[near].max())
    images, far = edge.over_images(edge.envelope, largest), edge.images * float(sizes[~near].sum())
    crude = images * float(sizes[near].sum())
    if edge.passes > 1 or edge.radius * edge.nearest < 10 * dimension**2:
        return far + crude
    terms = values[near] * twice[near] / points
    norms, sizes = norms[near], sizes[near]
    density = _density_at(edge.radius, region, period, norms, terms, twice[near] / points)
    phase = edge.radius * norms**2 + 2 * (dimension + 1) * norms + dimension**2 / edge.radius
    curved = edge.over_images(lambda each: edge.envelope(each) / each, largest) * float(
        sizes @ phase
    )
    return far + min(crude, images * (density + 4 * edge.blur * float(sizes @ norms)) + 2 * curved)


def _density_at(
    radius: float, region: Ellipsoid, period: int, norms: Floats, terms: Complex, shares: Floats
) -> float:
    """A bound on a Fourier sum at this radius: a mixture of normal curves, and the misfit."""
    variances, dimension = region.design.variance * np.array([0.85, 1, 1.15]), region.dimension
    normals = np.exp(-np.outer(norms**2, variances) / 2) * shares[:, None]
    root = 1 / np.sqrt(normals[:, 0] + 1e-300)
    mixture = np.linalg.lstsq(normals * root[:, None], terms.real * root)[0]
    peaks = region.cell_volume / (2 * math.pi * variances) ** (dimension / 2)

    def wrapped(distance: float) -> Floats:
        """The normal densities' other copies, seen from this far from their centre."""
        step = period * math.sqrt(1 / region.sizes[-1] + 1 / region.sizes[-2])
        shells = np.arange(1, 200)
        gaps = np.maximum(shells * step - distance, 0)
        return np.asarray(
            (2.0 * shells + 3) ** dimension @ np.exp(-np.outer(gaps**2, 0.5 / variances)) * peaks
        )

    not_evaluated = peaks * (1 + 1e-12) + wrapped(0) - normals.sum(axis=0)
    fitted = abs(mixture @ (peaks * np.exp(-(radius**2) / (2 * variances))))
    misfit = np.abs(terms - normals @ mixture).sum()
    return float(fitted + misfit + np.abs(mixture) @ (wrapped(radius) + not_evaluated))


def _ball(dimension: int, x: Floats) -> Floats:
    """The mean of cos(x y) over a unit ball, for any coordinate y.

    It is a Bessel function over a power. Either way of finding that is exact to rounding.
    """
    found, is_far = np.empty(len(x)), x > _FAR
    found[is_far] = _by_hankel(dimension / 2, x[is_far])
    for some in np.array_split(np.flatnonzero(~is_far), len(x) // 4096 + 1):
        found[some] = _by_quadrature(dimension, x[some])
    return found


def _by_hankel(order: float, x: Floats) -> Floats:
    term, series = np.ones(len(x), complex), np.ones(len(x), complex)
    for k in range(1, 20):
        term *= 1j * (4 * order**2 - (2 * k - 1) ** 2) / (8 * k * x)
        series += term
    bessel = (
        np.sqrt(2 / math.pi / x) * (series * np.exp(1j * (x - (order + 0.5) * math.pi / 2))).real
    )
    return np.asarray(math.gamma(order + 1) * (2 / x) ** order * bessel)


def _by_quadrature(dimension: int, x: Floats) -> Floats:
    """On Chebyshev's nodes, whose number is well past x."""
    count = int(1.2 * _FAR) + 50
    angle = (np.arange(count) + 0.5) * (math.pi / count)
    weights = np.sin(angle) ** (dimension - dimension % 2)
    if dimension % 2:  # Fejer's first rule
        even = np.arange(2, count + 1, 2)
        weights *= 1 - 2 * (np.cos(np.outer(angle, even)) / (even**2 - 1)).sum(axis=1)
    return np.asarray((np.cos(np.outer(x, np.cos(angle))) * (weights / weights.sum())).sum(axis=1))


def _envelope(dimension: int, x: Floats) -> Floats:
    """A bound on `_ball`, which is a Bessel function over a power."""
    order = dimension / 2
    x = np.maximum(x, order * 1.0001)
    bessel = math.sqrt(2 / math.pi) / (x * x - order * order) ** 0.25
    return np.minimum(math.gamma(order + 1) * (2 / x) ** order * bessel, 1.0)
