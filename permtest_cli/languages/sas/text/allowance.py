"""The limits that stop a macro loop, or a macro or an %INCLUDE that calls itself."""

from collections.abc import Iterator
from contextlib import contextmanager

from permtest_cli.limits import MAX_NESTING

MAX_CALLS = 10_000
MAX_PASSES = 10_000
MAX_GENERATED = 20_000_000
TOO_DEEP = (
    f"Macros or included files are nested over {MAX_NESTING} deep, which is the limit. "
    "Look for one that calls itself."
)


class RunawayError(Exception):
    """Abandons the outermost macro call or %INCLUDE."""


class Allowance:
    """Calls, passes and generated text are counted afresh for each call that the program makes."""

    def __init__(self) -> None:
        self._depth = self._calls = self._passes = self._generated = 0

    def renew(self) -> None:
        self._calls = self._passes = self._generated = 0

    def spend(self, text: str) -> str:
        self._generated += len(text)
        if self._generated > MAX_GENERATED:
            raise RunawayError(f"It makes over {MAX_GENERATED:,} characters, which is the limit.")
        return text

    def repeat(self) -> None:
        self._passes += 1
        if self._passes > MAX_PASSES:
            raise RunawayError(
                f"Its %DO loops and %GOTO go round over {MAX_PASSES:,} times, which is the limit. "
                "Look for a loop that never ends."
            )

    @contextmanager
    def call(self) -> Iterator[None]:
        self._calls += 1
        if self._calls > MAX_CALLS:
            raise RunawayError(f"It makes over {MAX_CALLS:,} macro calls, which is the limit.")
        with self.nested():
            yield

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth >= MAX_NESTING:
            raise RunawayError(TOO_DEEP)
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1
