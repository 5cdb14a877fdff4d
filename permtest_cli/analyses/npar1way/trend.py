"""The Jonckheere-Terpstra test for ordered classes, as PROC FREQ lists it."""

from permtest_cli.analyses.common.naming import Naming
from permtest_cli.analyses.common.permutation import note_constant
from permtest_cli.analyses.npar1way.context import Context
from permtest_cli.analyses.npar1way.p_lines import approximate_lines, both_tails, sided_table
from permtest_cli.statistics.approximations import normal_above
from permtest_cli.statistics.association import jonckheere_terpstra
from permtest_cli.study.layout import Line
from permtest_cli.wording import listed

_NAMING = Naming("JT", "Jonckheere-Terpstra test", "JT")


def ordered_classes(context: Context) -> None:
    sheet, sample = context.sheet, context.sample
    positions = context.request.classes.positions(context.levels)
    test = jonckheere_terpstra(sample, positions)
    if (z := test.sas_z()) is None:
        note_constant(sheet, _NAMING)
    lines = context.put(
        Line("Statistic (JT)", "_JT_", test.observed, wide="Statistic"),
        Line("Z", "Z_JT", z, wide="Z"),
    )
    lines += approximate_lines(context, z, normal_above, "P", "JT")
    footnotes = [
        f"In the order {listed([sample.labels[each] for each in positions.argsort()], 12)}."
    ]
    found = None
    if "jt" in context.request.exact:
        outcome, label = context.permute(_NAMING, test), "Two-Sided Pr >= |JT - Mean|"
        label = label if context.inference.two_sided == "mean" else "Two-Sided Pr"
        found = both_tails(
            context, outcome, "JT", right=test.excess > 0, symbol="JT", two_label=label
        )
    sided_table(context, _NAMING, _NAMING.title, lines, found, "P2_JT", footnotes)
    context.draw_values("JT", {"Pr > |Z|": "P2_JT", "Exact two-sided p": "XP2_JT"})
