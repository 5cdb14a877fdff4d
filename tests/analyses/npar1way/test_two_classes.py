"""npar1way with two classes."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests import oracle
from tests.analyses.definitions import STATISTICS, SUFFIXES, class_scores, cramer_von_mises
from tests.analyses.strategies import by_class, close, sample
from tests.printed import classes_csv, table

NPAR1WAY = "npar1way - --class g --var y --freq n"


@given(sample(5), sample(6), st.booleans())
def test_every_score_against_enumeration(permtest, x, y, adjust):
    row = permtest.row(
        f"{NPAR1WAY} --exact-test {','.join(SUFFIXES)} --point --midp {'--adjust' * adjust}",
        by_class(x, y),
    )
    for name, suffix in SUFFIXES.items():
        summed, other = sorted(class_scores(name, x, y, adjust), key=len)
        pooled = summed + other
        expected = oracle.tails(oracle.subset_sums(pooled, len(summed)), sum(summed), oracle.NEAR)
        right = sum(summed) > Fraction(sum(pooled) * len(summed), len(pooled)) + oracle.NEAR
        one = expected["right" if right else "left"]
        assert (row[f"XPL_{suffix}"], row[f"XPR_{suffix}"]) == (
            (None, close(one)) if right else (close(one), None)
        )
        assert row[f"XP2_{suffix}"] == close(expected["mean"])
        assert row[f"XPT_{suffix}"] == close(expected["point"])
        assert row[f"XMP_{suffix}"] == close(one - expected["point"] / 2)


@given(sample(3), sample(5))
def test_exact_edf_tests_against_enumeration(permtest, x, y):
    row = permtest.row(f"{NPAR1WAY} --edf --exact", by_class(x, y))
    for name, statistic in {
        "D": STATISTICS["ks"],
        "DP": lambda a, b: max(oracle.edf_gaps(a, b)),
        "DM": lambda a, b: -min(oracle.edf_gaps(a, b)),
        "CM": lambda a, b: cramer_von_mises(a, b) / len(a + b),
    }.items():
        assert row[f"_{name}_"] == close(statistic(x, y))
        assert row[f"XP_{name}"] == close(oracle.upper_tail(statistic, [x, y]))


@given(sample(4, 2), sample(5, 2))
def test_rmd_against_enumeration(permtest, x, y):
    row = permtest.row(f"{NPAR1WAY} --rmd", by_class(x, y))
    deviations = [[abs(v - oracle.median(c)) for v in c] for c in (x, y)]

    def ratio(a, b):
        return (sum(a) / len(a)) / (sum(b) / len(b)) if sum(b) else math.inf

    right = sum(deviations[0]) / len(x) > sum(deviations[1]) / len(y)
    one_sided = oracle.upper_tail(ratio if right else lambda a, b: ratio(b, a), deviations)
    assert row["XPR_RMD" if right else "XPL_RMD"] == close(one_sided)
    assert row["XP2_RMD"] == close(
        oracle.upper_tail(lambda a, b: max(ratio(a, b), ratio(b, a)), deviations)
    )
    if sum(deviations[1]):
        assert row["_RMD_"] == close(ratio(*deviations))


@given(sample(6, 2), sample(6, 2))
def test_placement_statistics_from_their_definitions(permtest, x, y):
    row = permtest.row(f"{NPAR1WAY} --fp --effect-size --refclass b", by_class(x, y))
    p, q = (
        [sum((w < v) + Fraction(w == v, 2) for w in other) for v in own]
        for own, other in ((x, y), (y, x))
    )
    spread = sum((v - sum(c) / len(c)) ** 2 for c in (p, q) for v in c) + sum(p) * sum(q) / len(
        p
    ) / len(q)
    assert row["_FP_"] == (close((sum(p) - sum(q)) / (2 * math.sqrt(spread))) if spread else None)
    assert row["PROB_SUPERIOR"] == close(sum(p) / len(x) / len(y))
    assert row["RANK_BISERIAL"] == close((sum(p) - sum(q)) / len(x) / len(y))


def test_correct_no_is_scipys_uncorrected_test(permtest):
    x, y = [1, 2, 2, 5], [2, 4, 6, 6, 9]
    for word in ("yes", "no"):
        peer = stats.mannwhitneyu(x, y, use_continuity=word == "yes", method="asymptotic")
        assert permtest.row(
            f"npar1way - --class g --wilcoxon --correct {word}", classes_csv(a=x, b=y)
        )["P2_WIL"] == close(peer.pvalue)


def test_the_wide_layout_holds_the_same_numbers(permtest):
    command = "npar1way @react.csv --class Stim --wilcoxon --exact --layout wide"
    (wide,), row = table(permtest, command, "WilcoxonTest"), permtest.row(command)
    names = {
        "Statistic": "_WIL_",
        "Z": "Z_WIL",
        "Prob1": "PR_WIL",
        "Prob2": "P2_WIL",
        "tProb1": "PTR_WIL",
        "tProb2": "PT2_WIL",
        "ExactProb1": "XPR_WIL",
        "ExactProb2": "XP2_WIL",
    }
    assert wide == {column: row[name] for column, name in names.items()}
    assert list(table(permtest, command, "KruskalWallisTest")[0]) == ["ChiSquare", "DF", "Prob"]


@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e12, 1e200])
def test_the_unit_of_the_data_changes_no_p_value(permtest, factor):
    def p_values(exponent):
        data = classes_csv(
            a=[f"{v}e{exponent}" for v in (1, 2, 3.1)], b=[f"{v}e{exponent}" for v in (2, 5, 6, 7)]
        )
        row = permtest.row("npar1way - --class g --anova --scores data --conover --exact", data)
        return [row[name] for name in ("P_F", "P2_DATA", "XP2_DATA", "XP2_CON")]

    assert p_values(round(math.log10(factor))) == pytest.approx(p_values(0), rel=1e-9)
