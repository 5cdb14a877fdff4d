"""Designs from plain lists, for tests that call the core directly."""

from fractions import Fraction

import numpy as np

from permtest_cli.exact.budget import Budget, Resources
from permtest_cli.exact.designs.lengths import Scores
from permtest_cli.exact.designs.linear import sign_flips, two_samples
from permtest_cli.exact.designs.one_way import k_samples
from permtest_cli.exact.p_values import exact_p_values


def budget(**resources):
    return Budget(Resources(**resources))


def as_scores(values, rational=True):
    exact = [Fraction(value) for value in values]
    parts = [np.array([getattr(v, p) for v in exact], object) for p in ("numerator", "denominator")]
    return Scores(np.array(values, float), (lambda: parts) if rational else None)


def table(*classes):
    distinct = sorted({value for members in classes for value in members})
    return distinct, np.array([[members.count(v) for v in distinct] for members in classes])


def flips(signed, rational=True):
    values, counts = table([v for v in signed if v > 0], [-v for v in signed if v <= 0])
    return sign_flips(as_scores(values, rational), counts.sum(axis=0), counts[0])


def strata(pairs, rational=True):
    tables = [table(x, y) for x, y in pairs]
    counts = np.hstack([each for _, each in tables])
    starts = np.cumsum([0] + [len(values) for values, _ in tables[:-1]])
    values = [value for each, _ in tables for value in each]
    return two_samples(as_scores(values, rational), counts.sum(axis=0), counts[0], starts)


def classes(members, rational=True):
    values, counts = table(*members)
    return k_samples(as_scores(values, rational), counts)


def one_way_tail(design, solver):
    found = exact_p_values(design, budget(), point=True, solvers=[solver])
    return found.right.value, found.point


def name_of(value):
    """Test ids that name a solver."""
    return getattr(value, "__name__", "").rpartition(".")[2] or None
