"""The solvers for each kind of problem, in the order in which they are asked for plans.

A plan of no cost is run before the next solver is asked; among the others the cheapest wins.
"""

from collections.abc import Sequence
from typing import NamedTuple

from permtest_cli.exact.planning.plan import Solver
from permtest_cli.exact.planning.problems import (
    BarrierProblem,
    NetworkProblem,
    OneWayProblem,
    SumProblem,
)
from permtest_cli.exact.solvers import big_integers, crossing
from permtest_cli.exact.solvers.one_way import boxes, by_class, state_lists
from permtest_cli.exact.solvers.sums import (
    chernoff,
    convolution,
    enclosure,
    power_sums,
    shift,
    small_table,
    split,
    transform,
)


class Solvers(NamedTuple):
    """Tests replace one of these lists by a single solver, to check it against the others."""

    sums: Sequence[Solver[SumProblem]] = (
        small_table,
        chernoff,
        convolution,
        transform,
        power_sums,
        shift,
        split,
        enclosure,
    )
    paths: Sequence[Solver[NetworkProblem]] = (chernoff, shift, split, enclosure)
    one_way: Sequence[Solver[OneWayProblem]] = (boxes, by_class, state_lists)
    unrounded_one_way: Sequence[Solver[OneWayProblem]] = (big_integers,)
    barriers: Sequence[Solver[BarrierProblem]] = (crossing,)


ALL_SOLVERS = Solvers()
