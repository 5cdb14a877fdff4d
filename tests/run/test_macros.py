"""Expected text follows SAS Macro Language: Reference, worked out by hand."""

from pathlib import Path

import pytest

from tests.run.programs import DATA, EXACT_P, wilcoxon


@pytest.mark.parametrize(
    ("before", "expression", "expected"),
    [
        ("%let v = 2 + 3 ;", "&v * 2", 8),
        ("%let v = ab;", '"&v.c &V"', "abc ab"),
        ("%let v = ab;", "'&v'", "&v"),
        ("%let i = 2; %let v2 = 7;", "&&v&i", 7),
        ("%let v = 7; %let name = v;", "&&&name", 7),
        ("%let v = 1; %let v = &v.0;", "&v", 10),
        ("%let v = %str(a;b);", '"%upcase(&v)"', "A;B"),
        ("%let v = %nrstr(&w);", '"&v"', "&w"),
        ("", '"R&D 5%ile"', "R&D 5%ile"),
        ("%let v = 1; * %let v = 2, isn't it; /* %let v = 3; */ %* note;", "&v", 1),
        ("%macro m(a, b, k=5); &a + &b + &k %mend;", "%m(1, max(2, 3))", 9),
        ("%macro m(a, k=5); &a + &k %mend m;", "%m(k=1, a=2)", 3),
        ("%let v = 7, 2; %macro m(a, b); &a - &b %mend;", "%m(&v)", 5),
        ("%let v = %str(7, 2); %macro m(a); min(&a) %mend;", "%m(&v)", 2),
        ('%let v = 5%; %macro m(a); "&a" %mend;', "%m(&v)", "5%"),
        ("%macro m; 4 %mend;", "%m * 2", 8),
        ("%let v = 1; %macro m(v); %let v = 2; %mend; %m(3)", "&v", 1),
        ("%let v = 1; %macro m; %let v = 2; %mend; %m", "&v", 2),
        ("%let v = 1; %macro m; %local v; %let v = 2; %mend; %m", "&v", 1),
        ("%macro m(); %global v; %let v = 2; %mend; %m()", "&v", 2),
        ("%macro outer; %macro inner; 6 %mend; %mend; %outer", "%inner", 6),
    ],
)
def test_expansion(sas, before, expression, expected):
    assert sas.printed(f"{before}\ndata a; y = {expression};") == {"y": [expected]}


def test_a_macro_of_whole_steps_needs_no_semicolon_after_its_call(sas):
    rows = sas.results(f"{DATA} %macro test(d); {wilcoxon('&d')} %mend;\n%test(a)\n%test(a)")
    assert [(row["STEP"], row["XP2_WIL"]) for row in rows] == [
        (2, pytest.approx(EXACT_P)),
        (3, pytest.approx(EXACT_P)),
    ]


def test_a_let_in_a_star_comment_of_a_macro_leaves_its_variable_unknown(sas):
    program = f"{DATA} %let d = a; %macro m; * %let d = b; %mend; %m {wilcoxon('&d')}"
    assert "runs a %LET even in a * comment" in sas.refusal(program)


def test_errors_name_the_line_in_the_macro_or_file_and_the_call(sas):
    Path("setup.sas").write_text("%macro m;\nproc glm; run;\n%mend;")
    log = sas.refusal('%include "D:\\macros\\setup.sas";\n\n%m')
    assert "Line 2 of setup.sas (called at line 3): PROC GLM is skipped" in log


def test_an_included_file_may_hold_inline_data(sas):
    Path("data.sas").write_text(DATA)
    (row,) = sas.results(f"filename d 'data.sas'; %include d / source2; {wilcoxon()}")
    assert row["XP2_WIL"] == pytest.approx(EXACT_P)


@pytest.mark.parametrize(
    "definition",
    [
        "%MACRO Permtest(indata); proc iml; x = y`; %if 1 %then %do; %end; quit; %MEND Permtest;",
        "%include 'C:\\macros\\Permtest.sas';",
        "filename m url 'https://example.invalid/PermtestMacro.sas'; %include m;",
    ],
)
def test_the_published_macros_are_built_in(sas, definition):
    done = sas(f"{DATA}{definition} %permtest(a);")
    assert (done.status, done.json["results"][0]["TOTAL_PERMS"]) == (0, 20)
    assert "passed over" in done.stderr


@pytest.mark.parametrize(
    ("program", "said"),
    [
        ("%macro m; %m %m %mend; %m", "nested over 100 deep"),
        ("%include 'study.sas';", "nested over 100 deep"),
        ("%macro m(a=%m()); %mend; %m()", "nested over 100 deep"),
        ("%let v = " + "%str(" * 200 + ")" * 200 + ";", "nested over 100 deep"),
        (
            "".join(f"%macro m{n}; %m{n + 1} %m{n + 1} %mend;" for n in range(40))
            + "%macro m40; %mend; %m0",
            "over 10,000 macro calls",
        ),
        ("%let v = x;" + "%let v = &v&v;" * 60 + "data a; y = &v;", "longer than 65,534"),
        ("%macro m; %do; data a; run; %mend; %m", "has no %END"),
        ("%macro m; data a; run;", "has no %MEND"),
        ("data a; y = 'open; run;", "never closed"),
        ("/* open\ndata a; run;", "never closed"),
        ("data a; y = &nothing;", "&nothing has no value"),
        ("%macro m(a); data &a; %mend; %m(1, 2)", "too many arguments"),
        ("%macro m(a); data &a; %mend; %m(b=2)", "no parameter b"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(sas, program, said):
    assert said in sas.refusal(program)
