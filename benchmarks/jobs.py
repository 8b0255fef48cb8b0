"""Thirteen ordinary jobs beside an earlier revision, their growth, and the gain from two cores."""

import json
import os
import subprocess
import sys
import tempfile

from .common import DATA, FILES, ROOT, MissingDataError, geometric_mean, header, main, row

RELEASE = "35f745c"
# Each runs in a new process, first small so that nothing is left to compile.
JOB = """
import json, resource, sys, time, numpy as np, workloads
name, seed, size = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
make, small, usual = workloads.JOBS[name]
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


def measured(code, *arguments, package=ROOT, **environment):
    if not (DATA.parent / "workloads.py").exists():
        raise MissingDataError(f"the jobs are defined in {DATA.parent / 'workloads.py'}")
    environment = os.environ | environment | {"PYTHONPATH": f"{package}{os.pathsep}{DATA.parent}"}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, cwd=package, env=environment))


def jobs(options):
    """Processor time over all threads, and the peak memory of the process"""
    names = measured("import json, workloads; print(json.dumps(list(workloads.JOBS)))")
    measured("import multipers_hom as mh; print(mh.compile_kernels())")
    header("job", "release (s)", "(MB)", "now (s)", "(MB)", "ratio")
    ratios = []
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        for name in names:
            old, new = (
                measured(JOB, name, options.seed or 0, 0, package=package)
                for package in (release, ROOT)
            )
            assert old[3] == new[3]
            ratios.append(old[0] / new[0])
            row(name, old[0], old[2], new[0], new[2], ratios[-1])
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
        small, large = (measured(JOB, name, options.seed or 0, n)[1] for n in (size, 10 * size))
        row(name, size, small, large, large / small)


def cores(options):
    """Time on the clock with one thread and with two"""
    header("job", "one (s)", "two (s)", "gain")
    cases = [(f"End of {name}", END, name) for name in list(FILES)[-2:]]
    for name in "decompose_cloud_h0", "decompose_cloud_h1", "decompose_ties", "hom_dim_cloud":
        cases.append((name, JOB, name, options.seed or 0, 0))
    for label, *case in cases:
        one, two = (measured(*case, NUMBA_NUM_THREADS=threads)[1] for threads in "12")
        row(label, one, two, one / two)


if __name__ == "__main__":
    main([jobs, growth, cores], seed="of the random data; 0 by default")
