"""Statistics written out from their definitions, for more than one command's tests."""

from fractions import Fraction
from itertools import combinations_with_replacement

from hypothesis import strategies as st

from tests import oracle
from tests.analyses.strategies import counted, regrouped, sample


def class_scores(name, x, y, adjust=False):
    if name == "conover":
        name, (x, y) = "squared", ([abs(v - sum(c) / len(c)) for v in c] for c in (x, y))
    elif adjust and name in ("st", "ab", "klotz", "mood", "data"):
        x, y = ([v - oracle.median(c) for v in c] for c in (x, y))
    return regrouped(oracle.scores(name, x + y), [x, y])


def cramer_von_mises(x, y):
    return Fraction(len(x) * len(y), (len(x) + len(y)) ** 2) * sum(
        g * g for g in oracle.edf_gaps(x, y)
    )


def anderson_darling(x, y):
    pooled = [Fraction(sum(w <= v for w in x + y), len(x + y)) for v in x + y]
    terms = (
        g * g / (h * (1 - h)) for g, h in zip(oracle.edf_gaps(x, y), pooled, strict=True) if h < 1
    )
    return Fraction(len(x) * len(y), (len(x) + len(y)) ** 2) * sum(terms)


STATISTICS = {
    "bws": lambda x, y: 2 * len(x + y) * oracle.bws(x, y),
    "cvm": cramer_von_mises,
    "ad": anderson_darling,
    "ks": lambda x, y: max(map(abs, oracle.edf_gaps(x, y))),
}


blocks = st.tuples(
    st.tuples(sample(3), sample(3)), st.lists(st.tuples(sample(2, 0), sample(3)), max_size=3)
).map(lambda parts: [parts[0], *parts[1]])


def as_text(blocks):
    return counted(
        "b,g,y",
        [
            (b, g, v)
            for b, pair in enumerate(blocks)
            for g, each in zip("ct", pair, strict=True)
            for v in each
        ],
    )


def enumerated(blocks, scored, weighted, summed=1):
    parts, observed = [], 0
    for pair, scores in zip(blocks, scored, strict=True):
        scores = [Fraction(s) / (len(scores) + 1 if weighted else 1) for s in scores]
        own = regrouped(scores, pair)[summed]
        parts.append(oracle.subset_sums(scores, len(own)))
        observed += sum(own)
    return oracle.convolved(parts), observed


def aligned(values, how):
    mean = sum(values) / len(values)
    if how == "std.residual":
        squares = sum((v - mean) ** 2 for v in values)
        return [(v - mean) * abs(v - mean) * (len(values) - 1) / (squares or 1) for v in values]
    walsh = [(a + b) / 2 for a, b in combinations_with_replacement(values, 2)]
    centre = {"mean": mean, "median": oracle.median(values), "hl": oracle.median(walsh)}[how]
    return [v - centre for v in values]


SUFFIXES = {
    "wilcoxon": "WIL",
    "median": "MED",
    "vw": "VW",
    "savage": "SAV",
    "st": "ST",
    "ab": "AB",
    "klotz": "K",
    "mood": "MOOD",
    "conover": "CON",
    "data": "DATA",
}
