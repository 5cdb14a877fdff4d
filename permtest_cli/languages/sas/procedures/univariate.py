"""PROC UNIVARIATE, as far as its Tests for Location."""

import re
from dataclasses import replace

import numpy as np

from permtest_cli.errors import UsageError
from permtest_cli.languages.sas.consequences import skip_statement
from permtest_cli.languages.sas.procedures.analysis import NOT_RUN, analysed, output_of
from permtest_cli.languages.sas.procedures.grouping import ready_to_group
from permtest_cli.languages.sas.procedures.source import Source
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.step import Step
from permtest_cli.languages.sas.storage.member import Member
from permtest_cli.languages.sas.storage.references import NUMBERED, Reference, read_reference
from permtest_cli.languages.sas.text.cursor import NUMBER, Cursor, unsupported
from permtest_cli.languages.sas.text.statement import Statement
from permtest_cli.languages.sas.variable_lists import read_list
from permtest_cli.result import Result, Row
from permtest_cli.settings import ByKey, LocationSettings, Selection

_OTHER_TABLES = (
    *("all", "alpha", "cibasic", "cipctldf", "cipctlnormal", "ciquantdf", "ciquantnormal", "freq"),
    *("loccount", "modes", "mode", "nextrobs", "nextrval", "normal", "normaltest", "plot", "plots"),
    *("plotsize", "robustscale", "trimmed", "trim", "winsorized", "winsor", "pctldef", "def"),
    *("nobyplot", "novarcontents", "notabcontents"),
)
_OTHER_STATEMENTS = ("histogram", "qqplot", "probplot", "ppplot", "cdfplot", "inset", "id")
_SAVES_A_PLOT = re.compile(r"(?i)\b(?:outh\w*|outkernel)\s*=")
_KEYWORDS = ("n", "t", "probt", "msign", "probm", "signrank", "probs")

_Output = tuple[Reference, list[tuple[str, list[str]]]]


def run_univariate(step: Step, session: Session) -> None:
    source, mu0, noprint = Source(step, session), [0.0], False
    cursor = step.options()
    for option in cursor.options():
        if option == "data":
            source.data = read_reference(cursor.equals())
        elif option in ("mu0", "location"):
            mu0 = [cursor.equals().number()]
            while cursor.sees(NUMBER):
                mu0.append(cursor.number())
        elif option == "noprint":
            noprint = True
        elif option == "vardef":
            cursor.choice(option, ("df",))
        elif option in _OTHER_TABLES:
            cursor.skip_value()
            while cursor.take(NUMBER):
                pass
        else:
            raise unsupported(f"The option {option.upper()}")
    source.read_statements(
        ("var", "class", "freq"), **dict.fromkeys((*_OTHER_STATEMENTS, "output"), Cursor.rest)
    )
    if source.has("output") and not source.has("var"):
        raise UsageError("OUTPUT needs a VAR statement.")
    member, result, groups = source.load(), NOT_RUN, list[str]()
    if not member.unseen:
        classes = source.names("class", member)
        by = (*source.by_keys(member), *map(ByKey, classes))
        groups = [key.name for key in by]
        if classes and source.notsorted:
            raise unsupported("CLASS together with BY NOTSORTED")
        settings = LocationSettings(
            variables=source.names("var", member),
            mu0=tuple(mu0),
            selection=Selection(
                by=by, notsorted=source.notsorted, freq=source.name("freq", member)
            ),
        )
        member = ready_to_group(_classified(member, classes), groups, source)
        result = analysed(member, settings, session)
    session.log.note(step.place, "PROC UNIVARIATE gives only its Tests for Location here.")
    session.publish(result, step.place, noprint)
    variables = () if member.unseen else source.names("var", member)
    for statement in step.body:
        _save(statement, result, groups, variables, session)


def _save(
    statement: Statement,
    result: Result,
    groups: list[str],
    variables: tuple[str, ...],
    session: Session,
) -> None:
    """A data set that cannot be made does not cost the tests."""
    try:
        if statement.keyword == "output":
            target, statistics = _read_output(Cursor(statement.rest), len(variables))
            saved = _one_row_a_group(result, groups, variables, statistics)
            session.save(target, output_of(saved, session), statement.place)
        elif statement.keyword == "histogram" and _SAVES_A_PLOT.search(statement.text):
            raise unsupported("Saving a histogram")
    except UsageError as error:
        skip_statement(statement, str(error), session)


def _classified(member: Member, classes: tuple[str, ...]) -> Member:
    """CLASS groups like BY, but leaves out the rows where it is missing."""
    absent = [member.column(name).missing for name in classes]
    return member.take(~np.any(absent, axis=0)) if absent else member


def _read_output(cursor: Cursor, variable_count: int) -> _Output:
    target, statistics = Reference(NUMBERED), []
    for option in cursor.options():
        if option == "out":
            target = read_reference(cursor.equals())
        elif option in _KEYWORDS:
            names = list(map(str, read_list(cursor.equals())))
            if 0 < variable_count < len(names):
                raise UsageError(f"{option.upper()}= gives more names than VAR has variables.")
            statistics.append((option.upper(), names))
        else:
            legal = " ".join(f"{keyword.upper()}=" for keyword in _KEYWORDS)
            raise unsupported(f"The statistic {option.upper()}", f"OUTPUT can save {legal}.")
    return target, statistics


def _one_row_a_group(
    result: Result,
    groups: list[str],
    variables: tuple[str, ...],
    statistics: list[tuple[str, list[str]]],
) -> Result:
    """`probs=p1 p2` names the statistic for the first and the second variable of VAR."""
    rows: list[Row] = []
    for start in range(0, len(result.rows), len(variables) or 1):
        group = result.rows[start : start + len(variables)]
        row = {name: group[0][name] for name in groups}
        for statistic, names in statistics:
            cells = [each.get(statistic) for each in group]
            if statistic == "N":
                cells = [cell or 0 for cell in cells]
            row |= zip(names, cells, strict=False)
        rows.append(row)
    return replace(result, rows=rows)
