"""Adjusting p-values for the number of tests."""

from collections.abc import Sequence


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Each adjustment depends on all the p-values, so one missing leaves all of them missing."""
    known = [p for p in p_values if p is not None]
    adjusted: list[float | None] = [None] * len(p_values)
    if len(known) == len(p_values):
        running = 0.0
        for place, index in enumerate(sorted(range(len(known)), key=known.__getitem__)):
            adjusted[index] = running = max(running, min((len(known) - place) * known[index], 1.0))
    return adjusted
