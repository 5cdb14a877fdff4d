"""Keeping a library's warnings from the user, in any thread."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

_ONE_AT_A_TIME = threading.RLock()  # the filters are global, and so are matplotlib's settings


@contextmanager
def caught_warnings() -> Iterator[list[warnings.WarningMessage]]:
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
