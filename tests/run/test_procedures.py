"""A program gives what the matching command gives, and the utilities follow SAS's manuals."""

from pathlib import Path

import pyreadstat
import pytest
from pandas import DataFrame

from tests.conftest import ROOT
from tests.run.programs import DATA, EXACT_P, wilcoxon

SAMPLES = f"--lib s={ROOT / 'sample_data'}"
REACT = "npar1way @reaction_times.csv --class group"
BLOCKS = "npar1way @advertising.csv --class Method --var Sales"


def react(options, statements=""):
    return f"proc npar1way data=s.reaction_times {options}; class group; {statements} run;"


def blocks(options, statements):
    return f"proc npar1way data=s.advertising {options}; class Method; var Sales; {statements}"


@pytest.mark.parametrize(
    ("program", "command"),
    [
        (react(""), REACT),
        (react("normal ks plot = all"), f"{REACT} --vw --edf"),
        (react("wilcoxon st correct=no"), f"{REACT} --wilcoxon --st --correct no"),
        (react("wilcoxon(correct=no)"), f"{REACT} --wilcoxon --correct no"),
        (react("ab(adjust) conover"), f"{REACT} --ab --conover --adjust"),
        (react("scores=data median", "exact;"), f"{REACT} --scores data --median --exact"),
        (react("alpha=.1", "exact hl;"), f"{REACT} --exact-test hl --hl --alpha 0.1"),
        (react("hl(refclass='0') fp(refclass='0')"), f"{REACT} --hl --fp --refclass 0"),
        (react("d", "exact ks;"), f"{REACT} --d --exact-test ks"),
        (
            react("", "exact wilcoxon / point midp maxtime=60;"),
            f"{REACT} --exact-test wilcoxon --point --midp",
        ),
        (
            react("", "exact savage / n=500 seed=7 alpha=0.1;"),
            f"{REACT} --exact-test savage --n 500 --seed 7 --mc-alpha 0.1",
        ),
        (react("mood", "where value < 200;"), f"{REACT} --mood --where 'value < 200'"),
        (blocks("median", "by descending Block;"), f"{BLOCKS} --median --by Block --descending"),
        (
            blocks("", "strata Block / savage weights=equal ranks=overall;"),
            f"{BLOCKS} --savage --strata Block --weights equal --ranks overall",
        ),
        (
            blocks("wilcoxon align=strata(mean)", "strata Block;"),
            f"{BLOCKS} --wilcoxon --strata Block --align mean",
        ),
        (
            "proc npar1way data=s.arthritis wilcoxon; class treatment; freq freq;",
            "npar1way @arthritis.csv --class Treatment --freq Freq --wilcoxon",
        ),
        ("%signedrank(s.pratt, diff, 'PRATT', 'all')", "signedrank @pratt.csv diff pratt all"),
        ("%signedrank(s.pratt, diff);", "signedrank @pratt.csv diff"),
        (
            "%SignedRank(data=s.leucocytes, label_diff=diff, test='original', round=0);",
            "signedrank @leucocytes.csv diff original --round 0",
        ),
        ("%Permtest(s.reaction_times);", "permtest @reaction_times.csv"),
    ],
    ids=lambda text: text[-40:],
)
def test_a_program_and_the_command_agree(sas, permtest, program, command):
    assert sas.results(program, SAMPLES) == [{"STEP": 1, **row} for row in permtest.rows(command)]


def test_a_difference_ties_as_it_does_with_minus(sas, permtest):
    pairs = "x y\n0.5 0.525\n0.375 0.35\n0.7 0.4\n1.3 1\n"
    program = f"data a; infile cards firstobs=2; input x y; d = x - y; cards;\n{pairs};"
    (row,) = sas.results(f"{program} %signedrank(a, d)")
    command = permtest.row("signedrank - x --minus y", pairs)
    # The positive differences have the mid-ranks 1.5, 3.5 and 3.5.
    assert row["STATISTIC"] == command["STATISTIC"] == 8.5


@pytest.mark.parametrize(
    ("program", "said"),
    [
        ("proc npar1way; var y;", "needs a CLASS statement"),
        ("proc npar1way wilcox; class g;", "WILCOX is not supported"),
        ("proc npar1way; class g y;", "CLASS takes one variable"),
        ("proc npar1way; class g; weight y;", "WEIGHT is not supported"),
        ("proc npar1way ab(adjust) mood; class g;", "different ADJUST for AB and MOOD"),
        ("proc npar1way; class g; exact / n=0;", "at least 1"),
        ("proc npar1way; class g; where y > 9;", "No observations are left"),
        ("proc univariate; var y; weight g;", "WEIGHT is not supported"),
        ("%signedrank(a, y, 'prat')", "'prat' is not one of"),
    ],
)
def test_refusals(sas, program, said):
    assert said in sas.refusal(DATA + program)


