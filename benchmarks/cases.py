"""The cases and their targets. U is coin's time on wilcoxon_200 in the same run."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import inputs


class Case(NamedTuple):
    """The target is `faster` times the peer's speed, or else a time of `units` times U."""

    make: Callable[[Path], None]
    command: str
    column: str
    peer: str | None = None
    faster: float | None = None
    units: float | None = None
    whole_process: bool = False


def two(size: int, decimals: int = 6) -> Callable[[Path], None]:
    return lambda path: inputs.classes(path, size, size, decimals=decimals)


def tied(count: int, size: int) -> Callable[[Path], None]:
    return lambda path: inputs.classes(path, *[size] * count, decimals=1)


NPAR1WAY = "npar1way {} --class group --exact-test "
PRATT = "signedrank {} value pratt", "XP2"
WILCOXON = NPAR1WAY + "wilcoxon", "XP2_WIL"
NORMAL = NPAR1WAY + "vw", "XP2_VW"
BWS = "permtest {}", "P_VALUE"
KRUSKAL = NPAR1WAY + "wilcoxon", "XP_KW"
BLOCKED = "blocked {} --class group --block block", "XP2"
ALIGNED = BLOCKED[0] + " --align mean", "XP2"
KS = NPAR1WAY + "ks", "XP_D"

CASES = {
    "wilcoxon_200": Case(two(200, 1), *WILCOXON, "coin:wilcoxon", faster=20),
    "wilcoxon_500": Case(two(500, 1), *WILCOXON, units=1),
    "likert_2000": Case(lambda path: inputs.ordinal(path, 1000, 1000), *WILCOXON, units=0.3),
    "pratt_1000": Case(partial(inputs.pairs, size=1000), *PRATT, "coin:pratt", faster=50),
    "pratt_5000": Case(partial(inputs.pairs, size=5000), *PRATT, units=0.2),
    "normal_20": Case(two(20), *NORMAL, "coin:normal", faster=500),
    "normal_25": Case(two(25), *NORMAL, units=0.5),
    "normal_50": Case(two(50), *NORMAL, units=0.5),
    "bws_12": Case(two(12), *BWS, "scipy:bws", faster=1000),
    "bws_25": Case(two(25), *BWS, units=0.5),
    "bws_50": Case(two(50), *BWS, units=1),
    "kruskal_three_6": Case(tied(3, 6), *KRUSKAL, "kSamples:kruskal", faster=80),
    "kruskal_three_15": Case(tied(3, 15), *KRUSKAL, units=0.3),
    "kruskal_four_6": Case(tied(4, 6), *KRUSKAL, units=0.5),
    "aligned_20x10": Case(partial(inputs.blocks, count=20), *ALIGNED, "coin:aligned", faster=100),
    "monte_carlo": Case(
        two(100, 1), WILCOXON[0] + " --n 1000000 --seed 1", "MCP2_WIL", "coin:monte_carlo", faster=3
    ),
    "few_v_many": Case(
        lambda path: inputs.classes(path, 2, 20_000), *WILCOXON, units=0.3, whole_process=True
    ),
    "ks_1000": Case(two(1000), *KS, units=0.3, whole_process=True),
    "variables_5000": Case(
        partial(inputs.variables, count=5000),
        WILCOXON[0] + " --format csv",
        "",
        units=1,
        whole_process=True,
    ),
    "rows_20000": Case(
        partial(inputs.in_rows, count=20_000),
        WILCOXON[0] + " --transpose --compute group=substr(_NAME_,1,1) --p-adjust bh",
        "",
        units=2,
        whole_process=True,
    ),
    "million_rows": Case(
        two(500_000), "npar1way {} --class group", "", units=1, whole_process=True
    ),
}
