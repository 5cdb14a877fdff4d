from typing import Unpack

from permtest_cli.choices import TABLE_TESTS
from permtest_cli.data.shaping.shape import GROUP, VALUE
from permtest_cli.errors import UsageError
from permtest_cli.settings import CrosstabSettings
from permtest_cli.tasks.checks import Data, Names, names, words
from permtest_cli.tasks.keywords import AnalysisKeywords
from permtest_cli.tasks.task import Task, analysis_task


def crosstab(
    data: Data,
    row: str | None = None,
    column: str | None = None,
    *,
    test: Names = "fisher",
    missing: bool = False,
    exact: bool = True,
    **shared: Unpack[AnalysisKeywords],
) -> Task:
    """The table of counts of `row` by `column`, with exact tests. `freq` names a column of counts.

    test: "fisher", "chisq", "trend" (Cochran-Armitage), "mcnemar", or several of them.
    missing: count a missing value as a level.
    exact: has no effect, since these tests are always exact.

    >>> data = {"poured": list("mmttmmtt"), "guess": list("mmttmtmt")}
    >>> crosstab(data, "poured", "guess").results.loc[0, "XPR"].round(4).item()
    0.2429

    The other keywords are those that all analyses share: docs/reference.md.
    """
    if names("--groups", shared.get("groups", ())):
        if row or column:
            raise UsageError("--groups stands in place of ROW and COLUMN. Give one or the others.")
        row, column = GROUP, VALUE
    if not row or not column:
        raise UsageError(
            "Name the two variables of the table, as in `permtest crosstab DATA Arm Outcome`."
        )
    tests = words("--test", test, TABLE_TESTS, {"bowker": "mcnemar"}) or CrosstabSettings.tests
    settings = CrosstabSettings(row=row, column=column, tests=tests, missing=missing)
    return analysis_task(data, settings, shared, [row, column])
