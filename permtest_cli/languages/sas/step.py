"""A DATA step, a procedure or a call of a published macro."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from permtest_cli.languages.sas.text.cursor import Cursor
from permtest_cli.languages.sas.text.statement import Place, Statement


@dataclass
class Step:
    head: Statement
    body: list[Statement] = field(default_factory=list)

    def __iter__(self) -> Iterator[Statement]:
        yield self.head
        yield from self.body

    @property
    def place(self) -> Place:
        return self.head.place

    @property
    def procedure(self) -> str:
        """In lower case; "" if this is not a PROC step."""
        is_procedure = self.head.keyword == "proc"
        return (Cursor(self.head.rest).take(r"\w+") or "?").lower() if is_procedure else ""

    @property
    def title(self) -> str:
        if self.procedure:
            return f"PROC {self.procedure.upper()}"
        return "The DATA step" if self.head.keyword == "data" else self.head.keyword

    def has_element(self, statement: Statement) -> bool:
        """Whether it starts with one of this step's arrays, which may be called X or TITLE."""
        arrays = (
            Cursor(each.rest).take(r"\w+") or "" for each in self.body if each.keyword == "array"
        )
        is_subscripted = statement.rest.startswith("(")
        return is_subscripted and statement.keyword in map(str.lower, arrays)

    def options(self) -> Cursor:
        """The PROC statement after the procedure's name."""
        cursor = Cursor(self.head.rest)
        cursor.word("the name of a procedure")
        return cursor
