"""The values of options, as typed at a terminal or given in Python."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, Union

from permtest_cli.data.name_lists import comma_list
from permtest_cli.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

W = TypeVar("W", bound=str)
T = TypeVar("T")

File = str | os.PathLike[str]
Data = Union[File, "pd.DataFrame", Mapping[str, Any]]
Names = str | Iterable[str]  # one text is a comma list

_SIZE = re.compile(r"(\d{1,20}\.?\d*|\.\d+) *([kmgt]?)i?b?")


def names(option: str, value: Names) -> tuple[str, ...]:
    found = comma_list(value) if isinstance(value, str) else [str(each) for each in value]
    if not all(found):
        raise UsageError(f"{option} has an empty name. Remove the extra comma.")
    return tuple(dict.fromkeys(found))


def texts(value: str | Iterable[str]) -> tuple[str, ...]:
    """Of a repeatable option whose values may hold commas."""
    return (value,) if isinstance(value, str) else tuple(map(str, value))


def condition(value: str | Iterable[str], operator: str) -> str | None:
    parts = texts(value)
    if len(parts) < 2:
        return parts[0] if parts else None
    return f" {operator} ".join(f"({each})" for each in parts)


def word(
    option: str, value: str, choices: Sequence[W], synonyms: Mapping[str, str] | None = None
) -> W:
    """A choice in any letter case. The quotes of a SAS macro argument are tolerated."""
    typed = value.strip().strip("'\"").lower()
    typed = (synonyms or {}).get(typed, typed)
    for choice in choices:
        if choice == typed:
            return choice
    raise UsageError(f"{option} is one of {', '.join(choices)}; {value[:40]!r} is not.")


def words(
    option: str, value: Names, choices: Sequence[W], synonyms: Mapping[str, str] | None = None
) -> tuple[W, ...]:
    found = (word(option, each, choices, synonyms) for each in names(option, value))
    return tuple(dict.fromkeys(found))


def yes(option: str, value: bool | str) -> bool:
    return word(option, value, ("yes", "no")) == "yes" if isinstance(value, str) else value


def between(option: str, value: float | None, above: float, below: float = math.inf) -> None:
    """Strictly between, and so finite."""
    if value is not None and not above < value < below:
        limits = [
            f"{side} {x:g}" for side, x in (("above", above), ("below", below)) if math.isfinite(x)
        ]
        raise UsageError(f"{option} must be {' and '.join(limits) or 'finite'}; {value:g} is not.")


def within(option: str, value: int | None, least: int, most: float = math.inf) -> None:
    if value is not None and not least <= value <= most:
        limits = f"from {least:,} to {most:,}" if most < math.inf else f"{least} or more"
        raise UsageError(f"{option} must be {limits}; {value} is not.")


def size_in_bytes(option: str, value: str | int) -> int:
    found = _SIZE.fullmatch(str(value).strip().lower())
    size = int(float(found[1]) * 1024 ** " kmgt".index(found[2] or " ")) if found else 0
    if size < 2**20:
        raise UsageError(f"{option} takes a size of 1M or more, such as 500M or 4G, not {value!r}.")
    return size


def pairs(
    option: str, form: str, value: Mapping[str, T] | str | Iterable[str]
) -> list[tuple[str, T | str]]:
    """Of an option whose values have the `form` NAME=VALUE, or in Python are a mapping."""
    found: list[tuple[str, T | str]]
    if isinstance(value, Mapping):
        found = [(str(name), given) for name, given in value.items()]
    else:
        found = [(name, given) for name, _, given in (each.partition("=") for each in texts(value))]
    if any(not name.strip() or (isinstance(given, str) and not given) for name, given in found):
        raise UsageError(f"{option} takes {form}.")
    return [(name.strip(), given) for name, given in found]
