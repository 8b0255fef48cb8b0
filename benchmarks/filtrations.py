"""From points to modules, cycles and maps. The first section needs multipers 2.6.1 or later."""

import gudhi
import numpy as np
from scipy.spatial import KDTree

import multipers_hom as mh

from .common import DATA, MissingDataError, header, in_new_process, main, noisy_ring, row, timed


def cloud(complex, size, dimension=2):
    """Uniform points for function-Delaunay, else a noisy ring; and the library's density."""
    rng = np.random.default_rng(0)
    points = rng.random((size, dimension)) if complex == "delaunay" else noisy_ring(rng, size)
    return points, KDTree(points).query(points, 11)[0][:, 1:].mean(axis=1)


def ours(complex, points, values, degrees=None):
    function = {"degrees": degrees} if complex == "degree_rips" else {"function": values}
    return mh.from_points(points, 1, complex, **function)


def theirs(complex, points, values, degrees=None):
    import multipers as mp
    from multipers import filtrations

    if complex == "delaunay":
        return mp.Slicer(filtrations.DelaunayLowerstar(points, values)).minpres(1)
    if complex == "rips":
        tree = filtrations.RipsLowerstar(points=points, function=values)
        tree.collapse_edges(-1)
        tree.expansion(2)
        return mp.Slicer(tree).minpres(1)
    tree = filtrations.DegreeRips(points=points, ks=degrees)
    tree.expansion(2)
    return mp.ops.one_criticalify(mp.Slicer(tree), degree=1)


def beside_multipers(options):
    """Points to a minimal presentation of H1"""
    header("complex", "points", "generators", "multipers (s)", "ours (s)", "ours / multipers")
    for label, complex, size, dimension, degrees in [
        ("function-Delaunay, plane", "delaunay", 10_000, 2, None),
        ("function-Delaunay, space", "delaunay", 2000, 3, None),
        ("function-Rips", "rips", 300, 2, None),
        ("function-Rips", "rips", 600, 2, None),
        ("degree-Rips, all degrees", "degree_rips", 80, 2, None),
        ("degree-Rips, 4 degrees", "degree_rips", 300, 2, np.array([1, 5, 10, 20])),
    ]:
        given = complex, *cloud(complex, size, dimension), degrees
        ours(complex, *cloud(complex, 50, dimension))
        slow, _ = timed(theirs, *given, repeats=2)
        fast, X = timed(ours, *given, repeats=2)
        row(label, size, X.num_generators, slow, fast, fast / slow)


def one_size(complex, size):
    ours(complex, *cloud(complex, 50))
    print(timed(ours, complex, *cloud(complex, size), repeats=2)[0])


def sizes(options):
    """H1 of larger clouds, each in its own process"""
    mh.compile_kernels()
    header("complex", "points", "time (s)", "peak (MB)")
    for case in ("delaunay", 10_000), ("delaunay", 100_000), ("rips", 1000), ("degree_rips", 300):
        code = f"from benchmarks.filtrations import *; one_size{case}"
        _, megabytes, (seconds,) = in_new_process(code)
        row(*case, float(seconds), megabytes)


def alpha(options):
    """The cost of exact radii in gudhi's alpha complex"""
    header("points", "exact (s)", "gudhi's default (s)", "ratio")
    for shape in (20_000, 2), (3000, 3), (100, 5):
        points = np.random.default_rng(0).random(shape)

        def radii(precision, points=points):
            return gudhi.AlphaComplex(points, precision=precision).create_simplex_tree()

        exact, safe = (timed(radii, precision, repeats=1)[0] for precision in ("exact", "safe"))
        row(f"{shape[0]:,} in R^{shape[1]}", exact, safe, exact / safe)


def cycles(options):
    """Cycles and lifetimes of function-Delaunay H1 on 10,000 planar points"""
    points, values = cloud("delaunay", 10_000)

    def homology():
        return mh.Filtration.from_points(points, function=values).homology(1)

    header("job", "time (s)", "beside", "time (s)", "ratio")
    plain, X = timed(homology)
    both, _ = timed(lambda: homology().cycles())
    row("homology and all cycles", both, "homology", plain, both / plain)
    splitting, summands = timed(mh.decompose, X)
    seconds, _ = timed(summands.lifetimes, repeats=1)
    row("all lifetimes", seconds, "`decompose`", splitting, seconds / splitting)


def foxp3_into_all():
    path = DATA / "immune/LargeHypoxicRegion.csv"
    cells = mh.read_points(path)
    foxp3 = mh.read_points(path, where={"Celltype": "FoxP3"})
    part = cells[np.argsort(np.abs(cells - cells.mean(axis=0)).max(axis=1))[:5000]]
    is_foxp3 = np.isin(part @ [1, 1j], foxp3 @ [1, 1j])

    def job(size):
        whole = mh.Filtration.from_points(part[:size])
        f = mh.induced_map(whole.subset(is_foxp3[:size]), whole, 1)
        return f.kernel(), f.image()

    job(200)
    print(is_foxp3.sum(), timed(job, 5000, repeats=2)[0])


def maps(options):
    """The FoxP3 cells into the 5,000 central cells of the hypoxic region, with kernel and image"""
    if not (DATA / "immune").exists():
        raise MissingDataError(f"{DATA / 'immune'} is absent")
    code = "from benchmarks.filtrations import *; foxp3_into_all()"
    _, megabytes, (count, seconds) = in_new_process(code)
    header("FoxP3 cells", "time (s)", "peak (MB)")
    row(int(count), float(seconds), megabytes)


if __name__ == "__main__":
    main([beside_multipers, sizes, alpha, cycles, maps])
