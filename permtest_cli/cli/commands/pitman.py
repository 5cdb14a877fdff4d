import sys
from typing import Any

import click

from permtest_cli.cli.options import analysis_options
from permtest_cli.cli.parameters import Command, option


@click.command(cls=Command, short_help="The commands of the DOS program PITMAN.")
@click.argument("script", required=False, type=click.Path(allow_dash=True, readable=False))
@option(
    "-c",
    "--command",
    multiple=True,
    metavar="COMMAND",
    help="Run this command, before any SCRIPT. Repeatable.",
)
@analysis_options
def pitman(**options: Any) -> None:
    """Run PITMAN commands from SCRIPT, from -c, from standard input or at a prompt.

    \b
    USE file                 choose the data, in any format (.SYS by default)
    PAIRED var [var2]        t, randomization, signed-rank and sign tests
    INDEPENDENT var * group  t, randomization, Wilcoxon and median tests
    DISPERSION var * group   the same on deviations from the group medians
    OUTPUT file, OUTPUT *    send results to a file (.DAT) or the screen
    SUBMIT file              run a file of commands (.CMD)
    NAMES, FILENAME, HELP, QUIT

    \b
    Example:
      permtest pitman -c "USE wounds" -c "PAIRED tape suture"
    Replaces:
      PITMAN.EXE, version 5
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.pitman import pitman as task

    if options["command"] or "script" in options:
        perform(task(**options))
    if not sys.stdin.isatty():
        perform(task("-", **options))
    from permtest_cli.cli.prompt import converse

    converse(task("-", **options))
