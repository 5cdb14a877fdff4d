"""The table of a score's two-sample test, which shows the side on which the statistic fell."""

from functools import partial

from permtest_cli.analyses.common.named_scores import NamedScore
from permtest_cli.analyses.common.naming import Naming
from permtest_cli.analyses.common.permutation import RULES, note_constant
from permtest_cli.analyses.common.sum_test import correction_footnotes
from permtest_cli.analyses.npar1way.context import Context
from permtest_cli.analyses.npar1way.p_lines import (
    Permuted,
    approximate_lines,
    both_tails,
    monte_carlo_table,
    sided_footnotes,
)
from permtest_cli.statistics.approximations import normal_above, t_above
from permtest_cli.statistics.scores import WILCOXON
from permtest_cli.statistics.statistic import ScoreSum
from permtest_cli.study.layout import Line


def two_sample_table(
    context: Context, named: NamedScore, naming: Naming, test: ScoreSum, *, stratified: bool = False
) -> None:
    exact, inference = named.key in context.request.exact, context.inference
    prefix, kind = ("STR_", "Stratified ") if stratified else ("", "")
    label, suffix = "Statistic (S)" if exact else "Statistic", named.variables.suffix
    lines = context.put(
        Line(label, prefix + named.variables.statistic, test.observed, wide="Statistic")
    )
    if (z := test.sas_z()) is None:
        note_constant(context.sheet, naming)
    normal = context.put(Line("Z", f"{prefix}Z_{suffix}", z, wide="Z"))
    normal += approximate_lines(context, z, normal_above, f"{prefix}P", suffix)
    if named.score is WILCOXON and not stratified:
        student = partial(t_above, df=context.sample.size - 1)
        lines += [Line(), Line("Normal Approximation"), *normal, Line(), Line("t Approximation")]
        lines += approximate_lines(context, z, student, "PT", suffix, wide="tProb")
    else:
        lines += normal
    footnotes = correction_footnotes(test)
    found = _permuted(context, naming, test, prefix, suffix) if exact else None
    column = found.p_values[1].leading if found else f"{prefix}P2_{suffix}"
    context.sheet.lead_with(f"two-sided {naming.test}", column, found.outcome if found else None)
    if found and inference.two_sided != "mean":
        footnotes.append(RULES[inference.two_sided])
    if found and not found.outcome.is_sampled:
        one, two = found.p_values
        lines += [
            Line(),
            Line("Exact Test"),
            one.line("ExactProb1"),
            *found.points,
            two.line("ExactProb2"),
        ]
        footnotes += sided_footnotes(context, found)
    title, label = f"{kind}{named.name} Two-Sample Test", f"{kind}Two-Sample Test"
    context.sheet.stacked(
        f"{naming.table}Test", title, lines, footnotes=footnotes, label=label, wide=context.wide
    )
    if found and found.outcome.is_sampled:
        monte_carlo_table(context, f"{naming.table}MC", found)


def _permuted(
    context: Context, naming: Naming, test: ScoreSum, prefix: str, suffix: str
) -> Permuted:
    outcome = context.permute(naming, test)
    right = test.excess > 0 if outcome.above_mean is None else outcome.above_mean
    label = (
        "Two-Sided Pr >= |S - Mean|" if context.inference.two_sided == "mean" else "Two-Sided Pr"
    )
    return both_tails(
        context, outcome, suffix, right=right, symbol="S", two_label=label, prefix=prefix
    )