def test_output_holds_the_analyses_that_it_names(sas):
    saved = sas.printed(f"{DATA} proc npar1way noprint; class g; output out=o wilcoxon;")
    assert (saved["_VAR_"], saved["_WIL_"]) == (["y"], [1 + 2 + 3])
    assert "_MED_" not in saved


def test_permtest_creates_results(sas):
    saved = sas.printed(f"{DATA} %permtest(a)")
    assert list(saved) == ["P_VALUE", "TEST_STATISTIC", "TOTAL_PERMS"]
    assert (saved["P_VALUE"], saved["TOTAL_PERMS"]) == ([pytest.approx(EXACT_P)], [20])


def test_univariate_saves_a_row_for_each_class(sas):
    program = (
        "proc univariate mu0=0 9 normal; class g; var y z; output out=o signrank=sy sz probm=p;"
    )
    saved = sas.printed(f"{DATA} data a; set a; z = y; {program}")
    # Three differences of one sign: S is 6 - 3 or 0 - 3, and the sign test's p is 2 / 8.
    assert saved == {"g": [1, 2], "sy": [3, 3], "sz": [-3, -3], "p": [pytest.approx(0.25)] * 2}


@pytest.mark.parametrize(
    "table", ["WilcoxonTest", "'two-sample test'", "Npar1way.y.Wilcoxon.WilcoxonTest"]
)
def test_ods_output_by_name_label_or_path(sas, table):
    program = f"{DATA} ods output {table}=w(where=(name1='XP2_WIL')); {wilcoxon()}"
    assert sas.printed(program)["nValue1"] == [pytest.approx(EXACT_P)]


@pytest.mark.parametrize(
    ("statement", "times"),
    [
        ("ods select WilcoxonScores;", 1),
        ("ods exclude 'Kruskal-Wallis Test';", 1),
        ("ods select WilcoxonScores(persist);", 0),
        ("ods exclude all;", 0),
        ("ods graphics on; ods trace on; ods rtf file='r.rtf'; options ls=80 nodate;", 2),
    ],
)
def test_a_list_of_tables_lasts_for_one_procedure(sas, statement, times):
    done = sas(DATA + statement + wilcoxon() * 2, "")
    assert (done.status, done.listing.count("Kruskal-Wallis Test")) == (0, times)


def test_a_title_replaces_its_line_and_clears_those_below(sas):
    titles = "%let t = Two; title 'One'; title2 'Old'; title3 'Gone';"
    listing = sas(f'{DATA}{titles} proc print; title2 j=c "&t"; run;', "").listing
    assert listing.startswith("One Two")
    assert "Gone" not in listing


@pytest.mark.parametrize(
    "formatted",
    [
        "proc npar1way; class y; var g; format y two.;",
        "data a; set a; format y two.; proc sort; by y; proc npar1way; class g; by y;",
        "proc npar1way; class g; strata y; format y unknown.;",
        "data a; set a; h = y / 4; proc npar1way; class h; format h 1.;",
        "data a; set a; s = cats('arm', g); proc npar1way; class s; format s $3.;",
        "proc format; picture two low-high='9'; proc npar1way; class g; format g two.;",
    ],
)
def test_a_format_that_would_regroup_is_refused(sas, formatted):
    two = "proc format; value two low-1 = 'one' 1<-high = 'more';"
    assert "regroup" in sas.refusal(DATA + two + formatted)


def test_a_format_that_only_renames_labels_the_classes(sas):
    formats = "proc format; value arm 1 = 'Drug' 2 = 'Placebo';"
    step = "proc npar1way data=a hl(refclass='Drug'); class g; format g arm. y 1.;"
    # The median of the nine differences between 4, 5, 6 and 1, 2, 3.
    assert sas.results(DATA + formats + step)[0]["_HL_"] == 3


def test_a_refused_format_statement_leaves_the_other_formats(sas):
    formats = "proc format; picture p low-high='9'; value arm 1='x' 2='y'; invalue arm 'x'=1;"
    (row,) = sas.results(f"{DATA}{formats} proc npar1way; class g; format g arm.; exact;", status=3)
    assert row["XP2_WIL"] == pytest.approx(EXACT_P)


def test_put_makes_groups_with_a_format_of_the_program(sas):
    formats = "proc format; value size low-<2='low' 2, 3='mid'; value $c 'low'='L' other='H';"
    printed = sas.printed(f"{DATA}{formats} data b; set a; s = put(y, size.); c = put(s, $c.);")
    assert [text.strip() for text in printed["s"]] == ["low", "mid", "mid", "4", "5", "6"]
    assert printed["c"] == list("LHHHHH")


