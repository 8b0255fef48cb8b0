"""Running kernels and long NumPy calls so that Ctrl-C, limits and progress reach them."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .jit import DONE, INTERRUPTED, LIMIT, STOP, Integers
from .limits import checkpoint, current_options, memory_limit, refusal, require_memory
from .progress import progress_bar

T = TypeVar("T")

_SHORT_INPUT = 8192  # entries; a kernel ends on these long before anyone reaches for Ctrl-C
_LONG_PASS = 2_000_000
_BYTES_PER_ENTRY = 12  # of the result of such a pass, with its scratch space


def run(
    function: Callable[..., T],
    *arguments: Any,
    size: int,
    label: str,
    total: int | None = None,
    memory: float = 0,
) -> T:
    """Call a kernel with a control block appended to its arguments.

    ``size`` is roughly the number of entries it reads. ``label`` names the work in the progress
    bar and in errors; ``total`` is the number of steps that the kernel will report. ``memory`` is
    the bytes that it allocates at its start; its arrays may grow into what is left after them.
    """
    checkpoint()
    limit = memory_limit()
    if memory > limit:
        raise refusal(label + " needs about {}", memory, limit)
    control = np.zeros(3, np.int64)
    control[LIMIT] = limit - memory
    if size < _SHORT_INPUT:
        result = function(*arguments, control)
    else:
        result = _supervise(lambda: function(*arguments, control), control, label, total)
    if control[STOP]:
        raise refusal(label + " needs {} or more", memory + float(control[STOP]), limit)
    return result


def interruptible(call: Callable[[], T], size: int) -> T:
    """Make a call that reads ``size`` entries once or sorts them, and that cannot be stopped.

    Ctrl-C returns all the same, and leaves the call to end by itself.
    """
    if size < _SHORT_INPUT:
        checkpoint()
    else:
        require_memory(_BYTES_PER_ENTRY * size, f"a pass over {size:,} entries")
    if size < _LONG_PASS:
        return call()
    return _supervise(call, np.zeros(3, np.int64), "sorting", None)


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
            checkpoint()
            if bar is None and current_options().progress:
                bar = progress_bar(label, total)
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
