"""What a solver offers and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple, Protocol, TypeVar

P_contra = TypeVar("P_contra", contravariant=True)

SMALLEST_TAIL = 1e-300
NEGLIGIBLE_TAIL = 1e-10  # below this, a bounded p-value may have the lower limit 0
WIDTH = 1e-3  # of a bounded p-value's limits, relative to the lower


class Tail(NamedTuple):
    """P(S > high) and P(low <= S <= high), for a band that stands for one value of S.

    `error` bounds what the solver may have wrong in their sum, `at_error` of `at` alone. With
    `doubt`, the truth may exceed their sum by that much. Then `at` is either within `WIDTH` of
    itself or 0, and if it is 0 and a point was asked for, P(S > high) is between the same limits.
    """

    beyond: float
    at: float
    solver: str
    error: float = 0.0
    at_error: float = 0.0
    doubt: float = 0.0

    @property
    def reaching(self) -> float:
        return self.beyond + self.at


class Accuracy(NamedTuple):
    """Solvers may drop `neglect` of the Chernoff bound, and must err by less than `tolerance`.

    See docs/algorithms.md#the-error-budget. With `point`, the same holds for `Tail.at` alone.
    """

    neglect: float = 1e-17
    tolerance: float = 3e-10
    point: bool = False
    bounded: bool = True  # whether an interval will do

    def accepts(self, tail: Tail) -> bool:
        floor = self.tolerance * SMALLEST_TAIL
        if self.point and tail.at_error > self.tolerance * tail.at + floor:
            return False
        return tail.error <= self.tolerance * tail.reaching + floor


class Kind(Enum):
    EXACT = auto()
    GAMBLE = auto()  # exact if pruning settles everything in its few seconds; else it gives up
    BOUNDED = auto()


class Plan(NamedTuple):
    """A solver's offer. `seconds` is counted work at a nominal speed, never a clock reading."""

    seconds: float
    memory: float
    run: Callable[[], Tail]
    kind: Kind = Kind.EXACT


class Survey(NamedTuple):
    """An offer to make plans, where planning itself takes `seconds`.

    It is not worth making before plans of `after` seconds have been tried.
    """

    seconds: float
    plans: Callable[[], Iterable[Plan | Survey]]
    kind: Kind = Kind.EXACT
    after: float = 0.0


class Solver(Protocol[P_contra]):
    """A module with this one function is a solver."""

    def plans(self, problem: P_contra) -> Iterable[Plan | Survey]:
        """Nothing if the method does not apply; `TooLargeError` if it would, but cannot."""


def at_once(run: Callable[[], Tail]) -> Plan:
    """A plan so cheap that no later solver need be asked."""
    return Plan(0.0, 0.0, run)
