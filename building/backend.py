"""The build backend: setuptools, which is also given what it takes to compile the kernels."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403

_VERSIONS = """
from importlib.metadata import distribution
for found in distribution("numba"), distribution("llvmlite"):
    print(found.version, found.read_text("INSTALLER"))
"""


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """What the installer puts into the isolated environment in which a wheel is built."""
    requirements = build_meta.get_requires_for_build_wheel(config_settings)
    if os.environ.get("MULTIPERS_HOM_PRECOMPILED") == "0":
        return requirements
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    dependencies = project["dependencies"]
    (floor,) = re.findall(r"\bnumba>=([\d.]+)", " ".join(dependencies))
    return requirements + dependencies + _installed_compiler(floor)


def _installed_compiler(floor: str) -> list[str]:
    """Pins to the user's Numba and llvmlite if pip will keep them, so that the code fits those.

    pip isolates a build through environment variables, which ``-E`` ignores. A pin that cannot be
    met would fail the install, so there is none for a system's packages or for development builds.
    """
    found = subprocess.run([sys.executable, "-E", "-c", _VERSIONS], capture_output=True, text=True)
    try:
        numba, numba_installer, llvmlite, llvmlite_installer = found.stdout.split()
        is_kept = _release(numba) >= _release(floor)
        _release(llvmlite)
    except ValueError:
        return []
    if is_kept and {numba_installer, llvmlite_installer} <= {"pip", "uv", "conda"}:
        return [f"numba=={numba}", f"llvmlite=={llvmlite}"]
    return []


def _release(version: str) -> list[int]:
    """The numbers of a final release. Any other version raises ValueError."""
    return [int(part) for part in version.split(".")]
