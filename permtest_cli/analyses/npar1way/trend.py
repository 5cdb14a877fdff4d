"""The Jonckheere-Terpstra test for ordered classes."""

from permtest_cli.analyses.common.p_lines import jonckheere_table
from permtest_cli.analyses.npar1way.context import Context


def ordered_classes(context: Context) -> None:
    positions = context.request.classes.positions(context.levels)
    jonckheere_table(context, context.sample, positions, exact="jt" in context.request.exact)
    context.draw_values("JT", {"Pr > |Z|": "P2_JT", "Exact two-sided p": "XP2_JT"})
