"""Real builds, installs and processes: wheels, upgrades, caches, limits and switches."""

import os
import platform
import pty
import shutil
import signal
import subprocess
import sys
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

# The inverse of 2 in F_7, through a kernel in echelon.py whose helper is in field.py.
INVERSE = """
from multipers_hom.linalg import Columns, echelon
print(echelon(Columns.from_dense([[1], [2]], 7))[0].to_dense()[0, 0])
"""
# The smallest kernel, and then the number of kernels that this process has compiled.
SMALL = "from multipers_hom.linalg import Columns; Columns.identity(1, 2).transposed()"
COUNT = """
from multipers_hom.runtime import KERNELS
print(sum(len(dispatcher.stats.cache_misses) for dispatcher in KERNELS))
"""
# Runs a statement where the compiler is about to start.
ON_COMPILING = """
import os, signal, numba.core.event

class Listener(numba.core.event.Listener):
    def on_start(self, event):
        {}
    def on_end(self, event):
        pass

numba.core.event.register("numba:compile", Listener())
"""
DESCRIBED = "import numba, llvmlite, sys; from numba.core.codegen import CPUCodegen"
AS_A_USER = {"NUMBA_BOUNDSCHECK": "", "NUMBA_CACHE_DIR": "", "MULTIPERS_HOM_PRECOMPILED": ""}


def variables(changes):
    """This process's environment with some changes. An empty value unsets a variable."""
    return {name: str(value) for name, value in (os.environ | changes).items() if value}


def python(code, cwd, stderr=subprocess.PIPE, launcher=(), **environment):
    return subprocess.run(
        [*launcher, sys.executable, "-c", code],
        cwd=cwd,
        env=variables(environment),
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
    )


def compiles(code, cwd, **environment):
    """Whether a user's process starts the compiler, which is where it ends."""
    stop = ON_COMPILING.format("os._exit(42)")
    done = python(f"{stop}\n{code}", cwd, **AS_A_USER | environment)
    assert done.returncode in (0, 42), done.stderr
    return done.returncode == 42


def clone(folder, job="Columns.identity(1, 2).transposed()"):
    """The project as git leaves it without links, and with one job, to be quick to build."""
    unwanted = shutil.ignore_patterns("__pycache__", "adapters")
    for name in "multipers_hom", "adapters", "building":
        shutil.copytree(ROOT / name, folder / name, ignore=unwanted)
    for name in "pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE":
        shutil.copy(ROOT / name, folder)
    (folder / "multipers_hom/adapters").write_text("../adapters")
    with open(folder / "multipers_hom/warmup.py", "a") as stream:
        stream.write(f"\nfrom .linalg import Columns\n_JOBS = [lambda: {job}]\n")
    return folder


def backend(call, source, **environment):
    """What a hook of the build backend returns."""
    code = f"import sys; sys.path[0] = 'building'; import backend; print(backend.{call})"
    done = python(code, source, **{"MULTIPERS_HOM_PRECOMPILED": ""} | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def install(source, site, **environment):
    """Build a wheel and unpack it. Gives the wheel's name."""
    name = backend("build_wheel('dist')", source, **environment)
    shutil.rmtree(site, ignore_errors=True)
    with zipfile.ZipFile(source / "dist" / name) as wheel:
        wheel.extractall(site)
    return name


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """An unpacked sdist, the folder in which its wheel is installed, and that wheel's name."""
    folder = tmp_path_factory.mktemp("built")
    source = clone(folder / "clone")
    for package in source / "multipers_hom/new", source / "adapters/new":
        package.mkdir()
        (package / "__init__.py").touch()
        (package / "page.html").touch()
    sdist = backend("build_sdist('dist')", source)
    with tarfile.open(source / "dist" / sdist) as archive:
        archive.extractall(folder, filter="data")
    unpacked = folder / sdist.removesuffix(".tar.gz")
    return unpacked, folder / "site", install(unpacked, folder / "site")


@pytest.fixture
def site(built, tmp_path):
    return shutil.copytree(built[1], tmp_path / "site")


def test_a_wheel_holds_every_package_and_code_that_runs(built, site):
    python_tag = f"cp{sys.version_info.major}{sys.version_info.minor}"
    assert f"-{python_tag}-{python_tag}" in built[2] and platform.machine() in built[2]
    package = site / "multipers_hom"
    for name in "py.typed", "new/page.html", "adapters/new/page.html":
        assert (package / name).exists()
    assert not (package / "adapters.py").exists() and not (site / "adapters").exists()
    assert not list(site.rglob("__pycache__"))
    assert python(f"{SMALL}\n{COUNT}", site, **AS_A_USER).stdout == "0\n"
    assert list(site.rglob("*.nbc")) == list(package.glob("precompiled/*"))


def test_python_inside_the_source_uses_the_code_of_its_install(built, site):
    source = built[0]
    code = f"{SMALL}; import multipers_hom as mh; assert mh.__file__.startswith({str(source)!r})"
    assert not compiles(code, source, PYTHONPATH=site)


@pytest.mark.parametrize(
    "change",
    [
        "numba.__version__ += '1'",
        "llvmlite.__version__ += '1'",
        "sys.implementation.cache_tag += '1'",
        "own = CPUCodegen.magic_tuple; CPUCodegen.magic_tuple = lambda c: ('riscv64', *own(c)[1:])",
    ],
    ids=["Numba", "llvmlite", "Python", "architecture"],
)
def test_code_of_another_toolchain_is_not_used(site, change):
    assert compiles(f"{DESCRIBED}; {change}; {SMALL}", site)


@pytest.mark.parametrize(
    "setting",
    [
        {"NUMBA_BOUNDSCHECK": "1"},
        {"MULTIPERS_HOM_PRECOMPILED": "0"},
        pytest.param(
            {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": "+sse2,+sse3,-sse4.2"},
            marks=pytest.mark.skipif(platform.machine() != "x86_64", reason="it has no levels"),
        ),
    ],
    ids=["bounds checks", "switched off", "older processor"],
)
def test_code_for_other_settings_is_not_used(site, setting):
    assert compiles(SMALL, site, **setting)


def test_code_of_other_sources_is_not_used(site):
    with open(site / "multipers_hom/runtime/jit.py", "a") as stream:
        stream.write("# A file with helpers has changed.\n")
    assert compiles(SMALL, site)


def test_damaged_code_of_a_wheel_is_compiled_again_once(site):
    for path in site.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:-1])
    assert python(f"{SMALL}\n{COUNT}", site, **AS_A_USER).stdout == "1\n"
    assert not compiles(SMALL, site)


