"""PROC APPEND, and deleting data sets with PROC DATASETS or PROC DELETE."""

import re
from dataclasses import replace

import numpy as np

from permtest_cli.data.column import Column
from permtest_cli.errors import DataError, UsageError
from permtest_cli.languages.sas.procedures.source import Source
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.storage.losses import ANYTHING
from permtest_cli.languages.sas.storage.member import UNSEEN, Member
from permtest_cli.languages.sas.storage.references import (
    ALL_ROWS,
    DatasetName,
    Reference,
    read_name,
    read_reference,
)
from permtest_cli.languages.sas.text.cursor import Cursor, unsupported
from permtest_cli.languages.sas.text.statement import blaming
from permtest_cli.languages.sas.variable_lists import whole_list
from permtest_cli.wording import listed


def run_append(step: Step, session: Session) -> None:
    source, is_forced, library = Source(step, session), False, session.library
    for option, cursor in source.options(["out"], ["nowarn"]):
        if option == "base":
            source.out = read_reference(cursor.equals())
        elif option == "new":
            source.data = read_reference(cursor.equals())
        elif option == "force":
            is_forced = True
        else:
            raise unsupported(f"The option {option.upper()}")
    if source.out is None:
        raise UsageError("It needs BASE=, to name the data set that grows.")
    source.read_statements()
    more, name = source.load(), source.out.name
    base = (
        library.read(Reference(name, first=1, last=ALL_ROWS), step.place)
        if library.exists(name, step.place)
        else None
    )
    if base is None or base.unseen or more.unseen:
        return library.write(Reference(name), more if base is None else UNSEEN, step.place)
    faults = [
        f"{column.name} is not in {name}"
        for column in more.dataset.columns
        if not base.has(column.name)
    ]
    columns = [_extended(column, base, more, faults) for column in base.dataset.columns]
    if faults and not is_forced:
        raise DataError(
            f"Nothing is appended, since {listed(faults, 4)}. Add FORCE, or give both the same "
            "variables."
        )
    if faults:
        session.log.warning(step.place, f"FORCE drops or cuts values, since {listed(faults, 4)}.")
    whole = replace(
        base.derived(columns), special_missing=base.special_missing and more.special_missing
    )
    return library.write(Reference(name), whole, step.place)


def _extended(column: Column, base: Member, more: Member, faults: list[str]) -> Column:
    values = np.full(len(more), np.nan if column.is_numeric else "", column.values.dtype)
    if more.has(column.name) and more.column(column.name).is_numeric != column.is_numeric:
        faults.append(f"{column.name} has another type")
    elif more.has(column.name):
        values, width = more.column(column.name).values, base.attributes_of(column.name).width
        if (
            width
            and (more.attributes_of(column.name).width or max(map(len, values), default=0)) > width
        ):
            faults.append(f"{column.name} is longer")
            values = np.array([text[:width].rstrip(" ") for text in values], object)
    return replace(column, values=np.concatenate([column.values, values]))


def run_datasets(step: Step, session: Session) -> None:
    cursor, libref, names = step.options(), "work", list[str]()
    for option in cursor.options():
        if option in ("library", "lib", "ddname", "dd"):
            libref = cursor.setting().lower()
        elif option == "kill":
            names.append(ANYTHING)
        elif option in ("memtype", "mtype", "mt"):
            cursor.choice(option, ("data", "all"))
        elif option not in ("nolist", "noprint", "nowarn", "nodetails", "details", "force"):
            raise unsupported(f"The option {option.upper()}")
    for statement in step.body:
        with blaming(statement.place):
            if statement.keyword != "delete":
                raise unsupported(f"The statement {statement.keyword.upper()}", "DELETE is.")
            items = whole_list(Cursor(re.sub(r"(?i)/\s*m\w+\s*=\s*data\s*\Z", "", statement.rest)))
            names += [item if isinstance(item, str) else item.prefix + ANYTHING for item in items]
    for name in names:
        session.library.delete(DatasetName(libref, name.lower()))


def run_delete(step: Step, session: Session) -> None:
    cursor = step.options()
    cursor.expect(r"data\s*=", "DATA=")
    while not cursor.done:
        session.library.delete(read_name(cursor))
