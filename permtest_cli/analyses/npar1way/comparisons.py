"""All pairs of classes, each ranked afresh: DSCF, and exact tests with Holm's adjustment."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from permtest_cli.analyses.common.naming import Naming
from permtest_cli.analyses.common.permutation import RULES, PColumn, limit_fields, method_footnotes
from permtest_cli.analyses.npar1way.context import Context
from permtest_cli.cells import Cell, Style
from permtest_cli.result import Field
from permtest_cli.statistics.approximations import normal_range_above
from permtest_cli.statistics.class_sums import rank_sum
from permtest_cli.statistics.multiplicity import holm
from permtest_cli.statistics.permutation import Estimate
from permtest_cli.statistics.sample import UnsuitableError
from permtest_cli.statistics.statistic import ScoreSum
from permtest_cli.study.layout import Columns, as_rows

_MOST_CLASSES = 200


class _Pair(NamedTuple):
    name: str
    naming: Naming
    test: ScoreSum


def _pairs(context: Context) -> Iterator[_Pair]:
    classes = len(context.sample.labels)
    if classes > _MOST_CLASSES:
        raise UnsuitableError(f"there are {classes:,} classes and the limit is {_MOST_CLASSES}")
    for first, second in combinations(range(classes), 2):
        pair = context.sample.pair(first, second)
        name, label = " vs. ".join(pair.labels), f"Rank sum of class {pair.labels[0]}"
        naming = Naming(f"Pair{first + 1}v{second + 1}", f"rank-sum test of {name}", label)
        yield _Pair(name, naming, rank_sum(0, pair))


def dscf(context: Context) -> None:
    rows: list[dict[str, Cell]] = []
    p_values = []
    for name, _, test in _pairs(context):
        z = value = p = None
        if test.sd:
            z = test.excess / test.sd
            value = math.sqrt(2) * abs(z)
            p = normal_range_above(value, len(context.sample.labels))
            p_values.append(p)
        rows.append({"Comparison": name, "WilcoxonZ": z, "DSCF": value, "PValue": p})
    fields = [
        Field("Comparison", context.request.classes.name),
        Field("WilcoxonZ", "Wilcoxon Z", Style.FOUR),
        Field("DSCF", "DSCF Value", Style.FOUR),
        Field("PValue", "Pr > DSCF", Style.P),
    ]
    name = "Pairwise Two-Sided Multiple Comparison Analysis"
    title = (
        f"{name}\nDwass, Steel, Critchlow-Fligner Method\nVariable: {context.sheet.page.variable}"
    )
    context.sheet.table("DSCF", title, fields, rows, label=name)
    context.row["P_DSCF_MIN"] = min(p_values, default=None)


def pairwise(context: Context) -> None:
    inference, pairs = context.inference, list(_pairs(context))
    outcomes = [context.permute(pair.naming, pair.test) for pair in pairs]
    p_values = [(each.quoted(each.two) if each.is_auto else each.two).value for each in outcomes]
    adjusted = holm(p_values)
    columns: Columns = {
        Field("Comparison", context.request.classes.name): [pair.name for pair in pairs],
        Field("Statistic", "Rank Sum\nof First", Style.SCORE): [
            pair.test.observed for pair in pairs
        ],
        Field("Expected", "Expected\nUnder H0", Style.SCORE): [pair.test.mean for pair in pairs],
        Field("PValue", "Two-Sided\np", Style.P): p_values,
        Field("Holm", "Holm-Adjusted\np", Style.P): adjusted,
        Field("Method", "Method"): [outcome.method.value for outcome in outcomes],
    }
    fields, footnotes = list(columns), [RULES[inference.two_sided]]
    if sampled := next((outcome for outcome in outcomes if outcome.is_sampled), None):
        limits = zip(*(outcome.two.limits or (None, None) for outcome in outcomes), strict=True)
        columns |= zip(limit_fields(inference, Style.P), limits, strict=True)
        name, _, _, p, holm_p, method, lower, upper = columns
        fields = [name, p, lower, upper, holm_p, method]
        footnotes += method_footnotes(sampled, inference, {})
    label = "Pairwise Rank-Sum Tests"
    context.sheet.table(
        "Pairwise", context.title(label), fields, as_rows(columns)[1], footnotes, label=label
    )
    smallest = min((p for p in adjusted if p is not None), default=None)
    PColumn.named("P_HOLM_MIN").fill(context.row, sampled or outcomes[0], Estimate(smallest))
    if sampled:
        context.row.update(MC_N=sampled.samples, MC_SEED=inference.seed)