@pytest.mark.parametrize("cause", ["skipped", "failed"])
def test_a_build_without_code_gives_a_plain_wheel_with_nothing_stale(built, tmp_path, cause):
    source = (
        clone(tmp_path / "clone", job="1 / 0") if cause == "failed" else clone(tmp_path / "clone")
    )
    shutil.copytree(built[0] / "build", source / "build")
    assert list(source.glob("build/*/multipers_hom/precompiled/*"))
    setting = "0" if cause == "skipped" else ""
    name = install(source, tmp_path / "site", MULTIPERS_HOM_PRECOMPILED=setting)
    assert name.endswith("-py3-none-any.whl")
    assert not list(tmp_path.glob("site/**/*.nbc")) and not list(tmp_path.glob("site/**/new"))
    assert compiles(SMALL, tmp_path / "site")


def test_a_build_asks_only_for_what_the_user_lacks(tmp_path):
    source = clone(tmp_path)
    project = source / "pyproject.toml"
    call = "get_requires_for_build_wheel()"
    text = project.read_text().replace("\ndependencies = [", '\ndependencies = ["absent>=1",')
    project.write_text(text)
    assert backend(call, source) == "['absent>=1']"
    project.write_text(text.replace("numba>=0.", "numba>=99."))  # the user's will be replaced
    asked = backend(call, source)
    assert "numba>=99." in asked and "numpy>=" in asked
    assert backend(call, source, MULTIPERS_HOM_PRECOMPILED="0") == "[]"


def test_a_clone_without_links_imports(tmp_path):
    code = """
import sys
sys.meta_path = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
import multipers_hom.adapters.files as files
print(files.__file__)
"""
    done = python(code, clone(tmp_path))
    assert done.stdout == f"{tmp_path / 'adapters/files/__init__.py'}\n"


