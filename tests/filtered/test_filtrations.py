"""Function-Delaunay and the Rips complexes, against gudhi's own persistence row by row."""

import pickle
import subprocess
import sys
from decimal import Decimal, localcontext
from fractions import Fraction

import gudhi
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from support import CLOUDS, ROOT, bars_of, hard_cloud, multiset, seeds, small_primes

import multipers_hom as mh
from multipers_hom.geometry.radii import central_radii
from multipers_hom.graded import GradedMatrix, Lifter


def rips_bars(matrix, degree, p, max_scale=1e300, entries=None):
    """``entries`` are the scales at which the points enter."""
    entries = np.zeros(len(matrix)) if entries is None else entries
    times = np.maximum(matrix, np.maximum.outer(entries, entries))
    tree = gudhi.SimplexTree.create_from_array(times, max_filtration=max_scale)
    tree.expansion(degree + 1)
    return bars_of(tree, degree, p)


@settings(max_examples=150)
@given(seeds, st.sampled_from(CLOUDS), st.integers(1, 3), small_primes)
def test_each_row_is_the_union_of_balls(rng, kind, d, p):
    points = hard_cloud(rng, kind, d)
    values = rng.integers(rng.choice([1, 3, 100]), size=len(points))
    K = mh.Filtration.from_points(points, function=values)
    for level in rng.choice(values, 2):
        alpha = gudhi.AlphaComplex(points=points[values <= level], precision="exact")
        tree = alpha.create_simplex_tree()
        for degree in range(d + 1):
            expected = np.sqrt(bars_of(tree, degree, p))
            found = K.homology(degree, p).barcode([0, level], [1, 0])
            # gudhi rounds a square and we round its root, so either may merge what the other parts.
            expected, found = (
                bars[bars[:, 1] > bars[:, 0] * (1 + 1e-14)] for bars in (expected, found)
            )
            assert np.allclose(np.sort(found, 0), np.sort(expected, 0), rtol=1e-14, atol=0)
            assert np.allclose(np.sort(np.diff(found).T), np.sort(np.diff(expected).T), rtol=1e-9)


def radius_by_fractions(points):
    size = len(points)
    edges = [
        [Fraction(a) - Fraction(b) for a, b in zip(v, points[0], strict=True)] for v in points[1:]
    ]
    gram = np.array(edges, object) @ np.array(edges, object).T
    rows, expected = np.column_stack([2 * gram, gram.diagonal()]), 0.0
    for i in range(size - 1):
        if rows[i, i] == 0:
            break
        rows[i] /= rows[i, i]
        rows[np.arange(size - 1) != i] -= np.outer(rows[np.arange(size - 1) != i, i], rows[i])
    else:
        if min(rows[:, -1]) > 0 and sum(rows[:, -1]) < 1:
            square = rows[:, -1] @ gram.diagonal() / 2
            with localcontext(prec=2500):  # so that a tie stays one
                expected = float((Decimal(square.numerator) / square.denominator).sqrt())
    return expected


def assert_correctly_rounded(points):
    simplex = np.arange(len(points))[np.newaxis]
    assert central_radii(points, simplex).tolist() == [radius_by_fractions(points)]


@given(seeds, st.integers(2, 4), st.sampled_from([3, 2**27, 2**53]))
def test_radii_are_correctly_rounded(rng, size, side):
    points = rng.integers(side, size=(size, 3)) * 2.0 ** rng.integers(-40, 9, size=(size, 1))
    assert_correctly_rounded(points)


@pytest.mark.parametrize("scale", [1, 2.0**-1030, 2.0**-700, 2.0**1000])
@pytest.mark.parametrize("hair", [0, 2.0**-30, 2.0**-50, -(2.0**-70), 2.0**-110])
def test_radii_that_floats_cannot_settle(scale, hair):
    regular = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
    for points in (
        [[-(2.0**-53), 0, 0], [1, hair, 0]],  # all but halfway between two floats
        [[-(2.0**-53), 0, 0], [1 + 2.0**-52, hair, 0]],
        [[-hair, 0, 0], [0.3, 0.7, 0], [0.7, -0.3, 0]],  # all but a right angle
        [[5, 0, 0], [-3, 4, 0], [-3, -4, hair], [0, 0, 5]],  # the centre all but on a facet
        regular + hair,
    ):
        assert_correctly_rounded(scale * np.array(points, float))


