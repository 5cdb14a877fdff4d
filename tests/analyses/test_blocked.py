import random

from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests import oracle
from tests.analyses.definitions import aligned, as_text, blocks, enumerated
from tests.analyses.strategies import assert_tails, close, regrouped

BLOCKED = "blocked - --class g --var y --block b --freq n"


@given(
    blocks, st.sampled_from(["stratum", "equal"]), st.sampled_from(["mean", "double", "likelihood"])
)
def test_the_blocked_test_against_enumeration(permtest, blocks, weights, rule):
    row = permtest.row(f"{BLOCKED} --weights {weights} --two-sided {rule}", as_text(blocks))
    ways, observed = enumerated(
        blocks, [oracle.midranks(c + t) for c, t in blocks], weights == "stratum"
    )
    assert_tails(row, oracle.tails(ways, observed), rule)
    mean = sum(value * n for value, n in ways.items()) / ways.total()
    variance = sum((value - mean) ** 2 * n for value, n in ways.items()) / ways.total()
    assert (row["STATISTIC"], row["MEAN"], row["STD_DEV"] ** 2) == tuple(
        map(close, (observed, mean, variance))
    )


@given(blocks, st.sampled_from(["mean", "median", "std.residual"]))
def test_the_aligned_test_against_enumeration(permtest, blocks, how):
    row = permtest.row(f"{BLOCKED} --align {how}", as_text(blocks))
    each = [aligned(c + t, how) for c, t in blocks]
    ranks = regrouped(oracle.midranks([v for block in each for v in block]), each)
    assert_tails(row, oracle.tails(*enumerated(blocks, ranks, False)))


def test_blocks_of_two_give_the_sign_test(permtest):
    data = "b,g,y\n" + "".join(f"{b},c,0\n{b},t,{1 if b < 170 else -1}\n" for b in range(300))
    assert permtest.row("blocked - --class g --var y --block b", data)["XP2"] == close(
        stats.binomtest(170, 300).pvalue
    )


def test_idle_blocks_are_noted(permtest):
    done = permtest(
        "blocked - --class g --var y --block b",
        "b,g,y\nx,c,1\nx,t,2\nlone,c,5\nflat,c,3\nflat,t,3\n",
    )
    assert done.status == 0
    assert "one class only adds a constant to the statistic: b lone" in done.stderr
    assert "equal scores only adds a constant to the statistic: b flat" in done.stderr


def test_fifty_blocks_of_mixed_sizes(permtest):
    rng = random.Random(8)
    rows = [
        f"{b},{g},{rng.gauss(0.25 * g, 1):.2f}"
        for b in range(50)
        for g in (0, 1)
        for _ in range(rng.randint(1, 12))
    ]
    command, data = "blocked - --class g --var y --block b", "\n".join(["b,g,y", *rows])
    row, sampled = (
        permtest.row(command, data),
        permtest.row(f"{command} --n 100000 --seed 1 --alpha 0.0001", data),
    )
    assert row["METHOD"] in ("exact", "bounded")
    assert sampled["MCP2_LO"] < row["XP2"] < sampled["MCP2_HI"]


def test_the_treatment_is_the_same_in_every_by_group(permtest):
    data = "s,b,g,y\n1,1,c,1\n1,1,t,2\n2,1,t,2\n2,1,c,1\n"
    rows = permtest.rows("blocked - --class g --var y --block b --by s", data)
    assert [(row["TREATMENT"], row["XPR"]) for row in rows] == [("t", 0.5)] * 2


def test_an_unknown_treatment_lists_the_levels(permtest):
    done = permtest("blocked @advertising.csv --class Method --block Block --treatment x")
    assert done.status == 2
    assert "control, treatment" in done.stderr
