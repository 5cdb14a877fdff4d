"""Sorted lists of partial sums: making one from shifted pieces, and joining two."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permtest_cli.exact.budget import Budget, too_much_work
from permtest_cli.exact.numerics.arrays import Floats, Ints, merged, run_starts, upper_sums

_LONGEST_LIST = 2**26  # one sort must not outlast the patience of Ctrl-C
_KEYS = 2**15
_EMPTY = np.zeros(0, np.int64)


class Sums(NamedTuple):
    """Ascending partial sums with chances `scale * ways`; without `ways`, each has `scale`."""

    values: Ints
    ways: Floats | None
    scale: float
    settled: float = 0.0

    def mass(self, start: int = 0) -> float:
        if self.ways is None:
            return (len(self.values) - start) * self.scale
        return float(self.ways[start:].sum()) * self.scale


def sorted_sums(
    pieces: Sequence[tuple[Sums, int]], same_weight: float, budget: Budget, *, merge: bool
) -> Sums:
    """Each piece comes with a length to add to its sums. With `merge`, equal sums become one."""
    size = sum(len(piece.values) for piece, _ in pieces)
    if not size:
        return Sums(_EMPTY, None, 0.0)
    if size > _LONGEST_LIST:
        raise too_much_work()
    values, at = np.empty(size, np.int64), 0
    for piece, length in pieces:
        np.add(piece.values, length, out=values[at : at + len(piece.values)])
        at += len(piece.values)
    first = pieces[0][0]
    if len(pieces) == 1:
        return Sums(values, None if first.ways is None else first.ways.copy(), first.scale)
    if size > _KEYS:
        budget.poll()
    scale = first.scale
    if all(p.ways is None and abs(p.scale - scale) <= same_weight * scale for p, _ in pieces):
        values.sort()
        if not merge or np.count_nonzero(values[1:] == values[:-1]) < size / 4:
            return Sums(values, None, scale)
        starts = run_starts(values)
        return Sums(values[starts], np.diff(starts, append=size).astype(float), scale)
    ways, at = np.empty(size), 0
    for piece, _ in pieces:
        out = ways[at : at + len(piece.values)]
        np.multiply(1.0 if piece.ways is None else piece.ways, piece.scale, out=out)
        at += len(out)
    if not merge:
        return _in_order(values, ways)
    return Sums(*merged(values, ways, len(pieces)), 1.0)


def _in_order(values: Ints, ways: Floats) -> Sums:
    """Sorting values that carry their own index is several times quicker than argsort.

    The index displaces their last bits, so a second sort, which finds next to nothing to do,
    puts right the few neighbours that only those bits tell apart.
    """
    bits, least = len(values).bit_length(), values.min()
    keys = values - least
    keys >>= max(int(keys.max()).bit_length() + bits - 63, 0)
    keys <<= bits
    keys |= np.arange(len(values))
    keys.sort()
    keys &= (1 << bits) - 1
    values, ways = values[keys], ways[keys]
    if (values[1:] < values[:-1]).any():
        order = values.argsort(kind="stable")
        values, ways = values[order], ways[order]
    return Sums(values, ways, 1.0)


def join(first: Sums, second: Sums, low: int, high: int, budget: Budget) -> tuple[float, float]:
    """The chances that a sum from each list add up to more than the band, and to within it."""
    keys, table = sorted((first, second), key=lambda each: len(each.values))
    size = len(table.values)
    upper = None if table.ways is None else upper_sums(table.ways) * table.scale
    above, inside = [], []
    for at in range(0, len(keys.values), _KEYS):
        budget.poll()
        needed = high - keys.values[at : at + _KEYS][::-1]
        begin, end = table.values.searchsorted(needed[[0, -1]], "right").tolist()
        past = table.values[begin:end].searchsorted(needed, "right") + begin
        needed -= high - low
        (tied,) = ((table.values[past - 1] >= needed) & (past > 0)).nonzero()
        reached = table.values.searchsorted(needed[tied])
        if table.ways is None or upper is None:
            beyond, within = (size - past) * table.scale, (past[tied] - reached) * table.scale
        else:
            beyond, within = upper[past], _run_sums(table.ways, reached, past[tied]) * table.scale
        if keys.ways is not None:
            ways = keys.ways[at : at + _KEYS][::-1]
            beyond, within = beyond * ways, within * ways[tied]
        above.append(float(beyond.sum()))
        inside.append(float(within.sum()))
    return math.fsum(above) * keys.scale, math.fsum(inside) * keys.scale


def _run_sums(ways: Floats, starts: Ints, stops: Ints) -> Floats:
    """The sums of ascending runs, added up since a difference of running sums would lose digits."""
    if not len(starts):
        return np.zeros(0)
    fresh = run_starts(starts + stops)
    edges = np.column_stack([starts[fresh], stops[fresh]]).ravel() - starts[0]
    sums = np.add.reduceat(np.append(ways[starts[0] : stops[-1]], 0.0), edges)[::2]
    return np.repeat(sums, np.diff(fresh, append=len(starts)))
