"""PROC RANK."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np

from permtest_cli.data.column import Column
from permtest_cli.errors import UsageError
from permtest_cli.exact.numerics.arrays import Floats
from permtest_cli.languages.sas.procedures.source import Source
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.text.cursor import unsupported
from permtest_cli.languages.sas.variable_lists import key_of
from permtest_cli.statistics.ranking import NORMAL_OFFSETS, TieRule, normal_scores, ranked
from permtest_cli.statistics.scores import SAVAGE, WILCOXON

_TIES: tuple[TieRule, ...] = get_args(TieRule)

Scaling = Callable[[Floats, int], Floats]  # of the ranks, and the highest that there could be

_FRACTIONS: dict[str, Scaling] = {
    **dict.fromkeys(("fraction", "f"), lambda ranks, size: ranks / size),
    **dict.fromkeys(("percent", "p"), lambda ranks, size: 100 * ranks / size),
    **dict.fromkeys(("nplus1", "n1", "fn1"), lambda ranks, size: ranks / (size + 1)),
}


def run_rank(step: Step, session: Session) -> None:
    source, sign, score, methods = Source(step, session), 1, WILCOXON, []
    ties: TieRule | None = None
    scaling: Scaling | None = None
    for option, cursor in source.options(["out"]):
        methods += [option] * (option not in ("ties", "descending"))
        if option == "ties":
            ties = cursor.choice(option, _TIES)
        elif option == "descending":
            sign = -1
        elif option == "normal":
            score = normal_scores(NORMAL_OFFSETS[cursor.choice(option, NORMAL_OFFSETS)])
        elif option == "savage":
            score = SAVAGE
        elif option == "groups":
            scaling = partial(_in_groups, cursor.equals().count())
        elif option in _FRACTIONS:
            scaling = _FRACTIONS[option]
        else:
            raise unsupported(f"The option {option.upper()}")
    if len(methods) > 1:
        raise UsageError(f"{' and '.join(methods).upper()} are different ways to rank. Keep one.")
    ties = ties or ("high" if _FRACTIONS.keys() & methods else "mean")
    source.read_statements(("var", "ranks"))
    member = source.load()
    if member.unseen:
        return source.write(member)
    names, groups = source.numbers(member), source.groups(member)
    targets = member.expand(source.items("ranks"))
    if source.has("ranks") and (not source.has("var") or len(targets) > len(names)):
        raise UsageError("RANKS needs a VAR statement with as many variables.")
    columns = {key_of(column.name): column for column in member.dataset.columns}
    for name, target in zip(names, [*targets, *names[len(targets) :]], strict=True):
        values = member.dataset.numbers(name)
        ranks = values.copy()
        for group in groups:
            if len(rows := group.rows[~np.isnan(values[group.rows])]):
                found, size = ranked(sign * values[rows], score, ties)
                ranks[rows] = scaling(found, size) if scaling else found
        columns[key_of(target)] = Column(target, ranks)
        member = member.with_formats({target: None})
    return source.write(member.with_columns(list(columns.values())))


def _in_groups(count: int, ranks: Floats, size: int) -> Floats:
    return np.floor(ranks * count / (size + 1))
