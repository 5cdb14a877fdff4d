"""--jt, --bm, --dunn, --control and --shift."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from tests import oracle
from tests.analyses.strategies import close

NPAR1WAY = "npar1way - --class g --var y"


def as_text(*classes):
    rows = [f"{g},{y}\n" for g, members in enumerate(classes) for y in members]
    return "g,y\n" + "".join(rows[::-1])


def rising_pairs(*classes):
    return sum(2 * (x < y) + (x == y) for a, b in combinations(classes, 2) for x in a for y in b)


@given(st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=3), min_size=2, max_size=4))
def test_jonckheere_terpstra_against_enumeration(permtest, classes):
    pooled = [y for members in classes for y in members]
    assume(len(pooled) <= 8 and len(set(pooled)) > 1)
    values = [rising_pairs(*deal) for deal in oracle.partitions(pooled, list(map(len, classes)))]
    observed, row = (
        rising_pairs(*classes),
        permtest.row(f"{NPAR1WAY} --jt --exact", as_text(*classes)),
    )
    expected = oracle.tails(Counter(values), observed)
    assert (2 * row["_JT_"], row["XP2_JT"]) == (observed, close(expected["mean"]))
    assert row["Z_JT"] == pytest.approx((observed - np.mean(values)) / np.std(values))
    side = "right" if row["XPR_JT"] else "left"
    assert (row["XPR_JT"] or row["XPL_JT"]) == close(expected[side])


def studentized(x, y):
    placed = [
        [sum((b < a) + (b == a) / 2 for b in other) for a in own] for own, other in ((x, y), (y, x))
    ]
    excess, spread = (
        abs(sum(placed[0]) - sum(placed[1])) / 2,
        sum(len(each) * np.var(each, ddof=1) for each in placed),
    )
    return excess / math.sqrt(spread) if spread else math.inf if excess else 0


@given(*[st.lists(st.integers(0, 5), min_size=2, max_size=5)] * 2)
def test_brunner_munzel_against_enumeration(permtest, x, y):
    row = permtest.row(f"{NPAR1WAY} --bm --exact --order internal", as_text(x, y))
    assert row["XP2_BM"] == close(oracle.upper_tail(studentized, [x, y], near=1e-9))
    if row["DF_BM"]:
        assert (row["_BM_"], row["P2_BM"]) == pytest.approx(tuple(stats.brunnermunzel(x, y)))


def test_brunner_and_munzels_pain_scores(permtest):
    data = as_text([1] * 11 + [2, 2, 4], [1, 1, 1, 2, 3, 3, 3, 3, 4, 4, 5])
    row = permtest.row(f"{NPAR1WAY} --bm --exact --order internal", data)
    published = {
        "_BM_": 3.1375,
        "DF_BM": 17.683,
        "L_BM": 0.5952169,
        "U_BM": 0.9827052,
        "XP2_BM": 0.008038,
    }
    assert {name: row[name] for name in published} == pytest.approx(
        published, rel=1e-4
    )  # R: brunnermunzel
    sampled = permtest.row(f"{NPAR1WAY} --bm --n 50000 --seed 1", data)
    assert sampled["MCP2_BM_LO"] < 0.008038 < sampled["MCP2_BM_HI"]


def table(permtest, options, data, name):
    tables = permtest(f"{NPAR1WAY} {options} --format json", data).json["tables"]
    return next(each["rows"] for each in tables if each["name"] == name)


def test_dunn_for_two_classes_is_the_kruskal_wallis_test(permtest):
    x, y = [1, 2, 2, 5, 7], [2, 5, 8, 9]
    (row,) = table(permtest, "--dunn", as_text(x, y), "Dunn")
    assert (row["Z"] ** 2, row["PValue"]) == pytest.approx(tuple(stats.kruskal(x, y)))


def test_a_control_is_compared_with_each_other_class(permtest):
    classes = [10, 12, 9, 13, 11], [14, 15, 16, 18, 12.5], [19, 21, 17, 22, 20]
    rows = table(permtest, "--pairwise --control 0 --order internal", as_text(*classes), "Pairwise")
    p = [stats.mannwhitneyu(classes[0], other).pvalue for other in classes[1:]]
    assert [(row["Comparison"], row["Holm"]) for row in rows] == [
        ("1 vs. 0", close(2 * p[1])),
        ("2 vs. 0", close(2 * p[1])),
    ]
    assert "--control" in permtest(f"{NPAR1WAY} --pairwise --refclass 0", as_text(*classes)).stderr


def test_a_shift_is_subtracted_in_decimals_and_leaves_the_estimate(permtest):
    old, new = [0.1, 0.2, 0.5, 0.7, 0.9], [0.3, 0.4, 0.4, 1.1]
    row = permtest.row(f"{NPAR1WAY} --hl --exact --shift 0.2 --refclass 0", as_text(old, new))
    ranks = oracle.midranks([1, 2, 2, 9, 1, 2, 5, 7, 9])
    assert row["XP2_WIL"] == close(
        oracle.tails(oracle.subset_sums(ranks, 4), sum(ranks[:4]))["mean"]
    )
    assert row["_HL_"] == close(np.median(np.subtract.outer(new, old)))


def test_a_brunner_munzel_statistic_of_zero_has_its_point_probability(permtest):
    x, y = [1, 3, 5], [2, 3, 4]
    row = permtest.row(f"{NPAR1WAY} --bm --point", as_text(x, y))
    beyond = oracle.upper_tail(studentized, [x, y], near=-1e-9)
    assert (row["XP2_BM"], row["XPT_BM"]) == (close(1), close(1 - beyond))
