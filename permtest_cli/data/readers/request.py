"""What a reader is asked for, and the checks that all readers share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from permtest_cli import limits
from permtest_cli.data.column import name_key
from permtest_cli.data.name_lists import is_short_form
from permtest_cli.errors import DataError
from permtest_cli.settings import ReadOptions


@dataclass(frozen=True)
class Request:
    name: str
    content: bytes
    options: ReadOptions
    wanted: Collection[str] | None

    def positions(self, names: Sequence[str]) -> list[int]:
        """Which of the file's columns to read. A short form such as x1-x5 may stand for any."""
        if self.wanted is None or any(map(is_short_form, self.wanted)):
            return list(range(len(names)))
        keys = set(map(name_key, self.wanted))
        return [i for i, name in enumerate(names) if name_key(name) in keys]

    @property
    def named(self) -> set[str]:
        """The keys of the names by which the header and the sheet can be recognised."""
        return {name_key(name) for name in self.wanted or () if not is_short_form(name)}

    def check_rows(self, count: int) -> None:
        if count > limits.MAX_OBSERVATIONS:
            raise DataError(
                f"{self.name} is over the limit of {limits.MAX_OBSERVATIONS:,} observations. "
                "Analyse a part of it."
            )
