"""The build backend: setuptools, which is also given what it takes to compile the kernels."""

from __future__ import annotations

import json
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
import importlib.metadata, json, sys
print(json.dumps({
    name: found.version
    for name in sys.argv[1:]
    for found in list(importlib.metadata.distributions(name=name))[:1]
}))
"""


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """What the installer puts into the isolated environment in which a wheel is built."""
    requirements = build_meta.get_requires_for_build_wheel(config_settings)
    if os.environ.get("MULTIPERS_HOM_PRECOMPILED") == "0":
        return requirements
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    return requirements + _needed_to_compile(project["dependencies"])


def _needed_to_compile(dependencies: list[str]) -> list[str]:
    """All dependencies, or just the missing ones if the user has a Numba that pip will keep.

    Machine code fits one version of Numba, so setup.py then compiles with the user's.
    """
    by_name = {re.split(r"[^\w.-]", dependency)[0]: dependency for dependency in dependencies}
    installed = _installed_versions(list(by_name))
    all_are_kept = all(
        _release(version) >= _release(by_name[name].partition(">=")[2])
        for name, version in installed.items()
    )
    if "numba" in installed and all_are_kept:
        return [dependency for name, dependency in by_name.items() if name not in installed]
    return dependencies


def _installed_versions(names: list[str]) -> dict[str, str]:
    """The user's. pip isolates a build through environment variables, which ``-E`` ignores."""
    command = [sys.executable, "-E", "-P", "-c", _VERSIONS, *names]
    try:
        return json.loads(subprocess.check_output(command).splitlines()[-1])
    except (OSError, ValueError, subprocess.CalledProcessError):
        return {}


def _release(version: str) -> list[int]:
    """The numbers with which a version begins."""
    return [int(number) for number in re.findall(r"\d+", re.split(r"[^\d.]", version)[0])]
