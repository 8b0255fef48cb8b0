"""Signed barcodes beside multipers, at full resolution, and generalised ranks."""

import time

import numpy as np

import multipers_hom as mh
from multipers_hom.graded.grids import own_grid, trimmed_extent
from multipers_hom.modules import internals

from .common import MissingDataError, header, in_new_process, load, main, row, timed

NAMES = "annulus_h1", "torus3", "hypoxic_foxp3_h1"
UNIFORM = """
import time, numpy as np
mh.signed_barcode(mh.Module([[0, 0]], [], []))
X = mh.from_points(np.random.default_rng({seed}).random(({size}, 2)), {degree}, "delaunay")
start = time.perf_counter()
S = mh.signed_barcode(X)
print(X.num_generators, len(S), time.perf_counter() - start)
"""


def even_grid(X, side):
    return list(np.linspace(*trimmed_extent(internals.presentation(X)), side).T)


def by_multipers(X, grid):
    """Its seconds and its rectangles, for the module that is already restricted and minimal."""
    try:
        import multipers
    except ImportError as error:
        raise MissingDataError("multipers is not installed") from error
    slicer = mh.to_multipers(X.restrict(grid), 1)
    start = time.perf_counter()
    [(points, weights)] = multipers.signed_measure(slicer, degree=1, invariant="rank", grid=grid)
    seconds = time.perf_counter() - start
    order = np.lexsort(points.T[::-1])
    return multipers.__version__, seconds, (points[order], weights[order])


def beside_multipers(side, options):
    header("module", "multipers", "its time (s)", "ours (s)", "ratio", "ours, exact (s)", "ratio")
    for name in options.modules.split(",") if options.modules else NAMES:
        X = load(name)
        grid = even_grid(X, side)
        version, theirs, expected = by_multipers(X, grid)
        ours, S = timed(mh.signed_barcode, X, "rectangles", grid)
        assert all(map(np.array_equal, S.to_multipers(), expected))
        exact, _ = timed(mh.signed_barcode, X, "rectangles")
        row(name, version, theirs, ours, theirs / ours, exact, theirs / exact)


def grid_50(options):
    """Rectangles on a 50 x 50 grid, where both give the same bars, and exact ones"""
    beside_multipers(50, options)


def grid_100(options):
    """The same on 100 x 100; multipers takes minutes"""
    beside_multipers(100, options)


def exact(_):
    """Exact barcodes"""
    header("module", "its grid", "hooks", "time (s)", "rectangles", "time (s)")
    for name in (*NAMES, "function_rips", "k_fold_175"):
        X = load(name)
        cells = [name, " x ".join(f"{len(a):,}" for a in own_grid(internals.presentation(X)))]
        for kind in "hooks", "rectangles":
            seconds, S = timed(mh.signed_barcode, X, kind)
            cells += [len(S), seconds]
        row(*cells)


def uniform(options):
    """Exact hooks of function-Delaunay for uniform points; the memory is the whole process's"""
    header("points", "degree", "generators", "hooks", "time (s)", "peak (MB)")
    for size, degree in (3000, 1), (3000, 0), (30_000, 1):
        code = UNIFORM.format(seed=int(options.seed or 2), size=size, degree=degree)
        _, megabytes, (generators, hooks, seconds) = in_new_process(code)
        row(size, degree, int(generators), int(hooks), float(seconds), megabytes)


def generalized(options):
    """Generalised ranks on 1,000 intervals with two births and three deaths each"""
    header("module", "ranks above 0", "one call (s)", "one interval (s)")
    rng = np.random.default_rng(int(options.seed or 2))
    for name in NAMES:
        X = load(name)
        starts = X.generators[rng.integers(X.num_generators, size=1000)]
        step = X.axis_ranges() / 500
        births = step * [[0, 1], [1, 0]]
        deaths = step * [[0, 3], [2, 2], [3, 0]]
        intervals = [mh.Interval(start + births, start + deaths) for start in starts]
        seconds, ranks = timed(mh.generalized_rank, X, intervals)
        row(name, np.count_nonzero(ranks), seconds, timed(mh.generalized_rank, X, intervals[0])[0])


if __name__ == "__main__":
    main(
        [exact, uniform, generalized, grid_50, grid_100],
        seed="of the points and intervals; 2 by default",
        modules="for the grids, names with commas between",
    )
