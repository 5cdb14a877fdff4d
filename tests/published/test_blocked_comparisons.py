"""Scholz (2009), Blocked Comparisons for Two Treatments."""

import math

import pytest

from permtest_cli.statistics.approximations import clopper_pearson
from tests.printed import assert_printed, distribution, table

ADVERTISING = "blocked @advertising.csv --class Method --var Sales --block Block"
CONTROL = f"{ADVERTISING} --treatment control"


def test_headache(permtest):
    counted = permtest.row("signedrank @headache.csv Preference sign --freq Patients --correct yes")
    assert_printed(
        counted, N=15, STATISTIC=10, MEAN=7.5, STD_DEV="1.936492", XPR="0.15088", PR="0.15085"
    )
    one_by_one = permtest.row("signedrank - p sign", "p\n" + "+\n" * 10 + "-\n" * 5 + "0\n" * 2)
    assert_printed(one_by_one, N=17, N_NONZERO=15, XPR="0.15088")


def test_fertilizer(permtest, tmp_path):
    found = distribution(
        permtest, "signedrank - new --minus old", tmp_path, "old,new\n76,78\n82,91\n80,86\n"
    )
    assert found == {value: ways / 8 for value, ways in enumerate([1, 1, 1, 2, 1, 1, 1])}


def test_wounds(permtest):
    wounds = "signedrank @wounds.csv Tape --minus Suture"
    assert_printed(permtest.row(wounds), STATISTIC=47, XPR=25 / 1024, XPL="0.9814", Z="1.9876")
    assert_printed(permtest.row(f"{wounds} --test sign"), XPR=56 / 1024)
    reverse = permtest.row("signedrank @wounds.csv Suture --minus Tape --correct yes")
    assert_printed(reverse, STATISTIC=8, XPL="0.02441406", Z="-1.9367", PL="0.0264")


def test_ordinal_pairs(permtest, tmp_path):
    pratt = "signedrank @ordinal_pairs.csv Treatment pratt --minus Control"
    assert_printed(permtest.row(pratt), STATISTIC=17.5, XPR=3 / 16)
    ways = {0: 1, 4.5: 2, 6.5: 2, 9: 1, 11: 4, 13: 1, 15.5: 2, 17.5: 2, 22: 1}
    assert distribution(permtest, pratt, tmp_path) == {value: n / 16 for value, n in ways.items()}


def test_vitamin_b(permtest):
    signed, pratt = permtest.rows(
        "signedrank @vitamin_b.csv Treated --minus Control --test signed,pratt"
    )
    assert_printed(signed, Z="0.0891", XPR="0.4741211")
    assert_printed(
        pratt, STATISTIC=40, MEAN=38.5, STD_DEV=math.sqrt(161.625), PR="0.45304", XPR="0.4609375"
    )


def test_vitamin_b_by_simulation(permtest):
    assert clopper_pearson(46138, 100000, 0.01) == pytest.approx((0.4573163, 0.4654473), abs=5e-8)
    assert clopper_pearson(46123, 100000, 0.01) == pytest.approx((0.4572, 0.4653), abs=5e-5)
    row = permtest.row(
        "signedrank @vitamin_b.csv Treated pratt --minus Control --n 100000 --seed 1"
    )
    assert 0.45304 < row["MCPR_LO"] < 0.4609375 < row["MCPR_HI"]


def test_televised_instruction(permtest):
    pratt = "signedrank @instruction.csv TV pratt --minus Live"
    assert_printed(
        permtest.row(pratt),
        STATISTIC=17,
        MEAN=31.5,
        STD_DEV="11.1580",
        Z="-1.2995",
        XPL="0.1074",
        PL="0.0969",
    )
    assert_printed(permtest.row(f"{pratt} --where 'Live <= 85'"), N=6, STATISTIC=4)


def test_advertising_within_blocks(permtest):
    row = permtest.row(CONTROL)
    assert_printed(
        row,
        STATISTIC=229 / 84,
        XPL=20 / 360,
        MEAN=3.5,
        STD_DEV=math.sqrt(55 / 252),
        Z="-1.6564",
        PL="0.0488",
    )
    printed = [(1, 1 / 2, 1 / 36), (2, 1 / 2, 1 / 24), (3, 1, 1 / 24), (8, 3 / 2, 3 / 28)]
    for block, (rank_sum, mean, variance) in zip(
        table(permtest, CONTROL, "Blocks"), printed, strict=True
    ):
        weight = block["Weight"]
        assert_printed(
            block,
            SumOfScores=rank_sum,
            ExpectedSum=mean / weight,
            StdDevOfSum=variance**0.5 / weight,
        )
    assert_printed(permtest.row(ADVERTISING), STATISTIC=7 - 229 / 84, XPR=20 / 360)


def test_the_fourth_blocks_distribution(permtest, tmp_path):
    found = distribution(permtest, f"{CONTROL} --where Block=4 --weights equal", tmp_path)
    assert [20 * found[value / 12] for value in (72, 84, 96, 108, 120)] == pytest.approx(
        [1, 1, 2, 3, 3]
    )


def test_advertising_aligned(permtest):
    assert_printed(permtest.row(f"{CONTROL} --align mean"), STATISTIC=36, XPL=13 / 360)
    blocks = table(permtest, f"{CONTROL} --align mean", "Blocks")
    assert [block["SumOfScores"] for block in blocks] == [3, 7, 2 + 8, 1 + 6 + 9]


def test_hypnosis(permtest):
    # The source's 480 - 129 = 251 is a misprint that changes no rank.
    row = permtest.row("crossover @hypnosis.csv First Second --class Order")
    assert_printed(row, N=10, STATISTIC=17, XPL="0.01587302")
