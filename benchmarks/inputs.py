"""Simulated inputs. Rounding to few decimals is what makes the ties."""

from pathlib import Path

import numpy as np

SEED = 20260101


def _write(path: Path, **columns: np.ndarray) -> None:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    path.write_text("\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows), ""]))


def _shifted(rng: np.random.Generator, group: np.ndarray) -> np.ndarray:
    """Normal values whose last class is two standard errors up, for p-values around 0.05."""
    last = group == group.max()
    shift = 2 * np.sqrt(1 / last.sum() + 1 / (~last).sum())
    return 10 + rng.normal(size=len(group)) + shift * last


def pairs(path: Path, size: int, decimals: int = 2) -> None:
    rng = np.random.default_rng(SEED)
    _write(path, value=rng.normal(2 / np.sqrt(size), 1, size).round(decimals))


def classes(path: Path, *sizes: int, decimals: int = 6) -> None:
    group = np.repeat(np.arange(len(sizes)), sizes)
    _write(path, group=group, value=_shifted(np.random.default_rng(SEED), group).round(decimals))


def ordinal(path: Path, *sizes: int) -> None:
    group = np.repeat(np.arange(len(sizes)), sizes)
    levels = np.digitize(_shifted(np.random.default_rng(SEED), group), [9.16, 9.75, 10.25, 10.84])
    _write(path, group=group, value=levels + 1)


def blocks(path: Path, count: int, size: int | None = 5) -> None:
    """Blocks of `size` in each class, or of one to eight at random."""
    rng = np.random.default_rng(SEED)
    sizes = np.full(2 * count, size) if size else rng.integers(1, 9, 2 * count)
    block, group = np.divmod(np.repeat(np.arange(2 * count), sizes), 2)
    values = _shifted(rng, group) + rng.normal(size=count)[block]
    _write(path, block=block, group=group, value=values.round(1))


def in_rows(path: Path, count: int) -> None:
    """A row for each variable, with six samples of each class side by side."""
    values = np.random.default_rng(SEED).lognormal(5, 1, (count, 12)).round(2)
    samples = {f"{'ct'[i // 6]}{i % 6}": column for i, column in enumerate(values.T)}
    _write(path, feature=np.char.add("m", np.arange(count).astype(str)), **samples)


def variables(path: Path, count: int) -> None:
    values = np.random.default_rng(SEED).normal(10, 1, (count, 20)).round(1)
    _write(path, group=np.arange(20) // 10, **{f"v{i}": row for i, row in enumerate(values)})
