"""Three and four parameters on real homology, beside Macaulay2 if ``M2`` is on the path."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

import multipers_hom as mh
from multipers_hom.graded.grids import on_grid, own_grid

from .common import header, main, row, timed

LIMIT = 30


def macaulay2(X):
    """Dimension and seconds for the degree-zero part of Hom(X, X), on integer ranks."""
    births, deaths, entries, _ = on_grid(X._graded, own_grid(X._graded))
    births = births.astype(int)
    deaths = deaths.astype(int)
    d = X.num_parameters
    terms = ",".join(
        f"({i},{j}) => {c}*R_{{{','.join(map(str, deaths[j] - births[i]))}}}"
        for i, j, c in zip(entries.rows, entries.entry_columns(), entries.values, strict=True)
    )
    rows, columns = (
        str((-grades).tolist()).replace("[", "{").replace("]", "}") for grades in (births, deaths)
    )
    script = f"""
        R = ZZ/{X.p}[x_1..x_{d}, Degrees => entries id_(ZZ^{d})];
        X = coker map(R^{rows}, R^{columns}, {{{terms}}});
        assert isHomogeneous X;
        result = elapsedTiming numColumns basis(toList({d}:0), Hom(X, X));
        print(result#1); print(result#0);
    """
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "end.m2")).write_text(script)
        done = subprocess.run(
            ["M2", "--script", path], capture_output=True, check=True, timeout=LIMIT
        )
    dim, seconds = done.stdout.split()
    return int(dim), float(seconds)


def image(side, channels):
    noise = np.random.default_rng(0).random((side, side, channels))
    return mh.from_image(gaussian_filter(noise, (1, 1, 0)))


def cloud(size, functions):
    rng = np.random.default_rng(0)
    return mh.from_points(
        rng.random((size, 2)), function=rng.random((size, functions)), complex="alpha"
    )


def real_homology(options):
    """H1 and its End"""
    header("data", "d", "generators", "homology (s)", "dim End", "End (s)", "Macaulay2 (s)")
    for d in 3, 4:
        for label, make, size, count in [
            *((f"image, {side} x {side}", image, side, d) for side in (10, 20, 48)),
            *((f"{size:,} points", cloud, size, d - 1) for size in (20, 60, 1000)),
        ]:
            building, X = timed(make, size, count)
            seconds, H = timed(mh.end, X)
            theirs = "not run"
            if shutil.which("M2") and len(X.generators) < 300:
                try:
                    dim, theirs = macaulay2(X)
                    assert dim == H.dim
                except subprocess.TimeoutExpired:
                    theirs = f"over {LIMIT}"
            row(label, d, len(X.generators), building, H.dim, seconds, theirs)


if __name__ == "__main__":
    main([real_homology])
