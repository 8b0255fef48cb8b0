"""Machine code on disk, used only where it is sure to fit.

Numba's own index looks at the kernel's file alone, so it misses a changed helper elsewhere, and it
trusts what it reads. Here a file's name holds digests of the toolchain, the sources, the signature
and the processor, and its content a checksum. A wheel's files and a cache's are named alike.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from .atomic import atomic_write
from .folders import readable_folders, writable_folder
from .processors import baselines

_DIGITS = 16

# One digest runs over each file with compiled code as it is imported. Whatever a kernel can call
# has been imported before it, so the digest at its definition covers all of its sources.
_sources = hashlib.sha256()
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


def _digest(*parts: object) -> str:
    return _checksum(" ".join(map(str, parts)).encode()).decode()


def _toolchain(triple: str) -> str:
    """A digest of what turns sources into code. LLVM's triple names architecture and system."""
    return _digest(
        numba.__version__,
        llvmlite.__version__,
        np.__version__.partition(".")[0],
        sys.implementation.cache_tag,
        sysconfig.get_config_var("EXT_SUFFIX"),  # Python's binary interface
        triple,
        bool(numba.config.BOUNDSCHECK),
        int(numba.config.OPT),
    )


class KernelCache(NullCache):  # type: ignore[misc]
    """One file per signature of a kernel. One that is missing or damaged is simply not found."""

    def __init__(self, function: Callable[..., Any], context: Any) -> None:
        triple, processor, features = context.codegen().magic_tuple()
        module = function.__module__.removeprefix("multipers_hom.")
        self._family = f"{module}.{function.__name__}-{_toolchain(triple)}"
        self._prefix = f"{self._family}-{_sources.hexdigest()[:_DIGITS]}"
        self._processors = [(processor, features), *((name, "") for name in baselines(features))]

    def names(self, signature: object) -> list[str]:
        """The files whose code would run here. The first is the one that this process writes."""
        return [f"{self._prefix}-{_digest(signature, *each)}.nbc" for each in self._processors]

    def read(self, signature: object) -> bytes | None:
        """The pickled code, if any folder has it whole."""
        names = self.names(signature)
        for folder in readable_folders():
            for name in names:
                with suppress(OSError):
                    data = (folder / name).read_bytes()
                    if data[:_DIGITS] == _checksum(data[_DIGITS:]):
                        return data[_DIGITS:]
        return None

    def load_overload(self, signature: object, context: Any) -> Any:
        context.refresh()
        data = self.read(signature)
        return None if data is None else CompileResult._rebuild(context, *pickle.loads(data))

    def save_overload(self, signature: object, code: Any) -> None:
        folder = writable_folder()
        if folder is None or code.library.has_dynamic_globals:  # addresses in this process
            return
        data = dumps(code._reduce())
        with suppress(OSError):  # a full disk costs the next process time, and no more
            folder.mkdir(parents=True, exist_ok=True)
            with atomic_write(folder / self.names(signature)[0]) as stream:
                stream.write(_checksum(data) + data)
            for path in folder.glob(f"{self._family}-*.nbc"):
                if not path.name.startswith(self._prefix):  # this toolchain's, of other sources
                    path.unlink(missing_ok=True)
