"""The SET statement: the rows of one or more data sets, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from permtest_cli.data.dataset import Column
from permtest_cli.data.expressions.operation import NUMBER, TEXT
from permtest_cli.languages.sas.data_step.machine import Action, EndOfDataError, Machine
from permtest_cli.languages.sas.data_step.vector import Slot, Vector
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.references import (
    Condition,
    DatasetName,
    Reference,
    read_reference,
)
from permtest_cli.languages.sas.text.cursor import WORD, Cursor, unsupported
from permtest_cli.languages.sas.variable_lists import numbered
from permtest_cli.wording import counted

_CHUNK = 10_000


def compile_set(
    cursor: Cursor, where: Sequence[Condition], vector: Vector, machine: Machine, session: Session
) -> Action:
    references = _read_references(cursor)
    # A data set's own WHERE= takes the place of the WHERE statement.
    members = [session.library.read(r, machine.place, () if r.where else where) for r in references]
    slots = [[_declare(c, member, vector) for c in member.dataset.columns] for member in members]
    flags = {r.in_flag: vector.flag(r.in_flag).index for r in references if r.in_flag}
    end_flag = 0
    for option in cursor.options():
        if option != "end":
            raise unsupported(f"The SET option {option.upper()}=")
        end_flag = vector.flag(cursor.equals().name()).index
    fitters = {slot: vector.fitter(slot) for own in slots for slot in own if slot.kind == TEXT}
    values, total, done = vector.values, sum(map(len, members)), 0
    vector.special_missing &= all(member.special_missing for member in members)
    vector.unseen |= any(member.unseen for member in members)

    def cells(member: Member, own: list[Slot]) -> Iterator[tuple[Any, ...]]:
        for start in range(0, len(member), _CHUNK):
            parts = (c.values[start : start + _CHUNK].tolist() for c in member.dataset.columns)
            columns = [
                map(fitters[slot], part) if slot in fitters else part
                for slot, part in zip(own, parts, strict=True)
            ]
            count = min(_CHUNK, len(member) - start)
            yield from zip(*columns, strict=True) if columns else [()] * count

    def load_rows() -> Iterator[bool]:
        for number, (reference, member, own) in enumerate(
            zip(references, members, slots, strict=True)
        ):
            for slot in (slot for each in slots for slot in each) if number and len(member) else ():
                values[slot.index] = slot.blank
            for name, index in flags.items():
                values[index] = float(name == reference.in_flag)
            indexes = [slot.index for slot in own]
            for row in cells(member, own):
                for index, value in zip(indexes, row, strict=True):
                    values[index] = value
                yield True

    rows = load_rows()

    def read() -> None:
        nonlocal done
        if not next(rows, False):
            raise EndOfDataError
        done += 1
        machine.has_read = True
        machine.read_row()
        if end_flag:
            values[end_flag] = float(done == total)

    def report() -> None:
        left = done
        for member in members:
            count = counted(min(left, len(member)), "observation")
            session.log.routine(f"{count} read from the data set {member.dataset.source}.")
            left = max(left - len(member), 0)

    machine.reports.append(report)
    return read


def _read_references(cursor: Cursor) -> list[Reference]:
    references: list[Reference] = []
    while not cursor.done and not cursor.sees(rf"{WORD}\s*="):
        if references and cursor.take("-"):
            first, last = references.pop().name, read_reference(cursor)
            names = numbered(first.member, last.name.member)
            references += [replace(last, name=DatasetName(first.library, name)) for name in names]
        else:
            references.append(read_reference(cursor))
    return references or [Reference()]


def _declare(column: Column, member: Member, vector: Vector) -> Slot:
    width, format = member.attributes_of(column.name)
    is_new = vector.slot(column.name).kind is None
    slot = vector.declared(column.name, NUMBER if column.is_numeric else TEXT, width)
    if is_new and slot.elastic:
        slot.width = max(map(len, column.values), default=1) or 1
    slot.retained = slot.is_set = True
    slot.format = slot.format or format
    slot.value_labels = slot.value_labels or column.value_labels
    return slot
