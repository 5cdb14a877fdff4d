from typing import Any

import click

from permtest_cli.cli.options import (
    always_exact,
    analysis_options,
    correct_option,
    data_argument,
    hl_option,
    treatment_option,
)
from permtest_cli.cli.parameters import COLUMN, Command, option


@click.command(cls=Command, short_help="Two treatments in two periods.")
@data_argument
@click.argument("first", type=COLUMN)
@click.argument("second", type=COLUMN)
@option("--class", "class_", type=COLUMN, required=True, help="The column of the sequences.")
@treatment_option
@correct_option("no")
@hl_option
@always_exact
@analysis_options
def crossover(**options: Any) -> None:
    """The exact rank-sum test of FIRST - SECOND between two sequence groups.

    DATA (a file, or -) has a row for each subject. FIRST and SECOND are the responses by period,
    not by treatment, and --class says which sequence the subject had.

    \b
    Example:
      permtest crossover hypnosis.csv First Second --class Order --hl
    Replaces:
      data d; set hypnosis; change = First - Second;
      proc npar1way wilcoxon; class Order; var change; exact; run;
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.crossover import crossover as task

    perform(task(**options))
