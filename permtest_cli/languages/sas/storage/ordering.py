"""BY variables, and the order in which SAS sorts them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.data.expressions.missing import missing_order
from permtest_cli.exact.numerics.arrays import Ints
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.text.cursor import Cursor
from permtest_cli.languages.sas.variable_lists import Item, read_item
from permtest_cli.settings import ByKey


class By(NamedTuple):
    """A BY statement. Each list of variables comes with whether it is descending."""

    items: Sequence[tuple[list[Item], bool]] = ()
    notsorted: bool = False

    @classmethod
    def read(cls, cursor: Cursor) -> "By":
        items, notsorted = [], False
        while not cursor.done:
            if cursor.take(r"notsorted\b"):
                notsorted = True
            else:
                descending = cursor.take(r"descending\s+")
                items.append((read_item(cursor), bool(descending)))
        return cls(items, notsorted)

    def keys(self, member: Member) -> tuple[ByKey, ...]:
        return tuple(
            ByKey(name, descending and not position)
            for items, descending in self.items
            for position, name in enumerate(member.names(items))
        )


def sort_keys(members: Sequence[Member], keys: Sequence[ByKey]) -> Ints:
    """A row for each key, with a whole number for each observation of the members in turn."""
    found = np.zeros((len(keys), sum(map(len, members))), np.int64)
    for ranks, key in zip(found, keys, strict=True):
        values = np.concatenate([member.column(key.name).values for member in members])
        if values.dtype == object:
            places = {text: place for place, text in enumerate(sorted(set(values.tolist())))}
            ranks[:] = [places[text] for text in values.tolist()]
        else:
            ranks[:] = np.where(
                np.isnan(values),
                missing_order(values) - 256,
                np.unique(values, return_inverse=True)[1],
            )
        ranks *= -1 if key.descending else 1
    return found


def changes(keys: Ints) -> NDArray[np.bool_]:
    """By key: whether it, or one before it, differs from that of the observation before."""
    differs = np.ones(keys.shape, bool)
    differs[:, 1:] = keys[:, 1:] != keys[:, :-1]
    return np.logical_or.accumulate(differs, axis=0)


def run_starts(member: Member, names: Sequence[str]) -> NDArray[np.intp]:
    """The rows that differ from the row before in one of these variables."""
    differs = changes(sort_keys([member], [ByKey(name) for name in names])).any(axis=0)
    return np.flatnonzero(differs | (np.arange(len(member)) == 0))
