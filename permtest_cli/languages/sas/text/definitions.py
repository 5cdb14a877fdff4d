"""Macro definitions, and how a call's arguments meet their parameters."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.text.scanner import Scanner
from permtest_cli.languages.sas.text.statement import Place

PUBLISHED_MACROS = ("signedrank", "permtest")
_NAMED = re.compile(r"\s*([A-Za-z_]\w*)\s*=(.*)", re.DOTALL)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


@dataclass(frozen=True)
class Macro:
    """`doubt` says why no statement of the body can be trusted, if that is so."""

    name: str
    positional: Sequence[str]
    defaults: Mapping[str, str] = field(default_factory=dict)
    body: str = ""
    place: Place = Place(0)  # noqa: RUF009
    doubt: str | None = None

    def given(self, arguments: Sequence[str]) -> dict[str, str]:
        """The value of each positional parameter, and of each keyword that the call names."""
        values = dict.fromkeys(self.positional, "")
        unfilled = list(self.positional)
        for argument in arguments:
            if named := _NAMED.fullmatch(argument):
                if named[1].lower() not in (*self.positional, *self.defaults):
                    raise UsageError(f"%{self.name} has no parameter {named[1]}. {self._usage}")
                values[named[1].lower()] = named[2].strip()
            elif unfilled:
                values[unfilled.pop(0)] = argument.strip()
            elif argument.strip():
                raise UsageError(f"%{self.name} is given too many arguments. {self._usage}")
        return values

    @property
    def _usage(self) -> str:
        parameters = [*self.positional, *(f"{name}=" for name in self.defaults)]
        return f"Call it as %{self.name}({', '.join(parameters)})."


def read_definition(scanner: Scanner, doubt: str | None) -> Macro:
    """Reads from after the word %MACRO to the end of its %MEND."""
    name = scanner.take(r"\s*([A-Za-z_]\w*)\s*(?:/\*(?s:.*?)\*/)?")
    parameters = scanner.arguments() or []
    options = scanner.until()
    place = scanner.place
    body = scanner.macro_body()
    if not name:
        raise UsageError("%MACRO needs a name.")
    positional, defaults = [], {}
    for parameter in (_COMMENT.sub(" ", text).strip() for text in parameters):
        if named := _NAMED.fullmatch(parameter):
            defaults[named[1].lower()] = named[2].strip()
        elif parameter:
            positional.append(parameter.lower())
    if found := re.search(r"(?i)\b(parmbuff|pbuff|cmd|stmt)\b", options):
        doubt = f"The macro {name[1]} uses {found[0].upper()}, which is not supported."
    return Macro(name[1].lower(), positional, defaults, body, place, doubt)


def published_macro_in(file_name: str) -> str | None:
    """The published macro that a file of this name is taken to hold."""
    stem = re.sub(r"[^a-z]", "", re.split(r"[\\/]", file_name)[-1].lower().removesuffix(".sas"))
    bare = re.sub(r"macro|long|short|version", "", stem)
    return bare if bare in PUBLISHED_MACROS else None
