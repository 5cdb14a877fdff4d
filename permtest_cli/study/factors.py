"""Class, block and stratum variables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from permtest_cli.data.dataset import Dataset, listed, name_key
from permtest_cli.data.levels import Levels
from permtest_cli.data.selection import crossed
from permtest_cli.errors import DataError, UsageError


class Factor(NamedTuple):
    """A class, block or stratum variable. With `missing`, a missing value is a level too."""

    name: str
    levels: Levels
    missing: bool = False

    def find(self, wanted: str, option: str) -> int:
        """A level by its label or its code, in any letter case where that is unambiguous."""
        codes, labels = self.levels.codes, self.levels.labels
        number = _number(wanted)
        for same in (
            lambda code, label: wanted == label,
            lambda code, label: code is not None and code in (wanted, number),
            lambda code, label: name_key(wanted) in (name_key(label), name_key(str(code))),
        ):
            found = [i for i, level in enumerate(zip(codes, labels, strict=True)) if same(*level)]
            if len(found) == 1:
                return found[0]
        raise UsageError(
            f"{option} {wanted!r} is not one level of {self.name}. Its levels are: "
            f"{listed(labels)}."
        )


class Treatment(NamedTuple):
    """The classes of a two-class design, and the level whose scores are summed."""

    classes: Factor
    level: int | None

    @classmethod
    def of(cls, classes: Factor, named: str | None) -> "Treatment":
        """By default the second level to appear in the data, the same in every BY group."""
        if named is not None:
            return cls(classes, classes.find(named, "--treatment"))
        levels, first_rows = np.unique(classes.levels.index, return_index=True)
        present = [
            i for i in levels[first_rows.argsort()].tolist() if classes.levels.codes[i] is not None
        ]
        return cls(classes, present[1] if len(present) == 2 else None)

    def among(self, levels: Sequence[int]) -> int:
        if self.level is None:
            return 1
        if self.level not in levels:
            label = self.classes.levels.labels[self.level]
            raise DataError(f"there is no observation of the treatment {label}. Check --treatment")
        return levels.index(self.level)


def factor(dataset: Dataset, *names: str, missing: bool = False) -> Factor:
    columns = [dataset.column(name) for name in names]
    levels = crossed([column.levels() for column in columns], keep_missing=missing)
    return Factor(" / ".join(column.name for column in columns), levels, missing)


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def formatted_order(label: str) -> tuple[int, float, str]:
    """SAS right-aligns numbers, so they sort by size."""
    number = _number(label)
    if number is None or number != number:
        return (0 if label in ("", ".") else 2), 0.0, label
    return 1, number, label
