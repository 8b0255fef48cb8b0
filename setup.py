"""What pyproject.toml cannot say: where the packages are, and how a wheel gets its machine code."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

# Its arguments are the folder of the built package, and the folders of the build's own packages.
COMPILE = """
import sys
sys.path = [sys.argv[1], *sys.path, *sys.argv[2:]]
import multipers_hom
multipers_hom.compile_kernels()
"""


class BuildPackage(build_py):
    """Copies the sources, and compiles the kernels of the copy."""

    has_code = False

    def run(self) -> None:
        if self.editable_mode:
            super().run()
            return
        package = Path(self.build_lib, "multipers_hom").resolve()
        shutil.rmtree(package, ignore_errors=True)  # setuptools keeps an earlier build's files
        super().run()
        (package / "adapters.py").unlink()
        if os.environ.get("MULTIPERS_HOM_PRECOMPILED") == "0":
            return
        try:
            precompile(package)
            self.has_code = True
        except (OSError, subprocess.CalledProcessError) as error:
            self.warn(f"the kernels will be compiled on first use, as the build could not: {error}")
        for folder in list(package.rglob("__pycache__")):
            shutil.rmtree(folder)


def precompile(package: Path) -> None:
    """Fill the folder ``precompiled`` with code for the best baseline that this processor runs."""
    environment = compiling_environment()
    command = [sys.executable, "-P", str(package / "runtime" / "processors.py")]
    baseline = subprocess.check_output(command, env=environment, text=True).split()[-1]
    with tempfile.TemporaryDirectory() as cache:
        environment |= {
            "MULTIPERS_HOM_PRECOMPILED": "0",  # an earlier install must not stand in
            "NUMBA_CACHE_DIR": cache,
            "NUMBA_CPU_NAME": baseline,
            "NUMBA_CPU_FEATURES": "",
            "NUMBA_DISABLE_INTEL_SVML": "1",  # a library that the user may not have
        }
        command = [sys.executable, "-P", "-c", COMPILE, str(package.parent), *sys.path]
        subprocess.run(command, env=environment, check=True)
        (package / "precompiled").mkdir()
        for path in Path(cache).rglob("*.nbc"):
            shutil.copy(path, package / "precompiled")


def compiling_environment() -> dict[str, str]:
    """This process's variables, without those that would change the code or hide the compiler."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name == "NUMBA_NUM_THREADS"
    }
    if find_spec("numba") is None:  # the backend found the user's, outside pip's isolation
        environment.pop("PYTHONPATH", None)
        environment.pop("PYTHONNOUSERSITE", None)
    else:  # pip installs it for a build without bytecode, which every worker would make anew
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


class BuildWheel(bdist_wheel):
    """Tags a wheel for this Python and platform if it has machine code."""

    def get_tag(self) -> tuple[str, str, str]:
        self.root_is_pure = not self.get_finalized_command("build_py").has_code
        return super().get_tag()


# adapters/ is at the top of the repository, and the link to it may be a plain file.
packages = find_packages(include=["multipers_hom*"], exclude=["multipers_hom.adapters*"])
packages += [f"multipers_hom.{name}" for name in find_packages(include=["adapters*"])]
setup(packages=packages, cmdclass={"build_py": BuildPackage, "bdist_wheel": BuildWheel})
