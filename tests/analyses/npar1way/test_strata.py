from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracle
from tests.analyses.definitions import aligned, as_text, blocks, enumerated
from tests.analyses.strategies import close, regrouped


@given(
    blocks,
    st.sampled_from([("wilcoxon", "WIL"), ("vw", "VW"), ("st", "ST"), ("data", "DATA")]),
    st.booleans(),
    st.booleans(),
)
def test_stratified_scores_against_enumeration(permtest, blocks, score, within, weighted):
    name, suffix = score
    options = "--ranks overall " * (not within) + "--weights equal" * (not weighted)
    row = permtest.row(
        f"npar1way - --class g --var y --freq n --strata b --exact-test {name} {options}",
        as_text(blocks),
    )
    each = [c + t for c, t in blocks]
    scored = (
        [oracle.scores(name, block) for block in each]
        if within
        else regrouped(oracle.scores(name, [v for block in each for v in block]), each)
    )
    sizes = Counter(g for pair in blocks for g, members in enumerate(pair) for _ in members)
    expected = oracle.tails(
        *enumerated(blocks, scored, weighted, int(sizes[1] < sizes[0])), oracle.NEAR
    )
    side, name = ("left", "XPL") if row[f"STR_XPL_{suffix}"] else ("right", "XPR")
    assert (row[f"STR_{name}_{suffix}"], row[f"STR_XP2_{suffix}"]) == (
        close(expected[side]),
        close(expected["mean"]),
    )


@given(blocks, st.sampled_from(["mean", "median", "hl"]))
def test_npar1way_tests_aligned_values_unstratified(permtest, blocks, how):
    row = permtest.row(
        f"npar1way - --class g --var y --freq n --strata b --align {how} --exact", as_text(blocks)
    )
    pairs = [regrouped(aligned(c + t, how), [c, t]) for c, t in blocks]
    c, t = ([v for pair in pairs for v in pair[g]] for g in (0, 1))
    doubled = [int(2 * rank) for rank in oracle.midranks(c + t)]
    assert row["XP2_WIL"] == close(
        oracle.tails(oracle.big_subset_sums(doubled, len(c)), sum(doubled[: len(c)]))["mean"]
    )


@pytest.mark.parametrize("analysis", ["--conover", "--ab --adjust", "--scores data", "--savage"])
@pytest.mark.parametrize(("shift", "exponent"), [(1000, 0), (10**15, 0), (0, 200), (0, -200)])
def test_shifting_a_stratum_or_changing_the_unit_changes_nothing(
    permtest, analysis, shift, exponent
):
    def p_values(shift, exponent):
        cells = {(0, "a"): [1, 2, 9], (0, "b"): [3, 4, 4], (1, "a"): [0, 5], (1, "b"): [2, 3, 4]}
        everywhere = shift > 1000
        rows = [
            f"{b},{g},{v + shift * (b or everywhere)}e{exponent}"
            for (b, g), each in cells.items()
            for v in each
        ]
        row = permtest.row(
            f"npar1way - --class g --strata b {analysis} --exact", "\n".join(["b,g,y", *rows])
        )
        return [p for name, p in row.items() if name.startswith(("STR_P2", "STR_XP2"))]

    assert p_values(shift, exponent) == pytest.approx(p_values(0, 0), rel=1e-9)


def test_missing_keeps_a_stratum_of_several_columns(permtest):
    data = "b,c,g,y\n" + "".join(f"{b},k,{g},{y}\n" for b in ("1", ".") for g, y in ("a1", "b2"))
    assert (
        permtest.row("npar1way - --class g --var y --strata b,c --missing --exact", data)[
            "STR_XPL_WIL"
        ]
        == 0.25
    )
