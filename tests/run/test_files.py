"""Libraries, imports and exports, and the bounds on what a program may touch."""

import os
from pathlib import Path

import pytest

from tests.run.programs import CSV, DATA, EXACT_P, wilcoxon


@pytest.mark.parametrize(
    ("program", "options"),
    [
        ("libname t 'data';" + wilcoxon("t.trial"), ""),
        ("libname t 'Z:\\x\\data\\';" + wilcoxon("T.Trial"), ""),
        ("libname t 'Z:\\elsewhere';" + wilcoxon("t.trial"), "--lib T=data"),
        (wilcoxon("t.trial"), "--data t.trial=data/trial.csv"),
        (wilcoxon("a"), "--data a=data/trial.csv"),
        (
            "%web_drop_table(WORK.A); filename r 'data/trial.csv';"
            "proc import datafile=r out=work.a; run; %web_open_table(WORK.A);" + wilcoxon(),
            "",
        ),
        ("proc import datafile='data\\trial.csv' out=a dbms=csv;" + wilcoxon(), ""),
        ("proc import datafile='Z:\\x.csv' out=a;" + wilcoxon(), "--data a=data/trial.csv"),
        ("proc import datafile='Z:\\x.csv' out=a;" + wilcoxon(), "--data x.csv=data/trial.csv"),
        ("filename f pipe 'x'; proc import file=f out=a;" + wilcoxon(), "--data f=data/trial.csv"),
    ],
)
def test_ways_to_supply_data(sas, program, options):
    Path("data").mkdir()
    Path("data/trial.csv").write_text(CSV)
    (row,) = sas.results(program, options)
    assert row["XP2_WIL"] == pytest.approx(EXACT_P)


def test_a_file_beside_the_program_stands_for_one_missing_path_only(sas):
    Path("a.csv").write_text(CSV)
    first = "proc import datafile='/home/kim/v1/a.csv' out=a; run;"
    assert "a.csv is used in its place" in " ".join(sas(first).stderr.split())
    second = "proc import datafile='/home/kim/v2/a.csv' out=b; run;"
    assert "already stands for" in sas.refusal(first + second + wilcoxon("b"))


def test_import_takes_sas_names_dates_and_its_statements(sas):
    Path("v.txt").write_text("Body weight|seen\n60|1960-01-03\n70|1960-02-01\n")
    program = "proc import datafile='v.txt' out=a dbms=dlm; delimiter='|'; guessingrows=max;"
    selected = f"{program} data b; set a; where 'body weight'n > 0; if seen < '10jan1960'd;"
    assert sas.printed(selected) == {"Body_weight": [60], "seen": [2]}
    assert sas.printed(f"{program} getnames=no; datarow=3;") == {"VAR1": [70], "VAR2": [31]}


def test_a_permanent_data_set_is_there_for_the_next_program(sas, tmp_path):
    (tmp_path / "store").mkdir()
    assert sas(f"{DATA} data keep.a; set a;", "--lib keep=../store").status == 0
    (row,) = sas.results(wilcoxon("keep.a"), "--lib keep=../store")
    assert row["XP2_WIL"] == pytest.approx(EXACT_P)


def test_export_writes_over_a_file_only_with_replace(sas):
    Path("out.csv").write_text("old")
    assert "Add REPLACE" in sas.refusal(f"{DATA} proc export data=a outfile='out.csv' dbms=csv;")
    assert sas(f"{DATA} proc export data=a outfile='out.csv' dbms=csv replace;").status == 0
    assert Path("out.csv").read_text() == CSV


def test_inputs_are_never_written_over(sas):
    Path("a.csv").write_text(CSV)
    export = "proc import datafile='a.csv' out=a; proc export outfile='./a.csv' replace;"
    assert "is an input" in sas.refusal(export)
    in_place = "libname l '.'; proc sort data=l.a; by descending y;"
    assert sas.printed(in_place)["y"] == [6, 5, 4, 3, 2, 1]
    assert sas(export.partition(";")[0] + ";" + wilcoxon(), "--out a.csv").status == 2
    assert sorted(path.name for path in Path().iterdir()) == ["a.csv", "study.sas"]
    assert Path("a.csv").read_text() == CSV


@pytest.mark.parametrize(
    "writing",
    [
        "proc export data=a outfile='../out.csv' replace;",
        "proc export data=a outfile='{outside}/out.csv' replace;",
        "proc export data=a outfile='up/out.csv' replace;",
        "proc export data=a outfile='link.csv' replace;",
        "proc export data=a outfile='..\\out.csv' replace;",
        "libname o '..'; data o.out; set a;",
        "libname o 'up'; proc sort data=a out=o.out; by y;",
        "data '../out'; set a;",
        "data _null_; file '../out.csv'; put 1;",
        "proc export data=a outfile='script.sh' dbms=csv replace;",
    ],
)
def test_nothing_is_written_outside_the_working_directory(sas, tmp_path, writing):
    Path("up").symlink_to(tmp_path)
    Path("link.csv").symlink_to(tmp_path / "out.csv")
    sas.refusal(DATA + writing.format(outside=tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == ["work"]
    assert sorted(path.name for path in Path().iterdir()) == ["link.csv", "study.sas", "up"]


@pytest.mark.parametrize(
    "program",
    [
        "x 'touch made';",
        "%sysexec touch made;",
        "systask command 'touch made';",
        "data _null_; call system('touch made');",
        "data _null_; rc = system('touch made');",
        "filename p pipe 'touch made'; data a; infile p; input x;",
        "data a; infile 'touch made' pipe; input x;",
        "%let rc = %sysfunc(system(touch made)); data a; y = &rc;",
    ],
)
def test_no_command_is_run(sas, program):
    sas.refusal(program)
    assert not Path("made").exists()


def test_a_url_is_refused_unread(sas):
    log = sas.refusal("proc import datafile='https://example.invalid/a.csv' out=a;")
    assert "may not reach a network" in log


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_not_waited_for(sas):
    os.mkfifo("pipe")
    assert "not an ordinary file" in sas.refusal("data a; infile 'pipe'; input x;")