@settings(max_examples=20)
@given(seeds, st.integers(2, 3), st.sampled_from(["delaunay", "rips", "degree_rips"]))
def test_congruent_integer_clouds_give_isomorphic_modules(rng, d, complex):
    points = rng.integers(6, size=(60 if complex == "delaunay" else 25, d))
    turn = np.linalg.matrix_power([[0, 1, 0], [-1, 0, 0], [0, 0, -1]], rng.integers(4))[:d, :d]
    moved = rng.permutation(points @ turn + rng.integers(-(10**12), 10**12, d))
    for degree in range(d):
        X, Y = (mh.from_points(cloud, degree, complex, k=3) for cloud in (points, moved))
        assert mh.isomorphism(X, Y) is not None


@given(
    seeds,
    st.sampled_from(["euclidean", "chebyshev", "precomputed"]),
    st.integers(0, 2),
    small_primes,
)
def test_each_row_is_the_rips_complex(rng, metric, degree, p):
    n = rng.choice([8, 25, 70 if degree < 2 else 30])
    points = hard_cloud(rng, rng.choice(["uniform", "lattice", "sphere"]), rng.integers(2, 4), n)
    matrix = squareform(pdist(points, "cityblock" if metric == "precomputed" else metric))
    if metric == "precomputed":  # no metric at all
        matrix += squareform(rng.choice([0, 0, 1, np.inf], n * (n - 1) // 2))
        points = matrix if rng.integers(2) else squareform(matrix)
    values = rng.integers(rng.choice([3, 50]), size=(n, rng.integers(1, 3)))
    reach = rng.choice([1e300, *np.quantile(matrix[matrix < np.inf], [0.06, 0.5])])
    X = mh.from_points(points, degree, "rips", values, metric=metric, p=p, max_scale=reach)
    for level in [*values[:3], values.max(axis=0)]:
        kept = (values <= level).all(axis=1)
        found = X.barcode([0, *level], np.eye(X.num_parameters)[0])
        assert multiset(found) == multiset(rips_bars(matrix[kept][:, kept], degree, p, reach))


@given(seeds, st.integers(0, 2), small_primes, st.booleans())
def test_each_row_is_the_degree_rips_complex(rng, degree, p, all_degrees):
    points = hard_cloud(rng, rng.choice(["uniform", "lattice", "sphere"]), rng.integers(2, 4), 22)
    matrix, kept = (
        squareform(pdist(points)),
        np.arange(22) if all_degrees else np.array([2, 3, 7, 30]),
    )
    reach = rng.choice([1e300, np.median(matrix)])
    degrees = None if all_degrees else kept
    X = mh.from_points(points, degree, "degree_rips", p=p, max_scale=reach, degrees=degrees)
    nearest = np.c_[np.sort(matrix), np.full((22, 9), np.inf)]
    for j in range(0, 12):
        expected = rips_bars(matrix, degree, p, reach, nearest[:, kept[kept >= j][0]])
        assert multiset(X.barcode([0, -j], [1, 0])) == multiset(expected)


def test_a_sphere_needs_few_of_its_triangles():
    points = hard_cloud(np.random.default_rng(0), "round", 3, 100)
    K = mh.Filtration.from_points(points, "rips", points[:, 0])
    assert 5 * len(K._complex.spanning_cells(2, 3).grades) < len(K._complex.level(2).grades)
    for level in -0.5, 0.5, 1:
        matrix = squareform(pdist(points[points[:, 0] <= level]))
        found = K.homology(1, 3).barcode([0, level], [1, 0])
        assert multiset(found) == multiset(rips_bars(matrix, 1, 3))


@given(seeds, st.sampled_from(["delaunay", "rips"]), st.sampled_from(CLOUDS), st.integers(2, 3))
def test_spanning_cells_span_all_boundaries(rng, complex, kind, k):
    values = rng.integers(rng.choice([2, 50]), size=(25, rng.integers(1, 4)))
    function = values if complex == "rips" else values[:, 0]
    K = mh.Filtration.from_points(hard_cloud(rng, kind, 3, 25), complex, function)._complex
    some = K.spanning_cells(k, 3)
    every = K.cells(k, 3)
    lifter = Lifter(GradedMatrix(K.level(k - 1).grades, some.grades, some.boundary))
    assert len(lifter.failures(every.boundary, every.grades)) == 0


def test_many_points_with_short_edges():
    points = np.random.default_rng(0).integers(200, size=(2500, 2))
    X = mh.from_points(points, 1, "rips", np.zeros(2500), max_scale=5)
    tree = gudhi.RipsComplex(points=points, max_edge_length=5).create_simplex_tree(2)
    assert multiset(X.barcode(0, [1, 0])) == multiset(bars_of(tree, 1, 2))


@pytest.mark.parametrize("function", ["knn", "kde"])
def test_densities_come_from_the_same_distances(function):
    points, options = np.random.default_rng(0).integers(30, size=(30, 2)), {"k": 4, "bandwidth": 3}
    matrix = squareform(pdist(points, "cityblock"))
    values = {"knn": np.sort(matrix)[:, 1:5].mean(1), "kde": -np.exp(-(matrix**2) / 18).mean(1)}
    X = mh.from_points(points, 0, "rips", function, metric="cityblock", **options)
    assert mh.from_points(matrix, 0, function=function, metric="precomputed", **options) == X
    assert np.allclose(np.sort(X.generators[:, 1]), np.sort(values[function]))


def test_the_distance_matrix_of_a_circle():
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    distances = pdist(np.c_[np.cos(angles), np.sin(angles)])
    bars = mh.from_points(distances, 1, "rips", metric="precomputed").barcode([0, 9], [1, 0])
    assert bars.round(3).tolist() == [[0.518, 1.732]]


def test_a_filtration_keeps_its_names_and_its_homology():
    points = hard_cloud(np.random.default_rng(0), "uniform", 2)
    K = mh.Filtration.from_points(points)
    H, names = K.homology(1), ("radius", "knn distance")
    assert H == K.homology(1) == mh.from_points(points, 1, "delaunay") == H.minimize()
    again = pickle.loads(pickle.dumps(K)).homology(1), pickle.loads(pickle.dumps(H))
    assert all(np.array_equal(other.cycles()[0].cells, H.cycles()[0].cells) for other in again)
    made = (
        H.shift(1),
        mh.decompose(H)[0],
        mh.prune(H, 0.01),
        mh.direct_sum(H, H),
        H.restrict([[1], [1]]),
    )
    assert {X.parameter_names for X in (H, K.subset([0, 1]), *again, *made)} == {names}
    assert mh.direct_sum(H, H.with_parameter_names(["a", "b"])).parameter_names is None
    assert H.with_parameter_names(["a", "b"]) == H and "radius, knn distance" in repr(K)


def test_alpha_stays_the_default_and_says_so_once():
    code = """
import numpy as np, multipers_hom as mh, sys
cloud = np.random.default_rng(0).random((20, 2))
named = mh.from_points(cloud, complex="alpha")
print("named", file=sys.stderr)
assert mh.from_points(cloud) == named
assert mh.from_points(cloud) == named
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.startswith("named")
    assert done.stderr.count("complex='delaunay'") == 1


def test_bad_input():
    cloud, square = np.random.default_rng(0).random((9, 4)), 1 - np.eye(3)
    for options, message in [
        ({"points": cloud}, "takes up to 3; use complex='rips'"),
        ({"points": cloud[:, :2], "function": cloud}, "one function"),
        ({"points": cloud, "metric": "cosine"}, "use complex='rips'"),
        ({"points": cloud, "complex": "rips", "metric": "crow"}, "metric='crow'"),
        ({"points": cloud * 0, "complex": "rips", "metric": "cosine"}, "point 0 to point 1 is nan"),
        ({"points": cloud, "complex": "rips", "degrees": [1]}, "degrees= is for"),
        ({"points": cloud, "complex": "degree_rips", "degrees": [-1]}, "degrees must"),
        ({"points": cloud, "complex": "degree_rips", "function": cloud}, "no function"),
        ({"points": cloud * 1e200, "complex": "rips"}, "rescale"),
    ]:
        with pytest.raises(ValueError, match=message):
            mh.Filtration.from_points(**options)
    for matrix, message in [
        (square + np.triu(square), "point 0 to point 1 .*mirror"),
        (square * np.nan, "NaN"),
        (-square, "negative"),
        (square + 1, "diagonal"),
        (np.ones(4), "square matrix"),
    ]:
        with pytest.raises(ValueError, match=message):
            mh.from_points(matrix, metric="precomputed")
    with pytest.warns(UserWarning, match="never enter"):
        assert mh.from_points([1, np.inf, np.inf], 0, metric="precomputed").is_zero()
