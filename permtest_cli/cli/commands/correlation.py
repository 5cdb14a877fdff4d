from typing import Any

import click

from permtest_cli.choices import CORRELATIONS
from permtest_cli.cli.options import always_exact, analysis_options, data_argument, tests_option
from permtest_cli.cli.parameters import COLUMN, Command


@click.command(cls=Command, short_help="Two variables: Spearman, Kendall or Pearson.")
@data_argument
@click.argument("x", type=COLUMN)
@click.argument("y", type=COLUMN)
@tests_option([*CORRELATIONS, "all"], "spearman (default), kendall, pearson or all.")
@always_exact
@analysis_options
def correlation(**options: Any) -> None:
    """Exact tests of the correlation of X with Y in DATA (a file, or -). Each may be a list.

    \b
    Example:
      permtest correlation tuna.csv Lightness Panel --test spearman,kendall
    Replaces:
      proc freq data=tuna; tables Lightness*Panel / noprint; exact scorr kentb; run;
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.correlation import correlation as task

    perform(task(**options))
