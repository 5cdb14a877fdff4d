"""Brute force from the definitions, in fractions. It shares no code with the package."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from statistics import NormalDist

NEAR = Fraction(1, 10**11)  # irrational scores that differ by less are equal


def position_scores(name, n):
    """The scores of the ranks 1 .. n."""
    ranks, middle = range(1, n + 1), Fraction(n + 1, 2)
    normal = [Fraction(NormalDist().inv_cdf(r / (n + 1))) for r in ranks]
    if name == "st":
        free, scores = list(range(n)), [0] * n
        for score in ranks:
            scores[free.pop(0 if score % 4 < 2 else -1)] = score
        return scores
    return {
        "wilcoxon": list(ranks),
        "median": [int(r > middle) for r in ranks],
        "vw": normal,
        "savage": [sum(Fraction(1, n - i) for i in range(r)) - 1 for r in ranks],
        "ab": [middle - abs(r - middle) for r in ranks],
        "klotz": [z * z for z in normal],
        "mood": [(r - middle) ** 2 for r in ranks],
        "squared": [r * r for r in ranks],
    }[name]


def scores(name, values):
    """Tied values share the average of their positions' scores."""
    if name == "data":
        return list(values)
    by_position, ordered = position_scores(name, len(values)), sorted(values)
    return [
        Fraction(sum(s for s, w in zip(by_position, ordered, strict=True) if w == v))
        / ordered.count(v)
        for v in values
    ]


def midranks(values):
    return [sum(w < v for w in values) + Fraction(values.count(v) + 1, 2) for v in values]


def median(values):
    ordered = sorted(values)
    return Fraction(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def flip_sums(magnitudes):
    return Counter(map(sum, product(*([0, a] for a in magnitudes))))


def subset_sums(values, size):
    return Counter(map(sum, combinations(values, size)))


def convolved(parts):
    total = Counter({0: 1})
    for part in parts:
        pairs, total = product(total.items(), part.items()), Counter()
        for (x, m), (y, n) in pairs:
            total[x + y] += m * n
    return total


def tails(ways, observed, near=0):
    """The left, right, point and three two-sided probabilities."""
    total = ways.total()
    mean = Fraction(sum(value * n for value, n in ways.items())) / total

    def chance(event):
        return Fraction(sum(n for value, n in ways.items() if event(value)), total)

    left, right = chance(lambda v: v <= observed + near), chance(lambda v: v >= observed - near)
    found = {
        "left": left,
        "right": right,
        "point": left + right - 1,
        "mean": chance(lambda v: abs(v - mean) >= abs(observed - mean) - near),
        "double": min(1, 2 * min(left, right)),
        "likelihood": chance(lambda v: ways[v] <= ways[observed]),
    }
    return {name: float(p) for name, p in found.items()}


def partitions(items, sizes):
    """Every way to deal the items, by position, into classes of these sizes."""
    if len(sizes) == 1:
        yield [list(items)]
        return
    for chosen in combinations(range(len(items)), sizes[0]):
        rest = [item for i, item in enumerate(items) if i not in chosen]
        for others in partitions(rest, sizes[1:]):
            yield [[items[i] for i in chosen], *others]


def upper_tail(statistic, classes, near=0):
    """P(statistic >= observed) over all deals of the pooled values."""
    observed, pooled = statistic(*classes), [v for members in classes for v in members]
    values = [statistic(*deal) for deal in partitions(pooled, [len(c) for c in classes])]
    return sum(value >= observed - near for value in values) / len(values)


def one_way(*classes):
    return sum(Fraction(sum(members)) ** 2 / len(members) for members in classes)


def edf_gaps(x, y):
    """F1 - F2 at every pooled observation."""
    return [
        Fraction(sum(a <= v for a in x), len(x)) - Fraction(sum(b <= v for b in y), len(y))
        for v in x + y
    ]


def bws(x, y):
    """Baumgartner, Weiss and Schindler's B, on mid-ranks."""
    ranks, size = midranks(x + y), len(x) + len(y)

    def half(own, other):
        n = len(own)
        return Fraction(1, n) * sum(
            (r - Fraction(size * i, n)) ** 2
            / (Fraction(i, n + 1) * (1 - Fraction(i, n + 1)) * Fraction(other * size, n))
            for i, r in enumerate(sorted(own), 1)
        )

    return (half(ranks[: len(x)], len(y)) + half(ranks[len(x) :], len(x))) / 2


def big_flip_sums(magnitudes):
    """Counts by sum for whole magnitudes, as the digits of one big integer."""
    bits, packed = 8 * (len(magnitudes) // 8 + 1), 1
    for a in magnitudes:
        packed += packed << a * bits
    return _digits(packed, bits)


def big_subset_sums(values, size):
    bits = 8 * (math.comb(len(values), min(size, len(values) // 2)).bit_length() // 8 + 1)
    rows = [1] + [0] * size
    for done, a in enumerate(sorted(values)):
        for k in range(min(done + 1, size), max(size - len(values) + done, 0), -1):
            rows[k] += rows[k - 1] << a * bits
    return _digits(rows[size], bits)


def _digits(packed, bits):
    raw, width = packed.to_bytes(packed.bit_length() // 8 + 1, "little"), bits // 8
    digits = (int.from_bytes(raw[at : at + width], "little") for at in range(0, len(raw), width))
    return Counter({value: n for value, n in enumerate(digits) if n})


def kendall_s(x, y):
    pairs = combinations(zip(x, y, strict=True), 2)
    return sum(((a > c) - (a < c)) * ((b > d) - (b < d)) for (a, b), (c, d) in pairs)
