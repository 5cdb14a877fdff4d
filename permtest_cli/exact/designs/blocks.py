"""Three or more classes in blocks, within each of which the scores are shuffled."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.exact.numerics.arrays import Floats, Ints


class Block(NamedTuple):
    """Ascending `lengths` with their `counts`, to be dealt to classes of these `sizes`."""

    lengths: tuple[int, ...]
    counts: tuple[int, ...]
    sizes: tuple[int, ...]

    @property
    def size(self) -> int:
        return sum(self.sizes)

    @property
    def means(self) -> Floats:
        return np.asarray(np.array(self.sizes) * (np.dot(self.lengths, self.counts) / self.size))

    @property
    def covariance(self) -> Floats:
        sizes, lengths = np.array(self.sizes, float), np.array(self.lengths, float)
        squares = (lengths - lengths @ self.counts / self.size) ** 2 @ self.counts
        return np.asarray(
            (np.diag(sizes) - np.outer(sizes, sizes) / self.size) * squares / max(self.size - 1, 1)
        )

    @property
    def log_outcomes(self) -> float:
        """A bound on the number of vectors of class sums."""
        ways = math.lgamma(self.size + 1)
        ways -= max(sum(math.lgamma(n + 1) for n in each) for each in (self.sizes, self.counts))
        span = (self.lengths[-1] - self.lengths[0]) / (math.gcd(*self.lengths) or 1)
        return min(ways, sum(math.log1p(n * span) for n in sorted(self.sizes)[:-1]))


@dataclass(frozen=True, eq=False)
class Blocks:
    """The statistic is the squared distance of the class sums from their mean, in their covariance.

    `blocks` has each kind of block with its number, and `sums` are as observed.
    """

    blocks: Mapping[Block, int]
    sums: Ints

    @cached_property
    def means(self) -> Floats:
        return np.asarray(
            sum((block.means * times for block, times in self.blocks.items()), 0.0 * self.sums)
        )

    @cached_property
    def covariance(self) -> Floats:
        nothing = np.zeros((len(self.sums),) * 2)
        return np.asarray(
            sum((block.covariance * times for block, times in self.blocks.items()), nothing)
        )

    @cached_property
    def whitening(self) -> Floats:
        """A row for each degree of freedom, which turns deviations into standard ones."""
        variances, directions = np.linalg.eigh(self.covariance)
        varies = variances > 1e-11 * variances[-1]
        return np.asarray((directions[:, varies] / np.sqrt(variances[varies])).T)

    def statistic(self, sums: NDArray[Any]) -> Floats:
        """Of each column of class sums."""
        return np.asarray(((self.whitening @ (sums - self.means[:, None])) ** 2).sum(axis=0))

    @cached_property
    def observed(self) -> float:
        value = float(self.statistic(self.sums[:, None])[0])
        return value if value > 1e-18 else 0.0

    @property
    def band(self) -> tuple[float, float]:
        """The values that count as equal to the observed one."""
        tolerance = 2e-12 * (self.observed + math.sqrt(self.observed)) + 1e-18
        return self.observed - tolerance, self.observed + tolerance

    @cached_property
    def is_balanced(self) -> bool:
        """Whether no class can be told from another."""
        return all(len(set(block.sizes)) == 1 for block in self.blocks)


def in_blocks(lengths: Ints, member: Ints, block: Ints, weights: Ints) -> Blocks:
    """Row i has `weights[i]` observations of a length, in class `member[i]` of `block[i]`."""
    classes, order = int(member.max()) + 1, np.lexsort((lengths, block))
    rows = zip(*(each[order].tolist() for each in (block, lengths, member, weights)), strict=True)
    kinds, sums = Counter[Block](), [0] * classes
    for _, group in groupby(rows, itemgetter(0)):
        counts, sizes, own = Counter[int](), [0] * classes, list(group)
        for _, length, index, weight in own:
            counts[length - own[0][1]] += weight
            sizes[index] += weight
        if len(counts) > 1 and max(sizes) < sum(sizes):
            kinds[Block(tuple(counts), tuple(counts.values()), tuple(sizes))] += 1
            for _, length, index, weight in own:
                sums[index] += (length - own[0][1]) * weight
    return Blocks(kinds, np.array(sums))
