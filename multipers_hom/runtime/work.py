"""The Python side of the runtime: the caller's options, and running kernels under them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .compiling import working_time
from .jit import DONE, INTERRUPTED, LIMIT, STOP, Integers
from .memory import free_memory, held_memory

T = TypeVar("T")

_SHORT_INPUT = 8192  # entries; a kernel ends on these long before anyone reaches for Ctrl-C
_LONG_PASS = 2_000_000
_QUIET_SECONDS = 0.3  # work that ends sooner shows no progress bar
_MOST_BYTES = 2**62
_SMALL_STAGE = 32_000_000  # always allowed within max_memory: imports alone can hold more
_REMEDY = "Pass a larger max_memory, or work with a smaller module."


class TooLargeError(ValueError, MemoryError):
    """The work was refused because it would pass ``max_memory`` or a stated limit."""


class TimeLimitError(TimeoutError):
    """The work did not end within ``time_limit``, and so has no answer."""


class _Options(NamedTuple):
    progress: bool = False
    max_memory: int | None = None
    held_before: int = 0  # by the process, when max_memory was set
    workers: int = 1  # that draw on the same free memory at once
    threads: int = 1  # of this call, which share its limit
    deadline: float | None = None  # on the clock of working_time
    abandoned: threading.Event | None = None  # tells a thread that nobody waits for it any more


_DEFAULTS = _Options()
_OPTIONS: ContextVar[_Options] = ContextVar("options", default=_DEFAULTS)


class work:
    """Context in which every kernel obeys a public call's ``progress`` and ``max_memory``.

    Options left at their defaults are inherited from the enclosing context.
    """

    def __init__(
        self, progress: bool = False, max_memory: float | None = None, workers: int = 1
    ) -> None:
        options = _OPTIONS.get()
        if progress or workers > 1:
            options = options._replace(
                progress=options.progress or bool(progress), workers=max(options.workers, workers)
            )
        if max_memory is not None:
            if not isinstance(max_memory, Real) or not max_memory > 0:
                raise ValueError(
                    f"max_memory must be a positive number of bytes, like 4e9; got {max_memory!r}"
                )
            limit = int(min(float(max_memory), _MOST_BYTES))
            options = options._replace(max_memory=limit, held_before=held_memory())
        self._options = options

    def __enter__(self) -> None:
        self._token = _OPTIONS.set(self._options)

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        _OPTIONS.reset(self._token)
        if isinstance(error, MemoryError) and not isinstance(error, TooLargeError):
            raise TooLargeError("the memory ran out. Work with smaller data.") from error


@contextmanager
def time_limited(seconds: float | None) -> Iterator[None]:
    """Context in which kernels stop, with a :class:`TimeLimitError`, once the time is up."""
    if seconds is not None and (not isinstance(seconds, Real) or not seconds >= 0):
        raise ValueError(f"time_limit must be a number of seconds, or None; got {seconds!r}")
    deadline = None if seconds is None else working_time() + seconds
    token = _OPTIONS.set(_OPTIONS.get()._replace(deadline=deadline))
    try:
        yield
    finally:
        _OPTIONS.reset(token)


@contextmanager
def as_one_of(threads: int, abandoned: threading.Event) -> Iterator[None]:
    """Context for each thread of a call: a share of the memory, no bars, and a way to stop."""
    token = _OPTIONS.set(
        _OPTIONS.get()._replace(progress=False, threads=threads, abandoned=abandoned)
    )
    try:
        yield
    finally:
        _OPTIONS.reset(token)


def sharers() -> tuple[int, int]:
    """The workers on this machine, and the threads of the current call."""
    return _OPTIONS.get().workers, _OPTIONS.get().threads


def _check_time() -> None:
    options = _OPTIONS.get()
    if options.abandoned is not None and options.abandoned.is_set():
        raise InterruptedError
    if options.deadline is not None and working_time() >= options.deadline:
        raise TimeLimitError("there is no answer within time_limit; allow more seconds")


@contextmanager
def status(label: str) -> Iterator[Callable[[str], None]]:
    """A function that shows a line of text, if progress was asked for; no bars show meanwhile."""
    options = _OPTIONS.get()
    if not options.progress:
        yield lambda _: None
        return
    token = _OPTIONS.set(options._replace(progress=False))
    line = _bar(label, None)
    line.bar_format = "{desc}{postfix} [{elapsed}]"
    line.mininterval = 0

    def show(text: str) -> None:
        line.set_postfix_str(text, refresh=False)
        line.update()

    try:
        yield show
    finally:
        line.close()
        _OPTIONS.reset(token)


def given_memory_limit() -> int | None:
    """The caller's ``max_memory``, if there is one."""
    return _OPTIONS.get().max_memory


def memory_limit() -> int:
    """The bytes that the next stage may take.

    That is ``max_memory`` less what the call holds already, or else this worker's share of 80% of
    the free memory. Threads divide it among them.
    """
    options = _OPTIONS.get()
    if options.max_memory is None:
        return free_memory() * 4 // (5 * options.workers * options.threads)
    left = options.max_memory - (held_memory() - options.held_before)
    return min(max(left // options.threads, _SMALL_STAGE), options.max_memory)


def _readable(size: float) -> str:
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


def _refusal(need: str, left: int, remedy: str) -> TooLargeError:
    limit = given_memory_limit() or left
    used = f", of which {_readable(limit - left)} is in use" * (limit - left > limit / 100)
    return TooLargeError(f"{need}, but the limit is {_readable(limit)}{used}. {remedy}")


def require_memory(size: float, what: str, remedy: str = _REMEDY) -> None:
    """Raise :class:`TooLargeError` if ``what``, which needs ``size`` bytes, passes the limit."""
    limit = memory_limit()
    if size > limit:
        raise _refusal(f"{what} needs about {_readable(size)}", limit, remedy)


def _bar(label: str, total: int | None, items: Iterable[Any] | None = None) -> Any:
    from tqdm.auto import tqdm

    return tqdm(items, desc=label, total=total, leave=False, delay=_QUIET_SECONDS)


def steps(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """``items``, behind a progress bar if the caller asked for one."""
    return _bar(label, total, items) if _OPTIONS.get().progress else items


def run(
    function: Callable[..., T], *arguments: Any, size: int, label: str, total: int | None = None
) -> T:
    """Call a kernel with a control block appended to its arguments.

    ``size`` is roughly the number of entries it reads. ``label`` names the work in the progress
    bar and in errors; ``total`` is the number of steps that the kernel will report.
    """
    _check_time()
    control = np.zeros(3, np.int64)
    control[LIMIT] = limit = memory_limit()
    if size < _SHORT_INPUT:
        result = function(*arguments, control)
    else:
        result = _supervise(lambda: function(*arguments, control), control, label, total)
    if control[STOP]:
        raise _refusal(f"{label} needs {_readable(float(control[STOP]))} or more", limit, _REMEDY)
    return result


def interruptible(call: Callable[[], T], size: int) -> T:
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
            _check_time()
            if bar is None and _OPTIONS.get().progress:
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
