"""Minimal presentations and file reading, beside multipers 2.6.1 or later."""

import tempfile
from pathlib import Path

import multipers as mp
import numpy as np
from multipers import filtrations

import multipers_hom as mh

from .common import header, load, main, row, timed


def function_delaunay(size):
    rng = np.random.default_rng(0)
    return mp.Slicer(filtrations.DelaunayLowerstar(rng.random((size, 2)), rng.random(size)))


def function_rips(size):
    rng = np.random.default_rng(0)
    points = rng.random((size, 2))
    values = rng.random(size)
    tree = filtrations.RipsLowerstar(points=points, function=values, threshold_radius=2)
    tree.expansion(2)
    return mp.Slicer(tree)


def presentations(options):
    """A minimal presentation of H1, from one Slicer"""
    header("complex", "cells", "generators", "mpfree (s)", "ours (s)", "ours / mpfree")
    for label, slicer in [
        ("function-Delaunay, 5,000 points", function_delaunay(5000)),
        ("function-Rips, 183 points", function_rips(183)),
    ]:
        theirs, minimal = timed(lambda s: s.minpres(1, full_resolution=False), slicer)
        ours, X = timed(mh.from_multipers, slicer, 1)
        assert all(map(np.array_equal, X.betti(), mh.from_multipers(minimal).betti()))
        row(label, len(slicer), len(X.generators), theirs, ours, ours / theirs)


def reading(options):
    """Reading scc2020"""
    header("file", "MB", "multipers (s)", "ours (s)", "ours / multipers")
    X = load("multi_cover_125")
    with tempfile.TemporaryDirectory() as folder:
        for label, module in [
            ("hypoxic_foxp3_h1", load("hypoxic_foxp3_h1")),
            ("multi_cover_125", X),
            ("ten times multi_cover_125", mh.direct_sum(*[X] * 10)),
        ]:
            mh.write(module, path := Path(folder, "module.scc"))
            theirs = timed(mp.Slicer, str(path))[0]
            ours = timed(mh.read, path)[0]
            row(label, path.stat().st_size / 1e6, theirs, ours, ours / theirs)


if __name__ == "__main__":
    main([presentations, reading])
