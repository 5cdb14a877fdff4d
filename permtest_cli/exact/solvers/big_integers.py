"""Sums in Python integers, for small samples whose values int64 or doubles cannot resolve.

That takes values of very different magnitudes, such as 1e20 beside 1, 2 and 3.
See docs/algorithms.md#big-integers.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from permtest_cli.exact.budget import Budget, TooLargeError
from permtest_cli.exact.designs.linear import Linear
from permtest_cli.exact.designs.one_way import OneWay
from permtest_cli.exact.numerics.atoms import Atoms
from permtest_cli.exact.numerics.binomial import log_choose
from permtest_cli.exact.planning.plan import Plan, Tail, at_once
from permtest_cli.exact.planning.problems import OneWayProblem

_MOST_STEPS = 3_000_000
_BYTES_PER_STATE = 600


def plans(problem: OneWayProblem) -> Iterator[Plan]:
    def run() -> Tail:
        observed = problem.design.observed
        _, at, beyond = tally_one_way(problem.design, problem.budget).split_at(observed, observed)
        return Tail(beyond, at, "big-integer")

    yield at_once(run)


def unresolved() -> TooLargeError:
    return TooLargeError(
        "the values have too many digits for their sums to be told apart (--digits rounds them)"
    )


class _Meter:
    def __init__(self, budget: Budget) -> None:
        self.budget, self.steps = budget, 0

    def charge(self, states: int, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS or steps > _MOST_STEPS / 6:
            raise unresolved()
        self.budget.poll(self.steps / _MOST_STEPS)
        self.budget.claim(_BYTES_PER_STATE * (states + steps))


def tally_sums(design: Linear, budget: Budget) -> Atoms:
    meter, sums = _Meter(budget), Counter({0: 1})
    for stratum in design.strata:
        drawn, left = stratum.drawn, stratum.size
        states = Counter({(0, total): ways for total, ways in sums.items()})
        for length, count in zip(stratum.lengths.tolist(), stratum.counts.tolist(), strict=True):
            meter.charge(len(states), len(states) * (count + 1) * (1 + count // 200))
            left -= count
            earlier, states = states, Counter()
            for taken in range(count + 1):
                choices = math.comb(count, taken)
                for (before, total), ways in earlier.items():
                    now = 0 if drawn is None else before + taken
                    if drawn is None or drawn - left <= now <= drawn:
                        states[now, total + taken * length] += ways * choices
        sums = Counter({total: ways for (_, total), ways in states.items()})
    return _atoms(sums)


def tally_one_way(design: OneWay, budget: Budget) -> Atoms:
    meter, classes = _Meter(budget), len(design.sizes)
    tables = sum(log_choose(count + classes - 1, classes - 1) for count in design.counts.tolist())
    if sum(design.sizes) > 10_000 or (tables > 60 and design.sizes[-2] > 12):
        raise unresolved()
    states = Counter({tuple((size, size, 0) for size in design.sizes): 1})
    for length in design.lengths.repeat(design.counts).tolist():
        meter.charge(len(states), len(states) * classes * 3)
        earlier, states = states, Counter()
        for state, ways in earlier.items():
            for i, (size, room, total) in enumerate(state):
                if room:
                    grown = (*state[:i], (size, room - 1, total + length), *state[i + 1 :])
                    states[tuple(sorted(grown))] += ways
    values: Counter[int] = Counter()
    for state, ways in states.items():
        values[sum(w * s * s for w, (_, _, s) in zip(design.weights, state, strict=True))] += ways
    return _atoms(values)


def _atoms(ways: Counter[int]) -> Atoms:
    values, total = sorted(ways), ways.total()
    return Atoms(
        np.array(values, object), np.array([float(Fraction(ways[v], total)) for v in values])
    )
