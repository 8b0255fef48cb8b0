"""What surrounds the compiler: a word to the user, and an undisturbed run."""

from __future__ import annotations

import gc
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from .memory import not_counted


class _Notice(event.Listener):  # type: ignore[misc]
    """Times the compiler, and says once that it runs: to a person, or to anyone if ``always``."""

    said = False
    always = False
    depth = 0  # of the compiler's runs, which nest but never overlap
    since = 0.0
    seconds = 0.0

    def on_start(self, _: object) -> None:
        self.since = self.since if self.depth else time.monotonic()
        self.depth += 1
        if self.said or sys.stderr is None:
            return
        if self.always or sys.stderr.isatty() or "ipykernel" in sys.modules:
            self.said = True
            line = "multipers-hom: compiling kernels on first use; later runs start at once"
            print(line, file=sys.stderr, flush=True)

    def on_end(self, _: object) -> None:
        if self.depth == 1:
            self.seconds += time.monotonic() - self.since
        self.depth = max(self.depth - 1, 0)


_NOTICE = _Notice()


def working_time() -> float:
    """Seconds on a clock that stands still while kernels are compiled."""
    return (_NOTICE.since if _NOTICE.depth else time.monotonic()) - _NOTICE.seconds


def wait_for_compiler(seconds: float) -> None:
    """Sleep while another process compiles. Clock and notice take that for compiling."""
    with _interrupts_held(), global_compiler_lock:
        _NOTICE.on_start(None)
        time.sleep(seconds)
        _NOTICE.on_end(None)


@contextmanager
def always_announced() -> Iterator[None]:
    """Give the notice also where standard error is a file or a pipe."""
    _NOTICE.always = True
    try:
        yield
    finally:
        _NOTICE.always = False


@contextmanager
def compiling() -> Iterator[None]:
    """The context in which one kernel is compiled, or loaded from disk."""
    with (
        _interrupts_held(),
        global_compiler_lock,  # so that only one thread listens at a time
        _collector_paused(),
        not_counted(),
        event.install_listener("numba:compile", _NOTICE),
    ):
        yield


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, and looking for cycles among them delays it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C comes after the kernel: LLVM's callbacks would swallow it, and lose the code."""
    handler = signal.getsignal(signal.SIGINT)
    held = []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: held.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            signal.raise_signal(signal.SIGINT)
