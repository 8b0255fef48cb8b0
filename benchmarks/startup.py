"""From a clone to the first answer, beside an earlier release; and the speed of shipped code.

It installs the last commit into a new virtual environment, so it needs a package index.
"""

import atexit
import json
import os
import re
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np

import multipers_hom as mh
from multipers_hom.runtime import KERNELS

from .common import DATA, ROOT, fresh, geometric_mean, header, load, main, path_of, row
from .engine import HEADLINE
from .jobs import RELEASE

ROUNDS = 8
SETTINGS = ("NUMBA_", "PYTHON", "MULTIPERS_HOM_", "OMP_", "OPENBLAS_NUM_")
AS_A_USER = {name: value for name, value in os.environ.items() if not name.startswith(SETTINGS)}


def seconds(command, folder, **environment):
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=AS_A_USER | environment, capture_output=True)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - start


@cache
def installed(revision):
    """A clone of a revision, and the seconds that the install in its README took there."""
    scratch = tempfile.TemporaryDirectory()
    atexit.register(scratch.cleanup)
    clone = Path(scratch.name, "clone")
    seconds(["git", "clone", ROOT, clone], ROOT)
    seconds(["git", "checkout", revision], clone)
    install = re.search(r"^python3 -m venv .*?\]\"", (clone / "README.md").read_text(), re.M)[0]
    return clone, seconds(["bash", "-c", install], clone)


def first_run(options):
    """The README's install in a new virtual environment, and then its example twice"""
    page = subprocess.check_output(["git", "show", f"{RELEASE}:README.md"], cwd=ROOT, text=True)
    example = re.search(r"```python\n(.*?)```", page, re.S)[1]  # both revisions can run this one
    header("revision", "install (s)", "first run (s)", "second run (s)", "first / second")
    totals = []
    for label, revision in ("now", "HEAD"), (RELEASE, RELEASE):  # the first warms pip's cache
        clone, install = installed(revision)
        command = [clone / ".venv/bin/python", "-c", example]
        fonts = str(clone.parent / "matplotlib")  # its own first run counts too
        first = seconds(command, clone.parent, MPLCONFIGDIR=fonts)
        second = seconds(command, clone.parent, MPLCONFIGDIR=fonts)
        row(label, install, first, second, first / second)
        totals.append(install + first)
    print(f"\nInstall and first run together take {totals[0] / totals[1]:.2f} times the release's.")


def processor_time(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def print_times():
    """The seconds of each job in this process, and the number of kernels that it compiled."""
    times = {}
    for name in HEADLINE:
        X = load(name)
        times[f"End of {name}"] = min(processor_time(mh.end, fresh(X)) for _ in range(10))
    rng = np.random.default_rng(0)
    for size, dimension in (10_000, 2), (2000, 3):
        points = rng.random((size, dimension))
        label = f"function-Delaunay, {size:,} points in {dimension} dimensions"
        times[label] = min(processor_time(mh.from_points, points, 1, "delaunay") for _ in range(3))
    print(json.dumps([times, sum(len(kernel.stats.cache_misses) for kernel in KERNELS)]))


def speed(options):
    """Shipped code beside code compiled for this processor, in processor time on one thread"""
    for name in HEADLINE:
        path_of(name)
    clone, _ = installed("HEAD")
    program = "from benchmarks.startup import print_times; print_times()"

    def measured(precompiled):
        environment = AS_A_USER | {
            "MULTIPERS_HOM_DATA": str(DATA),
            "MULTIPERS_HOM_PRECOMPILED": precompiled,
            "NUMBA_CACHE_DIR": str(clone.parent / f"cache{precompiled}"),
            "NUMBA_NUM_THREADS": "1",
        }
        command = [clone / ".venv/bin/python", "-c", program]
        times, compiled = json.loads(subprocess.check_output(command, cwd=clone, env=environment))
        assert compiled == 0 or precompiled == "0"
        return times

    measured("0")  # compiles
    rounds = []
    for number in range(ROUNDS):
        order = "10" if number % 2 == 0 else "01"  # so that neither always runs first
        times = {precompiled: measured(precompiled) for precompiled in order}
        rounds.append((times["0"], times["1"]))
    header("job", "native (s)", "shipped (s)", "ratio")
    ratios = []
    for job in rounds[0][0]:
        native = min(times[job] for times, _ in rounds)
        shipped = min(times[job] for _, times in rounds)
        ratios.append(shipped / native)
        row(job, native, shipped, ratios[-1])
    row("geometric mean", "", "", geometric_mean(ratios))


if __name__ == "__main__":
    main([first_run, speed])
