"""Reads the words, names and options of one statement, from left to right."""

import math
import re
from collections.abc import Collection, Iterator
from typing import TypeVar

from permtest_cli.data.expressions.parser import unquoted
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.text.statement import QUOTED

WORD = r"[^\W\d]\w*+"
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
FORMAT = r"(?:\$\s*)?[a-z_0-9]*+\.[0-9]*(?![\w.])"
_MARKS = re.compile(rf"{QUOTED}|\w+|\S")
_BLANKS = re.compile(r"\s*")


W = TypeVar("W", bound=str)


class Cursor:
    def __init__(self, text: str) -> None:
        self._text = text.strip()
        self._position = 0

    @property
    def done(self) -> bool:
        return self._position >= len(self._text)

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern, re.IGNORECASE).match(self._text, self._position)

    def take(self, pattern: str) -> str | None:
        found = self.sees(pattern)
        return self._advance(found.end()) if found else None

    def expect(self, pattern: str, wanted: str) -> str:
        found = self.take(pattern)
        if found is None:
            raise self.unexpected(wanted)
        return found

    def unexpected(self, wanted: str) -> UsageError:
        found = " ".join(self._text[self._position :][:30].split())
        return UsageError(f"Expected {wanted}, but found {repr(found) if found else 'nothing'}.")

    def finish(self) -> None:
        if not self.done:
            raise self.unexpected("a semicolon")

    def rest(self) -> str:
        return self._advance(len(self._text))

    def word(self, wanted: str = "a keyword") -> str:
        return self.expect(WORD, wanted).lower()

    def name(self) -> str:
        if literal := self.take(rf"(?:{QUOTED})n\b"):
            return unquoted(literal[:-1]).rstrip(" ")
        return self.expect(WORD, "a variable name")

    def number(self) -> float:
        number = float(self.expect(NUMBER, "a number"))
        if math.isinf(number):
            raise UsageError("A number is too large; the limit is 1.79e308.")
        return number

    def count(self, least: int = 1) -> int:
        number = self.number()
        if number < least or number % 1:
            raise UsageError(f"Expected a whole number of at least {least}, but found {number:g}.")
        return int(number)

    def quoted(self) -> str:
        """Quoted text, or hexadecimal such as '09'x."""
        if digits := self.take(r"(['\"])(?:[0-9a-f]{2})+\1x\b"):
            return bytes.fromhex(digits[1:-2]).decode("latin-1")
        return unquoted(self.expect(QUOTED, "text in quotes"))

    def parenthesised(self) -> "Cursor":
        self.expect(r"\(", "an opening parenthesis")
        inside = self.until((")",))
        self.expect(r"\)", "a closing parenthesis")
        return Cursor(inside)

    def until(self, stops: Collection[str]) -> str:
        """The text before the first of these words or signs outside quotes and parentheses."""
        depth = 0
        for mark in _MARKS.finditer(self._text, self._position):
            if depth == 0 and mark[0].lower() in stops:
                return self._advance(mark.start())
            depth += (mark[0] == "(") - (mark[0] == ")")
        return self.rest()

    def options(self, stop: str = r"\Z") -> Iterator[str]:
        """Each option's name. The caller reads its value, if it has one."""
        while not self.done and not self.sees(stop):
            yield self.word("an option")

    def equals(self) -> "Cursor":
        self.expect("=", "an equals sign")
        return self

    def setting(self) -> str:
        """`= value`, in quotes or not."""
        self.equals()
        return self.quoted() if self.sees("['\"]") else self.expect(r"[^\s()=]+", "a value")

    def choice(self, option: str, choices: Collection[W]) -> W:
        value = self.setting().lower()
        for choice in choices:
            if choice == value:
                return choice
        legal = ", ".join(choices).upper()
        raise UsageError(f"{option.upper()}={value} is not supported. Use one of {legal}.")

    def skip_value(self) -> None:
        """Passes whatever follows an option that has no effect here."""
        if self.sees(r"\("):
            self.parenthesised()
        if self.take("=") is not None:
            self.take(rf"(?:{QUOTED})\w*|[^\s()]+")
            if self.sees(r"\("):
                self.parenthesised()

    def _advance(self, end: int) -> str:
        passed = self._text[self._position : end]
        blanks = _BLANKS.match(self._text, end)
        self._position = blanks.end() if blanks else end
        return passed


def unsupported(what: str, remedy: str = "") -> UsageError:
    return UsageError(f"{what} is not supported. {remedy}".strip())
