from typing import Unpack

from permtest_cli.choices import ALIGNMENTS, WEIGHTS, Alignment, Weights
from permtest_cli.errors import UsageError
from permtest_cli.settings import BlockedSettings
from permtest_cli.tasks.checks import Names, names, word, yes
from permtest_cli.tasks.keywords import AnalysisKeywords
from permtest_cli.tasks.task import Data, Task, analysis_task


def blocked(
    data: Data,
    *,
    class_: str,
    block: Names,
    var: Names = (),
    treatment: str | None = None,
    weights: Weights = "stratum",
    align: Alignment | None = None,
    correct: bool | str = False,
    exact: bool = True,
    **shared: Unpack[AnalysisKeywords],
) -> Task:
    """The exact blocked Wilcoxon test, or the aligned rank test, of two classes in blocks.

    treatment: the class whose ranks are summed; by default the second to appear.
    weights: 1/(N + 1) for each block's rank sum ("stratum"), or "equal".
    align: subtract each block's "mean" or "median", or take its "std.residual", and rank all.
    correct: whether the normal approximation has a continuity correction.
    exact: has no effect, since these tests are always exact.

    >>> data = {"day": [1, 1, 2, 2, 3, 3], "arm": list("ababab"), "y": [1, 2, 5, 7, 3, 4]}
    >>> blocked(data, class_="arm", block="day").results.loc[0, "XP2"].round(4).item()
    0.25

    The other keywords are those that all analyses share: docs/reference.md.
    """
    settings = BlockedSettings(
        class_variable=class_,
        variables=names("--var", var),
        blocks=names("--block", block),
        treatment=treatment,
        weights=word("--weights", weights, WEIGHTS),
        align=align and word("--align", align, ALIGNMENTS),
        correct=yes("--correct", correct),
    )
    if not settings.blocks:
        raise UsageError("--block needs the column that tells the blocks apart.")
    columns = [class_, *settings.variables, *settings.blocks] if settings.variables else None
    return analysis_task(data, settings, shared, columns)
