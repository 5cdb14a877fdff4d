"""Summary rows and footnotes go; observations never do."""

import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.data.helpers import plain, said

BEFORE, AFTER = [10.8, 11.9, 10.9, 14.7, 9.8, 9.2, 10.4], [14.7, 11.8, 12.5, 12.0, 13.8, 12.8, 11.4]
STATISTICS = {
    "Total": sum,
    "Mean": statistics.mean,
    "Median": statistics.median,
    "SD": statistics.stdev,
    "SEM": lambda values: statistics.stdev(values) / len(values) ** 0.5,
    "n": len,
}


def table(foot, ids="p{}"):
    rows = [
        f"{ids.format(i + 1)},{a},{b}" for i, (a, b) in enumerate(zip(BEFORE, AFTER, strict=True))
    ]
    return "\n".join(["subject,before,after", *rows, *foot, ""])


def summary(name, label=None):
    cells = (f"{round(STATISTICS[name](column), 2):g}" for column in (BEFORE, AFTER))
    return ",".join([name if label is None else label, *cells])


FEET = {
    **{name: [summary(name)] for name in STATISTICS},
    "all": [summary(name) for name in STATISTICS],
    "unknown words": [
        summary("Mean", "Meðaltal"),
        summary("SD", "Staðalfrávik"),
        summary("n", "Fjöldi"),
    ],
    "no labels": [summary("Mean", ""), summary("SEM", "")],
    "after a gap": [",,", summary("Total", "")],
    "one column only": ["Mean,,12.7"],
    "footnote": ["* measured twice,,"],
    "ragged footnotes": [
        summary("Total"),
        "",
        "Source: laboratory B",
        "Values in mg/l, fasting, at noon, seated",
    ],
}


@pytest.mark.parametrize("foot", FEET)
@pytest.mark.parametrize("ids", ["p{}", "{}"])
@pytest.mark.parametrize("wanted", [None, ["after"]])
def test_the_foot_is_left_out_with_a_note(read, foot, ids, wanted):
    dataset = read(table(FEET[foot], ids), wanted)
    assert plain(dataset)["after"] == AFTER
    assert said(dataset).count("was left out") == sum(bool(row.strip(",")) for row in FEET[foot])
    assert wanted or dataset.column("subject").is_numeric == (ids == "{}")


def test_the_means_of_each_class(read):
    text = "id,g,y\n1,a,1\n2,a,2\n3,a,6\n4,b,5\n5,b,7\n6,b,12\nMean,a,3\nMean,b,8\n"
    assert plain(read(text))["y"] == [1, 2, 6, 5, 7, 12]


def test_an_observation_below_the_total_stays(read):
    assert plain(read(table([summary("Total"), "p8,10.1,12.2"])))["after"] == [*AFTER, 12.2]


def test_a_long_table(read):
    values = [(7 * i) % 1000 / 8 for i in range(160_000)]
    text = "g,y\n" + "".join(f"a,{v}\n" for v in values) + f"Summa summarum,{sum(values)}\n"
    assert plain(read(text))["y"] == values


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        (table([summary("Total", "p8")]), True),
        (table(["Mean,3,4"]), True),
        ("id,y\np1,1\np2,3\nMean,2\np3,5\np4,9\np5,2\np6,4\np7,4\n", True),
        ("strain,y\nWistar,1\nWistar,2\nWistar,3\nSD,1\nSD,4\n", False),
        ("name,y\nAnna,1\nBob,4\nCarl,2\nMax,4\n", False),
        ("a,b\n1.5,2\n2.5,7\n1,3\nnot done,\n", False),
        (table(["p8,,"]), False),
    ],
    ids=[
        "an identifier",
        "no such mean",
        "in the middle",
        "a class",
        "a name",
        "a value",
        "missing",
    ],
)
def test_what_is_not_proved_stays(read, text, noted):
    dataset = read(text)
    assert len(dataset) == text.count("\n") - 1
    assert ("read as an observation" in said(dataset)) == noted


@given(
    st.lists(
        st.lists(
            st.integers(0, 6) | st.integers(0, 300).map(lambda n: n / 10), min_size=2, max_size=2
        ),
        min_size=3,
        max_size=12,
    ),
    st.sampled_from(["p{}", "{}", "a"]),
)
def test_no_observation_is_lost(read, rows, ids):
    text = "".join(f"{ids.format(i)},{a},{b}\n" for i, (a, b) in enumerate(rows))
    assert len(read("id,a,b\n" + text)) == len(rows)
