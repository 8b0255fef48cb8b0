"""The Python side of the runtime: the caller's options, and running kernels under them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .jit import DONE, INTERRUPTED, LIMIT, STOP, Integers

T = TypeVar("T")

_OPTIONS: ContextVar[tuple[bool, int | None]] = ContextVar("options", default=(False, None))
_SHORT_INPUT = 8192  # entries; a kernel ends on these long before anyone reaches for Ctrl-C
_LONG_PASS = 2_000_000
_QUIET_SECONDS = 0.3  # work that ends sooner shows no progress bar
_MOST_BYTES = 2**62
_REMEDY = "Pass a larger max_memory, or work with a smaller module."


class TooLargeError(ValueError, MemoryError):
    """The work was refused because it would pass ``max_memory`` or a stated limit."""


class work:
    """Context in which every kernel obeys a public call's ``progress`` and ``max_memory``.

    Options left at their defaults are inherited from the enclosing context.
    """

    def __init__(self, progress: bool = False, max_memory: float | None = None) -> None:
        shown, limit = _OPTIONS.get()
        if max_memory is not None:
            if not isinstance(max_memory, Real) or not max_memory > 0:
                raise ValueError(
                    f"max_memory must be a positive number of bytes, like 4e9; got {max_memory!r}"
                )
            limit = int(min(float(max_memory), _MOST_BYTES))
        self._options = (shown or bool(progress), limit)

    def __enter__(self) -> None:
        self._token = _OPTIONS.set(self._options)

    def __exit__(self, *_: object) -> None:
        _OPTIONS.reset(self._token)


@lru_cache(maxsize=1)
def _free_memory(_second: int) -> int:
    """Free bytes, within the container's limit if there is one; asked at most once a second."""
    import psutil

    free = int(psutil.virtual_memory().available)
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limit = int(Path("/sys/fs/cgroup", file).read_text())
            free = min(free, max(limit - psutil.Process().memory_info().rss, 0))
    return free


def given_memory_limit() -> int | None:
    """The caller's ``max_memory``, if there is one."""
    return _OPTIONS.get()[1]


def memory_limit() -> int:
    """The bytes that the current work may use: ``max_memory``, or 80% of the free memory."""
    limit = given_memory_limit()
    return _free_memory(int(time.monotonic())) * 4 // 5 if limit is None else limit


def _readable(size: float) -> str:
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


def require_memory(size: float, what: str, remedy: str = _REMEDY) -> None:
    """Raise :class:`TooLargeError` if ``what``, which needs ``size`` bytes, passes the limit."""
    limit = memory_limit()
    if size > limit:
        raise TooLargeError(
            f"{what} needs about {_readable(size)}, but the limit is {_readable(limit)}. {remedy}"
        )


def _bar(label: str, total: int | None, items: Iterable[Any] | None = None) -> Any:
    from tqdm.auto import tqdm

    return tqdm(items, desc=label, total=total, leave=False, delay=_QUIET_SECONDS)


def steps(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """``items``, behind a progress bar if the caller asked for one."""
    return _bar(label, total, items) if _OPTIONS.get()[0] else items


def run(
    function: Callable[..., T], *arguments: Any, size: int, label: str, total: int | None = None
) -> T:
    """Call a kernel with a control block appended to its arguments.

    ``size`` is roughly the number of entries it reads. ``label`` names the work in the progress
    bar and in errors; ``total`` is the number of steps that the kernel will report.
    """
    control = np.zeros(3, np.int64)
    control[LIMIT] = limit = memory_limit()
    if size < _SHORT_INPUT:
        result = function(*arguments, control)
    else:
        result = _supervise(lambda: function(*arguments, control), control, label, total)
    if control[STOP]:
        raise TooLargeError(
            f"{label} needs {_readable(float(control[STOP]))} or more, "
            f"but the limit is {_readable(limit)}. {_REMEDY}"
        )
    return result


def aside(call: Callable[[], T], size: int) -> T:
    """Make a call that reads ``size`` entries once or sorts them, and that cannot be stopped.

    Ctrl-C returns all the same, and leaves the call to end by itself.
    """
    return call() if size < _LONG_PASS else _supervise(call, np.zeros(3, np.int64), "sorting", None)


def _supervise(call: Callable[[], T], control: Integers, label: str, total: int | None) -> T:
    """Run ``call`` in a thread, leaving this one free to see Ctrl-C and to draw progress."""
    results: list[T] = []
    errors: list[BaseException] = []
    finished = threading.Event()

    def target() -> None:
        try:
            results.append(call())
        except BaseException as error:
            errors.append(error)
        finished.set()

    bar = None
    try:
        threading.Thread(target=target, daemon=True).start()
        while not finished.wait(0.1):
            if bar is None and _OPTIONS.get()[0]:
                bar = _bar(label, total)
            if bar is not None:
                bar.update(int(control[DONE]) - bar.n)
    except BaseException:
        control[STOP] = INTERRUPTED
        finished.wait(0.5)  # a kernel that is still compiling stops by itself at its first step
        raise
    finally:
        if bar is not None:
            bar.close()
    if errors:
        raise errors.pop()
    return results.pop()
