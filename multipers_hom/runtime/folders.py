"""Where machine code lies: in what a wheel brought, and in the caches."""

from __future__ import annotations

import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numba
from numba.misc.appdirs import AppDirs

_PACKAGE = Path(__file__).resolve().parents[1]


def readable_folders() -> Iterator[Path]:
    """The folders to look in. The caches are not touched unless the search gets that far."""
    if os.environ.get("MULTIPERS_HOM_PRECOMPILED") != "0":
        # Python started inside a clone imports the clone, which can use the code of its install.
        yield _PACKAGE / "precompiled"
        yield from (Path(entry, _PACKAGE.name, "precompiled") for entry in map(str, sys.path))
    own = writable_folder()
    for folder in _caches():
        # A cache that we cannot write to was filled by someone else, such as root in a container.
        if folder == own or not _is_writable(folder):
            yield folder


@cache
def writable_folder() -> Path | None:
    """The cache that new machine code goes to, if there is one."""
    for folder in _caches():
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if _is_writable(folder):
            return folder
    return None


def _caches() -> Iterator[Path]:
    """Numba's three places in Numba's order. Each install has a folder of its own in them."""
    install = f"{_PACKAGE.name}-{hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:16]}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, install).absolute()
    yield _PACKAGE / "__pycache__"
    yield Path(AppDirs(appname="numba", appauthor=False).user_cache_dir, install)


def _is_writable(folder: Path) -> bool:
    probe = folder / f".{uuid.uuid4().hex}.part"  # tempfile would try on and on under Windows
    try:
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True
