"""A distribution written out in full."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from permtest_cli.exact.numerics.arrays import Floats, Whole, merged, run_starts, upper_sums


@dataclass(frozen=True, eq=False)
class Atoms:
    """Ascending values and their probabilities."""

    values: Whole
    mass: Floats

    @classmethod
    def from_cells(cls, start: int, cells: Floats, step: int = 1) -> "Atoms":
        (where,) = cells.nonzero()
        return cls((where + start) * step, cells[where])

    def __len__(self) -> int:
        return len(self.values)

    @property
    def nbytes(self) -> int:
        return 24 * len(self) + 1024

    @cached_property
    def upper(self) -> Floats:
        return upper_sums(self.mass)

    @cached_property
    def step(self) -> int:
        """The spacing of the coarsest lattice that holds the values; 0 for a single one."""
        return int(np.gcd.reduce(self.values - self.values[0]))

    def split_at(self, low: float, high: float) -> tuple[float, float, float]:
        """The probabilities below, inside and above a band, each summed directly."""
        first = self.values.searchsorted(low)
        last = self.values.searchsorted(high, "right")
        mass = self.mass
        return float(mass[:first].sum()), float(mass[first:last].sum()), float(mass[last:].sum())

    def plus(self, other: "Atoms") -> "Atoms":
        """The sum of two independent variables, pair by pair."""
        few, many = sorted((self, other), key=len)
        sums = np.add.outer(few.values, many.values).ravel()
        return Atoms(*merged(sums, np.outer(few.mass, many.mass).ravel()))

    def pooled(self, slack: int) -> "Atoms":
        """Values within the tolerance of their neighbours as one."""
        if not slack:
            return self
        starts = run_starts(self.values, slack)
        return Atoms(self.values[starts], np.add.reduceat(self.mass, starts))
