"""For each test, the largest size on a ladder whose whole run takes at most ten seconds.

Classes are unequal, and a size counts only if it holds for each of three seeds.
"""

import json
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from pathlib import Path

from benchmarks import inputs, measure
from benchmarks.cases import ALIGNED, BLOCKED, BWS, KRUSKAL, KS, NORMAL, NPAR1WAY, PRATT, WILCOXON

SECONDS = 10
SMALL = [*range(3, 12), *range(12, 32, 2), 35, 40, 50, 60, 80]
LARGE = [step * 10**power for power in range(2, 7) for step in (1, 2, 5)]

SEEDS = inputs.SEED, inputs.SEED + 1, inputs.SEED + 2

Make = Callable[..., None]  # of a path, a size and the keyword `seed`


def classes(count: int, decimals: int = 6) -> Make:
    return lambda path, size, seed: inputs.classes(
        path, *inputs.unequal(count, size), decimals=decimals, seed=seed
    )


def levels(count: int) -> Make:
    return lambda path, size, seed: inputs.ordinal(path, *inputs.unequal(count, size), seed=seed)


def score(name: str) -> str:
    return NPAR1WAY + name


TESTS: dict[str, tuple[Make, str]] = {
    "Signed-rank or Pratt, pairs": (inputs.pairs, PRATT[0]),
    "Original data with 2 decimals, pairs": (inputs.pairs, "signedrank {} value original"),
    "Sign, pairs": (inputs.pairs, "signedrank {} value sign"),
    "Wilcoxon without ties, per class": (classes(2, 12), WILCOXON[0]),
    "Wilcoxon on five levels, per class": (levels(2), WILCOXON[0]),
    "Wilcoxon, 5 against": (
        lambda path, n, seed: inputs.classes(path, 5, n, seed=seed),
        WILCOXON[0],
    ),
    "Median, per class": (classes(2), score("median")),
    "Ansari-Bradley or Siegel-Tukey, per class": (classes(2, 12), score("st")),
    "Mood or Conover, per class": (classes(2, 12), score("conover")),
    "Data scores with 2 decimals, per class": (classes(2, 2), score("data")),
    "Van der Waerden, per class": (classes(2), NORMAL[0]),
    "Savage, per class": (classes(2), score("savage")),
    "Klotz, per class": (classes(2), score("klotz")),
    "Baumgartner-Weiss-Schindler, per class": (classes(2), BWS[0]),
    "Cramer-von Mises, per class": (classes(2), BWS[0] + " --statistic cvm"),
    "Anderson-Darling, per class": (classes(2), BWS[0] + " --statistic ad"),
    "Kolmogorov-Smirnov, per class": (classes(2), KS[0]),
    "Kruskal-Wallis with ties, each of 3": (classes(3, 1), KRUSKAL[0]),
    "Kruskal-Wallis with ties, each of 4": (classes(4, 1), KRUSKAL[0]),
    "Kruskal-Wallis with ties, each of 5": (classes(5, 1), KRUSKAL[0]),
    "Kruskal-Wallis on five levels, each of 3": (levels(3), KRUSKAL[0]),
    "Savage, each of 3": (classes(3), score("savage")),
    "Van Elteren, centres of 4 to 80": (partial(inputs.blocks, size=None), BLOCKED[0]),
    "Aligned ranks, blocks of 5 + 5": (inputs.blocks, ALIGNED[0]),
}


# Where the searches start: for exact, and for bounded if that goes further.
STARTS = dict(
    zip(
        TESTS,
        [
            (500_000, 2_000_000),
            (2_000_000, 0),
            (5_000_000, 0),
            (100_000, 0),
            (100_000, 1_000_000),
            (200_000, 0),
            (2_000_000, 0),
            (100_000, 0),
            (500, 200_000),
            (2_000_000, 0),
            (26, 500_000),
            (26, 500_000),
            (28, 1_000_000),
            (24, 80),
            (100, 0),
            (24, 80),
            (10_000, 0),
            (5000, 0),
            (5, 2000),
            (4, 0),
            (200, 5000),
            (7, 2000),
            (5, 100),
            (500, 0),
        ],
        strict=True,
    )
)


def worst_method(make: Make, command: str, size: int, path: Path) -> str | None:
    methods = set()
    for seed in SEEDS:
        make(path, size, seed=seed)
        methods.add(method_within_time(command, path))
        if None in methods:
            return None
    return "bounded" if "bounded" in methods else "exact"


def method_within_time(command: str, path: Path) -> str | None:
    arguments = [word.format(path) for word in command.split()]
    run = measure.once(
        [*measure.PERMTEST, *arguments, "--format", "json", "--maxtime", str(SECONDS)]
    )
    methods = {
        cell
        for name, cell in json.loads(run.output)["results"][0].items()
        if name.startswith("METHOD")
    }
    if run.seconds > SECONDS or "not-computed" in methods:
        return None
    return "bounded" if "bounded" in methods else "exact"


def largest(holds: Callable[[int], bool], ladder: Sequence[int], start: int) -> int | None:
    """A step at a time from `start`, since a size that fails costs the whole time."""
    place = min(bisect_left(ladder, start), len(ladder) - 1)
    if place < 0 or not holds(ladder[place]):
        return next((size for size in ladder[:place][::-1] if holds(size)), None)
    return [*takewhile(holds, ladder[place:])][-1]


def main(path: Path) -> None:
    print("| Test | Exact | Bounded |\n| --- | --: | --: |")
    for name, (make, command) in TESTS.items():
        methods: dict[int, str | None] = {}

        def method(
            size: int, make: Make = make, command: str = command, methods: dict = methods
        ) -> str | None:
            if size not in methods:
                methods[size] = worst_method(make, command, size, path)
            return methods[size]

        start, further = STARTS[name]
        exact = largest(lambda size: method(size) == "exact", SMALL + LARGE, start) or 0
        beyond = [size for size in SMALL + LARGE if size > exact]
        bounded = further and largest(lambda size: method(size) is not None, beyond, further)
        print(f"| {name} | {exact:,} | {f'{bounded:,}' if bounded else ''} |", flush=True)
