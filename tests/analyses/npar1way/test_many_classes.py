import math
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests import oracle
from tests.analyses.strategies import by_class, close, regrouped, sample
from tests.printed import classes_csv, distribution, table

NPAR1WAY = "npar1way - --class g --var y --freq n"
SUFFIXES = {
    "wilcoxon": "KW",
    "median": "CHMED",
    "vw": "CHVW",
    "savage": "CHSAV",
    "st": "CHST",
    "ab": "CHAB",
    "klotz": "CHK",
    "mood": "CHMOO",
    "data": "CHDAT",
}
classes = st.lists(sample(3), min_size=3, max_size=4).filter(lambda c: sum(map(len, c)) <= 7)


@settings(max_examples=25)
@given(classes)
def test_every_score_against_enumeration(permtest, classes):
    row = permtest.row(f"{NPAR1WAY} --exact-test {','.join(SUFFIXES)}", by_class(*classes))
    for name, suffix in SUFFIXES.items():
        scored = regrouped(oracle.scores(name, [v for c in classes for v in c]), classes)
        assert row[f"XP_{suffix}"] == close(oracle.upper_tail(oracle.one_way, scored, oracle.NEAR))


@given(st.lists(sample(4), min_size=3, max_size=4))
def test_pairwise_tests_and_holms_adjustment(permtest, classes):
    rows = table(permtest, f"{NPAR1WAY} --pairwise", "Pairwise", by_class(*classes))
    raw = []
    for x, y in combinations(classes, 2):
        ranks = oracle.midranks(x + y)
        raw.append(oracle.tails(oracle.subset_sums(ranks, len(x)), sum(ranks[: len(x)]))["mean"])
    adjusted = [min(1, max(q * sum(r >= q for r in raw) for q in raw if q <= p)) for p in raw]
    assert [(row["PValue"], row["Holm"]) for row in rows] == [
        (close(p), close(h)) for p, h in zip(raw, adjusted, strict=True)
    ]


def random_classes(count, size):
    rng = random.Random(count)
    return {
        f"c{i}": [round(rng.gauss(i / count, 1), 1) for _ in range(size + i % 3)]
        for i in range(count)
    }


def test_approximate_tests_are_scipys(permtest):
    data = random_classes(4, 9)
    command, text = (
        "npar1way - --class g --anova --wilcoxon --dscf --effect-size",
        classes_csv(**data),
    )
    row, kruskal = permtest.row(command, text), stats.kruskal(*data.values())
    assert (row["_F_"], row["P_F"]) == pytest.approx(tuple(stats.f_oneway(*data.values())))
    assert (row["_KW_"], row["P_KW"]) == pytest.approx(tuple(kruskal))
    assert row["EPSILON_SQUARED"] == close(kruskal.statistic / (sum(map(len, data.values())) - 1))
    for found, (x, y) in zip(
        table(permtest, command, "DSCF", text), combinations(data.values(), 2), strict=True
    ):
        z = -stats.norm.ppf(stats.mannwhitneyu(x, y, False, "greater", method="asymptotic").pvalue)
        assert found["WilcoxonZ"] == close(z)
        assert found["PValue"] == pytest.approx(
            stats.studentized_range.sf(math.sqrt(2) * abs(z), 4, np.inf), rel=1e-7
        )


@pytest.mark.parametrize("count", [5, 70])
def test_edf_statistics_from_their_definitions(permtest, count):
    data = random_classes(count, 4)
    row, pooled = (
        permtest.row("npar1way - --class g --edf", classes_csv(**data)),
        np.concatenate(list(data.values())),
    )

    def edf(values):
        return (np.array(values)[:, None] <= pooled).mean(axis=0)

    squares = sum(len(c) * (edf(c) - edf(pooled)) ** 2 for c in data.values()) / len(pooled)
    assert (row["_KS_"], row["_CMA_"]) == (close(math.sqrt(squares.max())), close(squares.sum()))


