"""The options of `permtest run`, and the sample programs."""

import pytest

from tests.run.programs import DATA, EXACT_P, wilcoxon


def test_the_wounds_program(permtest):
    macro, univariate = permtest.rows("run @wounds.sas")
    # Scholz (2009) ranks the differences; 25 of the 1024 sign patterns reach their sum.
    assert (macro["STEP"], macro["XPR"]) == (2, pytest.approx(25 / 1024))
    assert (univariate["STEP"], univariate["PROBS"]) == (3, pytest.approx(50 / 1024))


def test_the_survival_program(permtest):
    (row,) = permtest.rows("run @survival.sas", status=3)
    assert round(row["XP_CHSAV"], 4) == 0.0445  # SAS/STAT User's Guide 8, example 47.3


def test_the_doses_program_gathers_the_p_values_of_its_steps(permtest):
    done = permtest("run @doses.sas --format json")
    command = "npar1way @gossypol.csv --class Dose --exact-test wilcoxon --where 'Dose in (0 {})'"
    expected = [permtest.row(command.format(dose))["XP2_WIL"] for dose in (0.04, 0.07)]
    assert [row["p"] for row in done.json["tables"][-1]["rows"]] == expected


def test_the_log_is_apart_from_the_listing(sas):
    done = sas(DATA + wilcoxon(), "")
    assert "NOTE" not in done.stdout
    assert done.stderr.count("WORK.A has 6 observations") == 1


def test_ods_output_works_when_no_table_is_shown(sas):
    saving = "ods output WilcoxonScores=s;" + wilcoxon() + "proc export outfile='s.csv';"
    assert sas(DATA + saving, "--format csv").status == 0


def test_the_wide_layout_has_the_columns_of_recent_sas(sas):
    saved = sas.printed(f"{DATA} ods output WilcoxonTest=w; {wilcoxon()}", "--layout wide")
    assert saved["Statistic"] == [1 + 2 + 3]


def test_digits_round_the_values_of_every_analysis(sas):
    program = "data a; d = 0.1 * 3; output; d = -0.3; output; %signedrank(a, d)"
    assert sas.results(program)[0]["STATISTIC"] == 2
    assert sas.results(program, "--digits 6")[0]["STATISTIC"] == 1.5


def test_a_gate_sees_the_rows_of_all_steps(sas):
    assert sas(DATA + wilcoxon(), f"--fail-if 'XP2_WIL < {EXACT_P + 0.01}'").status == 4


def test_check_as_rows(sas):
    rows = sas.results("\nproc glm; run;", "--check", status=3)
    assert [(row["LINE"], row["SKIPPED"]) for row in rows] == [(2, "PROC GLM")]


@pytest.mark.parametrize(
    "options", ["--lib a", "--lib a=absent", "--data =x", "--lib a=. --lib A=."]
)
def test_wrong_usage(sas, options):
    assert sas(DATA, options).status == 2


def test_an_empty_program_is_an_unusable_file(sas):
    assert sas(" \n", "").status == 1


def test_data_that_no_step_reads_are_pointed_out(sas):
    assert "was not used" in sas(DATA, "--data typo=study.sas").stderr