def test_an_upgrade_and_a_damaged_cache_give_new_code(tmp_path):
    source = clone(tmp_path / "source")
    site = tmp_path / "site"

    def result():
        # An install replaces its folder whole, so the cache lies where it outlives that.
        return python(INVERSE, site, NUMBA_CACHE_DIR=tmp_path / "cache").stdout

    install(source, site, MULTIPERS_HOM_PRECOMPILED="0")
    assert result() == "4\n"
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    whole = code.read_bytes()
    written = code.stat().st_ino
    assert result() == "4\n" and code.stat().st_ino == written
    for damaged in b"", whole[:9000] + bytes(99) + whole[9099:]:
        code.write_bytes(damaged)
        assert result() == "4\n" and code.read_bytes() != damaged
    kernel_file = site / "multipers_hom/linalg/echelon.py"
    before = kernel_file.stat()
    helper = source / "multipers_hom/linalg/field.py"
    helper.write_text(helper.read_text().replace("factor + p if factor < 0 else factor", "5"))
    install(source, site, MULTIPERS_HOM_PRECOMPILED="0")
    os.utime(kernel_file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert result() == "5\n" and not code.exists()


def test_two_versions_of_numba_share_a_cache(tmp_path):
    other = f"import numba; numba.__version__ += '1'; {SMALL}"
    programs = SMALL, other, SMALL, other
    runs = [python(f"{code}\n{COUNT}", ROOT, NUMBA_CACHE_DIR=tmp_path) for code in programs]
    assert [run.stdout for run in runs] == ["1\n", "1\n", "0\n", "0\n"]


def test_a_cache_that_cannot_be_written_to_is_read(site, tmp_path):
    shutil.rmtree(site / "multipers_hom/precompiled")
    assert python(f"{SMALL}\n{COUNT}", site, **AS_A_USER).stdout == "1\n"
    (site / "multipers_hom/__pycache__").chmod(0o555)
    # Root obeys the permissions once it lacks the capability to override them.
    launcher = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    user = {"launcher": launcher, "XDG_CACHE_HOME": tmp_path / "home"}
    assert not compiles(SMALL, site, **user)
    assert not compiles(SMALL, site, **user, NUMBA_CACHE_DIR=tmp_path / "own")
    assert python(INVERSE, site, **AS_A_USER | user).stdout == "4\n"
    assert len(list(tmp_path.glob("home/**/*.nbc"))) == 1


def test_with_no_cache_at_all_it_still_computes(site, tmp_path):
    shutil.rmtree(site / "multipers_hom/precompiled")
    for blocked in site / "multipers_hom/__pycache__", tmp_path / "home":
        blocked.touch()
    code = f"import multipers_hom as mh; print(mh.compile_kernels())\n{COUNT}"
    assert python(code, site, **AS_A_USER, XDG_CACHE_HOME=tmp_path / "home").stdout == "1\n1\n"
    assert not list(tmp_path.rglob("*.nbc"))


def test_workers_that_start_together_compile_a_kernel_once(tmp_path):
    def worker(_):
        return python(f"{SMALL}\n{COUNT}", ROOT, NUMBA_CACHE_DIR=tmp_path).stdout

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(worker, range(3))) == ["0\n", "0\n", "1\n"]


def test_nobody_waits_for_ever_for_a_suspended_or_dead_compiler(tmp_path):
    suspend = ON_COMPILING.format("os.kill(os.getpid(), signal.SIGSTOP)")
    command = [sys.executable, "-c", f"{suspend}\n{SMALL}"]
    holder = subprocess.Popen(command, cwd=ROOT, env=variables({"NUMBA_CACHE_DIR": tmp_path}))
    alarm = """
import signal, multipers_hom.runtime.sharing as sharing
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.alarm(2)
"""
    try:
        assert os.WSTOPSIG(os.waitpid(holder.pid, os.WUNTRACED)[1]) == signal.SIGSTOP
        waited = python(f"{alarm}\n{SMALL}", ROOT, NUMBA_CACHE_DIR=tmp_path)
        assert "wait_for_compiler" in waited.stderr and "KeyboardInterrupt" in waited.stderr
        impatient = "from multipers_hom.runtime import sharing; sharing._PATIENCE = 0.2"
        assert compiles(
            f"{impatient}; {SMALL}", ROOT, NUMBA_CACHE_DIR=tmp_path, NUMBA_BOUNDSCHECK=1
        )
    finally:
        holder.kill()
        holder.wait()
    assert compiles(SMALL, ROOT, NUMBA_CACHE_DIR=tmp_path, NUMBA_BOUNDSCHECK=1)


def test_compile_kernels_shares_the_jobs_among_processes(tmp_path):
    source = clone(tmp_path)
    with open(source / "multipers_hom/warmup.py", "a") as stream:
        stream.write("_JOBS.append(lambda: Columns.identity(1, 2) @ Columns.identity(1, 2))\n")
    # This process takes the first job, and goes on only when another has done the second.
    slow = ON_COMPILING.format("wait_for_code()")
    code = f"""{slow}
import pathlib, time, multipers_hom as mh

def wait_for_code():
    deadline = time.monotonic() + 100
    while not list(pathlib.Path("cache").rglob("*.nbc")) and time.monotonic() < deadline:
        time.sleep(0.1)

print(mh.compile_kernels())
{COUNT}"""
    done = python(code, source, NUMBA_CACHE_DIR="cache", NUMBA_NUM_THREADS=2)
    assert done.stdout == "2\n1\n"


def test_who_is_told_of_the_compiler(tmp_path):
    screen, terminal = pty.openpty()
    python(SMALL, tmp_path, terminal, NUMBA_CACHE_DIR=tmp_path / "terminal")
    os.write(terminal, b".")
    assert os.read(screen, 1000).count(b"compiling") == 1
    os.close(screen)
    os.close(terminal)
    assert python(SMALL, tmp_path, NUMBA_CACHE_DIR=tmp_path / "pipe").stderr == ""
    (tmp_path / "X").write_text("scc2020\n1\n1 1\nnan ; 0\n0 ;\n")  # one kernel, then an error
    command = "from multipers_hom.cli import main; main(['info', 'X'])"
    runs = [python(command, tmp_path, NUMBA_CACHE_DIR=tmp_path / "command") for _ in range(2)]
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]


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
