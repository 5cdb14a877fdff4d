"""PROC SORT."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data.dataset import Column
from permtest_cli.data.expressions.missing import missing_order
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.procedures.source import Source
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.references import Reference, read_reference
from permtest_cli.languages.sas.text.cursor import unsupported
from permtest_cli.wording import counted

_DUPLICATE_ROWS = ("nodup", "noduprec", "noduprecs", "noduplicates", "nodups")
_WITHOUT_EFFECT = ("equals", "noequals", "force", "tagsort", "threads", "nothreads", "sortsize")


def run_sort(step: Step, session: Session) -> None:
    source, target, unique = Source(step, session), None, ""
    cursor = step.options()
    for option in cursor.options():
        if option == "data":
            source.data = read_reference(cursor.equals())
        elif option == "out":
            target = read_reference(cursor.equals())
        elif option in ("nodupkey", "nodupkeys", *_DUPLICATE_ROWS):
            unique = option
        elif option in _WITHOUT_EFFECT:
            cursor.skip_value()
        else:
            raise unsupported(f"The option {option.upper()}")
    source.read_statements()
    member = source.load()
    if not member.unseen:
        keys = source.by_keys(member)
        if not keys or source.notsorted:
            raise UsageError("It needs a BY statement, without NOTSORTED.")
        columns = [member.column(key.name) for key in keys]
        ranks = [
            _ranks(c) * (-1 if k.descending else 1) for c, k in zip(columns, keys, strict=True)
        ]
        member = member.take(np.lexsort(ranks[::-1]))
        if unique:
            names = member.dataset.columns if unique in _DUPLICATE_ROWS else keys
            starts = run_starts(member, [named.name for named in names])
            deleted = counted(len(member) - len(starts), "duplicate observation")
            session.log.routine(f"{deleted} deleted.")
            member = member.take(starts)
    target = target or Reference(session.library.actual(source.data.name))
    session.library.write(target, member, step.place)


def run_starts(member: Member, names: Sequence[str]) -> NDArray[np.intp]:
    """The rows that differ from the row before in one of these variables."""
    differs = np.arange(len(member)) == 0
    for name in names:
        differs[1:] |= np.diff(_ranks(member.column(name))) != 0
    return np.flatnonzero(differs)


def _ranks(column: Column) -> NDArray[Any]:
    ranks = np.unique(column.values, return_inverse=True)[1]
    if not column.is_numeric:
        return ranks
    return np.where(column.missing, missing_order(column.values) - 256, ranks)
