"""Pruning, relative Betti numbers, and batches on two workers."""

import numpy as np

import multipers_hom as mh
from multipers_hom.applications.complexes.interval_family import interval_family
from multipers_hom.graded.grids import extent

from .common import fresh, header, in_new_process, load, main, path_of, row, timed


def pruning(options):
    """Pruning at 1% of each axis's range"""
    header("module", "generators left", "dim Hom", "time (s)", "over the time of Hom", "peak (MB)")
    for name in "torus3_largestcomp", "torus3":
        low, high = extent((X := load(name))._graded)
        eps = (high - low) / 100
        seconds, pruned = timed(mh.prune, X, eps)
        hom, H = timed(mh.pruning_shifts, X, eps)
        peak = in_new_process(f"mh.prune(mh.read({str(path_of(name))!r}), {eps.tolist()})")[1]
        row(name, len(pruned.generators), H.dim, seconds, seconds / hom, peak)
    epsilons = np.linspace(0, 5 * eps, 20)
    together, dims = timed(mh.shift_profile, X, epsilons)
    apart, each = timed(lambda: [mh.pruning_shifts(fresh(X), e).dim for e in epsilons])
    assert dims.tolist() == each
    print(
        f"\nA profile of 20 shifts of torus3: {together:.2f} s; 20 separate calls: {apart:.2f} s."
    )


def full_support(shape):
    """A module that is non-zero on the whole grid and is no sum of intervals."""
    rng = np.random.default_rng(0)
    births = np.vstack([[0, 0], rng.integers(np.array(shape) // 2 + 1, size=(7, 2))])
    deaths = np.maximum(*rng.integers(shape, size=(2, 7, 2)))
    matrix = rng.integers(2, size=(8, 7)) * (births[:, None] <= deaths).all(axis=2)
    matrix[0] = 0
    return mh.Module(births, deaths, matrix)


def betti(options):
    """Relative Betti numbers"""
    header("job", "members", "first module (s)", "next module (s)")

    def from_nothing(*arguments):
        interval_family.cache_clear()
        return mh.relative_betti(*arguments)

    from_nothing(full_support((2, 2)), [range(2)] * 2)
    for shape in (4, 4), (10, 2), (5, 5):
        X = full_support(shape)
        grid = list(map(range, shape))
        first = timed(from_nothing, X, grid, repeats=1)[0]
        again = timed(mh.relative_betti, X, grid)[0]
        row(
            "all intervals on {} x {}".format(*shape),
            len(interval_family(shape, "intervals", None)),
            first,
            again,
        )
    X = load("torus3")
    grid = np.linspace(*extent(X._graded), 20).T
    row("hooks of torus3 on 20 x 20", 210**2, timed(from_nothing, X, grid, "hooks")[0], "")


def workers(options):
    """Presentations and HomFeatures of 100 clouds of 1,000 points"""
    import joblib
    from distributed import Client, LocalCluster
    from sklearn.pipeline import make_pipeline

    header("backend", "time (s)", "gain")
    clouds = np.random.default_rng(0).random((100, 1000, 2))
    job = make_pipeline(
        mh.ml.Presentations(complex="alpha"), mh.ml.HomFeatures(random_state=0)
    ).fit_transform
    serial, table = timed(job, clouds)
    row("serial", serial, 1.0)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster):
        for backend in "loky", "dask":
            with joblib.parallel_config(backend, n_jobs=2):
                seconds, same = timed(job, clouds)
            assert np.array_equal(same, table)
            row(f"{backend}, 2 workers", seconds, serial / seconds)


if __name__ == "__main__":
    main([pruning, betti, workers])
