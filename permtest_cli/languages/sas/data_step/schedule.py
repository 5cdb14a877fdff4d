"""Which data sets each execution of a SET or MERGE reads. It is known before any is read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from permtest_cli.errors import DataError, UsageError
from permtest_cli.exact.numerics.arrays import Ints, ranges
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.ordering import changes, sort_keys
from permtest_cli.settings import ByKey


class Schedule(NamedTuple):
    """Each array has a column for each execution.

    `reads` has a row for each data set, and `keys` one for each BY variable. At a `reset`, the
    variables of all the data sets become missing first; otherwise they keep their values.
    """

    reads: NDArray[np.bool_]
    resets: NDArray[np.bool_]
    keys: Ints


def schedule(
    members: Sequence[Member], by: Sequence[ByKey], notsorted: bool, is_merge: bool
) -> Schedule:
    sizes, keys = np.array([len(member) for member in members]), sort_keys(members, by)
    owner, order = np.arange(len(members)).repeat(sizes), np.arange(sizes.sum())
    if notsorted and len(members) > 1:
        raise UsageError("NOTSORTED cannot go with more than one data set. Sort them.")
    if by and not notsorted:
        order = np.lexsort(keys[::-1])
        _require_sorted(members, by, order.argsort(), owner)
    keys, owner = keys[:, order], owner[order]
    is_new = changes(keys).any(axis=0)
    if not is_merge:
        return Schedule(
            owner == np.arange(len(members))[:, None],
            is_new | (np.diff(owner, prepend=0) != 0),
            keys,
        )
    if not by:
        reads = np.arange(sizes.max()) < sizes[:, None]
        return Schedule(reads, np.ones(sizes.max(), bool), np.zeros((0, sizes.max()), np.int64))
    # Within a BY group the data sets go side by side, for as long as the longest lasts.
    counts = np.zeros((len(members), int(is_new.sum())), np.int64)
    np.add.at(counts, (owner, is_new.cumsum() - 1), 1)
    group, place = ranges(np.zeros(counts.shape[1], np.int64), counts.max(axis=0))
    return Schedule(place < counts[:, group], place == 0, keys[:, is_new][:, group])


def _require_sorted(
    members: Sequence[Member], by: Sequence[ByKey], places: Ints, owner: Ints
) -> None:
    (falls,) = ((np.diff(places) < 0) & (np.diff(owner) == 0)).nonzero()
    if len(falls):
        member = members[owner[falls[0]]]
        number = member.observation_numbers()[falls[0] + 1 - owner.searchsorted(owner[falls[0]])]
        names = " ".join(f"{'descending ' * key.descending}{key.name}" for key in by)
        raise DataError(
            f"BY variables are not properly sorted on data set {member.dataset.source}, at "
            f"observation {number:,}. Sort it first: proc sort; by {names};"
        )
