"""Puts statements together from the pieces of text that the macro processor produces."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from permtest_cli.languages.sas.text.statement import Place, Statement
from permtest_cli.languages.sas.text.symbols import Symbols, unmasked


@dataclass
class Draft:
    """A statement in the making or, if `is_value`, text for the macro language itself."""

    is_value: bool = False
    parts: list[str] = field(default_factory=list)
    place: Place | None = None
    doubt: str | None = None
    has_ended_step: bool = False


class Assembler:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.doubt: str | None = None  # why SAS might not have run the text that is being read
        self._draft = Draft()

    @property
    def is_mid_statement(self) -> bool:
        return self._draft.is_value or self._draft.place is not None

    def add(self, text: str, place: Place) -> None:
        self._draft.parts.append(text)
        if text.strip():
            self._draft.place = self._draft.place or place
            self._draft.doubt = self._draft.doubt or self.doubt

    def add_unknown(self, written: str, reason: str, place: Place) -> None:
        self.add(self.symbols.mark(written, reason), place)

    def insert(self, value: str, place: Place) -> Iterator[Statement]:
        """Text that the macro language made. A semicolon in it still ends a statement."""
        if self._draft.is_value:
            self.add(value, place)
            return
        for part in re.findall(r"'[^']*'|\"[^\"]*\"|[^;'\"]+|.", unmasked(value)):
            if part == ";":
                yield from self.finish()
            else:
                self.add(part, place)

    def refuse(self, written: str, reason: str, place: Place) -> Iterator[Statement]:
        """Macro language that cannot be run spoils the statement it is in, or stands alone."""
        if self.is_mid_statement or not written.startswith("%"):
            self.add_unknown(written, reason, place)
        else:
            yield Statement(unmasked(written), place, reason)

    def semicolon(self, place: Place) -> Iterator[Statement]:
        if self._draft.is_value:
            self.add(";", place)
        else:
            yield from self.finish()

    def end_step(self) -> Iterator[Statement]:
        """SAS runs a step on meeting the word DATA or PROC, before it expands what follows."""
        draft = self._draft
        if draft.is_value or draft.has_ended_step or not draft.place or len(draft.parts) > 20:
            return
        if re.match(r"(?i)\s*(?:data|proc)\s++(?![=+])", "".join(draft.parts)):
            draft.has_ended_step = True
            yield Statement("run", draft.place)

    def finish(self) -> Iterator[Statement]:
        draft, self._draft = self._draft, Draft()
        text = unmasked("".join(draft.parts)).strip()
        if draft.place and not text.startswith("*"):
            yield Statement(text, draft.place, draft.doubt or self.symbols.fault_in(text))

    @contextmanager
    def value(self) -> Iterator[Draft]:
        outer, self._draft = self._draft, Draft(is_value=True)
        try:
            yield self._draft
        finally:
            self._draft = outer

    @contextmanager
    def doubting(self, reason: str | None) -> Iterator[None]:
        outer, self.doubt = self.doubt, reason
        try:
            yield
        finally:
            self.doubt = outer
