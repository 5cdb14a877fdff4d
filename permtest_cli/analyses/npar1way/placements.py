"""Statistics on placements: the Fligner-Policello test and effect sizes."""

from permtest_cli.analyses.common.class_tables import class_columns
from permtest_cli.analyses.npar1way.context import Context
from permtest_cli.analyses.npar1way.p_lines import approximate_lines
from permtest_cli.cells import Style
from permtest_cli.result import Field
from permtest_cli.statistics.approximations import normal_above
from permtest_cli.statistics.class_sums import class_sums, one_way_statistic
from permtest_cli.statistics.placements import Placements
from permtest_cli.statistics.scores import WILCOXON
from permtest_cli.statistics.tie_scores import rank_scores
from permtest_cli.study.layout import Line, as_rows


def fligner_policello(context: Context) -> None:
    sheet, sample, reference = context.sheet, context.sample, context.reference()
    placed = Placements.of(sample)
    columns = class_columns(context.request.classes.name, sample)
    columns[Field("Sum", "Sum", Style.SCORE)] = placed.sums.tolist()
    columns[Field("Mean", "Mean", Style.SCORE)] = placed.means.tolist()
    columns[Field("StdDev", "Std Dev", Style.SCORE)] = placed.sds.tolist()
    label = "Fligner-Policello Placements"
    sheet.table("FPPlacements", context.title(label), *as_rows(columns), label=label)
    if (z := placed.fligner_policello(reference)) is None:
        sheet.note("the classes do not overlap, so the Fligner-Policello statistic is undefined.")
    label = f"Difference ({sample.labels[1 - reference]} - {sample.labels[reference]})"
    lines = [Line(label, "Difference", placed.difference(reference))]
    lines += context.put(Line("Statistic (Z)", "_FP_", z, wide="Z"))
    lines += approximate_lines(context, z, normal_above, "P", "FP")
    sheet.lead_with("two-sided Fligner-Policello test", "P2_FP")
    sheet.stacked("FPTest", "Fligner-Policello Test", lines, wide=context.wide)


def effect_size(context: Context) -> None:
    sample, lines, footnotes = context.sample, [], []
    if context.two_classes:
        y = context.reference() if context.request.settings.refclass is not None else 1
        superiority = Placements.of(sample).superiority(1 - y)
        lines = context.put(
            Line("P(X > Y) + P(X = Y) / 2", "PROB_SUPERIOR", superiority),
            Line("Rank-biserial correlation", "RANK_BISERIAL", 2 * superiority - 1),
        )
        context.row["EFFECT_CLASS"] = sample.labels[1 - y]
        if context.row.get("REFCLASS", sample.labels[y]) != sample.labels[y]:
            x_label, y_label = sample.labels[1 - y], sample.labels[y]
            context.sheet.note(
                f"the effect size is positive when {x_label} has the larger values, but the shift "
                f"and the Fligner-Policello Z when {y_label} has. "
                "--refclass gives them one direction."
            )
        footnotes = [
            f"X is from class {sample.labels[1 - y]}, and Y from class {sample.labels[y]}."
        ]
    found = class_sums(rank_scores(WILCOXON, sample.ties.counts), sample)
    chi_square = one_way_statistic(found, sample.sizes)
    lines += context.put(
        Line("Epsilon squared", "EPSILON_SQUARED", chi_square and chi_square / (sample.size - 1))
    )
    context.sheet.stacked("EffectSize", "Effect Size", lines, footnotes=footnotes)
