"""A whole basis of End(X): against the peer, by size, by field, and its memory and start-up."""

import contextlib
import signal
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np

import multipers_hom as mh

from .common import (
    ANNULUS,
    FILES,
    ROOT,
    expected,
    geometric_mean,
    header,
    in_new_process,
    load,
    main,
    noisy_ring,
    path_of,
    row,
    timed,
)

HEADLINE = "torus3", "k_fold_175", "multi_cover_050", "off_dragon", "hypoxic_foxp3_h1"
DENSE_LIMIT = 40  # seconds that the rival gets for a dense presentation
MIXED = f"""
import sys, multipers_hom as mh
mh.end(mh.read({str(ANNULUS)!r}), "mixed")
H = mh.end(mh.read(sys.argv[1]), "mixed")
print(H.dim, sum(H.stats.seconds.values()))
"""


def rival(options, path, limit=None):
    """The seconds and dimension of the peer, or without one of our own ``mixed``."""
    command = [options.peer] if options.peer else [sys.executable, "-c", MIXED]
    done = subprocess.run(
        [*command, path], cwd=ROOT, capture_output=True, check=True, timeout=limit
    )
    dim, seconds = done.stdout.split()[-2:]
    return float(seconds), int(dim)


def peer(options):
    """End(X) beside the peer"""
    other = "peer (s)" if options.peer else "mixed (s)"
    header("module", "dim End", other, "ours (s)", "ratio", "ratio with `to_sparse`")
    ratios = []
    for name in HEADLINE:
        X = load(name)
        ours, H = timed(mh.end, X)
        exported = timed(lambda M: mh.end(M).to_sparse(), X)[0]
        theirs, dim = rival(options, path_of(name))
        assert H.dim == dim == expected(name)["dim_end"]
        ratios.append((theirs / ours, theirs / exported))
        row(name, dim, theirs, ours, *ratios[-1])
    row("geometric mean", "", "", "", *map(geometric_mean, np.transpose(ratios)))


def degrees(options):
    """End(X) beside the peer, in each degree of homology"""
    other = "peer (s)" if options.peer else "mixed (s)"
    columns = "ours (s)", "ratio", "with `to_sparse` (s)", "ratio", "entries", "copying them (s)"
    header("module", "dim End", other, *columns)
    rng = np.random.default_rng(0)
    ring = noisy_ring(rng, 1200)
    ball = rng.normal(size=(1000, 3))
    for label, points, degree, complex in [
        ("H0, ring of 1,200, function-Delaunay", ring, 0, "delaunay"),
        ("H0, ring of 1,200, alpha", ring, 0, "alpha"),
        ("H1, ring of 1,200, function-Delaunay", ring, 1, "delaunay"),
        ("H2, Gaussian cloud of 1,000, function-Delaunay", ball, 2, "delaunay"),
        ("H2, Gaussian cloud of 1,000, alpha", ball, 2, "alpha"),
    ]:
        X = mh.from_points(points, degree, complex=complex)
        ours, H = timed(mh.end, X, repeats=15)
        exported, matrix = timed(lambda M: mh.end(M).to_sparse(), X, repeats=15)
        copied = timed(matrix.copy, repeats=15)[0]  # no way to write them out is much faster
        with tempfile.TemporaryDirectory() as folder:
            mh.write(X, path := Path(folder, "module.scc"))
            theirs, dim = rival(options, path)
        assert dim == H.dim
        ratio = theirs / exported
        row(label, dim, theirs, ours, theirs / ours, exported, ratio, matrix.nnz, copied)


def scaling(options):
    """Time per input entry, unknown and basis entry"""
    header("module", "generators", "dim End", "thickness", "items", "time (s)", "ns per item")
    points = []
    for name in FILES:
        X = load(name)
        known = expected(name)
        seconds, H = timed(mh.end, X)
        assert H.dim == known["dim_end"] and known["thickness"] in (None, X.thickness())
        items = X.matrix.nnz + H.stats.unknowns + H.to_sparse().nnz
        if len(X.generators) >= 500:
            points.append((items, seconds))
            row(
                name, len(X.generators), H.dim, X.thickness(), items, seconds, 1e9 * seconds / items
            )
    items, seconds = np.transpose(points)
    print(f"\nGreatest over least: {(seconds / items).max() / (seconds / items).min():.1f}")
    if options.plot:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(5.5, 3.6), layout="constrained")
        ax = figure.add_subplot()
        rate = geometric_mean(seconds / items)
        ax.loglog(
            np.sort(items),
            np.sort(items) * rate,
            color="0.7",
            label=f"{rate * 1e9:.0f} ns per item",
        )
        ax.loglog(items, seconds, "o", label="End of a real presentation")
        ax.set(xlabel="input entries + unknowns + basis entries", ylabel="seconds")
        ax.legend()
        figure.savefig(options.plot, dpi=110)


