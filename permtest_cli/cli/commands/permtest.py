from typing import Any

import click

from permtest_cli.analyses.common.named_scores import SCORES
from permtest_cli.choices import OMNIBUS_TESTS
from permtest_cli.cli.options import always_exact, analysis_options, data_argument, hl_option
from permtest_cli.cli.parameters import COLUMN, Command, Word, columns_option, option


@click.command(cls=Command, short_help="Two samples, any kind of difference (%Permtest).")
@data_argument
@option("--class", "class_", type=COLUMN, help="The column with the two groups (default GROUP).")
@columns_option("--var", help="The columns to analyse (default VALUE).")
@option(
    "--statistic",
    type=Word([*OMNIBUS_TESTS, *SCORES]),
    metavar="NAME",
    help="bws: Baumgartner-Weiss-Schindler (default); cvm: Cramer-von Mises; ad: Anderson-Darling; "
    f"ks: Kolmogorov-Smirnov; or a score: {', '.join(SCORES)}.",
)
@hl_option
@always_exact
@analysis_options
def permtest(**options: Any) -> None:
    """An exact two-sample permutation test on DATA (a file, or - for standard input).

    A file with just two columns needs no options: they are the group and the value.

    \b
    Example:
      permtest permtest reaction_times.csv
    Replaces:
      %Permtest(reaction_times);
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.permtest import permtest as task

    perform(task(**options))
