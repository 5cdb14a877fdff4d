"""Tables with fixed margins as paths. A stage is a column, and a node is each row's total so far.

See docs/algorithms.md#tables.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from permtest_cli.exact.budget import Budget, too_much_work
from permtest_cli.exact.designs.lengths import real_slack
from permtest_cli.exact.designs.tables import (
    Association,
    Departure,
    Measure,
    Products,
    TwoWay,
    log_weights,
)
from permtest_cli.exact.numerics.arrays import EPS, shares_of
from permtest_cli.exact.planning.network import Measured, Network, end_to_end, in_whole_units

M = TypeVar("M", bound=Measure)

_MOST_ARCS = 1.2e7
_BYTES_PER_ARC = 120
_SECONDS_PER_ENTRY = 4e-8


def association_network(design: Association, budget: Budget) -> Network:
    made: dict[Hashable, Network] = {}
    arcs, parts = 0, []
    for table in design.tables:
        scores = (table.row_lengths, table.column_lengths) if isinstance(table, Products) else ()
        key = tuple(each.tobytes() for each in (table.cells.rows, table.cells.columns, *scores))
        if key not in made:
            network = _network(_narrower(table), budget)
            made[key] = replace(network, length=network.length.astype(np.int64))
        parts.append(made[key])
        if (arcs := arcs + len(made[key].source)) > _MOST_ARCS:
            raise too_much_work()
    return end_to_end(parts)


def departure_network(design: Departure, budget: Budget, *, whole: bool = False) -> Measured:
    """Unless it is wanted `whole`, an arc is cut short once it is surely in the tail."""
    design = _narrower(design)
    network, observed = _network(design, budget), design.terms()
    if not whole:
        network = replace(network, length=np.minimum(network.length, 2 * observed.sum() + 10))
    found = in_whole_units(network, observed)
    return found._replace(
        slack=found.slack and found.slack + real_slack(0, len(observed), found.unit)
    )


def _narrower(measure: M) -> M:
    """The table or its transpose, whichever has the smaller network."""
    cells = measure.cells
    if min(len(cells.rows), len(cells.columns)) > 60:
        raise too_much_work()
    return min(measure, measure.transposed, key=lambda each: _arcs(each.cells))


def _arcs(cells: TwoWay) -> float:
    """About how many there are, at most."""
    if math.prod((cells.rows + 1).tolist()) > 2**62 or cells.size > 10**8:
        return math.inf
    vectors = np.ones(1)
    for size in cells.rows.tolist():
        running = np.append(vectors, np.zeros(size)).cumsum()
        vectors = np.maximum(running - np.append(np.zeros(size + 1), running[: -size - 1]), 1)
    nodes = vectors[np.append(0, cells.columns.cumsum())]
    fewer, more = np.minimum(nodes[1:], nodes[:-1]), np.maximum(nodes[1:], nodes[:-1])
    return float(fewer @ np.minimum(vectors[cells.columns], more))


def _network(measure: Measure, budget: Budget) -> Network:
    cells, arcs = measure.cells, _arcs(measure.cells)
    if arcs > _MOST_ARCS:
        raise too_much_work()
    budget.commit(arcs * len(cells.rows) * _SECONDS_PER_ENTRY, arcs * _BYTES_PER_ARC)
    radix = np.append(np.cumprod(cells.rows[:0:-1] + 1)[::-1], 1)
    layers, codes, stages = [0, 1], np.zeros(1, np.int64), []
    for column, (count, through) in enumerate(
        zip(cells.columns.tolist(), cells.columns.cumsum().tolist(), strict=True)
    ):
        nodes = shares_of(through, cells.rows[:, None])[1]
        pieces = 1 + int(arcs * len(radix) / len(cells.columns)) // 2**19
        for some in np.array_split(np.arange(nodes.shape[1]), min(pieces, nodes.shape[1])):
            budget.poll()
            target, taken = shares_of(count, nodes[:, some])
            before = nodes[:, some[target]] - taken
            source = codes.searchsorted(radix @ before) + layers[-2]
            weights = log_weights(cells, column, taken)
            stages.append(
                (source, some[target] + layers[-1], weights, measure.term(column, before, taken))
            )
        codes = radix @ nodes
        layers.append(layers[-1] + len(codes))
    source, target, weights, lengths = map(np.concatenate, zip(*stages, strict=True))
    extended = float(np.finfo(np.longdouble).eps)
    rounding = EPS * (3000 + 16 * len(radix) * len(cells.columns)) + 8 * extended * cells.size
    network = Network(np.array(layers), source, target, weights, lengths, 0.0, rounding)
    return replace(network, log_total=float(network.log_sums(np.zeros(1), budget)[0, -1]))
