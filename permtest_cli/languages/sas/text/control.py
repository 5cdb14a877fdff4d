"""%IF, %DO, %GOTO and %RETURN.

Where a condition cannot be worked out, the text under it is read once, in doubt. None of its steps
runs, but the log names each, and what they would have written is known to be missing.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.text.allowance import Allowance, RunawayError
from permtest_cli.languages.sas.text.assembler import Assembler
from permtest_cli.languages.sas.text.definitions import Macro
from permtest_cli.languages.sas.text.functions import MacroFunctions
from permtest_cli.languages.sas.text.scanner import Passage, Scanner
from permtest_cli.languages.sas.text.statement import Place, Statement
from permtest_cli.languages.sas.text.symbols import unmasked

Statements = Iterator[Statement]

CONTROL_WORDS = ("if", "do", "goto", "return", "abort", "then", "else", "end")

_COUNTED = re.compile(r"(?is)(.+?)=(.+?)%to\b(.+?)(?:%by\b(.+))?")
_CONDITIONAL = re.compile(r"(?is)%(while|until)\s*(\(.*\))")


class JumpError(Exception):
    """On its way to a label, or without one to the end of the macro."""

    def __init__(self, label: str, place: Place, doubt: str | None) -> None:
        self.label, self.place, self.doubt = label, place, doubt


@dataclass(frozen=True)
class Control:
    """`step` reads whatever comes next, and `value` resolves text. Both are the processor's."""

    assembler: Assembler
    allowance: Allowance
    functions: MacroFunctions
    macros: Mapping[str, Macro]
    step: Callable[[Scanner], Statements]
    value: Callable[[str, Place], str]

    def run(self, passage: Passage, *, is_body: bool = False) -> Statements:
        """A jump that may not have been taken puts the rest of its macro in doubt."""
        scanner, pending = Scanner(self.allowance.spend(passage.text), passage.place), None
        while not scanner.done:
            try:
                yield from self.step(scanner)
            except JumpError as jump:
                if jump.doubt:
                    self._check_forward(jump, scanner)
                    pending, self.assembler.doubt = jump, jump.doubt
                elif jump.label and scanner.go_to(jump.label, passage.place):
                    self.allowance.repeat()
                elif not is_body:
                    raise
                elif jump.label:
                    raise RunawayError(
                        f"The %GOTO at {jump.place} finds no label %{jump.label}: that it can "
                        "reach."
                    ) from None
                else:
                    return
        if pending and not is_body:
            raise pending

    def statement(self, word: str, scanner: Scanner, place: Place) -> Statements:
        if word == "if":
            condition = scanner.until("%then")
            yield from self._if(condition, scanner.branches(), place)
        elif word == "do":
            header = scanner.until().strip()
            yield from self._do(header, scanner.block(), place)
        elif word in ("goto", "return") and place.call:
            label = unmasked(self.value(scanner.until(), place)).strip()
            if not re.fullmatch(r"\w*", label):
                raise RunawayError(f"The label of the %GOTO at {place} is not known.")
            raise JumpError(label, place, self.assembler.doubt)
        elif word == "abort":
            scanner.until()
            yield Statement("%abort", place, self.assembler.doubt)
        else:
            raise UsageError(f"%{word.upper()} cannot stand here. Check the semicolons before it.")

    def _if(self, condition: str, branches: Sequence[Passage], place: Place) -> Statements:
        try:
            chosen = branches[:1] if self._whole(condition, place) else branches[1:]
        except UsageError as error:
            yield from self._in_doubt("%IF", branches, str(error), place)
        else:
            for branch in chosen:
                yield from self.run(branch)

    def _do(self, header: str, body: Passage, place: Place) -> Statements:
        passes = self._passes(header, place)
        while True:
            try:
                if not next(passes, False):
                    return
            except UsageError as error:
                for name in self._assigned(f"%let {header};{body.text}"):
                    self.assembler.symbols.forget(name, f"the %DO at {place} could not be run")
                yield from self._in_doubt("%DO", [body], str(error), place)
                return
            yield from self.run(body)

    def _passes(self, header: str, place: Place) -> Iterator[bool]:
        if not header:
            yield True
        elif loop := _CONDITIONAL.fullmatch(header):
            is_while = loop[1].lower() == "while"
            while not is_while or self._whole(loop[2], place):
                self.allowance.repeat()
                yield True
                if not is_while and self._whole(loop[2], place):
                    return
        elif counted := _COUNTED.fullmatch(header):
            name, symbols = self.value(counted[1], place).strip(), self.assembler.symbols
            index, last, step = (self._whole(each or "1", place) for each in counted.groups()[1:])
            if not step or not name.isidentifier():
                raise UsageError("Its index is no name, or its %BY is 0.")
            symbols.assign(name, str(index))
            while (last - index) * step >= 0:
                self.allowance.repeat()
                yield True
                index = self._whole(f"&{name}", place) + step  # the body may have changed it
                symbols.assign(name, str(index))
        else:
            raise UsageError("Write it as %DO i = 1 %TO n, %DO %WHILE( ) or %DO %UNTIL( ).")

    def _whole(self, text: str, place: Place) -> int:
        if self.assembler.doubt:
            raise UsageError(self.assembler.doubt)
        return self.functions.whole(self.value(text, place))

    def _in_doubt(
        self, word: str, passages: Sequence[Passage], cause: str, place: Place
    ) -> Statements:
        assembler, jumps = self.assembler, []
        reason = assembler.doubt or f"The {word} at {place} cannot be decided. {cause}"
        if assembler.is_mid_statement:
            assembler.add_unknown(word, reason, place)
        elif not assembler.doubt:
            yield Statement("%if", place, reason)
        for passage in passages:
            with assembler.doubting(reason):
                try:
                    yield from self.run(passage)
                except JumpError as jump:
                    jumps.append(jump)
        if jumps:
            raise jumps[0]

    def _assigned(self, loop: str) -> list[str]:
        """A later pass would give these variables other values, so the first may not use them."""
        called = {name.lower() for name in re.findall(r"%(\w+)", loop)} & self.macros.keys()
        texts = [loop, *(self.macros[name].body for name in called)]
        return [name for text in texts for name in re.findall(r"(?i)%let\s+(\w+)\s*=", text)]

    @staticmethod
    def _check_forward(jump: JumpError, scanner: Scanner) -> None:
        """Steps that have run cannot be put in doubt."""
        if jump.label and re.search(rf"(?i)%{jump.label}\s*:", scanner.passed):
            raise RunawayError(jump.doubt)
