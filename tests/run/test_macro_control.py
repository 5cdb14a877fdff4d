"""Macro control and functions. The expected values follow SAS's Macro Language Reference."""

import re

import pytest
from scipy import stats

from tests.conftest import ROOT

TWO = "data t; input g y @@; datalines;\n1 1 1 2 1 4 2 3 2 5 2 6\n;\n"
TEST = "proc npar1way data=t wilcoxon; class g; var y; exact; run;"


def put(sas, program):
    """What the program's %PUT statements write between < and >."""
    done = sas(f"{program}\ndata _null_; run;")
    assert done.status == 0, done.stderr
    return re.findall(r"<(.*)>", done.stderr)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("%eval(7 / 2) %eval(-7 / 2) %eval(2 + 3 * 2 ** 2) %eval(-(1 + 2))", "3 -3 14 -3"),
        ("%eval(10 > 9) %eval(10.0 > 9.0) %eval(a b = a b) %eval(a = A) %eval(=)", "1 0 1 0 1"),
        ("%eval(1 and not 0 or 0) %eval(%str(or) = %str(or)) %eval(%bquote(a-b) ne)", "1 1 1"),
        ("%sysevalf(10.0 > 9.0) %sysevalf(1 / 4) %sysevalf(2.5 * 1e-1, ceil)", "1 0.25 1"),
        ("%scan(a b.c, 2) %scan(a|b c, -1, |) [%scan(a, 2)] %scan(%str(a,b), 1 + 1)", "b b c [] b"),
        (
            "%substr(abcdef, 2, 3) %substr(abc, 3) %length(a b) %length() %index(abc, c)",
            "bcd c 3 0 3",
        ),
        ("%upcase(a) %qlowcase(B) %cmpres(a   b) %symexist(nothing)", "A b a b 0"),
        ("%sysfunc(countw(a b c)) %sysfunc(max(1, 2.5)) %sysfunc(sqrt(2), 4.2)", "3 2.5 1.41"),
        ("%sysfunc(tranwrd(a b, %str( ), +)) %sysfunc(exist(work.nothing))", "a+b 0"),
        ("%unquote(%nrstr(%eval(1 + 1)))", "2"),
    ],
)
def test_functions(sas, text, value):
    assert put(sas, f"%put <{text}>;") == [value]


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ("%do i = 5 %to 1 %by -2; %put <&i>; %end; %put <&i>;", ["5", "3", "1", "-1"]),
        ("%do i = 1 %to 9; %put <&i>; %let i = %eval(&i + 4); %end;", ["1", "6"]),
        (
            "%let i = 0; %do %until(&i >= 0); %put <once>; %end; %do %while(&i); %put <no>; %end;",
            ["once"],
        ),
        ("%if 0 %then %put <a>; %else %if 1 %then %put <b>; %else %put <c>;", ["b"]),
        ("%if 1 %then %if 0 %then %put <a>; /* no */ %else %put <b>;", ["b"]),
        ("%do i = 1 %to 3; %if &i = 2 %then %goto next; %put <&i>; %next: %end;", ["1", "3"]),
        ("%let i = 0; %top: %let i = %eval(&i + 1); %if &i < 3 %then %goto top; %put <&i>;", ["3"]),
        ("%put <a>; %do i = 1 %to 2; %return; %end; %put <b>;", ["a"]),
    ],
)
def test_control(sas, body, values):
    assert put(sas, f"%macro m; {body} %mend; %m") == values


def test_a_macro_can_be_a_function_and_call_itself(sas):
    factorial = "%macro f(n); %if &n <= 1 %then 1; %else %eval(&n * %f(%eval(&n - 1))); %mend;"
    assert put(sas, f"{factorial} %let x = %f(5); %put <&x>;") == ["120"]


def test_symput_is_seen_only_after_its_step(sas):
    program = """%let x = old; data _null_; call symputx('x', 'new');
        %put <&x>; run; %put <&x>;"""
    assert put(sas, program) == ["old", "new"]


def test_the_word_proc_ends_a_step_before_the_rest_is_expanded(sas):
    program = f"{TWO} data _null_; call symput('d', 't'); {TEST.replace('=t', '=&d')}"
    assert sas.results(program)[0]["XP2_WIL"] == pytest.approx(4 / 20)


@pytest.mark.parametrize(
    ("parameters", "table", "is_global"),
    [("", "", 1), ("(p)", "", 0), ("(p)", ", 'G'", 1), ("", ", 'L'", 0)],
)
def test_symput_uses_the_most_local_table_that_is_not_empty(sas, parameters, table, is_global):
    macro = f"%macro m{parameters}; data _null_; call symputx('x', 1{table}); run; %mend;"
    assert put(sas, f"{macro} %m{parameters} %put <%symexist(x)>;") == [str(is_global)]


def test_symput_keeps_the_blanks_that_symputx_strips(sas):
    program = "data _null_; call symput('a', 7); call symputx('b', 7); run; %put <&a|&b>;"
    assert put(sas, program) == [f"{7:12}|7"]


@pytest.mark.parametrize(
    "loop", ["%do %while(1); %end;", "%top: %goto top;", "%do i = 1 %to 999999999; %end;"]
)
def test_a_loop_that_never_ends_meets_the_limit(sas, loop):
    assert "10,000 times" in sas.refusal(f"{TWO} %macro m; {loop} %mend; %m {TEST}")


@pytest.mark.parametrize(
    "body",
    [
        "%if &unknown %then %do; data t; set t; y = -y; run; %end;",
        "%if 1.5 + 1 > 2 %then %goto done; data t; set t; y = -y; run; %done:",
        "%do i = 1 %to &unknown; %if &i = 2 %then %do; data t; set t; y = g; run; %end; %end;",
        "%if %sysfunc(fileexist(x)) %then %return; data t; set t; y = -y; run;",
    ],
)
def test_nothing_is_computed_from_code_that_might_have_run(sas, body):
    assert "WORK.T is not available" in sas.refusal(f"{TWO} %macro m; {body} %mend; %m {TEST}")


def test_an_allowed_skip_costs_nothing_unless_a_result_needs_it(sas):
    assert sas.results(f"{TWO} proc sgplot; run; {TEST}", "--allow-skip sgplot,gplot")
    log = sas.refusal(f"{TWO} proc standard out=t; run; {TEST}", "--allow-skip standard")
    assert "0 steps with tests ran, and 1 was lost. Line 4: PROC NPAR1WAY." in log


def test_check_says_that_macros_alone_are_not_checked(sas):
    assert "only defines macros" in sas("%macro m; proc glm; run; %mend;", "--check").stdout


def test_the_sample_macro_gathers_its_p_values(sas):
    gathered = sas.printed((ROOT / "sample_data/endpoints.sas").read_text())
    ranks = stats.rankdata([3, 5, 4, 2, 4, 3, 6, 7, 5, 8, 4, 6])
    peer = stats.permutation_test((ranks[:6], ranks[6:]), lambda x, _: sum(x), vectorized=False)
    assert (gathered["endpoint"], gathered["p"][0]) == (
        ["pain", "sleep", "mobility"],
        pytest.approx(peer.pvalue),
    )
