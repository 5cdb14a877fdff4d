"""MERGE, BY, arrays and SELECT, and the procedures that reshape data, by SAS's documented rules."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import permtest_cli as pt

A = "data a; input k x @@; datalines;\n1 10 1 11 1 12 2 20 4 40\n;\n"
B = "data b; input k y @@; datalines;\n1 1 1 2 3 3 4 4\n;\n"


def test_merge_keeps_the_last_of_the_shorter_side_within_a_group(sas):
    found = sas.printed(
        f"{A}{B}data m; merge a(in=p) b(in=q); by k; both = p + q; f = first.k; l = last.k;"
    )
    assert found == {
        "k": [1, 1, 1, 2, 3, 4],
        "x": [10, 11, 12, 20, None, 40],
        "y": [1, 2, 2, None, 3, 4],
        "both": [2, 2, 2, 1, 1, 2],
        "f": [1, 0, 0, 1, 1, 1],
        "l": [0, 0, 1, 1, 1, 1],
    }


def test_a_value_that_is_not_read_again_stays_as_it_was_changed(sas):
    one = "data b; k = 1; x = 0; y = 1;"
    found = sas.printed(f"{A}{one} data m; merge a b; by k; y = 2 * y; if k = 1;")
    assert (found["x"], found["y"]) == ([0, 11, 12], [2, 4, 8])


def test_without_by_rows_go_side_by_side(sas):
    found = sas.printed(f"{A}{B}data m; merge a b end=e; last = e;")
    assert (found["k"], found["y"], found["last"]) == (
        [1, 1, 3, 4, 4],
        [1, 2, 3, 4, None],
        [0, 0, 0, 0, 1],
    )


def test_set_with_by_interleaves(sas):
    found = sas.printed(f"{A}{B}data m; set b a; by k; if first.k then n = 0; n + 1; if last.k;")
    assert (found["k"], found["n"], found["y"]) == (
        [1, 2, 3, 4],
        [5, 1, 1, 2],
        [None, None, 3, None],
    )


@pytest.mark.parametrize(
    "statement", ["merge a b; by descending k", "set b; by y k; set a; by descending x"]
)
def test_unsorted_input_is_an_error(sas, statement):
    assert "not properly sorted" in sas.refusal(f"{A}{B}data m; {statement}; run;")


@given(*[st.lists(st.integers(0, 4), min_size=1, max_size=8).map(sorted)] * 2)
def test_merge_is_pandas_outer_join_on_key_and_occurrence(tmp_path_factory, left, right):
    folder = tmp_path_factory.mktemp("merge")
    (folder / "p.sas").write_text("data m; merge a b; by k; proc print noobs; run;")
    a, b = (
        pd.DataFrame({"k": keys, name: range(len(keys))})
        for name, keys in (("x", left), ("y", right))
    )
    found = pt.run(folder / "p.sas", data={"a": a, "b": b}).tables["Print"]
    a, b = (each.assign(n=each.groupby("k").cumcount()) for each in (a, b))
    joined = a.merge(b, "outer", ["k", "n"], sort=True)
    expected = joined[["k"]].join(joined.groupby("k")[["x", "y"]].ffill())
    np.testing.assert_array_equal(found[["k", "x", "y"]].astype(float), expected.astype(float))


def test_arrays(sas):
    found = sas.printed(
        """data d; array x[3] (1, 2, 4); array w{0:1, 2} _temporary_ (2*1 3 5); array s(2) $ 3;
        do i = 1 to dim(x); x(i) = x{i} * w[i > 1, 2]; end; s(2) = vname(x[2]);
        total = sum(of x(*)); array old x1 x2; do over old; old = -old; end; call missing(x3);"""
    )
    assert found == {
        "x1": [-1],
        "x2": [-10],
        "x3": [None],
        "s1": [""],
        "s2": ["x2"],
        "i": [4],
        "total": [31],
    }


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("array x(2); x(3) = 1", "subscript 3"),
        ("select (1); when (2) y = 1; end", "No WHEN"),
        ("y = first.k", "BY statement"),
    ],
)
def test_what_sas_stops_at(sas, step, words):
    assert words in sas.refusal(f"data d; {step}; run;")


def test_select(sas):
    found = sas.printed(
        f"{A}data d; set a; select (k); when (1, 2) do; z = 1; end; otherwise; end;"
    )
    assert found["z"] == [1, 1, 1, 1, None]


VALUES = "data v; input y @@; datalines;\n3 1 3 . 7 2\n;\n"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [3.5, 1, 3.5, 5, 2]),
        ("ties=low descending", [2, 5, 2, 1, 4]),
        ("ties=dense", [3, 1, 3, 4, 2]),
        ("fraction", [0.8, 0.2, 0.8, 1, 0.4]),
        ("groups=2", [1, 0, 1, 1, 0]),
        ("normal=blom ties=high", stats.norm.ppf((np.array([4, 1, 4, 5, 2]) - 0.375) / 5.25)),
        ("savage", np.array([62, 12, 62, 137, 27]) / 60 - 1),
    ],
)
def test_rank(sas, options, expected):
    ranks = sas.printed(f"{VALUES}proc rank out=r {options}; var y; ranks r;")["r"]
    assert (ranks.pop(3), ranks) == (None, pytest.approx(list(expected)))


def test_transpose_and_back(sas):
    wide = f"{A}proc transpose out=w prefix=v; by k; var x;"
    assert sas.printed(wide) == {
        "k": [1, 2, 4],
        "_NAME_": ["x"] * 3,
        "v1": [10, 20, 40],
        "v2": [11, None, None],
        "v3": [12, None, None],
    }
    assert sas.printed(f"{wide} proc transpose out=l; by k;")["x"][:4] == [10, 11, 12, 20]
    assert "occurs twice" in sas.refusal(f"{A}proc transpose; id k; run;")


def test_append_needs_force_for_other_variables(sas):
    assert "FORCE" in sas.refusal(f"{A}{B}proc append base=a data=b; run;")
    assert sas.printed(f"{A}{B}proc append base=a data=b force;")["x"][4:] == [
        40,
        None,
        None,
        None,
        None,
    ]


def test_a_deleted_data_set_is_gone(sas):
    assert "was deleted" in sas.refusal(
        f"{A}{B}proc datasets nolist; delete b; run; delete a:; quit; data c; set a; run;"
    )


def test_means_saves_every_type(sas):
    found = sas.printed(f"{A}proc means noprint; class k; output out=m n= std= median= / autoname;")
    assert (found["k"], found["_TYPE_"], found["_FREQ_"]) == (
        [None, 1, 2, 4],
        [0, 1, 1, 1],
        [5, 3, 1, 1],
    )
    assert found["x_StdDev"] == [pytest.approx(np.std([10, 11, 12, 20, 40], ddof=1)), 1, None, None]
    assert found["x_Median"] == [12, 11, 20, 40]


@pytest.mark.parametrize("procedure", ["means", "univariate"])
def test_moments_are_scipys(sas, procedure):
    x, output = [10, 11, 12, 20, 40], "output out=m skew=s kurt=k stderr=e probt=p q3=q;"
    found = sas.printed(f"{A}proc {procedure} noprint; var x; {output}")
    expected = (
        stats.skew(x, bias=False),
        stats.kurtosis(x, bias=False),
        stats.sem(x),
        stats.ttest_1samp(x, 0).pvalue,
        20,
    )
    assert [found[name][0] for name in "skepq"] == pytest.approx(expected)


def test_means_lists_as_sas_does(sas):
    listing = sas(f"{A}proc means maxdec=2; class k; var x; run;", "").listing
    assert "Analysis Variable : x k N Obs N Mean Std Dev Minimum Maximum" in listing
    assert "1 3 3 11.00 1.00 10.00 12.00" in listing


def test_print_shows_labels_and_formats(sas):
    step = "data d; p = 0.00001; q = 0.25; label p = 'Exact p'; format p pvalue6.4 q percent7.1;"
    assert (
        "Exact p q ---------------- <.0001 25.0%"
        in sas(f"{step} proc print label noobs; run;", "").listing
    )
