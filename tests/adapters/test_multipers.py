"""Against the real package. The CI script runs this file under three releases of it."""

import gudhi
import numpy as np
import pytest
from hypothesis import given
from support import ANNULUS, multiset, parameters, random_map, random_module, seeds

import multipers_hom as mh

mp = pytest.importorskip("multipers")
filtrations = pytest.importorskip("multipers.filtrations")
VERSION = tuple(map(int, mp.__version__.split(".")[:2]))
needs_mpfree = pytest.mark.skipif(VERSION < (2, 6), reason="mpfree is built in from multipers 2.6")
# The image is square because multipers' Cubical mixes up the pixels of any other.
RNG = np.random.default_rng(0)
CLOUD, VALUES, IMAGE = RNG.random((60, 2)), RNG.random(60), RNG.random((9, 9, 2))


def slicer(boundaries, dimensions, grades, dtype=np.float64):
    kind = mp.Slicer(return_type_only=True, dtype=dtype)
    return kind(boundaries, np.array(dimensions, np.int32), np.array(grades, dtype))


def function_rips(expand=True):
    tree = filtrations.RipsLowerstar(points=CLOUD, function=VALUES, threshold_radius=0.4)
    if expand:
        tree.expansion(2)
    return tree


def same_betti(X, Y):
    return all(map(np.array_equal, X.betti(), Y.betti()))


COMPLEXES = {
    "rips": function_rips,
    "delaunay": lambda: filtrations.DelaunayLowerstar(CLOUD, VALUES),
    "multicover": lambda: filtrations.RhomboidBifiltration(CLOUD[:25], 4, 1),
    "cubical": lambda: filtrations.Cubical(IMAGE),
}


@needs_mpfree
@pytest.mark.parametrize(
    ("name", "degree"), [(n, k) for n in COMPLEXES for k in (0, 1) if (n, k) != ("multicover", 0)]
)
def test_betti_numbers_equal_mpfrees(name, degree):
    given = COMPLEXES[name]()
    minimal = mp.Slicer(given).minpres(degree)
    grades, dimensions = np.asarray(minimal.get_filtrations()), minimal.get_dimensions()
    expected = [multiset(grades[dimensions == degree + i]) for i in range(3)]
    assert len(expected[1]) > 0
    for X in (mh.from_multipers(source, degree) for source in (given, mp.Slicer(given), minimal)):
        assert list(map(multiset, X.betti())) == expected
        assert X.minimize() == X
    assert mh.end(minimal).dim == mh.end(mh.from_multipers(given, degree)).dim
    assert same_betti(mh.from_multipers(minimal.grid_squeeze()), X)


def test_trees_slicers_and_images_agree_with_our_own_adapters():
    tree = function_rips()
    plain = gudhi.SimplexTree()
    for simplex, grade in tree.get_simplices():
        plain.insert(simplex, grade[0])
    values = [grade[1] for _, grade in sorted((s.tolist(), g) for s, g in tree.get_skeleton(0))]
    X = mh.from_gudhi(plain, values)
    for source in tree, tree.grid_squeeze(), mp.Slicer(tree), mp.Slicer(tree).grid_squeeze():
        assert same_betti(mh.from_multipers(source, 1), X)
    assert same_betti(mh.from_multipers(tree, 1, p=3), mh.from_gudhi(plain, values, p=3))
    assert same_betti(mh.from_multipers(filtrations.Cubical(IMAGE), 1), mh.from_image(IMAGE))


@pytest.mark.parametrize("name", ["core", pytest.param("degree", marks=needs_mpfree)])
def test_multicritical(name):
    if name == "core":
        tree = filtrations.CoreDelaunay(CLOUD[:25], ks=[1, 2, 4])
    else:
        tree = filtrations.DegreeRips(points=CLOUD[:30], ks=[1, 2, 4])
        tree.expansion(2)
    X = mh.from_multipers(tree, 1)
    assert same_betti(mh.from_multipers(mp.Slicer(tree), 1), X)
    simplices = [(s.tolist(), np.array(g, float)) for s, g in tree.get_simplices()]
    if tree.is_squeezed:
        grid = [np.append(axis, np.inf) for axis in tree.filtration_grid]
        simplices = [
            (s, np.c_[tuple(grid[i][g[:, i].astype(int)] for i in (0, 1))]) for s, g in simplices
        ]
    assert len(X.generators) > 0
    for a in np.vstack([X.generators, X.relations]):
        plain = gudhi.SimplexTree()
        for simplex, grades in simplices:
            if (grades <= a).all(axis=1).any():
                plain.insert(simplex)
        plain.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
        assert X.dim_at(a) == [*plain.betti_numbers(), 0][1]


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int32, np.int64])
def test_every_dtype_in_the_callers_order(dtype):
    given = slicer([[], [], [1, 0]], [1, 1, 2], [[1, 0], [0, 1], [2, 2]], dtype)
    assert mh.from_multipers(given) == mh.Module([[1, 0], [0, 1]], [[2, 2]], [[1], [1]])
    assert (mh.end(given).dim, len(mh.decompose(given)), mh.prune(given, 0).thickness()) == (
        1,
        1,
        2,
    )


