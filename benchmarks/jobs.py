"""Thirteen ordinary jobs beside the last release, their growth, and the gain from two cores."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from typing import NamedTuple

from .common import DATA, FILES, ROOT, MissingDataError, geometric_mean, header, main, row

RELEASE = "354be9e"
TABLE = "workloads"
# Run apart, so that the compiler's memory is not counted.
COMPILE = """
import multipers_hom as mh
print(mh.compile_kernels())
"""
SIZES = """
import importlib, json, sys
print(json.dumps({name: job[2] for name, job in importlib.import_module(sys.argv[1]).JOBS.items()}))
"""
# Each runs in a new process, with all kernels loaded, and first small.
JOB = """
import importlib, json, resource, sys, time, numpy as np, multipers_hom as mh
table, name, seed, size = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
make, small, usual = importlib.import_module(table).JOBS[name]
mh.compile_kernels()
make(np.random.default_rng(0), small)()
job = make(np.random.default_rng(seed), size or usual)
cpu, wall = time.process_time(), time.perf_counter()
answer = job()
cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
print(json.dumps([cpu, wall, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000, answer]))
"""
END = """
import sys, multipers_hom as mh
from benchmarks.common import load, timed
print([0, timed(mh.end, load(sys.argv[1]), budget=8)[0]])
"""


class Timing(NamedTuple):
    cpu: float
    wall: float
    megabytes: int
    answer: object


def measured(code, *arguments, package=ROOT, **environment):
    if not (DATA.parent / "workloads.py").exists():
        raise MissingDataError(f"the jobs are defined in {DATA.parent / 'workloads.py'}")
    environment = os.environ | environment | {"PYTHONPATH": f"{package}{os.pathsep}{DATA.parent}"}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, cwd=package, env=environment))


@contextmanager
def checked_out(revision):
    """A folder that holds the package as it was at this revision."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        measured(COMPILE, package=folder)
        yield folder


def usual_sizes(table):
    """The size that counts, for each job of a file beside the data."""
    measured(COMPILE)
    return measured(SIZES, table)


def timed_job(table, name, seed, size=0, **where):
    """In a new process; size 0 is the usual one."""
    return Timing(*measured(JOB, table, name, seed or 0, size, **where))


def jobs(options):
    """Processor time over all threads, and the peak memory of the process"""
    names = usual_sizes(TABLE)
    header("job", "release (s)", "(MB)", "now (s)", "(MB)", "ratio")
    ratios = []
    with checked_out(RELEASE) as release:
        for name in names:
            old = timed_job(TABLE, name, options.seed, package=release)
            new = timed_job(TABLE, name, options.seed)
            assert old.answer == new.answer
            ratios.append(old.cpu / new.cpu)
            row(name, old.cpu, old.megabytes, new.cpu, new.megabytes, ratios[-1])
    row("geometric mean", "", "", "", "", geometric_mean(ratios))


def growth(options):
    """Ten times the points"""
    header("job", "points", "time (s)", "at ten times (s)", "ratio")
    for name, size in [
        ("decompose_cloud_h0", 10_000),
        ("decompose_cloud_h1", 10_000),
        ("prune_cloud_h0", 300),
        ("prune_cloud_h1", 1000),
    ]:
        small, large = (timed_job(TABLE, name, options.seed, n).wall for n in (size, 10 * size))
        row(name, size, small, large, large / small)


def cores(options):
    """Time on the clock with one thread and with two"""
    header("job", "one (s)", "two (s)", "gain")
    cases = [(f"End of {name}", END, name) for name in list(FILES)[-2:]]
    for name in "decompose_cloud_h0", "decompose_cloud_h1", "decompose_ties", "hom_dim_cloud":
        cases.append((name, JOB, TABLE, name, options.seed or 0, 0))
    for label, *case in cases:
        one, two = (measured(*case, NUMBA_NUM_THREADS=threads)[1] for threads in "12")
        row(label, one, two, one / two)


if __name__ == "__main__":
    main([jobs, growth, cores], seed="of the random data; 0 by default")
