"""What the compiled statements of one DATA step share while they run."""

from collections.abc import Callable
from enum import Enum, auto

from permtest_cli.languages.sas.log import Log
from permtest_cli.languages.sas.text.statement import Place, ProgramError
from permtest_cli.limits import MAX_STATEMENTS_PER_ROW
from permtest_cli.wording import counted


class Signal(Enum):
    """Why a statement does not pass control to the next."""

    DELETE = auto()
    RETURN = auto()
    STOP = auto()
    LEAVE = auto()
    CONTINUE = auto()


Action = Callable[[], Signal | None]


class EndOfDataError(Exception):
    """INPUT or SET found nothing more to read, which ends the step."""


class Machine:
    def __init__(self, place: Place, log: Log) -> None:
        self.place = place  # of the statement being compiled
        self.log = log
        self.statements_left = MAX_STATEMENTS_PER_ROW
        self.has_read = False
        self.reports: list[Callable[[], None]] = []
        self._start = place

    def read_row(self) -> None:
        self.statements_left = MAX_STATEMENTS_PER_ROW

    def count(self, statements: int) -> None:
        self.statements_left -= statements
        if self.statements_left < 0:
            raise self.endless(self._start)

    def endless(self, place: Place) -> ProgramError:
        return ProgramError(
            place,
            f"It ran {MAX_STATEMENTS_PER_ROW:,} statements without reading a row, which is the "
            "limit. Look for a loop that never ends.",
        )

    def tally(self, describe: Callable[..., str], is_warning: bool = False) -> Callable[..., None]:
        """A function to call whenever something happens. The log gives the first time only."""
        place, times = self.place, 0
        first: tuple[object, ...] = ()

        def happened(*details: object) -> None:
            nonlocal times, first
            first = first if times else details
            times += 1

        def report() -> None:
            if times:
                more = f" ({counted(times, 'time')} in all)" * (times > 1)
                (self.log.warning if is_warning else self.log.note)(place, describe(*first) + more)

        self.reports.append(report)
        return happened
