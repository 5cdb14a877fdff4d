"""The one in-memory table that every reader returns and every analysis takes."""

import shlex
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data import levels as grouping
from permtest_cli.data.levels import Code, Levels, label_of
from permtest_cli.data.spelling import Spelling
from permtest_cli.errors import DataError, UsageError
from permtest_cli.result import Row, column_names

__all__ = ["Code", "Column", "Dataset", "Levels", "Origin", "label_of", "listed", "name_key"]

_MOST_LISTED = 60


class Origin(NamedTuple):
    """`values[i]` was typed in row `rows[i]` of `spelling`."""

    spelling: Spelling
    rows: NDArray[np.intp]
    values: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers as float64 with NaN for missing, or text as objects with "" for missing.

    Numbers with stray text among them are a text column, so that nothing can take a stray for a
    missing value. `Dataset.numbers` reads such a column once its strays are selected away.
    """

    name: str
    values: NDArray[Any]
    value_labels: Mapping[Code, str] = field(default_factory=dict)
    origin: Origin | None = None
    format: str | None = None  # as a SAS file stores it
    order: tuple[str, ...] = ()  # the words of an ordinal column, lowest first
    is_index: bool = False  # it labels the rows, so it is analysed only if named

    def __post_init__(self) -> None:
        if self.origin and self.origin.values is not self.values:  # the values were replaced
            object.__setattr__(self, "origin", None)

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype != object

    @property
    def is_analysable(self) -> bool:
        strays = self.origin and self.origin.spelling.strays
        return self.is_numeric or bool(strays and strays.mostly_numbers)

    @property
    def missing(self) -> NDArray[np.bool_]:
        absent: NDArray[np.bool_] = np.isnan(self.values) if self.is_numeric else self.values == ""
        return absent

    def take(self, rows: NDArray[Any], origin_rows: NDArray[np.intp] | None = None) -> Self:
        values, origin = self.values[rows], self.origin
        if origin:
            kept = origin.rows[rows] if origin_rows is None else origin_rows
            origin = Origin(origin.spelling, kept, values)
        return replace(self, values=values, origin=origin)

    def levels(self) -> Levels:
        """The column as a class, BY, block or stratum variable."""
        if self.is_numeric:
            levels, refine = grouping.number_levels(self.values), grouping.as_typed
        else:
            levels = grouping.text_levels(self.name, self.values, self.order)
            refine = grouping.with_padding_noted
        if self.origin:
            levels = refine(self.name, levels, self.origin.spelling, self.origin.rows)
        if self.value_labels:
            levels = grouping.with_value_labels(self.name, levels, self.value_labels)
        return levels

    def stray_rows(self) -> NDArray[np.intp]:
        """Where a typed column holds text that is neither a number nor a missing value."""
        if self.origin and (strays := self.origin.spelling.strays):
            return np.flatnonzero(strays.found[self.origin.rows])
        return np.empty(0, np.intp)

    def place(self, row: int) -> str:
        """Where the file has that row, such as "line 7"."""
        if self.origin:
            return self.origin.spelling.place(self.origin.rows[row])
        return f"observation {row + 1}"


def name_key(name: str) -> str:
    """Letter case, spacing and the $ of a SYSTAT string variable do not tell names apart."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name)
    return " ".join(name.split()).casefold().removesuffix("$")


def listed(names: Sequence[str], most: int = _MOST_LISTED) -> str:
    shown = [name if name.isprintable() else repr(name) for name in names[:most]]
    return ", ".join(shown) + (f" and {len(names) - most:,} more" if len(names) > most else "")


