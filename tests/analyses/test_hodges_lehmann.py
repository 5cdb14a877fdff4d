"""Hodges-Lehmann limits against inverting the enumerated test at every trial shift."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from permtest_cli.statistics.pair_sums import PairSums
from tests import oracle
from tests.analyses.strategies import by_class, close, counted, sample

levels = st.sampled_from(["0.05", "0.1", "0.25", "0.5"])


def inverted(candidates, tails_at, alpha):
    """The limits and their coverage, from the p-values between neighbouring candidates."""
    ends = sorted(set(candidates))
    trials = [ends[0] - 1, *((a + b) / 2 for a, b in pairwise(ends)), ends[-1] + 1]
    found, ends = [tails_at(shift) for shift in trials], [-math.inf, *ends, math.inf]
    first = min(i for i, p in enumerate(found) if p["right"] > float(alpha) / 2)
    last = max(i for i, p in enumerate(found) if p["left"] > float(alpha) / 2)
    missed = (found[first - 1]["right"] if first else 0) + sum(
        p["left"] for p in found[last + 1 : last + 2]
    )
    return [oracle.median(candidates), ends[first], ends[last + 1], 1 - missed]


def reported(row):
    return [float(row[name]) for name in ("_HL_", "XL_HL", "XU_HL", "HL_COVERAGE")]


def pratt_tails(d, shift):
    ranks = [
        int(2 * r) * (v != shift)
        for r, v in zip(oracle.midranks([abs(v - shift) for v in d]), d, strict=True)
    ]
    return oracle.tails(
        oracle.big_flip_sums(ranks), sum(r for r, v in zip(ranks, d, strict=True) if v > shift)
    )


def rank_sum_tails(x, y, shift):
    ranks = [int(2 * r) for r in oracle.midranks([v - shift for v in x] + y)]
    return oracle.tails(oracle.big_subset_sums(ranks, len(x)), sum(ranks[: len(x)]))


@settings(max_examples=40)
@given(sample(8), levels, st.sampled_from(["0", "0.5", "-1"]))
def test_paired_limits(permtest, d, alpha, mu0):
    row = permtest.row(
        f"signedrank - d pratt --freq n --hl --alpha {alpha} --mu0 {mu0}",
        counted("d", [(v,) for v in d]),
    )
    walsh = [(a + b) / 2 for a, b in combinations_with_replacement(d, 2)]
    assert reported(row) == [
        close(v) for v in inverted(walsh, lambda shift: pratt_tails(d, shift), alpha)
    ]
    _, low, high, coverage = reported(row)
    assert coverage >= 1 - float(alpha) - 1e-12
    if float(mu0) not in (low, high):
        assert (low < float(mu0) < high) == (min(row["XPL"], row["XPR"]) > float(alpha) / 2)


@settings(max_examples=40)
@given(sample(5), sample(6), levels)
def test_two_sample_and_crossover_limits(permtest, x, y, alpha):
    expected = inverted(
        [a - b for a in x for b in y], lambda shift: rank_sum_tails(x, y, shift), alpha
    )
    row = permtest.row(
        f"permtest - --class g --var y --freq n --hl --alpha {alpha}", by_class(x, y)
    )
    assert reported(row) == [close(v) for v in expected]
    periods = counted("g,one,two", [(g, v, 0) for g, each in (("AB", x), ("BA", y)) for v in each])
    row = permtest.row(
        f"crossover - one two --class g --freq n --treatment AB --hl --alpha {alpha}", periods
    )
    assert reported(row) == [close(v / 2) for v in expected[:3]] + [close(expected[3])]


@given(sample(6), sample(7), levels)
def test_sass_rule_for_exact_limits(permtest, y, x, alpha):
    row = permtest.row(
        f"npar1way - --class g --var y --freq n --exact-test hl --refclass b --alpha {alpha}",
        by_class(y, x),
    )
    ordered = [-math.inf, *sorted(a - b for a in y for b in x), math.inf]
    ways, m = oracle.subset_sums(oracle.midranks(y + x), len(y)), len(x) * len(y)
    counts = {s - len(y) * (len(y) + 1) // 2: Fraction(n, ways.total()) for s, n in ways.items()}
    half = Fraction(alpha) / 2
    upper = min(
        (c for c in counts if sum(p for v, p in counts.items() if v >= c) <= half), default=m + 1
    )
    lower = max(
        (c for c in counts if sum(p for v, p in counts.items() if v <= c) <= half), default=-1
    )
    assert float(row["XL_HL"]) == close(ordered[m - math.ceil(upper) + 1])
    assert float(row["XU_HL"]) == close(ordered[m - math.floor(lower)])


def test_order_statistics_of_many_pairs():
    rng = np.random.default_rng(1)
    y, x = (rng.standard_cauchy(size) * 1000 for size in (900, 1100))
    y, x, ones = y.astype(np.int64), x.astype(np.int64), np.ones(1100, np.int64)
    for pairs, listed in (
        (PairSums.differences(y, ones[:900], x, ones), np.subtract.outer(y, x).ravel()),
        (PairSums.walsh(x, ones), np.add.outer(x, x)[np.triu_indices(1100)]),
    ):
        listed.sort()
        for k in (1, 2, 4321, len(listed) // 2, len(listed)):
            assert pairs.kth(k) == listed[k - 1]


def test_a_verdict_that_dropping_zeros_changes_is_explained(permtest):
    done = permtest("signedrank - d --hl --alpha 0.2", "d\n0\n0\n0\n0\n0\n0\n1\n2\n3\n4\n")
    assert "0 is itself a limit" in done.stderr
