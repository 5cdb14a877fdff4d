"""Spreading a batch over processes, which small problems need since they keep Python busy."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from ctypes import c_int

from permtest_cli.exact.budget import DeferredError, Resources
from permtest_cli.result import Result

Work = Callable[[int, Resources], Result]

_CHUNK_SECONDS = 0.05
_BYTES_PER_WORKER = 200 * 2**20

_assigned: tuple[Work, Resources]


def run_in_processes(
    work: Work, units: range, seconds_each: float, resources: Resources
) -> list[Result]:
    """Units that need more than a worker's share of the memory are done here afterwards."""
    workers = min(resources.jobs, len(units), resources.max_memory // _BYTES_PER_WORKER)
    parts: dict[int, Result | None] = {}
    if workers > 1:
        size = max(min(int(_CHUNK_SECONDS / seconds_each), len(units) // workers), 1)
        chunks = [units[at : at + size] for at in range(0, len(units), size)]
        try:
            parts = _share(work, chunks, workers, resources)
        except (OSError, BrokenProcessPool):  # some sandboxes allow no processes or semaphores
            parts = {}
    return [parts.get(unit) or work(unit, resources) for unit in units]


def _share(
    work: Work, chunks: list[range], workers: int, resources: Resources
) -> dict[int, Result | None]:
    # Forking saves each worker the imports, but is safe only on Linux.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    interrupts: c_int = context.RawValue(c_int, resources.interrupts.value)
    resources.interrupts = interrupts
    shared = work, resources.max_memory, workers, interrupts
    pool = ProcessPoolExecutor(workers, context, initializer=_start, initargs=shared)
    started = time.monotonic()
    resources.busy += 1
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # about the BLAS's idle threads
            futures = [pool.submit(_run, chunk) for chunk in chunks]
        while pending := wait(futures, timeout=0.2).not_done:
            if resources.progress and time.monotonic() - started > 0.9:
                resources.progress("Analyses", 1 - len(pending) / len(futures))
        return {unit: part for future in futures for unit, part in future.result()}
    finally:
        resources.busy -= 1
        pool.shutdown(cancel_futures=True)


def _start(work: Work, max_memory: int, workers: int, interrupts: c_int) -> None:
    global _assigned
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _assigned = work, Resources(max_memory, interrupts=interrupts, sharers=workers)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(units: range) -> list[tuple[int, Result | None]]:
    work, resources = _assigned

    def attempt(unit: int) -> Result | None:
        try:
            return work(unit, resources)
        except DeferredError:
            return None

    return [(unit, attempt(unit)) for unit in units]
