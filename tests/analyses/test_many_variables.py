"""--p-adjust and --summary."""

import random

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import permtest_cli as pt
from permtest_cli.statistics.multiplicity import adjusted
from tests.analyses.strategies import by_class, close, sample
from tests.printed import classes_csv

P = [0.01, 0.04, 0.03, 0.005, 0.5, 0.04]
# R 4.2: p.adjust(c(0.01, 0.04, 0.03, 0.005, 0.5, 0.04), method)
FROM_R = {
    "holm": [0.05, 0.12, 0.12, 0.03, 0.5, 0.12],
    "hochberg": [0.05, 0.08, 0.08, 0.03, 0.5, 0.08],
    "bonferroni": [0.06, 0.24, 0.18, 0.03, 1, 0.24],
    "bh": [0.03, 0.048, 0.048, 0.03, 0.5, 0.048],
    "by": [0.0735, 0.1176, 0.1176, 0.0735, 1, 0.1176],
}


@pytest.mark.parametrize("method", FROM_R)
def test_adjustments_are_rs(method):
    assert adjusted(np.array(P), method) == pytest.approx(FROM_R[method])


def test_the_family_is_every_variable_and_by_group_of_one_test():
    rng = np.random.default_rng(1)
    data = {"P2": [0] * 8 + [1] * 8, **{name: rng.normal(0.5, 1, 16).round(1) for name in "abc"}}
    result = pt.signedrank(data, "a,b,c", ["signed", "sign"], by="P2", p_adjust="bh")
    for _, rows in result.results.groupby("TEST"):
        assert rows["ADJ_XP2"].tolist() == pytest.approx(stats.false_discovery_control(rows["XP2"]))
    assert [name for name in result.results if "ADJ" in name] == ["ADJ_P2", "ADJ_XP2"]
    assert "a family of 6 p-values" in result.notes[-1]


def test_only_two_sided_and_omnibus_columns_get_a_twin(permtest):
    row = permtest.row(
        "npar1way @react.csv --class Stim --anova --wilcoxon --d --dscf --exact --p-adjust holm"
    )
    twins = {name.removeprefix("ADJ_") for name in row if name.startswith("ADJ_")}
    assert twins == {
        "P_F",
        "P2_WIL",
        "PT2_WIL",
        "XP2_WIL",
        "P_KW",
        "P_KSA",
        "XP_D",
        "XP_CM",
        "P_KA",
    }


def test_a_p_value_out_of_reach_still_counts_in_its_family(permtest):
    rng = random.Random(1)
    rows = [f"big,{i % 9},{rng.random()}" for i in range(450)] + [
        f"small,{i % 3},{i % 3 + i / 10}" for i in range(9)
    ]
    big, small = permtest.rows(
        "npar1way - --class g --by s --vw --exact --p-adjust bonferroni",
        "\n".join(["s,g,y", *rows]),
        status=3,
    )
    assert (big["ADJ_XP_CHVW"], small["ADJ_XP_CHVW"]) == (None, close(2 * small["XP_CHVW"]))


@given(sample(7), sample(6))
def test_quartiles_and_the_mann_whitney_count(permtest, x, y):
    found = permtest(
        "npar1way - --class g --var y --freq n --wilcoxon --summary --format json", by_class(x, y)
    ).json
    rows = {row["Class"]: row for row in found["tables"][-1]["rows"]}
    for label, values in zip("ab", (x, y), strict=True):
        # NumPy's name for SAS's definition 5.
        expected = np.quantile(
            np.array(values, float), [0, 0.25, 0.5, 0.75, 1], method="averaged_inverted_cdf"
        )
        assert [
            rows[label][name] for name in ("Min", "Q1", "Median", "Q3", "Max")
        ] == pytest.approx(expected)
    own, other = (x, y) if len(x) <= len(y) else (y, x)
    assert found["results"][0]["_U_"] == sum((a > b) + (a == b) / 2 for a in own for b in other)


@pytest.mark.parametrize(
    ("data", "options", "line"),
    [
        (
            classes_csv(a=[1, 2, 3, 4], b=[5, 6.25]),
            "",
            "y 4 2.500 [1.500, 3.500] 2 5.625 [5.000, 6.250] 0.1333",
        ),
        (
            classes_csv(a=["<1", "<1", 2, 4], b=[5, ">9"]),
            "--detection-limits",
            "y 4 <1.5 [<1, 3] 2 >7 [5, >9] 0.1333",
        ),
        (
            classes_csv(a=["lo", "lo", "mid", "mid"], b=["hi", "hi"]),
            "--ordinal lo,mid,hi",
            "y 4 lo/mid [lo, mid] 2 hi [hi, hi] 0.1333",
        ),
    ],
)
def test_the_line_for_a_paper(permtest, data, options, line):
    # Complete separation: 1 of the 15 splits on this side, and 1 as far on the other.
    done = permtest(
        f"npar1way - --class g --wilcoxon --exact --summary --select Summary {options}", data
    )
    assert f"{line} p: two-sided Wilcoxon test, exact." in done.listing
