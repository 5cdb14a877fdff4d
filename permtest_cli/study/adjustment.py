"""--p-adjust: a twin for each two-sided or omnibus p-value, adjusted over the rows of its test."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from permtest_cli.cells import Cell, Style
from permtest_cli.choices import Adjustment
from permtest_cli.page import Page
from permtest_cli.result import Field, Result, Row, Table
from permtest_cli.settings import Settings
from permtest_cli.statistics.multiplicity import adjusted
from permtest_cli.statistics.permutation import Method
from permtest_cli.study.part import Part, ResultRow
from permtest_cli.wording import counted

PREFIX = "ADJ_"
NAMES: dict[Adjustment, str] = {
    "holm": "Holm",
    "hochberg": "Hochberg",
    "bonferroni": "Bonferroni",
    "bh": "Benjamini-Hochberg",
    "by": "Benjamini-Yekutieli",
}

# Not the limits, the one-sided D+ and D-, or minima that are adjusted already.
_ADJUSTABLE = re.compile(r"(STR_)?(X|MC_?|A_?)?P(2|T2)?(_(?!(DP|DM)$)[A-Z]+)?(?<!_LO)(?<!_HI)")


def adjust_rows(parts: Sequence[Part], method: Adjustment, settings: Settings) -> Result:
    """Adds the columns to the parts' rows, and returns their table and note."""
    families: dict[tuple[Cell, str], list[tuple[Part, ResultRow]]] = {}
    is_adjustable = cache(_ADJUSTABLE.fullmatch)
    for part in parts:
        for row in part.rows:
            for name in row:
                if is_adjustable(name) and name not in part.by_columns:
                    families.setdefault((row.get("TEST"), name), []).append((part, row))
    lines: list[Row] = []
    sizes, unknown = set(), False
    for (test, name), members in families.items():
        # A p-value that was out of reach still counts, as 1, or the others would be too small.
        p_values = [1.0 if _was_given_up(row, name) else row[name] for _, row in members]
        known = [p for p in p_values if p is not None]
        twins = iter(adjusted(np.array(known, float), method).tolist())
        for (part, row), p in zip(members, p_values, strict=True):
            twin = None if p is None else next(twins)
            row[PREFIX + name] = None if row[name] is None else twin
            unknown |= row[name] is None and p is not None
            if settings.tables and row[name] is not None:
                cells = {"Variable": part.page.variable, "Group": part.page.by_line, "Test": test}
                lines.append(
                    {**part.page.by, **cells, "Column": name, "PValue": row[name], "Adjusted": twin}
                )
        sizes.add(len(known))
    return Result(
        "", tables=_table(lines, method, parts[0].page), notes=_notes(sizes - {0}, unknown, method)
    )


def _was_given_up(row: Row, name: str) -> bool:
    is_permuted = name.removeprefix("STR_")[0] != "P" or name == "P_VALUE"
    suffix = "" if "P_VALUE" in name else "".join(name.removeprefix("STR_").partition("_")[1:])
    method = ("STR_" if name.startswith("STR_") else "") + f"METHOD{suffix}"
    return is_permuted and row[name] is None and row.get(method) == Method.NOT_COMPUTED


def _table(lines: Sequence[Row], method: Adjustment, page: Page) -> list[Table]:
    fields = [
        Field(name, name)
        for name in ("Group", "Variable", "Test", "Column")
        if any(line[name] for line in lines)
    ]
    fields += [Field("PValue", "p", Style.SMALL_P), Field("Adjusted", "Adjusted p", Style.SMALL_P)]
    title = f"P-Values Adjusted by the Method of {NAMES[method]}"
    return (
        [
            Table(
                "AdjustedPValues",
                title,
                fields,
                lines,
                Page(page.procedure),
                label="Adjusted P-Values",
            )
        ]
        if lines
        else []
    )


def _notes(sizes: set[int], unknown: bool, method: Adjustment) -> list[str]:
    if not sizes:
        return ["--p-adjust found no two-sided or omnibus p-value to adjust."]
    size = (
        f"{min(sizes):,} to {max(sizes):,} p-values"
        if len(sizes) > 1
        else counted(max(sizes), "p-value")
    )
    note = f"The {PREFIX} columns are {NAMES[method]} adjustments, each in a family of {size}."
    return [f"{note} Those that were not computed count as 1." if unknown else note]
