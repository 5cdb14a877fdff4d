"""ARRAY: variables that are reached by a subscript."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from permtest_cli.data.expressions.formats import best
from permtest_cli.data.expressions.operation import MAX_WIDTH, NUMBER, TEXT
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.data_step.declarations import read_value
from permtest_cli.languages.sas.data_step.vector import DEFAULT_LENGTH, Slot, Vector
from permtest_cli.languages.sas.text.cursor import Cursor
from permtest_cli.languages.sas.text.statement import QUOTED, Place, ProgramError
from permtest_cli.languages.sas.variable_lists import (
    MAX_VARIABLES,
    STARTS_NAME,
    check_count,
    read_list,
)


class Array(NamedTuple):
    """`bounds` has the range of each subscript. With none given, DO OVER sets the subscript."""

    name: str
    slots: Sequence[Slot]
    bounds: Sequence[range]
    is_implicit: bool

    @property
    def kind(self) -> str:
        return self.slots[0].kind or NUMBER

    def locator(self, place: Place) -> Callable[..., Slot]:
        def locate(*subscripts: float) -> Slot:
            position = 0
            for subscript, bounds in zip(subscripts, self.bounds, strict=True):
                if not bounds.start <= subscript < bounds.stop:
                    limits = f"{bounds.start} to {bounds.stop - 1}"
                    raise ProgramError(
                        place,
                        f"The subscript {best(subscript)} of {self.name} is not within {limits}.",
                    )
                position = position * len(bounds) + math.floor(subscript) - bounds.start
            return self.slots[position]

        return locate


def in_parentheses(text: str) -> str:
    """SAS takes any kind of bracket around a subscript."""
    return re.sub(
        rf"({QUOTED})|([\[{{])|[\]}}]", lambda found: found[1] or ("(" if found[2] else ")"), text
    )


def read_array(text: str, vector: Vector) -> Array:
    cursor = Cursor(in_parentheses(text))
    name = cursor.name()
    is_implicit = not cursor.sees(r"\(")
    bounds = [] if is_implicit else _read_bounds(cursor.parenthesised())
    size = math.prod(map(len, bounds))
    check_count(size)
    kind = TEXT if cursor.take(r"\$") else None
    width = cursor.count() if cursor.sees(r"\d") else DEFAULT_LENGTH
    is_temporary = cursor.take(r"_temporary_\b")
    if cursor.sees(STARTS_NAME):
        names = vector.names(read_list(cursor))
    else:
        stem = f"__{name}_" if is_temporary else name
        names = [f"{stem}{number + 1}" for number in range(size if bounds else 0)]
    names = names or ["_N_"] * vector.unseen
    if not names or (bounds and len(names) != size and not vector.unseen):
        raise UsageError(
            f"The array {name} has {len(names)} variables, which does not suit its size."
        )
    kind = kind or next(filter(None, (vector.slot(each).kind for each in names)), NUMBER)
    slots = [vector.declared(each, kind, min(width, MAX_WIDTH)) for each in names]
    initial = _read_values(cursor.parenthesised()) if cursor.sees(r"\(") else []
    cursor.finish()
    for slot, value in zip_longest(slots, initial[: len(slots)]):
        if value is not None and isinstance(value, str) != (kind == TEXT):
            raise UsageError(f"The initial values of {name} do not suit its type.")
        slot.automatic |= bool(is_temporary)
        slot.retained |= bool(is_temporary or initial)
        slot.is_set |= slot.retained
        slot.initial = slot.initial if value is None else value
    return Array(name, slots, bounds or [range(1, len(slots) + 1)], is_implicit)


def _read_bounds(cursor: Cursor) -> list[range]:
    bounds: list[range] = []
    while not cursor.take(r"\*\Z") and (not bounds or cursor.take(",")):
        first = cursor.count(least=-MAX_VARIABLES)
        low, high = (first, cursor.count(least=first)) if cursor.take(":") else (1, first)
        check_count(high - low)
        bounds.append(range(low, high + 1))
    cursor.finish()
    return bounds


def _read_values(cursor: Cursor) -> list[float | str]:
    """Such as `1, 2, 3*0`."""
    values: list[float | str] = []
    while not cursor.done:
        times = int((cursor.take(r"\d{1,5}\s*\*") or "1*")[:-1])
        values += (
            _read_values(cursor.parenthesised()) if cursor.sees(r"\(") else [read_value(cursor)]
        ) * times
        check_count(len(values))
        cursor.take(",")
    return values
