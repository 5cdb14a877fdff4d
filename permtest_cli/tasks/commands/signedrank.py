import math
import re
from typing import Unpack

from permtest_cli.choices import ALTERNATIVES, PAIRED_TESTS, Alternative
from permtest_cli.errors import UsageError
from permtest_cli.settings import SignedRankSettings
from permtest_cli.tasks.checks import Names, between, word, words, yes
from permtest_cli.tasks.keywords import AnalysisKeywords
from permtest_cli.tasks.task import Data, Task, analysis_task

_SPELLINGS = {"two-sided": "two", "two.sided": "two"}


def signedrank(
    data: Data,
    var: str,
    test: Names = "signed",
    alternative: Alternative = "two",
    *,
    minus: str | None = None,
    mu0: float = 0.0,
    round: int | str | None = 4,
    correct: bool | str = False,
    hl: bool = False,
    effect_size: bool = False,
    exact: bool = True,
    **shared: Unpack[AnalysisKeywords],
) -> Task:
    """Exact tests on paired differences or one sample: `var`, less the column `minus` if given.

    test: "signed" (Wilcoxon), "pratt", "original", "sign", "munzel-brunner", several, or "all".
    alternative: the p-values to list: "two", "greater", "less" or "all". The result has them all.
    mu0: the location under the null hypothesis.
    round: the decimals that the test "original" keeps, or None for all.
    correct: whether the normal approximation has a continuity correction.
    hl: add the Hodges-Lehmann estimate with exact limits.
    effect_size: add the probability of a positive difference and the rank-biserial correlation.
    exact: has no effect, since these tests are always exact.

    >>> signedrank({"change": [3, 0, -1, 4, 4, 6]}, "change", "pratt").results.loc[0, "XP2"].item()
    0.125

    The other keywords are those that all analyses share: docs/reference.md.
    """
    tests = _tests(test, minus)
    between("--mu0", mu0, -math.inf)
    settings = SignedRankSettings(
        variable=var,
        minus=minus,
        tests=tests,
        alternative=alternative_of(alternative),
        mu0=mu0,
        round=_places(round),
        correct=yes("--correct", correct),
        hl=hl,
        effect_size=effect_size,
    )
    return analysis_task(data, settings, shared, [var, minus], hl=hl)


def alternative_of(written: str) -> Alternative:
    return word("--alternative", written, ALTERNATIVES, _SPELLINGS)


def named_tests(written: Names) -> tuple[str, ...]:
    try:
        return words("--test", written, [*PAIRED_TESTS, "all"])
    except UsageError as error:
        raise UsageError(f"{error} To subtract a second column, name it with --minus.") from None


def _tests(written: Names, minus: str | None) -> tuple[str, ...]:
    tests = named_tests(written) or ("signed",)
    if "all" in tests:
        return tuple(test for test in PAIRED_TESTS if minus or test != "munzel-brunner")
    return tests


def _places(value: int | str | None) -> int | None:
    if str(value).lower() == "none":
        return None
    if not re.fullmatch(r"-?\d{1,2}", str(value)):
        raise UsageError(f"--round takes a number of decimals, or none; {value!r} is neither.")
    return int(str(value))
