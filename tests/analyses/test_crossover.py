from hypothesis import given
from hypothesis import strategies as st

from tests import oracle
from tests.analyses.strategies import assert_tails, sample


@given(sample(5), sample(5), st.sampled_from(["mean", "double", "likelihood"]))
def test_crossover_against_enumeration(permtest, x, y, rule):
    rows = [
        f"{g},{float(d + i)},{i}" for g, each in (("AB", x), ("BA", y)) for i, d in enumerate(each)
    ]
    row = permtest.row(
        f"crossover - one two --class g --two-sided {rule}", "\n".join(["g,one,two", *rows])
    )
    ranks = oracle.midranks(x + y)
    assert_tails(row, oracle.tails(oracle.subset_sums(ranks, len(y)), sum(ranks[len(x) :])), rule)