@dataclass(frozen=True, eq=False)
class Dataset:
    """`source` names the data in messages. `notes` say what a reader assumed.

    `file_names` are all the file's columns, read or not. `details` say how it was read.
    """

    source: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    file_names: Sequence[str] = ()
    details: Mapping[str, str] = field(default_factory=dict)
    rows_without_columns: int = 0

    @classmethod
    def from_rows(cls, source: str, rows: Sequence[Row]) -> Self:
        columns = []
        for name in column_names(rows):
            cells = [row.get(name) for row in rows]
            if any(isinstance(cell, str) for cell in cells):
                texts = ["" if cell is None or cell != cell else label_of(cell) for cell in cells]
                columns.append(Column(name, np.array(texts, object)))
            else:
                columns.append(Column(name, np.array(cells, float)))
        return cls(source, columns)

    def __len__(self) -> int:
        return len(self.columns[0].values) if self.columns else self.rows_without_columns

    @cached_property
    def _by_key(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            found.setdefault(name_key(column.name), []).append(column)
        return found

    def has(self, name: str) -> bool:
        return name_key(name) in self._by_key

    def column(self, name: str) -> Column:
        """The column of that name, in any letter case where that is unambiguous."""
        found = self._by_key.get(name_key(name), [])
        if len(found) > 1:
            found = (
                [column for column in found if column.name == name]
                or [column for column in found if column.name.casefold() == name.casefold()]
                or found
            )
        if len(found) > 1:
            names = " or ".join(repr(column.name) for column in found)
            raise UsageError(f"In {self.source}, {name!r} could be {names}. Spell it exactly.")
        if not found:
            raise self._no_column(name)
        return found[0]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column to analyse. Text in it is an error that gives the first place."""
        column = self.column(name)
        if column.is_numeric:
            return column.values
        if column.order:
            places = {word: float(place) for place, word in enumerate(column.order, 1)}
            return np.array([places.get(word, np.nan) for word in column.values.tolist()])
        if not column.origin or not (strays := column.origin.spelling.strays):
            example = next((f" such as {text[:40]!r}" for text in column.values if text), "")
            raise DataError(
                f"{self.source}: column {column.name} holds text{example}, not numbers. "
                "Name a numeric column."
            )
        rows = column.stray_rows()
        if not len(rows):
            return strays.numbers[column.origin.rows]
        text = column.values[rows[0]][:60]
        if strays.doubtful[column.origin.rows[rows[0]]]:
            cause = "whose decimal mark is in doubt"
            remedy = "Correct it, or name the file's mark with --decimal '.' or --decimal ','."
        elif text.endswith("%") and text[0] in "+-.0123456789":
            cause = "which is a percentage"
            remedy = "Remove the % signs from the file; --na would drop these values."
        elif strays.mostly_numbers:
            cause = "which is not a number"
            remedy = f"Correct it, or declare it missing with --na {shlex.quote(text)}."
        else:
            cause, remedy = "which is text", "Name a column of numbers."
        others = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        raise DataError(
            f"{self.source}, {column.place(rows[0])}: column {column.name} has {text!r}, "
            f"{cause}{others}. {remedy if text.isprintable() else 'Correct it.'}"
        )

    def analysable_names(self) -> list[str]:
        """The default VAR list: numeric columns, and those that stray text alone keeps from it."""
        return [
            column.name for column in self.columns if column.is_analysable and not column.is_index
        ]

    def take(self, rows: NDArray[Any]) -> Self:
        kept: dict[int, NDArray[np.intp]] = {}  # columns of one file share their row numbers
        columns = []
        for column in self.columns:
            key = id(column.origin.rows) if column.origin else 0
            if column.origin and key not in kept:
                kept[key] = column.origin.rows[rows]
            columns.append(column.take(rows, kept.get(key)))
        count = 0 if columns else len(np.arange(len(self))[rows])
        return replace(self, columns=columns, rows_without_columns=count)

    def _no_column(self, name: str) -> UsageError:
        from difflib import get_close_matches

        names = self.file_names or [column.name for column in self.columns]
        by_key = {name_key(known): known for known in names}
        close = get_close_matches(name_key(name), by_key, 1, 0.8)
        hint = f" Did you mean {by_key[close[0]]!r}?" if close else ""
        if cut := next(
            (known for known in names if name_key(known).startswith(f"{name_key(name)},")), None
        ):
            hint = f" In a list, a name with a comma needs double quotes: '\"{cut}\"'."
        elif others := self.details.get("Other sheets"):
            hint += f" Choose another sheet with --sheet: {others}."
        elif not close and self.details.get("Header") == "none":
            hint = " Its first row was read as data; if it holds the names, add --header."
        elif not close and any(" " in known for known in names) and "Header" in self.details:
            hint = " If the names are further down, pass over the lines above them with --skip."
        return UsageError(
            f"{self.source} has no column {name!r}. Its columns are: {listed(names)}.{hint}"
        )
