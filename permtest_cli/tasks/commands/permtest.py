from typing import Unpack

from permtest_cli.analyses.common.named_scores import SCORES
from permtest_cli.choices import OMNIBUS_TESTS
from permtest_cli.data.name_lists import EVERY_NUMBER
from permtest_cli.settings import PermtestSettings
from permtest_cli.tasks.checks import Data, Names, word
from permtest_cli.tasks.keywords import AnalysisKeywords
from permtest_cli.tasks.task import Task, analysis_task, class_and_variables


def permtest(
    data: Data,
    *,
    class_: str | None = None,
    var: Names = (),
    statistic: str = "bws",
    hl: bool = False,
    exact: bool = True,
    **shared: Unpack[AnalysisKeywords],
) -> Task:
    """An exact two-sample test of any kind of difference, as the macro %Permtest gives.

    class_, var: by default the columns GROUP and VALUE, or the only two that there are.
    statistic: "bws" (Baumgartner-Weiss-Schindler), "cvm", "ad", "ks", or a score such as "vw".
    hl: add the Hodges-Lehmann estimate with exact limits.
    exact: has no effect, since this test is always exact.

    >>> data = {"group": [0, 0, 0, 1, 1, 1], "value": [1, 2, 3, 5, 8, 9]}
    >>> permtest(data).results.loc[0, "P_VALUE"].round(4).item()
    0.1

    The other keywords are those that all analyses share: docs/reference.md.
    """
    class_, variables = class_and_variables(shared, class_, var)
    statistic = word("--statistic", statistic, [*OMNIBUS_TESTS, *SCORES])
    settings = PermtestSettings(
        class_variable=class_, variables=variables, statistic=statistic, hl=hl
    )
    columns = [class_, *variables] if class_ and variables else [class_, *variables, EVERY_NUMBER]
    return analysis_task(data, settings, shared, columns, hl=hl)
