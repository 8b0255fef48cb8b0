"""Processes that share a cache compile each kernel once between them.

A process locks a kernel before it compiles it. Another that needs the kernel meanwhile waits for
the file, or turns to other work. The system frees the locks of a process that dies.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

from .cache import KernelCache
from .compiling import compiling, wait_for_compiler
from .folders import writable_folder

Job = Callable[[], object]

_PAUSE = 0.05  # seconds between two tries of a lock
_PATIENCE = 120  # seconds after which a lock is ignored: its holder may be suspended
_locked_since: dict[str, float] = {}
# Set while jobs run, and called before a kernel is compiled for them.
_BEFORE_COMPILING: ContextVar[Job | None] = ContextVar("before_compiling", default=None)


class _Locked(BaseException):
    """Ends a job that needs a kernel which another process is compiling."""


def load_or_compile(compile: Callable[[Any], Any], files: KernelCache, signature: object) -> Any:
    """Call a dispatcher's ``compile``, which looks at ``files`` first, once it is our turn."""
    name = files.names(signature)[0]
    before_compiling = _BEFORE_COMPILING.get()
    while True:
        with compiling():
            if files.read(signature) is not None:
                return compile(signature)
            with _lock(name) as is_ours:
                if is_ours or _is_overdue(name):
                    if before_compiling is not None:
                        before_compiling()
                    return compile(signature)
        wait_for_compiler(_PAUSE)
        if before_compiling is not None:
            raise _Locked


def _is_overdue(name: str) -> bool:
    now = time.monotonic()
    return now - _locked_since.setdefault(name, now) > _PATIENCE


@contextmanager
def _lock(name: str) -> Iterator[bool]:
    """Lock the byte that stands for ``name`` in the cache's lock file. False if another has it."""
    is_ours = True
    with ExitStack() as stack:
        folder = writable_folder()
        if folder is not None:
            with suppress(OSError):  # a file system without locks costs time, and no more
                file = stack.enter_context(open(folder / "kernels.lock", "ab", buffering=0))
                file.seek(zlib.crc32(name.encode()) // 4)
                is_ours = _lock_byte(file.fileno())
        yield is_ours


def _lock_byte(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            os.lockf(descriptor, os.F_TLOCK, 1)
    except (BlockingIOError, PermissionError):
        return False
    return True


def run_jobs(jobs: Sequence[Job], workers: Sequence[str] = ()) -> None:
    """Run each job to its end, putting it off while another process compiles a kernel for it.

    ``workers`` are Python programs that run the same jobs. They are started if anything has to be
    compiled. Nothing depends on them: what they leave undone is compiled here.
    """
    waiting = deque(jobs)
    with ExitStack() as stack:

        @cache
        def start_workers() -> None:
            if sys.executable and writable_folder() is not None:
                with suppress(OSError):
                    for program in workers:
                        stack.callback(stack.enter_context(_started(program)).kill)

        stack.callback(_BEFORE_COMPILING.reset, _BEFORE_COMPILING.set(start_workers))
        while waiting:
            job = waiting.popleft()
            try:
                job()
            except _Locked:
                waiting.append(job)


def _started(program: str) -> subprocess.Popen[bytes]:
    """A silent process that imports from where this one does."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
