"""Columns of every pandas type, against the same values in plain lists."""

from decimal import Decimal

import pandas as pd
import pytest

import permtest_cli as pt
from tests import oracle

ARM = list("aaaabbbb")
VALUES = [1, 2, None, 2, 3, 4, 2, 4]
WORDS = ["none", "mild", "moderate", "severe"]


def exact_p(values, arm=ARM):
    frame = pd.DataFrame({"arm": arm, "y": values})
    before = frame.copy()
    result = pt.npar1way(frame, class_="arm", var="y", exact_test="wilcoxon", na="-9")
    pd.testing.assert_frame_equal(frame, before)
    return result.results.loc[0, "XP2_WIL"]


def enumerated(x, y):
    ranks = oracle.midranks(x + y)
    return pytest.approx(
        oracle.tails(oracle.subset_sums(ranks, len(x)), sum(ranks[: len(x)]))["mean"]
    )


@pytest.mark.parametrize(
    "values",
    [
        *(
            pd.Series(VALUES, dtype=kind)
            for kind in (
                "Int8",
                "UInt64",
                "Float32",
                "float16",
                object,
                "category",
                "Sparse[float]",
            )
        ),
        [None if v is None else str(v) for v in VALUES],
        [pd.NA if v is None else Decimal(v) for v in VALUES],
        [-9 if v is None else v for v in VALUES],
        pd.Categorical([v and WORDS[v - 1] for v in VALUES], WORDS, ordered=True),
        pd.Categorical([v and [7, 3, 9, 1][v - 1] for v in VALUES], [7, 3, 9, 1], ordered=True),
    ],
    ids=lambda values: str(getattr(values, "dtype", "list")),
)
def test_kinds_of_response(values):
    assert exact_p(values) == enumerated([1, 2, 2], [3, 4, 2, 4])


@pytest.mark.parametrize(
    "arm",
    [
        pd.Series(ARM, dtype="category"),
        pd.Series(ARM, dtype="string"),
        pd.Series([a == "a" for a in ARM], dtype="boolean"),
        pd.to_datetime(["2024-01-01"] * 4 + ["2024-02-01"] * 4),
        [2**60] * 4 + [2**60 + 1] * 4,
    ],
    ids=["category", "string", "boolean", "dates", "long codes"],
)
def test_kinds_of_class(arm):
    assert exact_p(VALUES, arm) == enumerated([1, 2, 2], [3, 4, 2, 4])


def test_booleans_are_zero_and_one():
    values = pd.Series([False, False, None, True, True, True, True, True], dtype="boolean")
    assert exact_p(values) == enumerated([0, 0, 1], [1, 1, 1, 1])


@pytest.mark.parametrize("kind", ["float32", "Float32"])
def test_single_precision_differences_tie(kind):
    frame = pd.DataFrame({"a": [0.3, 0.6, 1.5], "b": [0.2, 0.7, 1.0]}, dtype=kind)
    # The sizes 0.1, 0.1 and 0.5 have the mid-ranks 1.5, 1.5 and 3.
    assert pt.signedrank(frame, "a", minus="b").results.loc[0, "STATISTIC"] == 4.5


def test_an_index_can_be_named_but_is_not_analysed():
    frame = pd.DataFrame({"id": range(8), "arm": ARM, 0: VALUES}).set_index(["id", "arm"])
    assert pt.npar1way(frame, class_="arm").results["_VAR_"].tolist() == ["0"]


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ({"arm": ARM, "y": [1]}, pt.DataError, "one length"),
        ({"arm": ARM, "y": [*VALUES[:7], "oops"]}, pt.DataError, "position 7"),
        ({"arm": ARM, "y": pd.Categorical(ARM)}, pt.DataError, "text"),
        ([1, 2], pt.UsageError, "mapping of columns"),
    ],
)
def test_unusable_data(data, error, message):
    with pytest.raises(error, match=message):
        pt.npar1way(data, class_="arm", var="y")
