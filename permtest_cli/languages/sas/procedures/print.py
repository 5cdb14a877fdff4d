"""PROC PRINT."""

from itertools import pairwise

from permtest_cli.cells import Cell, Style, format_cell
from permtest_cli.data.dataset import Column
from permtest_cli.data.expressions.missing import letter_of
from permtest_cli.languages.sas.procedures.grouping import ready_to_group
from permtest_cli.languages.sas.procedures.sort import run_starts
from permtest_cli.languages.sas.procedures.source import Source
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.references import read_reference
from permtest_cli.languages.sas.text.cursor import Cursor, unsupported
from permtest_cli.page import Page
from permtest_cli.result import Field, Result, Table

_LAYOUT_OPTIONS = (
    *("label", "l", "labels", "split", "s", "double", "d", "width", "heading", "h", "uniform"),
    *("u", "rows", "obs", "style", "contents", "blankline", "n"),
)


def run_print(step: Step, session: Session) -> None:
    source, numbered = Source(step, session), True
    cursor = step.options()
    for option in cursor.options():
        if option == "data":
            source.data = read_reference(cursor.equals())
        elif option == "noobs":
            numbered = False
        elif option in _LAYOUT_OPTIONS:
            cursor.skip_value()
        else:
            raise unsupported(f"The option {option.upper()}")
    source.read_statements(("var", "id"), pageby=Cursor.rest)
    member = source.load()
    tables = [] if member.unseen else _tables(source, member, numbered and not source.has("id"))
    session.publish(Result("run", tables=tables), step.place)


def _tables(source: Source, member: Member, numbered: bool) -> list[Table]:
    by, ids = [key.name for key in source.by_keys(member)], source.names("id", member)
    member = ready_to_group(member, by, source)
    rest = [column.name for column in member.dataset.columns if column.name not in (*by, *ids)]
    columns = [member.column(name) for name in (*ids, *(source.names("var", member) or rest))]
    fields = [Field(c.name, c.name, Style.PLAIN if c.is_numeric else Style.TEXT) for c in columns]
    cells = {column.name: _cells(column) for column in columns}
    if numbered:
        key = "_Obs_" if member.has("Obs") else "Obs"
        fields.insert(0, Field(key, "Obs", Style.PLAIN))
        cells = {key: list(member.observation_numbers().tolist()), **cells}
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    by_cells = {name: _cells(member.column(name)) for name in by}
    tables = []
    for start, end in pairwise([*run_starts(member, by).tolist(), len(member)]):
        group = {name: values[start] for name, values in by_cells.items()}
        line = " ".join(f"{name}={format_cell(cell)}" for name, cell in group.items())
        page = Page(by=group, by_line=line)
        tables.append(Table("Print", "", fields, rows[start:end], page))
    return tables


def _cells(column: Column) -> list[Cell]:
    return [x if x == x else letter_of(x) or None for x in column.values.tolist()]
