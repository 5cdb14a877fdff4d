from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests import oracle
from tests.analyses.strategies import assert_tails, close, counted, values

pairs = st.lists(st.tuples(values, values), min_size=1, max_size=9)


def signed_scores(test, pairs):
    d = [x - y for x, y in pairs]
    if test == "munzel-brunner":
        ranks = oracle.midranks([v for pair in pairs for v in pair])
        return [a - b for a, b in zip(ranks[::2], ranks[1::2], strict=True)]
    if test == "signed":
        d = [v for v in d if v]
    sizes = {"original": [abs(v) for v in d], "sign": [1] * len(d)}.get(test)
    sizes = sizes or oracle.midranks([abs(v) for v in d])
    return [size * ((v > 0) - (v < 0)) for size, v in zip(sizes, d, strict=True)]


@given(pairs, st.sampled_from(["mean", "double", "likelihood"]))
def test_every_test_against_enumeration(permtest, pairs, rule):
    rows = permtest.rows(
        f"signedrank - x all --minus y --freq n --two-sided {rule}", counted("x,y", pairs)
    )
    assert [row["TEST"] for row in rows] == [
        "signed",
        "pratt",
        "original",
        "sign",
        "munzel-brunner",
    ]
    for row in rows:
        scores = signed_scores(row["TEST"], pairs)
        observed = sum(score for score in scores if score > 0)
        assert_tails(row, oracle.tails(oracle.flip_sums(map(abs, scores)), observed), rule)
        assert row["STATISTIC"] == close(observed)
        assert row["STD_DEV"] ** 2 == close(sum(score**2 for score in scores) / 4)


@given(pairs)
def test_effect_sizes_from_their_definitions(permtest, pairs):
    row = permtest.row("signedrank - x --minus y --freq n --effect-size", counted("x,y", pairs))
    ranks = signed_scores("signed", pairs)
    assert row["PROB_SUPERIOR"] == close(sum((x > y) + (x == y) / 2 for x, y in pairs) / len(pairs))
    assert row["RANK_BISERIAL"] == (close(sum(ranks) / sum(map(abs, ranks))) if ranks else None)


@pytest.mark.parametrize(("test", "zeros"), [("signed", "wilcox"), ("pratt", "pratt")])
@pytest.mark.parametrize("correct", ["yes", "no"])
def test_the_normal_approximation_is_scipys(permtest, test, zeros, correct):
    d = [0, 0, 1, -1, 2, 2, -3, 4, 5, 5, 5, 7]
    row = permtest.row(f"signedrank - d {test} --correct {correct}", "d\n" + "\n".join(map(str, d)))
    for name, side in (("PL", "less"), ("PR", "greater"), ("P2", "two-sided")):
        assert row[name] == close(
            stats.wilcoxon(d, None, zeros, correct == "yes", side, "approx").pvalue
        )


def test_differences_tie_as_decimals(permtest):
    row = permtest.row("signedrank - x --minus y", "x,y\n0.5,0.525\n0.375,0.35\n")
    assert row["STATISTIC"] == 1.5


def test_original_rounds_halves_away_from_zero_and_says_so(permtest):
    data = "d\n0.00005\n1.00005\n-0.00004\n"
    done = permtest("signedrank - d original --format json", data)
    assert (done.json["results"][0]["STATISTIC"], done.json["results"][0]["N_NONZERO"]) == (
        close("1.0002"),
        2,
    )
    assert "--round none" in done.stderr
    assert permtest.row("signedrank - d original --round none", data)["STATISTIC"] == close(
        "1.0001"
    )


def test_dropping_zeros_names_pratt(permtest):
    assert "pratt" in permtest("signedrank @leucocytes.csv diff").stderr
    assert not permtest("signedrank @leucocytes.csv diff pratt").stderr


def test_all_zero_differences(permtest):
    for row in permtest.rows("signedrank - d all", "d\n0\n0\n0\n"):
        assert (row["XP2"], row["XPL"], row["Z"]) == (1, 1, None)


def test_infinity_has_a_rank_but_no_size(permtest):
    signed, _, original, sign = permtest.rows("signedrank - d all", "d\n1\n-2\ninf\n", status=3)
    assert (signed["STATISTIC"], sign["STATISTIC"], original["XP2"]) == (4, 2, None)


@pytest.mark.parametrize(("size", "expected"), [(900, 2.0**-900), (1100, 1e-300)])
def test_a_far_tail_is_never_zero(permtest, size, expected):
    done = permtest("signedrank - d --format json", "d\n" + "\n".join(map(str, range(1, size + 1))))
    assert done.json["results"][0]["XPR"] == pytest.approx(expected, rel=1e-9, abs=0)
    assert ("below 1e-300" in done.stderr) == (size > 1000)


def test_judgements_take_only_the_sign_test(permtest):
    assert "Use the test sign" in permtest("signedrank - p", "p\n+\n-\n+\n").stderr
    done = permtest("signedrank - p sign", "p\n+\n-\n+\n?\n")
    assert done.status == 1
    assert "line 5" in done.stderr


def test_values_that_nearly_tie_suggest_digits(permtest):
    data = f"d\n{0.1 + 0.2!r}\n-0.3\n1\n"
    assert "--digits" in permtest("signedrank - d", data).stderr
    assert permtest.row("signedrank - d --digits 10", data)["STATISTIC"] == Fraction(9, 2)
