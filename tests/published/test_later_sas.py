"""Output of SAS 9 and StatXact for what came after Version 8."""

import pytest

from permtest_cli.statistics.approximations import normal_range_above
from tests.printed import assert_printed, classes_csv


def test_hodges_lehmann_in_the_sas_manual(permtest):
    # SAS/STAT 13.2 User's Guide, The NPAR1WAY Procedure, the Hodges-Lehmann example.
    row = permtest.row("npar1way @react.csv --class Stim --exact-test hl --alpha 0.02")
    assert_printed(row, _HL_="0.3500", L_HL="0.0000", U_HL="0.8200", M_HL="0.4100", E_HL="0.1762")
    assert_printed(row, XL_HL="0.0000", XU_HL="1.3300", XM_HL="0.6650")


def test_hodges_lehmann_in_camis(permtest):
    # SAS output in PHUSE's CAMIS project, SAS/nparestimate.qmd; data from Hollander and Wolfe.
    data = classes_csv(
        A=[1.83, 0.5, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.3],
        B=[0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29],
    )
    row = permtest.row("npar1way - --class g --hl --exact --refclass B", data)
    assert_printed(row, _HL_="0.5600", L_HL="-0.3700", U_HL="1.1830", M_HL="0.4065", E_HL="0.3962")
    assert_printed(row, XL_HL="-0.2200", XU_HL="1.0820", XM_HL="0.4310")
    other = permtest.row("npar1way - --class g --hl --exact --refclass a", data)
    assert_printed(other, _HL_=-0.56, XL_HL=-1.082, XU_HL=0.22)


def test_every_default_analysis_exactly(permtest):
    # SAS output in the notebooks of github.com/CorySuzuki1729/STAT-560-Nonparametric-Statistics.
    data = classes_csv(Tx=[3, 4, 6, 6, 8, 8], Cx=[4, 4, 4, 5, 6, 7, 8, 10, 12])
    row = permtest.row("npar1way - --class g --exact", data)
    assert_printed(row, XPL_WIL="0.3491", XP2_WIL="0.7081", XPL_MED="0.5275", XP2_MED="1.0000")
    assert_printed(row, XPL_VW="0.2793", XP2_VW="0.5622", XPL_SAV="0.2779", XP2_SAV="0.5249")
    assert_printed(row, _D_="0.2222", XP_D="0.8801", _DP_="0.2222", P_DP="0.7008", XP_DP="0.5385")
    assert_printed(row, _DM_="0.1111", P_DM="0.9149", XP_DM="0.8440", P_KA="0.9996")


def test_conover_in_statxact(permtest):
    # The tyre data of the StatXact manual, as quoted in the tests of R's coin.
    data = classes_csv(
        A=[177, 200, 227, 230, 232, 268, 272, 297],
        B=[47, 105, 126, 142, 158, 172, 197, 220, 225, 230, 262, 270],
    )
    row = permtest.row("npar1way - --class g --conover --exact", data)
    assert_printed(row, PL_CON="0.0633", P2_CON="0.1267", XPL_CON="0.0634", XP2_CON="0.1300")


def test_strata_in_statxact(permtest):
    # The employment data of the StatXact manual, as quoted in the tests of R's coin.
    periods = ["F525 F500 F550 M700 F576", "M886 F458 F600 M600", "M850 F800 F850 F850 F800"]
    data = "s,g,y\n" + "".join(
        f"{s},{p[0]},{p[1:]}\n" for s, people in enumerate(periods) for p in people.split()
    )
    row = permtest.row(
        "npar1way - --class g --strata s --wilcoxon --vw --scores data --exact --ranks overall "
        "--weights equal",
        data,
    )
    assert_printed(row, STR_P2_WIL="0.0578", STR_P2_VW="0.0716", STR_P2_DATA="0.0610")
    assert_printed(row, STR_XP2_WIL=0.04, STR_XP2_VW=0.04, STR_XP2_DATA=0.04)


def test_dscf_p_values():
    # SAS output for three classes, at second hand. SciPy gives the same to the printed digits.
    found = [normal_range_above(value, 3) for value in (0.6815, 1.8737, 1.5188)]
    assert found == pytest.approx([0.8799, 0.3813, 0.5303], abs=6e-5)


def test_ansari_bradley(permtest):
    # SAS output in the STAT-560 notebooks, as above.
    data = classes_csv(older=[72, 64, 34, 78, 87], newer=[80, 72, 94, 68, 57, 78, 82])
    row = permtest.row("npar1way - --class g --ab --exact", data)
    assert_printed(row, _AB_="17.0000", Z_AB="-0.1665", XPL_AB="0.4747", XP2_AB="0.9545")


def test_mood(permtest):
    # SAS output, as quoted in SciPy's TestMood.test_against_SAS_2.
    data = classes_csv(
        A=[
            111,
            107,
            100,
            99,
            102,
            106,
            109,
            108,
            104,
            99,
            101,
            96,
            97,
            102,
            107,
            113,
            116,
            113,
            110,
            98,
        ],
        B=[
            107,
            108,
            106,
            98,
            105,
            103,
            110,
            105,
            104,
            100,
            96,
            108,
            103,
            104,
            114,
            114,
            113,
            108,
            106,
            99,
        ],
    )
    assert_printed(permtest.row("npar1way - --class g --mood", data), P2_MOOD="0.307757612978")


def test_no_continuity_correction(permtest):
    # The listing of SAS/STAT 15.4 for the reaction times.
    row = permtest.row("npar1way @react.csv --class Stim --wilcoxon --correct no")
    assert_printed(row, Z_WIL="1.7720")


def test_univariate_with_ties_and_zeros(permtest):
    # SAS output in the STAT-560 notebooks, as above.
    program = (
        "data t; input d @@; datalines;\n-1 -4 -6 -2 -2 0 -3 -3 -5 2\n;\nproc univariate; run;"
    )
    row = permtest.row("run -", program)
    assert_printed(
        row, T="-3.20713", MSIGN="-3.5", PROBM="0.0391", SIGNRANK="-19.5", PROBS="0.0195"
    )


def test_jonckheere_terpstra_with_ties(permtest):
    # PROC FREQ's output in github.com/n1tk/nonparametrics.
    counts = [[4, 2, 2], [5, 1, 2], [6, 2, 0], [2, 1, 5]]
    data = "g,y,n\n" + "".join(
        f"{g},{y},{n}\n" for g, row in enumerate(counts) for y, n in enumerate(row)
    )
    row = permtest.row("npar1way - --class g --var y --freq n --jt --exact", data)
    assert_printed(row, _JT_="219.5000", Z_JT="1.0218", XPR_JT="0.1587", XP2_JT="0.3174")


def test_rank_correlation_with_ties(permtest):
    # SAS output in the STAT-560 notebooks, as above.
    data = "x,y\n12,1\n33,2\n5,3\n3,3\n12,2\n6,2\n3,4\n0,4\n2,3\n46,1\n"
    spearman, kendall = permtest.rows("correlation - x y --test spearman,kendall", data)
    assert_printed(spearman, ESTIMATE="-0.8808", XP2="0.0019")
    assert_printed(kendall, ESTIMATE="-0.7772")
