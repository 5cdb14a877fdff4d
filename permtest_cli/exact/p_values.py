"""P-values of any design: the tail rules, on top of whichever solver finds an upper tail."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.exact.budget import Budget, TooLargeError
from permtest_cli.exact.designs import Design
from permtest_cli.exact.designs.barrier import Barrier
from permtest_cli.exact.designs.linear import Linear, Opposite, reflected
from permtest_cli.exact.designs.one_way import OneWay
from permtest_cli.exact.designs.path_sum import PathSum
from permtest_cli.exact.planning.network import path_network
from permtest_cli.exact.planning.plan import WIDTH, Accuracy, Solver, Tail
from permtest_cli.exact.planning.planner import solve, sum_tail
from permtest_cli.exact.planning.problems import (
    BarrierProblem,
    NetworkProblem,
    OneWayProblem,
    SumProblem,
)
from permtest_cli.exact.solvers import big_integers, registry
from permtest_cli.exact.solvers.big_integers import tally_sums, unresolved

Forced = Sequence[Solver[Any]]  # in place of the registry's, to check one against another
Rule = Literal["mean", "double", "likelihood"]

SAME_LIKELIHOOD = 1 + 1e-9
_SAFE_COMPLEMENT = 0.3  # an error in a tail grows by the tail over its complement
_TAIL_ONLY = Accuracy()


class Probability(NamedTuple):
    """A value, or an interval that is proved to hold it when `high` exceeds `low`."""

    low: float
    high: float

    @property
    def value(self) -> float:
        return (self.low + self.high) / 2

    @property
    def is_bounded(self) -> bool:
        return self.high > self.low

    def plus(self, other: "Probability") -> "Probability":
        return Probability(min(self.low + other.low, 1.0), min(self.high + other.high, 1.0))


CERTAIN = Probability(1.0, 1.0)


class PValues(NamedTuple):
    """A statistic for which only large values are extreme has `right` alone."""

    right: Probability
    solver: str
    point: float | None = None
    left: Probability | None = None
    two: Probability | None = None


def exact_p_values(
    design: Design,
    budget: Budget,
    rule: Rule = "mean",
    *,
    point: bool = False,
    opposite: Opposite = reflected,
    solvers: Forced = (),
) -> PValues:
    """With `point`, the probability of the observed value is as accurate as the tails are."""
    accuracy = Accuracy(point=point)
    if isinstance(design, Linear):
        if design.unrounded:
            try:
                return _from_tally(design.unrounded, budget, rule, opposite)
            except TooLargeError:
                pass  # the rounded design gives bounds, or says why it cannot
        return _SumTails(design, budget, solvers or registry.for_sums()).p_values(
            rule, opposite, accuracy
        )
    if isinstance(design, Barrier):
        tail = _barrier_tail(design, budget, accuracy, solvers)
    elif isinstance(design, PathSum):
        network, observed, _, slack = path_network(design, budget)
        low, high = observed - slack, observed + slack
        paths = NetworkProblem(
            network=network, low=low, high=high, budget=budget, accuracy=accuracy
        )
        tail = solve(paths, solvers or registry.for_paths())
        # Distinct values of a path through few large groups can be as close as this.
        size = int(design.counts.sum())
        if slack * size**1.5 > observed > size * slack:
            tail = _undecided(tail)
    else:
        tail = _one_way_tail(design, budget, accuracy, solvers)
    return PValues(_reaching(tail), tail.solver, _point(tail))


def forgiving(design: Design) -> Design | None:
    """The design in which sums tie that differ only through the last digits of the data."""
    if isinstance(design, Linear | OneWay) and design.noise:
        return replace(design, slack=design.noise, unrounded=None, blurred=False, noise=0)
    return None


def at_least(design: Linear, total: int, budget: Budget) -> float:
    """P(S >= total), exactly, for whole scores such as ranks."""
    problem = SumProblem(
        design=design, low=total, high=total, budget=budget, accuracy=Accuracy(bounded=False)
    )
    return sum_tail(problem, registry.for_sums()).reaching


def _barrier_tail(design: Barrier, budget: Budget, accuracy: Accuracy, solvers: Forced) -> Tail:
    problem = BarrierProblem(design=design, level=design.observed, budget=budget, accuracy=accuracy)
    return solve(problem, solvers or registry.for_barriers())


def _one_way_tail(design: OneWay, budget: Budget, accuracy: Accuracy, solvers: Forced) -> Tail:
    if design.unrounded:
        try:
            return solve(OneWayProblem(design=design.unrounded, budget=budget), [big_integers])
        except TooLargeError:
            pass  # others tell values apart without doubles, or give bounds
    if len(design.counts) == 1:
        return Tail(0.0, 1.0, "k-sample shift")
    problem = OneWayProblem(design=design, budget=budget, accuracy=accuracy)
    solvers = solvers or (
        registry.for_one_way_digits() if design.blurred else registry.for_one_way()
    )
    key = design.key, design.observed, design.slack, accuracy, tuple(map(id, solvers))
    return budget.resources.remember(key, lambda: solve(problem, solvers), lambda _: 4096)


def _point(tail: Tail) -> float | None:
    return None if tail.doubt and not tail.at else tail.at


def _reaching(tail: Tail) -> Probability:
    least = min(tail.reaching, 1.0)
    return Probability(least, min(least + tail.doubt, 1.0))


class _SumTails(NamedTuple):
    design: Linear
    budget: Budget
    solvers: Sequence[Solver[SumProblem]]

    def p_values(self, rule: Rule, opposite: Opposite, accuracy: Accuracy) -> PValues:
        design = self.design
        upper = design.observed > design.mean
        tail = self.outward(design.observed, upper, accuracy)
        near, rest = _reaching(tail), 1 - tail.beyond - tail.doubt
        far = Probability(rest, 1 - tail.beyond)
        if rest < _SAFE_COMPLEMENT or tail.doubt > WIDTH * rest:
            far = _reaching(self.outward(design.observed, not upper))
        same = 2 * design.slack
        if rule == "double":
            smaller = Probability(min(near.low, far.low), min(near.high, far.high))
            two = smaller.plus(smaller)
        elif rule == "likelihood":
            from permtest_cli.exact.distribution import sum_distribution

            atoms = sum_distribution(design, self.budget)
            _, at, _ = atoms.split_at(design.observed - same, design.observed + same)
            two = _no_likelier(atoms.mass, at)
        elif abs(opposite(design) - design.observed) <= same:
            two = CERTAIN
        elif opposite is reflected and design.slack and design.mirror[0].key == design.key:
            two = near.plus(near)
        else:
            two = near.plus(_reaching(self.outward(opposite(design), not upper)))
        left, right = (far, near) if upper else (near, far)
        return PValues(right, tail.solver, _point(tail), left, two)

    def outward(self, value: Fraction | int, upper: bool, accuracy: Accuracy = _TAIL_ONLY) -> Tail:
        """The tail that starts at `value`, which need not be attainable."""
        design = self.design
        if not upper:
            design, span = design.mirror
            value = span - value
        low = math.ceil(value - design.slack)
        high = max(math.floor(value + design.slack), low)
        problem = SumProblem(
            design=design, low=low, high=high, budget=self.budget, accuracy=accuracy
        )
        tail = sum_tail(problem, self.solvers)
        return _undecided(tail) if design.blurred else tail


def _undecided(tail: Tail) -> Tail:
    """Where values that count as equal to the observed one may not be, both readings are limits."""
    if tail.doubt or not tail.at:
        return tail
    if tail.at > WIDTH * tail.beyond:
        raise unresolved()
    return tail._replace(at=0.0, doubt=tail.at)


def _no_likelier(mass: NDArray[np.float64], observed: float) -> Probability:
    total = min(float(mass[mass <= observed * SAME_LIKELIHOOD].sum()), 1.0)
    return Probability(total, total)


def _from_tally(design: Linear, budget: Budget, rule: Rule, opposite: Opposite) -> PValues:
    atoms = tally_sums(design, budget)
    below, at, above = atoms.split_at(design.observed, design.observed)
    left, right = below + at, above + at
    if rule == "double":
        two = 2 * min(left, right)
    elif rule == "likelihood":
        two = _no_likelier(atoms.mass, at).low
    else:
        low, high = sorted((Fraction(design.observed), opposite(design)))
        two = float(atoms.mass[(atoms.values <= low) | (atoms.values >= high)].sum())
    right_p, left_p, two_p = (Probability(min(p, 1.0), min(p, 1.0)) for p in (right, left, two))
    return PValues(right_p, "big-integer", at, left_p, two_p)
