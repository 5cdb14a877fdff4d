"""The tests of one two-way table, under PROC FREQ's names."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from permtest_cli.analyses.common.naming import Naming
from permtest_cli.analyses.common.omnibus_test import p_lines
from permtest_cli.analyses.common.p_lines import (
    Lister,
    both_tails,
    jonckheere_table,
    sided_table,
    z_test_table,
)
from permtest_cli.analyses.common.permutation import PColumn, fill_method, method_footnotes, permute
from permtest_cli.analyses.crosstab.counts import Counts
from permtest_cli.analyses.freq.tally import table_scores
from permtest_cli.cells import Cell, Style
from permtest_cli.exact.numerics.arrays import Ints
from permtest_cli.result import Field
from permtest_cli.settings import FreqSettings
from permtest_cli.statistics import association, contingency
from permtest_cli.statistics.approximations import chi_square_above, normal_limits
from permtest_cli.statistics.association import Paired
from permtest_cli.statistics.mantel_haenszel import level_scores
from permtest_cli.statistics.permutation import Outcome
from permtest_cli.statistics.sample import Sample, Ties, UnsuitableError
from permtest_cli.statistics.statistic import ScoreSum
from permtest_cli.study.layout import Line, in_fields


class _Asked(NamedTuple):
    lister: Lister
    counts: Counts
    settings: FreqSettings

    def scored(self) -> Paired:
        """The two variables as their SCORES=."""
        rows, columns, cells = self.counts
        kind, margins = (
            self.settings.scores,
            ((rows, cells.rows, cells.row), (columns, cells.columns, cells.column)),
        )
        return Paired(
            *(
                Ties.of(level_scores(kind, totals, table_scores(margin))[index], cells.count)
                for margin, totals, index in margins
            )
        )

    def placed(self) -> Paired:
        """The same as their places in the table."""
        cells = self.counts.cells
        return Paired(
            *(Ties.of(index.astype(float), cells.count) for index in (cells.row, cells.column))
        )


def report(lister: Lister, counts: Counts, settings: FreqSettings) -> None:
    if min(counts.cells.table.shape) < 2:
        lister.sheet.note("no statistics are computed for a table with one row or one column.")
        return
    options = settings.options | (
        {"fisher"} if "chisq" in settings.options and counts.cells.table.shape == (2, 2) else set()
    )
    for key, test in TESTS.items():
        if key in options:
            with lister.sheet.attempt(f"the statistic {key.upper()}"):
                test(_Asked(lister, counts, settings))


def chi_square(
    lister: Lister,
    stem: str,
    value: float | None,
    df: int,
    label: str = "Chi-Square",
    symbol: str = "ChiSq",
) -> list[Line]:
    p = None if value is None else chi_square_above(value, df)
    return lister.put(
        Line(label, f"_{stem}_", value),
        Line("DF", f"DF_{stem}", df, Style.PLAIN),
        Line(f"Pr > {symbol}", f"P_{stem}", p, Style.P),
    )


def one_way(lister: Lister, counts: Ints) -> None:
    lines = chi_square(
        lister,
        "PCHI",
        contingency.equal_shares(counts) if len(counts) > 1 else None,
        len(counts) - 1,
    )
    lister.sheet.stacked("OneWayChiSq", "Chi-Square Test\nfor Equal Proportions", lines)


def _with_exact(
    lister: Lister,
    naming: Naming,
    title: str,
    lines: list[Line],
    stem: str,
    outcome: Outcome | None,
) -> None:
    """A table that ends with the permutation p-value, if there is an `outcome`."""
    footnotes = []
    if outcome:
        column, p = PColumn.named(f"P_{stem}"), outcome.omnibus
        column.fill(lister.row, outcome, p)
        fill_method(lister.row, f"METHOD_{stem}", outcome, lister.inference)
        lines = [*lines, *p_lines(column, outcome._replace(right=p), lister.inference)]
        footnotes = method_footnotes(outcome, lister.inference, {"p": p})
    lister.sheet.stacked(naming.table, title, lines, footnotes=footnotes)


def _chi_squares(asked: _Asked) -> None:
    lister, (down, across, cells), exact = asked.lister, asked.counts, asked.settings.exact
    pearson, linear = contingency.pearson_chi_square(cells), association.pearson(asked.scored())
    df = (len(cells.rows) - 1) * (len(cells.columns) - 1)
    tests = [
        ("Chi-Square", "PCHI", pearson.observed, df),
        ("Likelihood Ratio Chi-Square", "LRCHI", contingency.likelihood_ratio(cells), df),
    ]
    tests += (
        [("Continuity Adj. Chi-Square", "AJCHI", contingency.yates(cells), 1)] if df == 1 else []
    )
    tests.append(("Mantel-Haenszel Chi-Square", "MHCHI", (cells.size - 1) * linear.observed**2, 1))
    lines = {stem: chi_square(lister, stem, value, degrees) for _, stem, value, degrees in tests}
    rows: list[Sequence[Cell]] = [
        (label, degrees, value, lister.row[f"P_{stem}"]) for label, stem, value, degrees in tests
    ]
    measures = {
        "Phi Coefficient": "_PHI_",
        "Contingency Coefficient": "_CONTGY_",
        "Cramer's V": "_CRAMV_",
    }
    for (label, name), value in zip(
        measures.items(), contingency.strength(cells, pearson.observed), strict=True
    ):
        lister.row[name] = value
        rows.append((label, None, value, None))
    fields = [
        Field("Statistic", "Statistic"),
        Field("DF", "DF", Style.PLAIN, True),
        Field("Value", "Value", Style.FOUR),
        Field("Prob", "Prob", Style.P, True),
    ]
    sparse = float((np.outer(cells.rows, cells.columns) < 5 * cells.size).mean())
    footnotes = [
        f"WARNING: {sparse:.0%} of the cells have expected counts less than 5. Chi-Square may not "
        "be a valid test."
    ] * (sparse > 0.2)
    title = f"Statistics for Table of {down.factor.name} by {across.factor.name}"
    lister.sheet.table(
        "ChiSq",
        title,
        fields,
        in_fields(fields, rows),
        [*footnotes, f"Sample Size = {cells.size}"],
        label="Chi-Square Tests",
    )
    for stem, table, name, statistic in (
        ("PCHI", "PearsonChiSq", "Pearson", pearson),
        ("MHCHI", "MHChiSq", "Mantel-Haenszel", linear),
    ):
        if stem.lower() in exact:
            naming = Naming(
                table, f"{name} chi-square test", "Chi-square" if stem == "PCHI" else "r"
            )
            _with_exact(
                lister,
                naming,
                f"{name} Chi-Square Test",
                lines[stem],
                stem,
                lister.permute(naming, statistic),
            )


def _fisher(asked: _Asked) -> None:
    lister, cells, lines = asked.lister, asked.counts.cells, list[Line]()
    naming, is_small = (
        Naming("FishersExact", "Fisher exact test", "-log(table probability), less a constant"),
        cells.table.shape == (2, 2),
    )
    if is_small:
        sided = permute(
            lister.sheet, naming, contingency.first_cell(cells), drawn=None, exactly=True
        )
        lines = [
            Line("Cell (1,1) Frequency (F)", "Cell1_FREQ", int(cells.table[0, 0]), Style.PLAIN),
            *lister.put(
                Line("Left-sided Pr <= F", "XPL_FISH", sided.left.value, Style.P),
                Line("Right-sided Pr >= F", "XPR_FISH", sided.right.value, Style.P),
            ),
            Line(),
        ]
    lines += lister.put(
        Line("Table Probability (P)", "P_TABLE", contingency.table_probability(cells), Style.P)
    )
    outcome, column = (
        permute(
            lister.sheet, naming, contingency.fisher(cells), limits=normal_limits, exactly=is_small
        ),
        PColumn.named("P2_FISH"),
    )
    column.fill(lister.row, outcome, outcome.right)
    fill_method(lister.row, "METHOD_FISH", outcome, lister.inference)
    lines += p_lines(
        column, outcome, lister.inference, "Two-sided Pr <= P" if is_small else "Pr <= P"
    )
    lister.sheet.stacked(
        naming.table,
        "Fisher's Exact Test",
        lines,
        footnotes=method_footnotes(outcome, lister.inference, {"p": outcome.right}),
    )


def _trend(asked: _Asked) -> None:
    rows, columns, cells = asked.counts
    if 2 not in cells.table.shape:
        raise UnsuitableError("it needs two rows or two columns")
    x, y = asked.scored()
    sample = (
        Sample(x, cells.column, columns.labels)
        if len(columns.levels) == 2
        else Sample(y, cells.row, rows.labels)
    )
    test, naming = (
        association.cochran_armitage(sample),
        Naming("Trend", "Cochran-Armitage trend test", "S"),
    )
    z_test_table(
        asked.lister,
        naming,
        test,
        [Line("Statistic (Z)", "_TREND_", test.sas_z())],
        "TREND",
        exact="trend" in asked.settings.exact,
    )


def _jonckheere(asked: _Asked) -> None:
    sample = Sample(asked.placed().y, asked.counts.cells.row, asked.counts.rows.labels)
    jonckheere_table(
        asked.lister, sample, np.arange(len(sample.labels)), exact="jt" in asked.settings.exact
    )


def _symmetry(asked: _Asked) -> None:
    lister, table, exact = asked.lister, asked.counts.cells.table, asked.settings.exact
    if table.shape[0] != table.shape[1]:
        raise UnsuitableError("it needs a square table")
    (statistic, df), is_small = contingency.bowker(table), len(table) == 2
    stem, name = ("MCNEM", "McNemar's") if is_small else ("TSYMM", "Symmetry")
    naming = Naming("McNemarsTest" if is_small else "SymmetryTest", f"{name} test", "S")
    changed = np.trace(table) < table.sum()
    lines = chi_square(
        lister, stem, statistic.observed if changed else None, df, "Statistic (S)", "S"
    )
    wanted = changed and ("mcnem" if is_small else "symmetry") in exact
    outcome = (
        lister.permute(naming, contingency.mcnemar(table) if is_small else statistic)
        if wanted
        else None
    )
    _with_exact(lister, naming, f"{name} Test", lines, stem, outcome)


def _correlation(
    key: str, table: str, name: str, symbol: str, of: Callable[[Paired], ScoreSum], asked: _Asked
) -> None:
    """SAS's asymptotic standard errors are left out."""
    lister, test, stem = (
        asked.lister,
        of(asked.scored() if key == "pcorr" else asked.placed()),
        key.upper(),
    )
    naming, lines, found = (
        Naming(table, f"test of {name}", symbol),
        lister.put(Line(name, f"_{stem}_", test.observed)),
        None,
    )
    if key in asked.settings.exact:
        outcome = lister.permute(naming, test)
        found = both_tails(
            lister,
            outcome,
            stem,
            right=test.excess > 0,
            symbol=symbol,
            two_label=f"Two-Sided Pr >= |{symbol}|",
        )
    sided_table(lister, naming, name, lines, found, f"_{stem}_", [])


TESTS: dict[str, Callable[[_Asked], None]] = {
    "chisq": _chi_squares,
    "fisher": _fisher,
    "pcorr": partial(
        _correlation, "pcorr", "PearsonCorr", "Pearson Correlation", "r", association.pearson
    ),
    "scorr": partial(
        _correlation, "scorr", "SpearmanCorr", "Spearman Correlation", "r", association.spearman
    ),
    "kentb": partial(_correlation, "kentb", "TauB", "Kendall's Tau-b", "t", association.kendall),
    "trend": _trend,
    "jt": _jonckheere,
    "agree": _symmetry,
}
