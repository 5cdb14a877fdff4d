"""Turns rows of typed cells into a Dataset. Text files and worksheets share this."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data.dataset import Column, Dataset, Origin, listed, name_key
from permtest_cli.data.readers import numerals
from permtest_cli.data.readers.cell_types import CellTypes
from permtest_cli.data.readers.layout import HEAD_ROWS, Layout, Record
from permtest_cli.data.readers.request import Request
from permtest_cli.data.spelling import Spelling, Strays, Texts

_SUMMARY = re.compile(r"(?i)((grand )?totals?|sum|summe|gesamt|mean|average|median|sd):?")

Content = NDArray[np.float64] | Sequence[str]


class Grid(Protocol):
    """Rows of equal length, none of them blank."""

    places: NDArray[np.intp]
    last: Sequence[str]

    def cells(self, position: int) -> Sequence[str]: ...

    def columns(self, positions: list[int], types: CellTypes) -> Iterator[tuple[int, Content]]:
        """The cells of those columns in any order, or their numbers where these are plain."""


class ListGrid:
    def __init__(self, records: Iterable[Record], width: int) -> None:
        rows = list(records)
        self.places = np.array([row.place for row in rows], np.intp)
        self.last = rows[-1].cells if rows else ()
        self._columns = list(zip(*(row.cells for row in rows), strict=True)) or [()] * width

    def cells(self, position: int) -> Sequence[str]:
        return self._columns[position]

    def columns(self, positions: list[int], types: CellTypes) -> Iterator[tuple[int, Content]]:
        return ((position, self._columns[position]) for position in positions)


@dataclass
class Table:
    """`head` holds the first rows of data. `unit` is what places count: "line" or "row"."""

    request: Request
    layout: Layout
    head: Sequence[Record]
    grid: Grid
    unit: str
    delimiter: str

    def dataset(self, details: dict[str, str], notes: Sequence[str]) -> Dataset:
        self.request.check_rows(len(self.grid.places))
        names = self._names()
        order = list(names)
        positions = [order[i] for i in self.request.positions(list(names.values()))]
        count = len(self.grid.places)
        columns, types = self._columns(names, positions, count)
        notes = [*notes, *self._layout_notes(names, positions)]
        if label := self._summary_label():
            place = f"{self.request.name}, {self.unit} {self.grid.places[-1]}"
            if any(map(_ends_in_its_sum, columns)):
                count -= 1
                columns, types = self._columns(names, positions, count)
                notes.append(f"{place}: the row {label!r} sums the others, and was left out.")
            else:
                notes.append(
                    f"{place}: the row {label!r} was read as an observation. "
                    "If it is a summary, delete it and any like it, or exclude them with --where."
                )
        notes += types.notes(self.request.name)
        details = {
            **details,
            "Decimal mark": " and ".join(
                "point" if m == "." else "comma" for m in sorted(types.marks)
            )
            or "point",
            "Header": f"{self.unit} {self.layout.header}" if self.layout.header else "none",
        }
        return Dataset(self.request.name, columns, notes, list(names.values()), details, count)

    def _names(self) -> dict[int, str]:
        """Names by position. A column without a name is VAR and its number, unless it is empty."""
        names = dict(enumerate(self.layout.names))
        unnamed = [position for position, name in names.items() if not name]
        taken = set(map(name_key, self.layout.names)) if unnamed else set()
        for position in unnamed:
            in_head = any(row.cells[position].strip() for row in self.head)
            if in_head or any(map(str.strip, self.grid.cells(position))):
                names[position] = f"VAR{position + 1}"
                while name_key(names[position]) in taken:
                    names[position] += "_"
        return {position: name for position, name in names.items() if name}

    def _columns(
        self, names: dict[int, str], positions: list[int], count: int
    ) -> tuple[list[Column], CellTypes]:
        """The first `count` rows of the columns at those positions."""
        types = CellTypes(
            self.request.options,
            self.delimiter,
            lambda: [cell for row in self.head for cell in row.cells],
        )
        grid, rows = self.grid, np.arange(count)

        @cache
        def texts_at(position: int) -> Texts:
            return Texts.of(grid.cells(position)[:count])

        columns = {}
        for position, content in grid.columns(positions, types):
            texts = partial(texts_at, position)
            strays: Strays | None = None
            values: NDArray[Any] | None
            if isinstance(content, np.ndarray):
                values = types.without_codes(content[:count])
            elif _repeats(content) or (values := types.plain_numbers(content[:count])) is None:
                known = Texts.of(content[:count])
                values, strays = types.read(names[position], known)
                if strays or len(known.distinct) <= len(self.head):  # cheap to keep
                    texts = partial(Texts, *known)
            origin = Origin(Spelling(self.unit, grid.places, texts, strays), rows, values)
            columns[position] = Column(names[position], values, origin=origin)
        return [columns[position] for position in positions], types

    def _summary_label(self) -> str | None:
        """A word such as Total that opens the last row and is not a class of the rows above."""
        filled = ((i, cell.strip()) for i, cell in enumerate(self.grid.last) if cell.strip())
        position, word = next(filled, (0, ""))
        if not _SUMMARY.fullmatch(word):
            return None
        uses = sum(cell.strip() == word for cell in self.grid.cells(position))
        return word if uses == 1 else None

    def _layout_notes(self, names: dict[int, str], positions: list[int]) -> Iterator[str]:
        source, layout, unit = self.request.name, self.layout, self.unit
        if layout.titles:
            yield (
                f"{source}: the table was taken to start in {unit} "
                f"{layout.header or self.grid.places[0]}, below a title. "
                f"If that is wrong, give the number of {unit}s above it with --skip."
            )
        unnamed = [names[position] for position in positions if not layout.names[position]]
        detected = self.request.options.header is None
        if layout.header is None and detected:
            yield (
                f"{source} has no header, so its columns are named {listed([*names.values()], 3)}. "
                "If its first row holds names, add --header."
            )
        elif layout.header and unnamed:
            yield f"{source}: columns without a name in the header are called {listed(unnamed, 5)}."
        if detected and any(numerals.is_number(name) for name in layout.names[:50]):
            yield (
                f"{source}: {unit} {layout.header} was read as the header, although it has numbers "
                "in it. If it holds data, add --no-header."
            )


def _repeats(cells: Sequence[str]) -> bool:
    """Whether a long column is quicker to read by its distinct values."""
    return len(cells) > HEAD_ROWS and len(set(cells[:HEAD_ROWS])) < HEAD_ROWS / 4


def _ends_in_its_sum(column: Column) -> bool:
    if not column.is_numeric or len(column.values) < 3:
        return False
    rest = column.values[:-1]
    with np.errstate(over="ignore"):
        total = float(rest[np.isfinite(rest)].sum())
    return total != 0 and math.isclose(total, column.values[-1], rel_tol=1e-4)
