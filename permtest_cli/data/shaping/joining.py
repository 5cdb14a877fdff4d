"""--join: the columns of a sample sheet or subject table, matched by a key."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data.dataset import Column, Dataset
from permtest_cli.data.levels import label_of
from permtest_cli.data.typed_cells import Cells
from permtest_cli.errors import DataError, UsageError
from permtest_cli.wording import counted, for_shell, listed, shortened


def joined(dataset: Dataset, other: Dataset, on: str | None) -> Dataset:
    left, right = _keys(dataset, other, on)
    partners = _partners(left, right, other.source)
    absent, notes = partners < 0, list(other.notes)
    if absent.all():
        raise DataError(
            f"No {left.name} of {dataset.source} ({_examples(left, absent)}) is a {right.name} of "
            f"{other.source} ({_examples(right)}). Check --on; keys heed letter case."
        )
    if absent.any():
        notes.append(
            f"{other.source} has no row for {counted(int(absent.sum()), 'row')} of the data, so "
            f"its columns are missing there: {left.name} {_examples(left, absent)}."
        )
    unused = ~np.isin(np.arange(len(other)), partners) & ~right.missing
    if unused.any():
        notes.append(
            f"The data have no row for {right.name} {_examples(right, unused)} of {other.source}."
        )
    added = [column for column in other.columns if column is not right]
    if shared := [column.name for column in added if dataset.has(column.name)]:
        notes.append(f"Both tables have {listed(shared, 8)}; that of {dataset.source} is used.")
    columns = [_spread(column, partners) for column in added if not dataset.has(column.name)]
    return dataset.with_columns([*dataset.columns, *columns], *notes)


def _keys(dataset: Dataset, other: Dataset, on: str | None) -> tuple[Column, Column]:
    if on is not None:
        left, equals, right = (on, "", "") if dataset.has(on) else on.partition("=")
        return dataset.column(left.strip()), other.column((right if equals else left).strip())
    common = [column.name for column in other.columns if dataset.has(column.name)]
    if len(common) != 1:
        found = f"the columns {listed(common, 8)}" if common else "no column"
        example = f"{dataset.columns[0].name}={other.columns[0].name}"
        raise UsageError(
            f"{dataset.source} and {other.source} have {found} in common. Name the key, as in "
            f"--on {for_shell(common[0] if common else example)}."
        )
    return dataset.column(common[0]), other.column(common[0])


def _partners(left: Column, right: Column, source: str) -> NDArray[np.intp]:
    """For each row on the left, its row on the right, or -1. 007 finds 007, or else 7."""
    own, theirs = (replace(each, value_labels={}).levels() for each in (left, right))
    rows: dict[str, int] = {}
    for row, level in enumerate(theirs.index.tolist()):
        if theirs.codes[level] is not None and rows.setdefault(theirs.labels[level], row) != row:
            raise DataError(
                f"{source}, {right.place(row)}: {right.name} {shortened(theirs.labels[level])} is "
                f"there already, in {right.place(rows[theirs.labels[level]])}. A joined table "
                "needs one row for each key; remove one, or name another key with --on."
            )
    by_number = {
        label_of(code): rows[label]
        for code, label in zip(theirs.codes, theirs.labels, strict=True)
        if code is not None
    }
    found = [
        -1 if code is None else rows.get(label, by_number.get(label_of(code), -1))
        for code, label in zip(own.codes, own.labels, strict=True)
    ]
    return np.array(found, np.intp)[own.index]


def _spread(column: Column, partners: NDArray[np.intp]) -> Column:
    """An unmatched row takes a missing value that is put after the last."""
    values = np.append(column.values, np.nan if column.is_numeric else "")
    padded = replace(column, values=values)
    if column.origin:
        cells = Cells.of(column)
        numbers, found = np.append(cells.numbers, np.nan), np.append(cells.found, False)
        typed = Cells(numbers, found, lambda: np.append(cells.texts(), ""), cells.place)
        padded = replace(padded, origin=typed.origin(values))
    return replace(padded.take(partners), is_annotation=True)


def _examples(column: Column, rows: NDArray[np.bool_] | slice = slice(None)) -> str:
    texts = Cells.of(column).texts()[rows].tolist()
    return listed([text or "(blank)" for text in dict.fromkeys(texts)], 6)
