"""Resolutions, the Hom module, the dual route, intervals and posets."""

import numpy as np
import scipy.sparse

import multipers_hom as mh

from .common import header, load, main, row, timed


def resolutions(options):
    """Resolution and Hom module"""
    header("job", "time (s)", "over the time of End")
    for name, label, job in [
        ("k_fold_175", "resolution", mh.Module.resolution),
        ("two_circles", "`hom_module` with itself", lambda X: mh.hom_module(X, X)),
    ]:
        seconds = timed(job, X := load(name))[0]
        row(f"{name}: {label}", seconds, seconds / timed(mh.end, X)[0])


def staircase(corners, death):
    steps = np.arange(corners)
    return mh.Interval(np.column_stack([steps, corners - steps]), [[death, death]]).module()


def duals(options):
    """From a staircase with n corners to n hooks that all contain its births"""
    header("n", "dim Hom", "exact (s)", "exact_dual (s)", "auto takes", "auto / best")
    for size in 30, 100, 300, 500, 1000, 3000:
        for share in 0, 0.01, 1:  # of the hooks that die early enough to receive a map
            deaths = np.where(np.arange(size) < share * size, 2, 4)[:, None] * [size, size]
            X = staircase(size, 3 * size)
            Y = mh.Module(
                -np.random.default_rng(0).random((size, 2)), deaths, scipy.sparse.eye(size)
            )
            # In turns, so that a drift of the machine's speed meets all three alike.
            names = ("exact", "exact_dual", "auto") * (2 if size > 1000 else 8)
            runs = [timed(mh.hom, X, Y, name, repeats=2 - (size > 1000)) for name in names]
            seconds, spaces = zip(*runs, strict=True)
            exact, dual, auto = np.reshape(seconds, (-1, 3)).min(axis=0).tolist()
            assert len({H.dim for H in spaces}) == 1
            row(
                size, spaces[0].dim, exact, dual, spaces[2].stats.algorithm, auto / min(exact, dual)
            )


def intervals(options):
    """Hom between two staircases, recognising them included"""
    header("corners", "interval (s)", "microseconds per corner", "exact (s)")
    for size in 1000, 10_000, 100_000:
        X = staircase(size, 3 * size)
        Y = staircase(size, 2 * size).shift(0.5)
        seconds, H = timed(mh.hom, X, Y, "interval")
        assert H.dim == 1
        row(size, seconds, 1e6 * seconds / size, timed(mh.hom, X, Y, "exact")[0])


def posets(options):
    """Building a representation and its End"""
    header("poset", "total dimension", "dim End", "time (s)")
    rng = np.random.default_rng(0)
    arrows = "".join(rng.choice(["<", ">"], 999))
    zigzag = {cover: rng.integers(3, size=(4, 4)) for cover in mh.Poset.zigzag(arrows).covers}
    # A sparse random order; its representation is a sum of upsets, shuffled at each element.
    order = np.triu(rng.random((200, 200)) < 0.03, 1)
    above = np.linalg.matrix_power(order + np.eye(200), 200)[:30] > 0
    pairs = list(map(tuple, np.argwhere(order).tolist()))
    frames = [np.eye(30, dtype=int)[:, rng.permutation(column.nonzero()[0])] for column in above.T]
    layered = {(a, b): frames[b].T @ frames[a] for a, b in pairs}
    for label, covers, dims, maps in [
        ("zigzag, 1,000 elements", list(zigzag), dict.fromkeys(range(1000), 4), zigzag),
        ("random, 200 elements", pairs, dict(enumerate(above.sum(axis=0).tolist())), layered),
    ]:
        seconds, H = timed(
            lambda c, d, m: mh.end(mh.Poset(c, elements=d).module(d, m, 3)), covers, dims, maps
        )
        row(label, sum(dims.values()), H.dim, seconds)


if __name__ == "__main__":
    main([resolutions, duals, intervals, posets])
