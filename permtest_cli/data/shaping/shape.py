"""How the data have to be rearranged and read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from permtest_cli.data.column import name_key
from permtest_cli.data.dataset import Dataset
from permtest_cli.data.name_lists import EVERY_NUMBER

if TYPE_CHECKING:
    from permtest_cli.data.expressions import Expression

# The columns that --transpose and --groups make.
HEADINGS, GROUP, VALUE, ROW = "_NAME_", "_GROUP_", "Value", "_ROW_"


@dataclass(frozen=True)
class Shape:
    """`join` reads the other table. `repeats` names a column that counts each row of `groups`."""

    transpose: bool = False
    join: Callable[[], Dataset] | None = None
    on: str | None = None
    recode: Mapping[str, float] = field(default_factory=dict)
    ordinal: tuple[str, ...] = ()
    detection_limits: bool = False
    compute: Sequence[tuple[str, Expression]] = ()
    groups: tuple[str, ...] = ()
    repeats: str | None = None

    def needs(self, names: Iterable[str]) -> set[str] | None:
        """The columns to read, for these to exist afterwards. None if that may be any."""
        if self.transpose:
            return None
        used = [name for _, expression in self.compute for name in expression.names]
        made = {name_key(name) for name, _ in self.compute} - set(map(name_key, used))
        needed = {name for name in (*names, *used) if name_key(name) not in made}
        if self.groups:
            needed = needed - {GROUP, VALUE, ROW, EVERY_NUMBER} | {*self.groups}
        if self.join is not None:
            needed.add(EVERY_NUMBER)
        return needed | set(filter(None, [self.repeats]))
