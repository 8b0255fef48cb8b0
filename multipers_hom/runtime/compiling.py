"""What surrounds the compiler: a word to the user, and an undisturbed run."""

from __future__ import annotations

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from .memory import not_counted


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once that the wait is for the compiler: to a person, or to anyone if ``always``."""

    said = False
    always = False

    def on_start(self, _: object) -> None:
        if self.said or sys.stderr is None:
            return
        if self.always or sys.stderr.isatty() or "ipykernel" in sys.modules:
            self.said = True
            line = "multipers-hom: compiling kernels on first use; later runs start at once"
            print(line, file=sys.stderr, flush=True)

    def on_end(self, _: object) -> None:
        pass


_NOTICE = _Notice()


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
    handler, held = signal.getsignal(signal.SIGINT), []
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
