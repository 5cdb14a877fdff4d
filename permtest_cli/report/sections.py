"""Tables grouped under their headings, as the listing and every kind of document show them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from permtest_cli.cells import Style
from permtest_cli.page import Page
from permtest_cli.report.text import printable
from permtest_cli.result import Table


class Grid(NamedTuple):
    """A table's text, free of control characters. Titles and headings are lists of lines."""

    title: list[str]
    headings: list[list[str]]
    cells: list[list[str]]
    left: list[bool]
    footnotes: list[str]

    @classmethod
    def of(cls, table: Table) -> "Grid":
        headings = [_lines(field.heading) for field in table.fields]
        return cls(
            _lines(table.title),
            headings if any(headings) else [],
            [[printable(cell) for cell in row] for row in table.shown_cells()],
            [field.style is Style.TEXT for field in table.fields],
            [printable(footnote) for footnote in table.footnotes],
        )

    def heading_rows(self) -> list[tuple[str, ...]]:
        """The headings line by line, each resting on the last."""
        depth = max(map(len, self.headings), default=0)
        padded = ([""] * (depth - len(lines)) + lines for lines in self.headings)
        return list(zip(*padded, strict=True))


class Section(NamedTuple):
    page: Page
    heading: list[str]
    grids: list[Grid]


def sections(tables: Sequence[Table]) -> Iterator[Section]:
    for page, run in groupby((table for table in tables if table.listed), lambda table: table.page):
        grids = [Grid.of(table) for table in run]
        lines = [*page.titles, page.procedure, page.by_line]
        # A selection of tables may have lost the titles that name the variable.
        titles = " ".join(line for grid in grids for line in grid.title)
        if page.variable and f" {printable(page.variable)} " not in f" {titles} ":
            lines.append(f"Variable: {page.variable}")
        yield Section(page, [printable(line) for line in lines if line], grids)


def _lines(text: str) -> list[str]:
    return [printable(line) for line in text.split("\n")] if text else []
