"""The log, in SAS's manner."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from permtest_cli.languages.sas.text.statement import Place
from permtest_cli.page import Page
from permtest_cli.result import Field, Result, Row, Table

_MOST_NOTES = 50

Writer = Callable[[str, str], None]  # takes NOTE, WARNING or ERROR, and the message


class Skip(NamedTuple):
    place: Place
    what: str
    reason: str


class Log:
    """`messages` keeps what bears on the results; routine notes are only written."""

    def __init__(self, write: Writer, readable: Callable[[str], str]) -> None:
        self.messages: list[str] = []
        self.skips: list[Skip] = []
        self._write = write
        self._readable = readable

    def routine(self, text: str) -> None:
        self._say("NOTE", text)

    def note(self, place: Place | None, text: str) -> None:
        self.messages.append(self._say("NOTE", _at(place, text)))

    def notes(self, place: Place, texts: Sequence[str]) -> None:
        """A step with many BY groups can have a note for each."""
        for text in texts[:_MOST_NOTES]:
            self.note(place, text)
        if rest := texts[_MOST_NOTES:]:
            self.messages += [_at(place, text) for text in rest]
            self.routine(f"There are {len(rest):,} more notes, which --format json lists.")

    def warning(self, place: Place | None, text: str) -> None:
        self.messages.append(self._say("WARNING", _at(place, text)))

    def skipped(self, place: Place, what: str, reason: str) -> None:
        what, reason = self._readable(what), self._readable(reason)
        self.skips.append(Skip(place, what, reason))
        self.messages.append(self._say("ERROR", _at(place, f"{what} is skipped. {reason}")))

    def _say(self, level: str, text: str) -> str:
        text = self._readable(text)
        self._write(level, text)
        return text


def skips_as_result(skips: Sequence[Skip]) -> Result:
    """What --check reports."""
    rows: list[Row] = [
        {"LINE": place.line, "FILE": place.file or None, "SKIPPED": what, "REASON": reason}
        for place, what, reason in skips
    ]
    fields = [
        Field(name, name.capitalize(), blank=True) for name in ("LINE", "FILE", "SKIPPED", "REASON")
    ]
    table = Table("Skipped", "What Would Be Skipped", fields, rows, Page())
    return Result("run", rows, [table], complete=not skips)


def _at(place: Place | None, text: str) -> str:
    return f"L{str(place)[1:]}: {text}" if place else text
