"""How much memory this process holds, and how much more it can get."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
# For versions 2 and 1 of cgroups: the limit, the use, and the part of the use that can be dropped.
_CGROUP_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
_uncounted = 0
_held_when_paused: int | None = None


def free_memory() -> int:
    """The bytes left under the tightest limit: the machine's, a cgroup's or ``ulimit``'s."""
    return _free_memory(int(time.monotonic()))  # asked at most once a second


def held_memory() -> int:
    """The resident bytes of this process, without the compiler's."""
    if _held_when_paused is not None:  # another thread is compiling
        return _held_when_paused
    return _recently_resident(int(500 * time.monotonic()), _uncounted) - _uncounted


@contextmanager
def not_counted() -> Iterator[None]:
    """Leave what the block allocates out of :func:`held_memory`."""
    global _uncounted, _held_when_paused
    if _held_when_paused is not None:  # blocks nest, but only one thread is in them at a time
        yield
        return
    before = _resident()
    _held_when_paused = before - _uncounted
    try:
        yield
    finally:
        _uncounted += _resident() - before
        _held_when_paused = None


def _resident() -> int:
    return int(_process(os.getpid()).memory_info().rss)


@lru_cache(maxsize=1)
def _process(pid: int) -> Any:
    import psutil

    return psutil.Process(pid)


@lru_cache(maxsize=1)
def _recently_resident(*_moment: int) -> int:
    return _resident()


@lru_cache(maxsize=1)
def _free_memory(_second: int) -> int:
    import psutil

    return max(min(psutil.virtual_memory().available, *_under_ulimits(), *_in_cgroups(), 2**62), 0)


def _under_ulimits() -> Iterator[int]:
    if sys.platform == "linux":  # the one system that enforces them
        import resource

        import psutil

        used = psutil.Process().memory_info()
        for kind, size in (resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - size


def _in_cgroups() -> Iterator[int]:
    """What is left in our cgroup and in each one around it, after all their processes."""
    for folder in _cgroup_folders():
        for limit_file, use_file, cached in _CGROUP_FILES:
            with suppress(OSError, ValueError):
                limit, use = (int((folder / file).read_text()) for file in (limit_file, use_file))
                yield limit - use + _statistic(folder, cached)


def _statistic(folder: Path, name: str) -> int:
    with suppress(OSError, ValueError):
        words = (folder / "memory.stat").read_text().split()
        return int(words[words.index(name) + 1])
    return 0


def _cgroup_folders() -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers == "" or "memory" in controllers.split(","):
                own = Path(path.lstrip("/"))
                yield from (_CGROUPS / controllers / level for level in (own, *own.parents))
