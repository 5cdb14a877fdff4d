"""Statements that describe variables and do nothing when the step runs."""

import re
from collections.abc import Callable, Iterator

from permtest_cli.data.expressions import parse_expression
from permtest_cli.data.expressions.formats import Format, parse_format
from permtest_cli.data.expressions.missing import MISSING
from permtest_cli.data.expressions.operation import MAX_WIDTH, NUMBER, TEXT
from permtest_cli.data.expressions.parser import unquoted
from permtest_cli.data.expressions.tree import Constant
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.data_step.vector import DEFAULT_LENGTH, Slot, Vector
from permtest_cli.languages.sas.text import cursor as patterns
from permtest_cli.languages.sas.text.cursor import Cursor, unsupported
from permtest_cli.languages.sas.text.statement import QUOTED
from permtest_cli.languages.sas.text.symbols import MARK
from permtest_cli.languages.sas.variable_lists import (
    STARTS_NAME,
    Item,
    Span,
    key_of,
    read_item,
    read_list,
)

_VALUE = rf"(?:{QUOTED})(?:dt|d|t)?(?!\w)|{patterns.NUMBER}|\.(?:[a-z_]\b)?"


def read_formats(cursor: Cursor) -> Iterator[tuple[list[Item], Format | None]]:
    """The lists of a FORMAT or INFORMAT statement. A list with no format loses the one it had."""
    while not cursor.done:
        items = read_item(cursor)
        while not cursor.done and not cursor.sees(patterns.FORMAT):
            items += read_item(cursor)
        yield items, None if cursor.done else _read_format(cursor)


def _read_format(cursor: Cursor) -> Format:
    return parse_format("".join(cursor.expect(patterns.FORMAT, "a format").split()))


def _length(cursor: Cursor, vector: Vector) -> None:
    while not cursor.done:
        if cursor.take(r"default\s*=\s*8\b"):
            continue
        _set_length(vector.names(read_list(cursor)), cursor, vector)


def _set_length(names: list[str], cursor: Cursor, vector: Vector) -> None:
    kind = TEXT if cursor.take(r"\$") else NUMBER
    width = cursor.count()
    if width not in (range(1, MAX_WIDTH + 1) if kind == TEXT else range(3, 9)):
        raise UsageError(f"A length is 3 to 8 for a number, and $1 to ${MAX_WIDTH} for text.")
    for name in names:
        slot = vector.declared(name, kind, width)
        if kind == NUMBER:
            slot.width = width


def _with_format(name: str, format: Format | None, vector: Vector) -> Slot:
    if format is None:
        return vector.slot(name)
    return vector.declared(name, TEXT if format.is_text else NUMBER, format.width or DEFAULT_LENGTH)


def _format(cursor: Cursor, vector: Vector) -> None:
    for items, format in read_formats(cursor):
        for name in vector.names(items):
            _with_format(name, format, vector).format = format


def _informat(cursor: Cursor, vector: Vector) -> None:
    for items, informat in read_formats(cursor):
        for name in vector.names(items):
            _with_format(name, informat, vector).informat = informat


def read_labels(cursor: Cursor) -> dict[str, str]:
    """A label that cannot be read is passed over, since it changes no number."""
    found = re.findall(rf"(?s)(\w+)\s*=\s*(?:({QUOTED})|(.*?)(?=\s*\b\w+\s*=|\Z))", cursor.rest())
    return {name: MARK.sub("?", unquoted(text) if text else bare) for name, text, bare in found}


def _label(cursor: Cursor, vector: Vector) -> None:
    vector.labels |= {key_of(name): label for name, label in read_labels(cursor).items()}


def _attrib(cursor: Cursor, vector: Vector) -> None:
    while not cursor.done:
        names, formats = vector.names(read_list(cursor)), {}
        for name in names:
            vector.slot(name)
        while cursor.sees(r"\w+\s*="):
            match cursor.word():
                case "length":
                    _set_length(names, cursor.equals(), vector)
                case "format" | "informat" as option:
                    formats[option] = _read_format(cursor.equals())
                case "label":
                    label = cursor.setting()
                    for name in names:
                        vector.slot(name).label = label
                case option:
                    raise unsupported(f"The attribute {option.upper()}")
        for option, format in formats.items():
            for name in names:
                setattr(_with_format(name, format, vector), option, format)


def _retain(cursor: Cursor, vector: Vector) -> None:
    vector.retains_all |= cursor.done
    while not cursor.done:
        items = read_list(cursor)
        names = vector.names(items)
        vector.retains_all |= items == [Span()] and not names
        initial: list[float | str] = []
        if cursor.sees(r"\("):
            inside = cursor.parenthesised()
            while not inside.done:
                initial.append(read_value(inside))
                inside.take(",")
        elif not cursor.done and not cursor.sees(STARTS_NAME):
            initial = [read_value(cursor)] * len(names)
        for name in names:
            vector.slot(name).retained = True
        for name, value in zip(names, initial, strict=False):
            is_text = isinstance(value, str)
            slot = vector.declared(name, TEXT if is_text else NUMBER, len(str(value)))
            slot.initial, slot.is_set = value, True


def read_value(cursor: Cursor) -> float | str:
    if cursor.sees(patterns.NUMBER):
        return cursor.number()
    constant = parse_expression(cursor.expect(_VALUE, "an initial value"), data_step=True).root
    return constant.value if isinstance(constant, Constant) else MISSING


DECLARATIONS: dict[str, Callable[[Cursor, Vector], None]] = {
    "length": _length,
    "format": _format,
    "informat": _informat,
    "attrib": _attrib,
    "retain": _retain,
    "label": _label,
}
