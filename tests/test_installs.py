"""Real installs and real processes: upgrades, damaged caches, limits and switches."""

import os
import pty
import shutil
import subprocess
import sys

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

# The inverse of 2 in F_7, through a kernel in echelon.py whose helper is in field.py.
INVERSE = """
from multipers_hom.linalg import Columns, echelon
print(echelon(Columns.from_dense([[1], [2]], 7))[0].to_dense()[0, 0])
"""


def python(code, cwd, stderr=subprocess.PIPE, **environment):
    environment = {name: str(value) for name, value in (os.environ | environment).items() if value}
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, cwd=cwd, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True
    )


def test_an_upgrade_and_a_damaged_cache_give_new_code(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    unwanted = shutil.ignore_patterns("__pycache__", "adapters")
    for folder in "multipers_hom", "adapters":
        shutil.copytree(ROOT / folder, source / folder, ignore=unwanted)
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)

    def install():
        flags = "-q", "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--upgrade"
        pip = [sys.executable, "-m", "pip", "install", *flags, "--target", site, source]
        subprocess.run(pip, check=True, capture_output=True)

    def result():
        # pip replaces a target folder whole, so the cache lies where it outlives that.
        return python(INVERSE, site, NUMBA_CACHE_DIR=tmp_path / "cache").stdout

    install()
    assert result() == "4\n"
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    whole, written = code.read_bytes(), code.stat().st_ino
    assert result() == "4\n" and code.stat().st_ino == written
    for damaged in b"", whole[:9000] + bytes(99) + whole[9099:]:
        code.write_bytes(damaged)
        assert result() == "4\n" and code.read_bytes() != damaged
    kernel_file = site / "multipers_hom/linalg/echelon.py"
    before = kernel_file.stat()
    helper = source / "multipers_hom/linalg/field.py"
    helper.write_text(helper.read_text().replace("factor + p if factor < 0 else factor", "5"))
    shutil.rmtree(source / "build")
    install()
    os.utime(kernel_file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert result() == "5\n" and not code.exists()


def test_who_is_told_of_the_compiler(tmp_path):
    screen, terminal = pty.openpty()
    small = "from multipers_hom.linalg import Columns; Columns.identity(1, 2).transposed()"
    python(small, tmp_path, terminal, NUMBA_CACHE_DIR=tmp_path / "terminal")
    os.write(terminal, b".")
    assert os.read(screen, 1000).count(b"compiling") == 1
    os.close(screen), os.close(terminal)
    assert python(small, tmp_path, NUMBA_CACHE_DIR=tmp_path / "pipe").stderr == ""
    (tmp_path / "X").write_text("scc2020\n1\n1 1\nnan ; 0\n0 ;\n")  # one kernel, then an error
    command = "from multipers_hom.cli import main; main(['info', 'X'])"
    runs = [python(command, tmp_path, NUMBA_CACHE_DIR=tmp_path / "command") for _ in range(2)]
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]


def test_compiling_ahead_reaches_every_kernel(tmp_path):
    code = """
from multipers_hom import cli, runtime
cli.main(["compile"])
print({k.__name__: len(k.signatures) for k in runtime.KERNELS if len(k.signatures) != 1})
"""
    two_widths = {"_eliminate": 2, "_written_out": 2}
    assert python(code, tmp_path).stdout.endswith(f"\n{two_widths}\n")


def test_without_the_compiler_it_imports_and_says_why_it_cannot_work(tmp_path):
    done = python(
        f"import multipers_hom; print('imported')\n{INVERSE}", tmp_path, NUMBA_DISABLE_JIT=1
    )
    assert done.stdout == "imported\n" and "unset it" in done.stderr.splitlines()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_ulimit_is_seen_before_the_work(tmp_path):
    code = """
import resource, numpy as np, multipers_hom as mh
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
mh.end(mh.Module(np.zeros((10_000, 2)), [], []))
"""
    last = python(code, tmp_path).stderr.splitlines()[-1]
    assert "TooLargeError" in last and "unknowns needs about 4.0 GB" in last


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak from /proc")
@pytest.mark.parametrize(
    "job",
    [
        "mh.from_points(rng.random((100_000, 3)), 1, 'alpha', max_memory=1e9)",
        "mh.prune(mh.from_points(rng.random((2000, 2)), 0, 'alpha'), 0.001, max_memory=1e9)",
    ],
)
def test_the_process_stays_near_max_memory(tmp_path, job):
    code = f"""
import numpy as np, multipers_hom as mh
rng = np.random.default_rng(0)
try:
    {job}
except mh.TooLargeError:
    pass
print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])
"""
    assert 1024 * int(python(code, tmp_path).stdout) < 1.25e9
