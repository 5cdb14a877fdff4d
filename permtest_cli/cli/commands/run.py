from typing import Any

import click

from permtest_cli.cli.options import (
    auto_option,
    digits_option,
    input_options,
    layout_option,
    maxtime_option,
    output_options,
    picture_options,
    resource_options,
)
from permtest_cli.cli.parameters import Command, option, split_commas


@click.command(cls=Command, short_help="Run the nonparametric steps of a SAS program.")
@click.argument("program", type=click.Path(allow_dash=True, readable=False))
@option(
    "--lib",
    multiple=True,
    metavar="NAME=DIR",
    help="The folder of a libref, in place of its LIBNAME. Repeatable.",
)
@option(
    "--data",
    multiple=True,
    metavar="NAME=FILE",
    help="The file for a data set, fileref or file name. Repeatable.",
)
@option("--check", is_flag=True, help="List what would be skipped, and run nothing.")
@option(
    "--allow-skip",
    multiple=True,
    callback=split_commas,
    metavar="PROCS",
    help="Procedures, such as sgplot, whose skipping does not make the status 3.",
)
@option(
    "--binary-arithmetic", is_flag=True, help="Add and subtract as SAS does, which can break ties."
)
@digits_option
@auto_option
@maxtime_option
@resource_options
@output_options
@layout_option
@picture_options
@input_options
def run(**options: Any) -> None:
    """Run PROGRAM, a SAS program in a file or - for standard input.

    DATA steps, macros, PROC NPAR1WAY, FREQ, RANK, MEANS and UNIVARIATE, %signedrank, %Permtest and
    a few utilities run unchanged. Any other step is skipped and named in the log, with all that
    depends on it, and the exit status is 3.

    \b
    Example:
      permtest run study.sas --lib trial=data/2024 --out results.csv
    Replaces:
      sas study.sas
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.run import run as task

    perform(task(**options))
