from typing import Any

import click

from permtest_cli.cli.options import data_argument, input_options, output_options, shape_options
from permtest_cli.cli.parameters import Command


@click.command(cls=Command, short_help="Show how a data file is understood.")
@data_argument
@shape_options
@input_options
@output_options
def describe(**options: Any) -> None:
    """The format, encoding, columns, missing counts and levels of DATA (a file, or -).

    \b
    Example:
      permtest describe trial.sas7bdat
    Replaces:
      proc contents data=trial; run;
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.describe import describe as task

    perform(task(**options))
