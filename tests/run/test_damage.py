"""A damaged program gives results or a log of errors, never a traceback or a hang."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from permtest_cli.languages.sas.data_step import machine
from permtest_cli.languages.sas.text import allowance

PROGRAM = """
%let cut = 2; options obs=max; libname here "."; filename f "out.csv"; missing R;
title2 j=c "Trial &cut";
proc format; value arm 1 = "A" 2-<5, 7 = "B" other = "?"; value $s 'a' = 'x';
data a(keep=g y s w rename=(w=n)) b(where=(y > .z));
  infile datalines dlm=' ,' firstobs=1; length s $ 3 w 4; retain t 0; format g arm. y 5.1;
  input g s $ @;
  do i = 1 to 2, 3 while (i < 9);
    input y :8. @;
    t + y; w = max(of i t) ** 0;
    if y in (1:3) and s =: 'a' then output a; else if y then do; output; end; else delete;
  end;
  cards;
1 a 1 2.5 3
2 b 4 R 6
;
%macro test(data, out=o);
  %local v; %let v = %upcase(y);
  ods output WilcoxonTest=w "Scores"=sc; ods select WilcoxonScores;
  proc npar1way data=&data(obs=9) wilcoxon hl(refclass=1) alpha=.1 correct=no plots(only)=none;
    where y ne &cut; class g; var &v; freq n; exact wilcoxon / n=20 seed=1;
    output out=&out wilcoxon;
  run;
%mend test;
%test(a)
proc sort data=a out=c nodupkey; by descending g y;
data d; set a(in=first) c end=last; by = lag(y) || substr(s, 1, 1); drop s--n; run;
proc univariate data=d mu0=1; class g; var y; output out=u probs=p; run;
%signedrank(d, y, 'pratt', round=2); %Permtest(a(keep=g y));
proc export data=results outfile=f dbms=csv replace;
proc import datafile="out.csv" out=e replace; getnames=yes;
proc print data=e noobs; var _numeric_; run;
data m; merge a(in=p) c end=e; by g; array v{2} y t (0 1); if first.g then v[1] = dim(v);
  select (g); when (1, 2) call symputx('k', y, 'g'); otherwise call missing(of v(*)); end;
proc rank data=a out=r ties=low groups=2; by g; var y; ranks ry;
proc transpose data=r out=t prefix=v; by g; var y ry;
proc means data=a n q1 maxdec=1; class s; var y; output out=s mean= max(y)=top / autoname;
proc append base=all data=s force; proc datasets nolist; delete t r:; quit;
proc freq data=a order=data; weight n; tables s g*(y s) / chisq cmh2 scores=rank out=f;
  exact jt trend / n=20; output out=o chisq;
%macro each(list); %local i; %do i = 1 %to %sysfunc(countw(&list)) %by 1;
  %if %length(%scan(&list, &i)) > 1 %then %goto next; %else %put %substr(&list, &i, 1);
  %do %while(%eval(&i / 2) > 5 or %sysevalf(&k < 0.5)); %return; %end; %next: %end;
%mend; %each(a bb c)
%if &cut %then %do; proc sql; select y into :cut from a; quit; %end;
"""
TOKENS = re.findall(r"\s*(?:[%&]?\w+|\S)", PROGRAM)
INTRUDERS = [*"';\"()%&=.$@*/-\0\n\\:,", "/*", " 0", " 1e999", " 99999999999", " é", " %include"]

EDITS = st.tuples(
    st.integers(0, len(TOKENS) - 1),
    st.sampled_from([0, 1, 1, 1, 2, 5]),
    st.just("") | st.sampled_from(TOKENS) | st.sampled_from(INTRUDERS),
)
reusing_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture(autouse=True)
def _short_loops(monkeypatch):
    monkeypatch.setattr(machine, "MAX_STATEMENTS_PER_ROW", 2000)
    monkeypatch.setattr(allowance, "MAX_PASSES", 50)


def damaged(edits):
    tokens = list(TOKENS)
    for position, length, replacement in edits:
        tokens[position : position + length] = [replacement]
    return "".join(tokens)


def assert_is_orderly(done):
    assert done.status in (0, 3) or (done.status == 1 and not done.stdout)
    assert done.status == 3 or "ERROR: Line" not in done.stderr


def test_the_undamaged_program_reaches_every_analysis(sas):
    done = sas(PROGRAM)
    assert len({row["STEP"] for row in done.json["results"]}) == 5


@settings(reusing_folder, max_examples=70)
@given(st.lists(EDITS, min_size=1, max_size=4), st.sampled_from(["", "--format json", "--check"]))
def test_a_program_with_words_lost_added_or_replaced(sas, edits, options):
    assert_is_orderly(sas(damaged(edits), options))


@reusing_folder
@given(st.binary(max_size=40) | st.lists(st.sampled_from(TOKENS)).map("".join).map(str.encode))
def test_any_bytes_as_a_program(sas, permtest, content):
    assert_is_orderly(permtest("run -", content))