def test_the_distribution_of_kruskal_wallis(permtest, tmp_path):
    # Of 90 deals into three classes of two, 3! separate them fully. The mean of H is k - 1.
    found = distribution(
        permtest,
        "npar1way - --class g --wilcoxon",
        tmp_path,
        classes_csv(a=[1, 2], b=[3, 4], c=[5, 6]),
    )
    assert max(found.items()) == (close(Fraction(32, 7)), close(1 / 15))
    assert sum(value * p for value, p in found.items()) == close(2)


def test_two_class_analyses_say_why_they_are_missing(permtest):
    done = permtest("npar1way @mice.csv --class Trt --hl --fp --format json")
    assert done.status == 3
    assert "needs two classes and Trt has 3" in done.stderr
    assert done.json["results"][0]["DF_KW"] == 2


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ["10", "9", "2"]),
        ("--order formatted", ["2", "9", "10"]),
        ("--missing", ["10", ".", "9", "2"]),
    ],
)
def test_the_order_of_classes(permtest, options, expected):
    rows = table(
        permtest,
        f"npar1way - --class g --wilcoxon {options}",
        "WilcoxonScores",
        "g,y\n10,1\n.,2\n9,3\n2,4\n10,5\n",
    )
    assert [row["Class"] for row in rows] == expected


def test_millions_of_frequencies_are_not_expanded(permtest):
    counts = np.array([[700_000, 500_000], [699_000, 501_000], [702_000, 498_000]])
    data = "g,y,n\n" + "".join(f"{g},{y},{n}\n" for (g, y), n in np.ndenumerate(counts))
    row = permtest.row(f"{NPAR1WAY} --wilcoxon --vw --mood --savage", data)
    # On two values every score gives Pearson's statistic, times (N - 1) / N.
    expected = stats.chi2_contingency(counts).statistic * (1 - 1 / counts.sum())
    assert [row[name] for name in ("_KW_", "_CHVW_", "_CHMOOD_", "_CHSAV_")] == [
        pytest.approx(expected, rel=1e-8)
    ] * 4


@pytest.mark.parametrize(
    "classes",
    [
        [
            ["0.14285714285714", "0.57142857142857"],
            ["0.28571428571429", "1.28571428571429"],
            ["0.42857142857143", "1"],
        ],
        [["2", "1e15"], ["3e15"], ["-1e15"]],
    ],
)
def test_statistics_that_differ_in_their_last_digits_are_not_tied(permtest, classes):
    row = permtest.row(
        "npar1way - --class g --exact-test data",
        classes_csv(**dict(zip("abc", classes, strict=True))),
    )
    assert row["XP_CHDAT"] == close(
        oracle.upper_tail(oracle.one_way, [list(map(Fraction, c)) for c in classes])
    )


@pytest.mark.parametrize("prefix", ["1700000000.00000", "100000000000000"])
def test_shared_leading_digits_cost_no_accuracy(permtest, prefix):
    x, y = [1, 2, 4], [3, 5, 7]
    data = classes_csv(a=[f"{prefix}{v}" for v in x], b=[f"{prefix}{v}" for v in y])
    row = permtest.row("npar1way - --class g --anova", data)
    assert row["_F_"] == close(stats.f_oneway(x, y).statistic)


def test_values_too_large_to_add_are_ranked_only(permtest):
    done = permtest(
        "npar1way - --class g --anova --wilcoxon --format json",
        classes_csv(a=[1e308, 1.5e308], b=[-1e308]),
    )
    assert (done.status, done.json["results"][0]["_WIL_"]) == (3, 1)
    assert "beyond 1e300" in done.stderr


def test_point_and_mid_p_of_the_one_way_test(permtest):
    # Of 90 deals into three classes of two, 3! separate them fully.
    command, data = (
        "npar1way - --class g --wilcoxon --point --midp",
        classes_csv(a=[1, 2], b=[3, 4], c=[5, 6]),
    )
    row, sampled = permtest.row(command, data), permtest.row(f"{command} --n 40000 --seed 1", data)
    assert (row["XPT_KW"], row["XMP_KW"]) == (close(1 / 15), close(1 / 30))
    assert sampled["MCPT_KW"] == pytest.approx(1 / 15, abs=0.005)
