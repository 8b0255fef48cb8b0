"""A call's limits on time and memory, which hold for all that it does on any thread.

Each stage says what it needs before it allocates, by :func:`require_memory`. Between stages,
:func:`checkpoint` looks at the clock and at what the call holds. So a limit is passed by at most
the work between two of these.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from importlib import import_module
from numbers import Real
from typing import Any, NamedTuple

from .compiling import working_time
from .memory import free_memory, held_memory

_MOST_BYTES = 2**62
_NOISE = 3_000_000  # bytes that a process gains by starting threads and touching libraries
_LAZY_IMPORTS = "scipy.sparse.csgraph", "scipy.spatial"


class TooLargeError(ValueError, MemoryError):
    """The work was refused because it would pass ``max_memory`` or a stated limit."""

    result: Any = None  #: what was proved so far, for a call that has such a thing


class TimeLimitError(TimeoutError):
    """The work did not end within ``time_limit``, and so has no answer."""


class Options(NamedTuple):
    progress: bool = False
    max_memory: int | None = None
    held_before: int = 0  # by the process, when max_memory was set
    max_stage: int = _MOST_BYTES
    remedy: str = "Pass a larger max_memory, or work with a smaller module."
    workers: int = 1  # that draw on the same free memory at once
    threads: int = 1  # of this call, which share its limit
    deadline: float | None = None  # on the clock of working_time
    abandoned: threading.Event | None = None  # tells a thread that nobody waits for it any more


_DEFAULTS = Options()
_OPTIONS: ContextVar[Options] = ContextVar("options", default=_DEFAULTS)
current_options = _OPTIONS.get


@contextmanager
def changed_options(**changes: Any) -> Iterator[None]:
    token = _OPTIONS.set(current_options()._replace(**changes))
    try:
        yield
    finally:
        _OPTIONS.reset(token)


class work:
    """Context in which every stage obeys a public call's ``progress`` and ``max_memory``.

    Options left at their defaults are inherited from the enclosing context. ``remedy`` is the
    advice of a refusal, for the stages that have none of their own.
    """

    def __init__(
        self,
        progress: bool = False,
        max_memory: float | None = None,
        workers: int = 1,
        remedy: str | None = None,
    ) -> None:
        options = current_options()
        if progress:
            options = options._replace(progress=True)
        if workers > options.workers:
            options = options._replace(workers=workers)
        if remedy is not None:
            options = options._replace(remedy=remedy)
        if max_memory is not None:
            limit = _as_bytes(max_memory)
            for name in _LAZY_IMPORTS:  # now, since their memory is not the call's
                import_module(name)
            options = options._replace(max_memory=limit, held_before=held_memory())
        self._options = options

    def __enter__(self) -> None:
        self._token = _OPTIONS.set(self._options)

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        _OPTIONS.reset(self._token)
        if isinstance(error, MemoryError) and not isinstance(error, TooLargeError):
            raise TooLargeError("the memory ran out. Work with smaller data.") from error


def _as_bytes(max_memory: object) -> int:
    if not isinstance(max_memory, Real) or not float(max_memory) > 0:
        raise ValueError(
            f"max_memory must be a positive number of bytes, like 4e9; got {max_memory!r}"
        )
    return int(min(float(max_memory), _MOST_BYTES))


def time_limited(seconds: float | None) -> AbstractContextManager[None]:
    """Context in which work stops, with a :class:`TimeLimitError`, once the time is up."""
    if seconds is None:
        return changed_options(deadline=None)
    if not isinstance(seconds, Real) or not seconds >= 0:
        raise ValueError(f"time_limit must be a number of seconds, or None; got {seconds!r}")
    return changed_options(deadline=working_time() + seconds)


def stages_limited(size: int) -> AbstractContextManager[None]:
    """Context in which any stage of more bytes is refused, whatever the process holds."""
    return changed_options(max_stage=size)


def as_one_of(threads: int, abandoned: threading.Event) -> AbstractContextManager[None]:
    """Context for each thread of a call: a share of the memory, no bars, and a way to stop."""
    return changed_options(progress=False, threads=threads, abandoned=abandoned)


def checkpoint() -> None:
    """Raise if the call has passed a limit, or if nobody waits for this thread any more."""
    options = current_options()
    if options.abandoned is not None and options.abandoned.is_set():
        raise InterruptedError
    if options.deadline is not None and working_time() >= options.deadline:
        raise TimeLimitError("there is no answer within time_limit; allow more seconds")
    if options.max_memory is not None and (held := _held(options)) > options.max_memory:
        need, limit = _readable(held, options.max_memory)
        raise TooLargeError(
            f"the work needs {need} or more, but the limit is {limit}. {options.remedy}"
        )


def _held(options: Options) -> int:
    """What the call has added to the process."""
    return max(held_memory() - options.held_before - _NOISE, 0)


def memory_limit() -> int:
    """The bytes that the next stage may take.

    That is ``max_memory`` less what the call holds already, or else this worker's share of 80% of
    the free memory. Threads divide it among them.
    """
    options = current_options()
    if options.max_memory is None:
        left = free_memory() * 4 // (5 * options.workers)
    else:
        left = max(options.max_memory - _held(options), 0)
    return min(left // options.threads, options.max_stage)


def require_memory(size: float, what: str, remedy: str | None = None) -> None:
    """Raise :class:`TooLargeError` if ``what``, which needs ``size`` bytes, passes the limit."""
    left = memory_limit()
    if size > left:
        raise refusal(what + " needs about {}", size, left, remedy)
    checkpoint()


def refusal(sentence: str, size: float, left: int, remedy: str | None = None) -> TooLargeError:
    """The error for a stage that needs more than is left. ``sentence`` has {} for its size."""
    options = current_options()
    need, room = _readable(size, left)
    if options.max_memory is None or left == options.max_memory:
        limit = f"the limit is {room}"
    else:
        limit = f"only {room} of the limit of {_in_units(options.max_memory, 1)} is left"
    return TooLargeError(f"{sentence.replace('{}', need)}, but {limit}. {remedy or options.remedy}")


def _readable(larger: float, smaller: float) -> tuple[str, str]:
    """Two sizes, with as many digits as tell them apart."""
    decimals = 1
    while _in_units(larger, decimals) == _in_units(smaller, decimals) and decimals < 12:
        decimals += 1
    return _in_units(larger, decimals), _in_units(smaller, decimals)


def _in_units(size: float, decimals: int) -> str:
    for unit, scale in ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3):
        if round(size / scale, decimals) >= 1:
            return f"{size / scale:,.{decimals}f} {unit}"
    return f"{size:.0f} bytes"
