"""List input. Expected data follow the INPUT and INFILE entries of SAS's statement reference."""

from pathlib import Path

import pytest


def step(statements, lines):
    return f"data a; {statements}\ndatalines;\n{lines}\n;"


@pytest.mark.parametrize(
    ("statements", "lines", "expected"),
    [
        ("input x y;", "1 2 9\n3 4", {"x": [1, 3], "y": [2, 4]}),
        ("input x y;", "1\n\n2 9\n3\t4", {"x": [1, 3], "y": [2, 4]}),
        ("input x y @@;", "1 2 3\n4 5", {"x": [1, 3], "y": [2, 4]}),
        ("input x @; input y;", "1 2 9\n3 4", {"x": [1, 3], "y": [2, 4]}),
        ("input x @;", "1 9\n3 9", {"x": [1, 3]}),
        ("input x; input y;", "1 9\n2", {"x": [1], "y": [2]}),
        ("input x / y;", "1 9\n2", {"x": [1], "y": [2]}),
        ("input; input y;", "heading\n2", {"y": [2]}),
        ("input x1-x3;", "1 . .a", {"x1": [1], "x2": [None], "x3": ["A"]}),
        ("input x @@;", "1e2 -.5 +3 \N{EN DASH}2 inf 1_0", {"x": [100, -0.5, 3, -2, None, None]}),
        ("input s $ t$;", "Treatment1 .", {"s": ["Treatmen"], "t": [""]}),
        ("input s :$10. x :comma8.;", "Treatment1 1,200", {"s": ["Treatment1"], "x": [1200]}),
        ("input s : $ 3. d :date9.;", "abcd 02JAN1960", {"s": ["abc"], "d": [1]}),
        ("input x :4.2 @@;", "125 1.5", {"x": [1.25, 1.5]}),
        ("length s $ 10; input x s;", "1 Treatment1", {"s": ["Treatment1"], "x": [1]}),
        ("informat s $10.; input s;", "Treatment1", {"s": ["Treatment1"]}),
        ("input d; informat d yymmdd10.;", "1960-01-03", {"d": [2]}),
        ("input (s t) ($) (x y) (:8.);", "a b 1 2", {"s": ["a"], "t": ["b"], "x": [1], "y": [2]}),
        ("infile cards missover; input x y;", "1\n2 3", {"x": [1, 2], "y": [None, 3]}),
        ("infile cards firstobs=2 obs=3; input x;", "x\n1\n2\n3", {"x": [1, 2]}),
        ("infile cards dlm=','; input s $ x;", "a b,,1", {"s": ["a b"], "x": [1]}),
        ("infile cards dlm='09'x dsd; input x y;", "\t1", {"x": [None], "y": [1]}),
        (
            "infile datalines dsd; input s $ x y;",
            '"a,""b""",,1\nc, 2 ,',
            {"s": ['a,"b"', "c"], "x": [None, 2], "y": [1, None]},
        ),
        ("input s $ @@;", "&x %y /* it's", {"s": ["&x", "%y", "/*", "it's"]}),
        (
            "input g n; do i = 1 to n; input y @@; output; end; keep g y;",
            "1 2\n5 6\n2 1\n7",
            {"g": [1, 1, 2], "y": [5, 6, 7]},
        ),
    ],
)
def test_what_is_read(sas, statements, lines, expected):
    assert sas.printed(step(statements, lines)) == expected


@pytest.mark.parametrize(
    ("statements", "lines", "said"),
    [
        ("input x;", "1\n1O", "Invalid data for x in line 4 of the inline data: '1O'"),
        ("input x y;", "1\n2 3", "went to a new line when it reached past the end of line 3"),
        ("input x y @@;", "1 2 3", "LOST CARD"),
        ("input s $;", "Treatment1", "'Treatment1' was cut to 'Treatmen'"),
    ],
)
def test_the_log_says_what_may_surprise(sas, statements, lines, said):
    done = sas(step(statements, lines))
    assert done.status == 0
    assert said in " ".join(done.stderr.split())


@pytest.mark.parametrize(
    "statements",
    ["input s $ 1-5;", "input s $5.;", "input @3 x;", "input s & $;", "input #2 x;", "input x 3.;"],
)
def test_other_styles_of_input_are_refused(sas, statements):
    assert "is not supported" in sas.refusal(step(statements, "1 2 3"))


def test_data_end_at_the_next_line_with_a_semicolon(sas):
    assert sas.printed("data a; input x; cards;\n1\n2") == {"x": [1, 2]}
    assert sas.printed("data a; input s $; datalines4;\na;b\n;;;;") == {"s": ["a;b"]}
    done = sas("data a; input x; cards;\n1\n2;\nproc print;")
    assert (done.status, len(done.json["tables"][0]["rows"])) == (3, 1)
    assert "move the semicolon" in " ".join(done.stderr.split())


def test_the_missing_statement_names_letters_that_are_missing(sas):
    done = sas("missing R;" + step("input x @@; if x = .r;", "1 R .") + "proc print;")
    assert done.json["tables"][0]["rows"] == [{"Obs": 1, "x": "R"}]
    assert "Invalid" not in done.stderr


def test_an_external_file_in_latin1_with_windows_line_ends(sas):
    Path("raw.txt").write_bytes("site;y\r\nKöln;1\r\nBonn;\r\n".encode("latin1"))
    program = (
        r"data a; infile 'C:\trial\RAW.txt' dlm=';' dsd firstobs=2 end=last; input s $ y; e=last;"
    )
    assert sas.printed(program) == {"s": ["Köln", "Bonn"], "y": [1, None], "e": [0, 1]}


@pytest.mark.parametrize("encoding", ["latin1", "utf-8-sig", "utf-16"])
def test_a_program_in_any_common_encoding(sas, permtest, encoding):
    program = step("input s $;", "Köln").replace("\n", "\r\n") + "proc print;"
    done = permtest("run - --format json", program.encode(encoding))
    assert done.json["tables"][0]["rows"] == [{"Obs": 1, "s": "Köln"}]
