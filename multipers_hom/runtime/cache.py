"""Machine code on disk, kept only as long as every source that went into it is unchanged.

Numba's own index looks at the kernel's file alone, so it misses a changed helper elsewhere, and it
trusts what it reads. Here a file's name holds a digest of the sources, and its content a checksum.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from .atomic import atomic_write

_DIGITS = 16

# One digest runs over each file with compiled code as it is imported. Whatever a kernel can call
# has been imported before it, so the digest at its definition covers all of its sources.
_sources = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
_files: set[str] = set()


def note_source(function: Callable[..., Any]) -> None:
    """Make every kernel defined from now on depend on this function's file."""
    if function.__module__ not in _files:
        _files.add(function.__module__)
        spec = function.__globals__.get("__spec__")
        _sources.update(
            spec.loader.get_data(spec.origin) if spec else function.__code__.co_code  # a script
        )


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest()[:_DIGITS].encode()


class _Files:
    """One file per signature of a kernel. One that is missing or damaged is simply not found."""

    def __init__(self, folder: str, kernel: str) -> None:
        self._folder, self._kernel = Path(folder), kernel
        self._prefix = f"{kernel}-{_sources.hexdigest()[:_DIGITS]}"

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._prefix}-{_checksum(str(key).encode()).decode()}.nbc"

    def load(self, key: object) -> Any:
        with suppress(OSError):
            data = self._path(key).read_bytes()
            if data[:_DIGITS] == _checksum(data[_DIGITS:]):
                return pickle.loads(data[_DIGITS:])
        return None

    def save(self, key: object, code: object) -> None:
        data = dumps(code)
        with atomic_write(self._path(key)) as stream:
            stream.write(_checksum(data) + data)
        for path in self._folder.glob(f"{self._kernel}-*.nbc"):
            if not path.name.startswith(self._prefix):
                path.unlink(missing_ok=True)


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache with our files. Making one raises RuntimeError if no folder is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        python = self._impl.filename_base.rpartition(".")[2]
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{python}"
        self._cache_file = _Files(self.cache_path, name)

    def save_overload(self, signature: object, code: object) -> None:
        with suppress(OSError):  # a full disk costs the next process time, and no more
            super().save_overload(signature, code)
