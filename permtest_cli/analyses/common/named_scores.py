"""The registry of scores. An entry gives a score its option, tables, columns and exact test."""

from typing import NamedTuple

from permtest_cli.statistics import scores
from permtest_cli.statistics.scores import Score

_SAS_NAME = 8  # Version 8 cuts the names of output variables to this length


class Variables(NamedTuple):
    """SAS's output variables: the statistic, the suffix of its p-values, and the one-way stem."""

    statistic: str
    suffix: str
    one_way: str

    def one_way_suffix(self, after: str) -> str:
        """As much of the one-way stem as fits into a name that starts with `after`."""
        return self.one_way[: _SAS_NAME - len(after)]


class NamedScore(NamedTuple):
    """`corrected` scores take a continuity correction, and `adjustable` ones heed --adjust."""

    key: str
    name: str
    table: str
    score: Score
    variables: Variables
    remark: str = ""
    purpose: str = "location"
    corrected: bool = False
    adjustable: bool = False

    @property
    def heading(self) -> str:
        return f"{self.name.removesuffix(' Scores')} Scores"


_REGISTRY = (
    NamedScore(
        "wilcoxon",
        "Wilcoxon",
        "Wilcoxon",
        scores.WILCOXON,
        Variables("_WIL_", "WIL", "KW"),
        remark="Rank Sums",
        corrected=True,
    ),
    NamedScore(
        "median",
        "Median",
        "Median",
        scores.MEDIAN,
        Variables("_MED_", "MED", "CHMED"),
        remark="Number of Points Above Median",
    ),
    NamedScore(
        "vw",
        "Van der Waerden",
        "VW",
        scores.VAN_DER_WAERDEN,
        Variables("_VW_", "VW", "CHVW"),
        remark="Normal",
    ),
    NamedScore(
        "savage",
        "Savage",
        "Savage",
        scores.SAVAGE,
        Variables("_SAV_", "SAV", "CHSAV"),
        remark="Exponential",
    ),
    NamedScore(
        "st",
        "Siegel-Tukey",
        "ST",
        scores.SIEGEL_TUKEY,
        Variables("_ST_", "ST", "CHST"),
        purpose="scale",
        adjustable=True,
        corrected=True,
    ),
    NamedScore(
        "ab",
        "Ansari-Bradley",
        "AB",
        scores.ANSARI_BRADLEY,
        Variables("_AB_", "AB", "CHAB"),
        purpose="scale",
        adjustable=True,
    ),
    NamedScore(
        "klotz",
        "Klotz",
        "Klotz",
        scores.KLOTZ,
        Variables("_KLOTZ_", "K", "CHK"),
        purpose="scale",
        adjustable=True,
    ),
    NamedScore(
        "mood",
        "Mood",
        "Mood",
        scores.MOOD,
        Variables("_MOOD_", "MOOD", "CHMOOD"),
        purpose="scale",
        adjustable=True,
    ),
    NamedScore(
        "conover",
        "Conover",
        "Conover",
        scores.CONOVER,
        Variables("_CON_", "CON", "CHCON"),
        purpose="scale",
    ),
    NamedScore(
        "data",
        "Data Scores",
        "DataScores",
        scores.DATA,
        Variables("_DATA_", "DATA", "CHDATA"),
        adjustable=True,
    ),
)

SCORES = {named.key: named for named in _REGISTRY}