def test_classes_that_differ_past_twelve_digits_carry_a_warning(sas):
    program = f"{DATA} data a; set a; if y = 1 then g = 0.3; if y = 2 then g = 0.1 * 3;"
    assert "but one in SAS" in sas(f"{program} proc npar1way; class g;").stderr
    assert "WARNING" not in sas(f"{DATA} proc npar1way; class g;").stderr


def _stored(format):
    """Doses of 0.1 and 0.2, which the format 3.1 shows apart and 3. does not."""
    frame = DataFrame({"g": [0.1] * 3 + [0.2] * 3, "y": [1.0, 2, 3, 4, 5, 6]})
    pyreadstat.write_xport(frame, "a.xpt", variable_format={"g": format})
    return "--data a=a.xpt"


@pytest.mark.parametrize("before", ["", "data a; set a; proc sort; by y;"])
def test_a_stored_format_that_would_regroup_is_refused(sas, before):
    assert "would regroup g" in sas.refusal(before + wilcoxon(), _stored("F3."))


@pytest.mark.parametrize(
    ("format", "before", "warns"),
    [
        ("F3.1", "", False),
        ("F3.", "data a; set a; format g;", False),
        ("DOSE.", "proc format; value dose 0.1 = 'low' 0.2 = 'high';", False),
        ("DOSE.", "", True),
    ],
)
def test_other_stored_formats_do_not_stop_the_step(sas, format, before, warns):
    done = sas(before + wilcoxon(), f"--format json {_stored(format)}")
    assert (done.status, "could regroup" in " ".join(done.stderr.split())) == (0, warns)
    assert done.json["results"][0]["XP2_WIL"] == pytest.approx(EXACT_P)


@pytest.mark.parametrize(
    "statement", ["output out=a gini=m probs=p;", "output out=a n=i j;", "histogram / outhist=a;"]
)
def test_univariate_keeps_its_tests_when_a_data_set_cannot_be_made(sas, statement):
    program = f"{DATA} proc univariate; var y; {statement} {wilcoxon()}"
    (row,) = sas.results(program, status=3)
    assert row["PROBS"] == pytest.approx(2 / 2**6)
    assert len(sas(program, "--check --format json").json["results"]) == 2


def test_univariate_counts_no_values_as_zero(sas):
    program = f"{DATA} data a; set a; if g = 1 then y = .; proc univariate; by g; var y;"
    assert sas.printed(f"{program} output out=o n=n;", status=3)["n"] == [0, 3]


@pytest.mark.parametrize("use", ["proc sort; by ChiSquare;", "data p; set k; p = Prob;"])
def test_a_column_of_the_wide_layout_names_the_option(sas, use):
    program = f"{DATA} ods output KruskalWallisTest=k; {wilcoxon()} {use}"
    assert "--layout wide" in " ".join(sas(program).stderr.split())
    assert "WARNING" not in sas(program, "--layout wide").stderr


def test_a_selection_that_lists_nothing_is_explained(sas):
    log = sas(f"{DATA} ods select Wilcoxen; {wilcoxon()}", "").stderr
    assert "no table Wilcoxen" in " ".join(log.split())


def test_kinds_of_missing_value_are_not_merged_into_one_group(sas):
    program = f"{DATA} data a; set a; if y = 1 then g = .a; if y = 2 then g = .b;"
    assert "kinds of missing" in sas.refusal(f"{program} proc npar1way missing; class g;")
    Path("m.csv").write_text("x,y\n.A,1\n2,2\n")
    assert "told apart" in sas.refusal("data b; set m; if x = .a;", "--data m=m.csv")


@pytest.mark.parametrize(
    ("sort", "order"),
    [
        ("; by x;", [5, 2, 4, 3, 1, 6]),
        ("; by descending s x;", [3, 1, 6, 5, 2, 4]),
        (" nodupkey; by s;", [2, 1]),
        (" out=b(where=(n > 2)); by descending x; where x > .z;", [6, 3]),
    ],
)
def test_sort_is_stable_and_puts_missing_values_first(sas, sort, order):
    data = "data a; input x s $ @@; n = _n_; cards;\n2 b . B -1 b .a B ._ B 2 b\n;"
    assert sas.printed(f"{data} proc sort{sort}")["n"] == order


def test_print_keeps_observation_numbers_and_splits_by_groups(sas):
    tables = sas(f"{DATA} proc print; where y in (3, 6); by g;").json["tables"]
    assert [(table["by"], table["rows"]) for table in tables] == [
        ({"g": 1}, [{"Obs": 3, "y": 3}]),
        ({"g": 2}, [{"Obs": 6, "y": 6}]),
    ]


def test_the_obs_system_option_limits_what_is_read(sas):
    assert sas.printed(f"{DATA} options obs=2;")["y"] == [1, 2]