def test_infinite_and_empty():
    grades = [[-np.inf, -np.inf], [np.inf, 0], [0, np.inf], [1, 1]]
    given = slicer([[], [], [0], [0]], [0, 0, 1, 1], grades)
    for source in given, given.grid_squeeze():
        assert mh.from_multipers(source) == mh.Module([[-np.inf, -np.inf]], [[1, 1]], [[1]])
    empty = mp.Slicer(return_type_only=True)()
    assert mh.hom(empty, mh.Module([[0, 0, 0]], [], [])).dim == 0
    assert mh.from_multipers(empty, 1).is_zero()


def test_warnings_and_errors():
    with pytest.warns(UserWarning, match=r"expansion\(2\)"):
        mh.from_multipers(function_rips(expand=False), 1)
    X = mh.Module([[0, 0]], [[1, 1]], [[1]])
    for call, message in [
        (lambda: mh.end(mp.Slicer(function_rips())), "degree="),
        (lambda: mh.from_multipers(function_rips()), "degree="),
        (lambda: mh.from_multipers(mh.to_multipers(X, 1), 0), "degree 1, not 0"),
        (lambda: mh.from_multipers(mh.to_multipers(X), p=3), "no signs"),
        (lambda: mh.from_multipers(slicer([[], [0]], [0, 1], [[1, 1], [0, 0]])), "not at or above"),
        (lambda: mh.from_multipers(slicer([[], [0]], [0, 2], [[0, 0], [1, 1]])), "dimension below"),
        (lambda: mh.from_multipers(slicer([[]], [0], [[np.nan, 1]])), "NaN"),
        (lambda: mh.from_multipers(gudhi.SimplexTree()), "from_gudhi"),
        (lambda: mh.to_multipers(mh.Module([[0, 0]], [], [], 3)), "F_2"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@given(seeds, parameters)
def test_round_trip(rng, d):
    X = random_module(rng, d)
    if len(X.generators):
        assert mh.from_multipers(mh.to_multipers(X, rng.integers(3))) == X


def test_multipers_invariants_of_our_modules():
    X = mh.read(ANNULUS)
    ((grades, weights),) = mp.signed_measure(mh.to_multipers(X, 1), degree=1, invariant="hilbert")
    points = X.relations[::40]
    assert [weights[(grades <= a).all(axis=1)].sum() for a in points] == X.dim_at(points).tolist()
    assert len(mp.module_approximation(mh.to_multipers(mh.prune(X, 0.02), 1))) > 0


@needs_mpfree
def test_aida_takes_our_modules():
    assert len(mp.ops.aida(mh.to_multipers(mh.read(ANNULUS), 1))) == 1398


@pytest.mark.skipif(VERSION < (2, 7), reason="multipers has kernels of morphisms from 2.7")
def test_multipers_kernels_of_our_morphisms():
    X = mh.read(ANNULUS)
    f, points = mh.pruning_shifts(X, 0.01).canonical, X.relations
    theirs = mh.from_multipers(mp.ops.kernel(mh.to_multipers(f, 1)))
    assert np.array_equal(theirs.dim_at(points), f.kernel().source.dim_at(points))
    # multipers checks each map's grades and relations. Its answers are compared above only, since
    # 2.7.0b7 loses relations when it cancels a generator of a small random module.
    for rng in map(np.random.default_rng, range(30)):
        X, Y = (mh.direct_sum(random_module(rng), mh.Module([[1, 1]], [], [])) for _ in range(2))
        assert mp.ops.image(mh.to_multipers(random_map(rng, X, Y.shift(1)), 1)) is not None


@needs_mpfree
def test_behind_multipers_transformers():
    from multipers.ml.filtered_complex import FilteredComplexPreprocess

    nested = [[function_rips(), function_rips()], [function_rips(), function_rips()]]
    reduced = FilteredComplexPreprocess(reduce_degrees=[0, 1], output_type="slicer").fit_transform(
        nested
    )
    for data in nested, reduced:
        samples = mh.ml.Presentations([1, 0]).fit_transform(data)
        assert [len(sample) for sample in samples] == [4, 4]
        assert same_betti(samples[1][2], mh.from_multipers(function_rips(), 1))
        assert same_betti(samples[0][1], mh.from_multipers(function_rips(), 0))


def hilbert_functions(X, Y):
    """On a grid between the grades, but not between two that differ only by rounding."""
    grades = np.vstack([M for module in (X, Y) for M in (module.generators, module.relations)])
    axes = [np.append(np.unique(axis), axis.max() + 1) for axis in grades.T]
    middles = [(axis[1:] + axis[:-1])[np.diff(axis) > 1e-5] / 2 for axis in axes]
    grid = np.stack(np.meshgrid(*(axis[:: 1 + len(axis) // 300] for axis in middles)), -1)
    return X.dim_at(grid.reshape(-1, 2)), Y.dim_at(grid.reshape(-1, 2))


@needs_mpfree
@pytest.mark.parametrize(("d", "degree"), [(2, 0), (2, 1), (3, 1), (3, 2)])
def test_function_delaunay_equals_delaunay_lowerstar(d, degree):
    rng = np.random.default_rng(d)
    points, values = rng.random((150, d)), rng.random(150)
    theirs = mh.from_multipers(filtrations.DelaunayLowerstar(points, values), degree)
    ours, expected = hilbert_functions(mh.from_points(points, degree, "delaunay", values), theirs)
    assert expected.any()
    assert (ours == expected).all()


@needs_mpfree
@pytest.mark.parametrize("degree", [0, 1])
def test_degree_rips_equals_theirs(degree):
    points = CLOUD[:30]
    tree = filtrations.DegreeRips(points=points, ks=np.arange(31), threshold_radius=2)
    tree.expansion(2)
    theirs = mh.from_multipers(tree, degree)
    ours, expected = hilbert_functions(mh.from_points(points, degree, "degree_rips"), theirs)
    assert expected.any()
    assert (ours == expected).all()


def as_dict(measure):
    points, weights = measure
    return dict(zip(map(tuple, points.tolist()), weights.tolist(), strict=True))


@pytest.mark.parametrize("degree", [0, 1])
@pytest.mark.parametrize(("kind", "invariant"), [("rectangles", "rank"), ("hooks", "hook")])
def test_signed_barcodes_on_a_grid_are_its_signed_measures(kind, invariant, degree):
    if invariant == "hook" and VERSION < (2, 6):
        pytest.skip("this release of multipers has no hooks")
    X = mh.from_points(CLOUD, degree, "delaunay", VALUES)
    grid = [np.linspace(0, 0.2, 12), np.linspace(0.1, 0.9, 9)]  # it cuts the module
    restricted = mh.to_multipers(X.restrict(grid), degree)
    [theirs] = mp.signed_measure(restricted, degree, invariant=invariant, grid=grid, n_jobs=1)
    ours = mh.signed_barcode(X, kind, grid).to_multipers()
    assert as_dict(ours) == as_dict(theirs) and len(ours[1]) > 15
    assert [array.dtype for array in ours] == [array.dtype for array in theirs]


@pytest.mark.parametrize("kind", ["hooks", "rectangles"])
def test_its_transformers_take_signed_barcodes(kind):
    measures = pytest.importorskip("multipers.ml.signed_measures")
    clouds = [CLOUD[:30], CLOUD[:30] + 1e-9, CLOUD[30:], CLOUD[:2]]  # the last has no hole
    modules = mh.ml.Presentations([0, 1], complex="delaunay", k=1).transform(clouds)
    barcodes = mh.ml.SignedBarcodes(kind).fit_transform(modules)
    distances = measures.SignedMeasure2SlicedWassersteinDistance().fit_transform(barcodes)
    assert distances.shape == (2, 4, 4) and np.isfinite(distances).all()
    assert (distances[:, 0, 1] < 1e-3 * distances[:, 0, 2]).all()
    backend = "dense" if VERSION >= (2, 6) else "sklearn"  # the default compiles for a while
    options = {"resolution": 3, "bandwidth": 0.3, "flatten": True, "backend": backend}
    images = measures.SignedMeasure2Convolution(**options).fit_transform(barcodes)
    assert images.shape == (4, 2 * 3**4) and np.isfinite(images).all()
    assert abs(images[0] - images[1]).max() < 1e-3 * abs(images[0] - images[2]).max()
