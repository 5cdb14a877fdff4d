"""Faults that users can mend. Each message names the place, the cause and the remedy."""

from permtest_cli.wording import abridged


class PermtestError(Exception):
    """Shown as one message, never as a traceback."""

    exit_status = 1

    def __init__(self, message: str) -> None:
        super().__init__(abridged(message))


class DataError(PermtestError):
    """The data or a file is unusable."""


class UsageError(PermtestError):
    """The request is wrong, whatever the data hold."""

    exit_status = 2
