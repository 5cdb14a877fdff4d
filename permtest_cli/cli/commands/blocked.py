from typing import Any

import click

from permtest_cli.choices import ALIGNMENTS
from permtest_cli.cli.options import (
    always_exact,
    analysis_options,
    class_option,
    correct_option,
    data_argument,
    treatment_option,
    weights_option,
)
from permtest_cli.cli.parameters import Command, Word, columns_option, option


@click.command(cls=Command, short_help="Two treatments in blocks: blocked or aligned ranks.")
@data_argument
@class_option
@columns_option("--var", help="The columns to analyse (default: every other numeric one).")
@columns_option("--block", help="The columns that tell the blocks apart.")
@treatment_option
@weights_option(help="1/(N + 1) for each block's rank sum (default), or equal.")
@option(
    "--align",
    type=Word(ALIGNMENTS),
    metavar="HOW",
    help="Align each block by its mean, its median or to std.residual, then rank all together.",
)
@correct_option("no")
@always_exact
@analysis_options
def blocked(**options: Any) -> None:
    """The exact blocked Wilcoxon test, or aligned rank test, on DATA (a file, or -).

    \b
    Example:
      permtest blocked advertising.csv --class Method --var Sales --block Block
    Replaces, with an exact p-value that SAS does not give:
      proc npar1way data=advertising; class Method; var Sales; strata Block; run;
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.blocked import blocked as task

    perform(task(**options))