def memory(options):
    """Peak memory of the whole process"""
    header("module", "finished basis (MB)", "peak (MB)", "4 x basis + 400")
    for name in "k_fold_175", "multi_cover_125", "function_rips":
        code = (
            f"H = mh.end(mh.read({str(path_of(name))!r}))\n"
            "print(sum(a.nbytes for a in (*H._basis[:3], H._free, *H._coordinates.plain.bases)))"
        )
        _, peak, (size,) = in_new_process(code)
        row(name, int(size) / 1e6, peak, 4 * int(size) / 1e6 + 400)

    def refused(X):
        try:
            mh.end(X, "direct")
        except mh.TooLargeError as error:
            return error

    print(
        "\n`direct` on multi_cover_125, after {:.2f} s: {}".format(
            *timed(refused, load("multi_cover_125"))
        )
    )


def small(options):
    """Small modules"""
    header("job", "time (s)")
    X = mh.Module(
        [[0, 2], [1, 1], [2, 0]], [[2, 3], [3, 2], [4, 4]], [[1, 0, 1], [1, 1, 0], [0, 1, 0]]
    )
    row("End of a module with 3 generators", timed(mh.end, X, repeats=2000)[0])
    summands = list(mh.decompose(load("torus3")))
    seconds, table = timed(mh.pairwise_hom_dim, summands)
    assert table.sum() == expected("torus3")["dim_end"]
    row(f"`pairwise_hom_dim` of the {len(summands):,} summands of torus3", seconds)


def fields(options):
    """One point cloud's H1 over three fields"""
    header("points", "p", "generators", "dim End", "time (s)", "over F_2")
    for cloud in (
        np.random.default_rng(0).random((6000, 2)),
        np.random.default_rng(0).random((1500, 3)),
    ):
        times = []
        for p in 2, 3, 2**31 - 1:
            X = mh.from_points(cloud, complex="alpha", p=p)
            if p > 3:  # homology has coefficients 1 and -1, so rescale to get general ones
                units = np.random.default_rng(0).integers(1, p, size=(len(X.generators), 1))
                X = mh.Module(X.generators, X.relations, X.matrix.multiply(units), p)
            seconds, H = timed(mh.end, X, repeats=9)
            times.append(seconds)
            row(
                f"{len(cloud):,} in R^{cloud.shape[1]}",
                p,
                len(X.generators),
                H.dim,
                seconds,
                seconds / times[0],
            )


def dense(options):
    """300 generators in one grade, with random dense relations"""
    header("relations", "dim End", "peer (s)" if options.peer else "mixed (s)", "ours (s)", "ratio")
    rng = np.random.default_rng(0)
    steps = np.arange(1, 301)
    for label, grades in [
        ("150 in one grade", np.ones((150, 2))),
        ("300 in one grade", np.ones((300, 2))),
        ("100 at random grades", 1 + rng.random((100, 2))),
        ("300 at random grades", 1 + rng.random((300, 2))),
        ("300 on an antidiagonal", np.column_stack([steps, 301 - steps])),
        ("600 at random grades", 1 + rng.random((600, 2))),
    ]:
        X = mh.Module(np.zeros((300, 2)), grades, rng.integers(2, size=(300, len(grades))))
        ours, H = timed(mh.end, X, repeats=2)
        with tempfile.TemporaryDirectory() as folder:
            mh.write(X, path := Path(folder, "dense.scc"))
            try:
                theirs, dim = rival(options, path, DENSE_LIMIT)
            except subprocess.TimeoutExpired:
                row(label, H.dim, f"over {DENSE_LIMIT}", ours, f"over {DENSE_LIMIT / ours:.0f}")
                continue
        assert dim == H.dim
        row(label, dim, theirs, ours, theirs / ours)


def interrupt(options):
    """From Ctrl-C to the return, at eight moments of each call"""
    header("job", "longest wait (s)")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even in the background
    for label, job in [
        ("End of function_rips", partial(mh.end, load("function_rips"))),
        ("`restricted` on k_fold_175", partial(mh.end, load("k_fold_175"), "restricted")),
    ]:
        waits = []
        for moment in np.linspace(0.05, 0.75, 8) * timed(job, repeats=2)[0]:
            start = time.perf_counter()
            threading.Timer(moment, signal.raise_signal, [signal.SIGINT]).start()
            with contextlib.suppress(KeyboardInterrupt):
                job()
                time.sleep(60)
            waits.append(time.perf_counter() - start - moment)
        assert mh.end(mh.read(ANNULUS)).dim == 11669
        row(label, float(max(waits)))


if __name__ == "__main__":
    main(
        [peer, degrees, scaling, memory, small, fields, dense, interrupt],
        peer="an executable that takes an scc2020 file and ends its output with 'DIM SECONDS'",
        plot="where to save the picture of the scaling",
    )
