"""Partial arrangements of several classes, held as columns of arrays."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from permtest_cli.exact.budget import Budget
from permtest_cli.exact.numerics.arrays import Floats, Ints


class States(NamedTuple):
    """One column for each state, and one row of `counts` and `sums` for each class."""

    counts: Ints
    sums: Ints
    chance: Floats

    def take(self, which: "Ints | slice") -> "States":
        return States(self.counts[:, which], self.sums[:, which], self.chance[which])

    @property
    def nbytes(self) -> int:
        return self.counts.nbytes + self.sums.nbytes + self.chance.nbytes


def fold_equal_classes(states: States, sizes: tuple[int, ...], budget: Budget) -> None:
    """Sort the classes of each size, by an odd-even network of exchanges."""
    counts, sums = states.counts, states.sums
    for turn in range(max(Counter(sizes).values())):
        budget.poll()
        for i in range(len(sizes) - 1):
            if sizes[i] == sizes[i + 1] and (i - sizes.index(sizes[i]) + turn) % 2 == 0:
                more, larger = counts[i + 1] - counts[i], sums[i + 1] - sums[i]
                swap = (more < 0) | ((more == 0) & (larger < 0))
                for values, change in ((counts, more * swap), (sums, larger * swap)):
                    values[i] += change
                    values[i + 1] -= change


def _hash_order(rows: list[Ints], budget: Budget | None = None) -> tuple[Ints, Ints]:
    """An order that brings equal columns together, and where each run of equal ones begins."""
    size = len(rows[0])
    key = np.zeros(size, np.uint64)
    for row in rows:
        key += row.astype(np.uint64)
        key *= np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    # Sorting keys that carry their own index is several times quicker than argsort.
    bits = np.uint64(size.bit_length())
    key = key >> bits << bits | np.arange(size, dtype=np.uint64)
    key.sort()
    order = (key & ((np.uint64(1) << bits) - np.uint64(1))).view(np.int64)
    fresh = np.zeros(size, bool)
    fresh[:1] = True
    for row in rows:
        if budget:
            budget.poll()
        sorted_row = row[order]
        fresh[1:] |= sorted_row[1:] != sorted_row[:-1]
    return order, fresh.nonzero()[0]


def distinct(states: States, budget: Budget | None = None) -> States:
    """A clash of hashes can only leave equal states apart, which costs time and nothing else."""
    if not len(states.chance):
        return states
    order, starts = _hash_order([*states.counts[:-1], *states.sums[:-1]], budget)
    return states.take(order[starts])._replace(chance=np.add.reduceat(states.chance[order], starts))


def by_counts(counts: Ints) -> list[tuple[tuple[int, ...], Ints]]:
    """Each vector of counts with the states that have it."""
    order, starts = _hash_order(list(counts))
    runs: dict[tuple[int, ...], list[Ints]] = {}
    for node, members in zip(
        counts[:, order[starts]].T.tolist(), np.split(order, starts[1:]), strict=True
    ):
        runs.setdefault(tuple(node), []).append(members)
    return [(node, np.concatenate(members)) for node, members in runs.items()]
