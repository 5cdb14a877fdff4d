from typing import Any

import click

from permtest_cli.choices import ALTERNATIVES, PAIRED_TESTS
from permtest_cli.cli.options import (
    always_exact,
    analysis_options,
    correct_option,
    data_argument,
    hl_option,
)
from permtest_cli.cli.parameters import COLUMN, Command, Word, columns_option, option, split_commas
from permtest_cli.errors import UsageError

_TEST = Word([*PAIRED_TESTS, "all"])
_ALTERNATIVE = Word(ALTERNATIVES)


@click.command(cls=Command, short_help="Paired data or one sample (%signedrank).")
@data_argument
@click.argument("var", type=COLUMN, required=False)
@click.argument("test_word", metavar="[TEST]", type=_TEST, required=False)
@click.argument("alternative_word", metavar="[ALTERNATIVE]", type=_ALTERNATIVE, required=False)
@option(
    "--test",
    multiple=True,
    type=_TEST,
    callback=split_commas,
    metavar="TESTS",
    help="The same as TEST; takes several.",
)
@option("--alternative", type=_ALTERNATIVE, metavar="WHICH", help="The same as ALTERNATIVE.")
@option("--minus", type=COLUMN, help="Analyse VAR less this column, subtracted in decimal.")
@columns_option("--pair", help="For a row for each value: the column of the subjects.")
@option("--class", "class_", type=COLUMN, help="With --pair, the column of the two occasions.")
@option(
    "--refclass", metavar="LEVEL", help="The one that is subtracted (default: the first to appear)."
)
@option("--mu0", type=float, metavar="NUMBER", help="Test this location instead of 0.")
@option(
    "--round",
    metavar="K",
    help="Decimals that the test original keeps (default 4), or none for all.",
)
@correct_option("no")
@hl_option
@option(
    "--effect-size",
    is_flag=True,
    help="Add the probability of a positive difference and the rank-biserial correlation.",
)
@always_exact
@analysis_options
def signedrank(
    test: list[str],
    test_word: str = "",
    alternative_word: str = "",
    alternative: str = "",
    **options: Any,
) -> None:
    """Exact tests on the differences in column VAR of DATA (a file, or - for standard input).

    VAR may be a comma list.

    \b
    TEST         signed          Wilcoxon's signed ranks, zeros dropped (default)
                 pratt           signed ranks, zeros ranked
                 original        the differences themselves
                 sign            their signs; VAR may hold +, - and 0
                 munzel-brunner  ranks of ordinal pairs; needs --minus or --pair
                 all             every test that applies
    ALTERNATIVE  two (default), greater, less or all

    \b
    Example:
      permtest signedrank trial.csv After pratt greater --minus Before
    Replaces:
      %signedrank(trial, diff, 'pratt', 'greater');
    """
    from permtest_cli.cli.delivery import perform
    from permtest_cli.tasks.commands.signedrank import alternative_of, named_tests
    from permtest_cli.tasks.commands.signedrank import signedrank as task

    if test_word and test and named_tests(test_word) != named_tests(test):
        raise UsageError("TEST and --test disagree. Give only one of them.")
    sides = {alternative_of(each) for each in (alternative_word, alternative) if each}
    if len(sides) > 1:
        raise UsageError("ALTERNATIVE and --alternative disagree. Give only one of them.")
    perform(task(test=test_word or test, alternative=next(iter(sides), "two"), **options))
