"""What most procedures share: DATA=, and the statements BY, WHERE, FORMAT and LABEL."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from permtest_cli.data.expressions.formats import Format
from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.data_step.declarations import read_formats
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.references import Condition, Reference, add_where
from permtest_cli.languages.sas.text.cursor import Cursor, unsupported
from permtest_cli.languages.sas.text.statement import Place, blaming
from permtest_cli.languages.sas.variable_lists import Item, read_item, whole_list
from permtest_cli.settings import ByKey
from permtest_cli.wording import counted

Handler = Callable[[Cursor], object]


@dataclass
class Source:
    step: Step
    session: Session
    data: Reference = field(default_factory=Reference)
    notsorted: bool = False
    _by: list[tuple[list[Item], bool]] = field(default_factory=list)
    _where: list[Condition] = field(default_factory=list)
    _formats: list[tuple[list[Item], Format | None]] = field(default_factory=list)
    _lists: dict[str, list[Item]] = field(default_factory=dict)
    _places: dict[str, Place] = field(default_factory=dict)

    def read_statements(self, lists: Sequence[str] = (), **own: Handler) -> None:
        """`lists` are the statements that only name variables."""
        handlers: Mapping[str, Handler] = {
            "by": self._read_by,
            "format": lambda cursor: self._formats.extend(read_formats(cursor)),
            "label": Cursor.rest,
            **own,
        }
        for statement in self.step.body:
            word, cursor = statement.keyword, Cursor(statement.rest)
            word = {"variables": "var", "classes": "class"}.get(word, word)
            self._places[word] = statement.place
            with blaming(statement.place):
                if word == "where":
                    add_where(self._where, statement)
                elif word in lists:
                    self._lists.setdefault(word, []).extend(whole_list(cursor))
                elif word in handlers:
                    handlers[word](cursor)
                    cursor.finish()
                else:
                    known = ", ".join(sorted([*lists, *handlers, "where"])).upper()
                    what = word.upper() or repr(statement.text[:30])
                    raise unsupported(f"The statement {what}", f"{self.step.title} takes {known}.")

    def load(self) -> Member:
        member = self.session.library.read(self.data, self.step.place, self._where)
        if member.unseen:
            return member
        count = counted(len(member), "observation")
        self.session.log.routine(f"{count} read from the data set {member.dataset.source}.")
        with blaming(self._places.get("format", self.step.place)):
            formats = {n: format for items, format in self._formats for n in member.expand(items)}
        return member.with_formats(formats)

    def has(self, statement: str) -> bool:
        return statement in self._places

    def names(self, statement: str, member: Member) -> tuple[str, ...]:
        with blaming(self._places.get(statement, self.step.place)):
            return tuple(member.names(self._lists.get(statement, [])))

    def name(self, statement: str, member: Member) -> str | None:
        names = self.names(statement, member)
        with blaming(self._places.get(statement, self.step.place)):
            if len(names) > 1:
                raise UsageError(f"{statement.upper()} takes one variable. Use a step for each.")
        return names[0] if names else None

    def by_keys(self, member: Member) -> tuple[ByKey, ...]:
        with blaming(self._places.get("by", self.step.place)):
            return tuple(
                ByKey(name, descending and not position)
                for items, descending in self._by
                for position, name in enumerate(member.names(items))
            )

    def _read_by(self, cursor: Cursor) -> None:
        self._by, self.notsorted = [], False
        while not cursor.done:
            if cursor.take(r"notsorted\b"):
                self.notsorted = True
            else:
                descending = cursor.take(r"descending\s+")
                self._by.append((read_item(cursor), bool(descending)))
