"""--transpose: a row for each variable becomes a column for each."""

from collections.abc import Sequence
from functools import cache
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from permtest_cli import limits
from permtest_cli.data.dataset import Column, Dataset
from permtest_cli.data.numerals import is_qualified
from permtest_cli.data.shaping.shape import HEADINGS
from permtest_cli.data.typed_cells import Cells
from permtest_cli.errors import DataError
from permtest_cli.wording import listed


def transposed(dataset: Dataset) -> Dataset:
    if len(dataset.columns) < 2 or not len(dataset):
        raise DataError(
            f"--transpose needs a column of names and columns of values, and {dataset.source} "
            "lacks them. See how it was read with `permtest describe`."
        )
    if len(dataset) > limits.MAX_COLUMNS:
        raise DataError(
            f"{dataset.source} has {len(dataset):,} rows, and the limit is {limits.MAX_COLUMNS:,} "
            "variables. Split the file, or drop --transpose if its rows are observations."
        )
    first, *others = dataset.columns
    headings = _headings(others)
    cells = [Cells.of(column) for column in others]
    has_values = [_has_values(each) for each in cells]
    notes = []
    if any(has_values) and not all(has_values) and not dataset.ordinal:
        idle = [column.name for column, kept in zip(others, has_values, strict=True) if not kept]
        notes.append(f"--transpose leaves out the columns that hold no number: {listed(idle, 8)}.")
        cells, headings = list(compress(cells, has_values)), list(compress(headings, has_values))
    numbers = np.stack([each.numbers for each in cells], axis=1)
    found = np.stack([each.found for each in cells], axis=1)

    @cache
    def texts() -> NDArray[np.object_]:
        return np.stack([each.texts() for each in cells], axis=1)

    def variable(row: int, name: str) -> Column:
        def place(sample: int) -> str:
            return f"{first.place(row)} under {headings[sample]}"

        return Cells(numbers[row], found[row], lambda: texts()[row], place).column(name)

    if first.is_numeric and (first.values % 1 > 0).any():
        notes.append(f"--transpose takes the numbers in the first column, {first.name}, as names.")
    names = _variable_names(first, notes)
    columns = [variable(row, name) for row, name in enumerate(names)]
    return dataset.with_columns([Column(HEADINGS, np.array(headings, object)), *columns], *notes)


def _headings(columns: Sequence[Column]) -> list[str]:
    headings: list[str] = []
    for column in columns:
        headings.append(headings[-1] if column.is_unnamed and headings else column.name)
    return headings


def _has_values(cells: Cells) -> bool:
    if not np.isnan(cells.numbers).all():
        return True
    return any(map(is_qualified, set(cells.texts().tolist())))


def _variable_names(first: Column, notes: list[str]) -> list[str]:
    """Gene and peak names often repeat or are blank, and each row is still a variable."""
    names, taken, renamed = [], {HEADINGS}, []
    for row, text in enumerate(Cells.of(first).texts().tolist(), 1):
        name = " ".join(text.split()) or f"ROW{row}"
        while name in taken:
            name = f"{name}_{row}"
        if name != " ".join(text.split()):
            renamed.append(name)
        taken.add(name)
        names.append(name)
    if renamed:
        notes.append(f"Rows whose name is blank or repeats are called {listed(renamed, 8)}.")
    return names
