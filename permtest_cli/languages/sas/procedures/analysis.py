"""Hands a step to the analyses, with the same settings objects as the command line makes."""

from dataclasses import replace

from permtest_cli.analyses import analyse
from permtest_cli.errors import DataError
from permtest_cli.languages.sas.session import Session
from permtest_cli.languages.sas.storage.member import UNSEEN, Member
from permtest_cli.result import Result
from permtest_cli.settings import Settings

NOT_RUN = Result("run")


def analysed(member: Member, settings: Settings, session: Session) -> Result:
    if session.request.check:
        return NOT_RUN
    if not len(member):
        raise DataError(f"No observations are left in {member.dataset.source}. Check IF and WHERE.")
    common = session.request.common
    settings = replace(
        settings,
        selection=replace(settings.selection, digits=common.selection.digits),
        inference=replace(
            settings.inference,
            maxtime=settings.inference.maxtime or common.inference.maxtime,
            auto=common.inference.auto,
        ),
        tables=common.tables or bool(session.ods.outputs),
        figures=common.figures,
        distributions=common.distributions,
    )
    return analyse(member.dataset, settings, session.resources)


def output_of(result: Result, session: Session) -> Member:
    """The result rows as a data set."""
    return UNSEEN if session.request.check else Member.from_rows(result.rows)
