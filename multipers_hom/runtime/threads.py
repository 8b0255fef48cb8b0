"""The independent chunks of one call, on all the cores that it may use.

Kernels release the interpreter's lock, so plain threads do. ``chunks.py`` says how work is cut.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from queue import Empty, SimpleQueue
from typing import TypeVar

import numba

from .limits import as_one_of, current_options
from .progress import steps

T = TypeVar("T")
R = TypeVar("R")


def thread_count() -> int:
    """Numba's number of threads, which joblib sets in its workers, or this worker's share."""
    workers = current_options().workers
    threads = current_options().threads
    allowed = numba.config.NUMBA_NUM_THREADS
    with suppress(ValueError):  # asking for more would start Numba's pool, which a fork breaks
        numba.threading_layer()
        allowed = numba.get_num_threads()
    share = allowed if workers == 1 else (os.cpu_count() or 1) // workers
    return 1 if threads > 1 else max(min(allowed, share), 1)


def in_threads(function: Callable[[T], R], chunks: Sequence[T], label: str | None) -> list[R]:
    """``function`` of each chunk, in order. They start in that order too: put large ones first."""
    count = min(thread_count(), len(chunks)) if len(chunks) > 1 else 1
    shown = steps(chunks, label) if label and len(chunks) > 1 else chunks
    if count == 1:
        return [function(chunk) for chunk in shown]
    numbers = iter(range(len(chunks)))
    results = {}
    abandoned = threading.Event()
    reports: SimpleQueue[BaseException | None] = SimpleQueue()

    def serve() -> None:
        try:
            with as_one_of(count, abandoned):
                while not abandoned.is_set() and (i := next(numbers, None)) is not None:
                    results[i] = function(chunks[i])
                    reports.put(None)
        except BaseException as error:
            reports.put(error)

    threads = [
        threading.Thread(target=copy_context().run, args=(serve,), daemon=True)
        for _ in range(count)
    ]
    try:
        for thread in threads:
            thread.start()
        for _ in shown:
            if (error := _next_report(reports)) is not None:
                raise error
    finally:
        abandoned.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(0.5 / count)
    return [results.pop(i) for i in range(len(chunks))]


def _next_report(reports: SimpleQueue[BaseException | None]) -> BaseException | None:
    while True:  # an endless wait would not see Ctrl-C on every system
        with suppress(Empty):
            return reports.get(timeout=0.1)
