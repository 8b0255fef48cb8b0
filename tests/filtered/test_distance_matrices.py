"""Distances as other tools compute them, and the options of a metric."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import pairwise_distances
from support import CIRCLE

import multipers_hom as mh
from multipers_hom.filtered.distance_matrices import as_distances

LOOP = np.array([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]], float)


def bars(matrix):
    X = mh.from_points(matrix, 1, "rips", np.zeros(len(matrix)), metric="precomputed")
    return X.barcode([0, 0], [1, 0]).tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_is_forgiven(seed, dtype):
    rng = np.random.default_rng(seed)
    points = (rng.normal(size=(700, 6)) + 5).astype(dtype)
    points[1] = points[0]
    exact = squareform(pdist(points))
    squares = (points**2).sum(axis=1)
    by_products = np.sqrt((-2 * points @ points.T + squares + squares[:, None]).clip(min=0))
    graph = np.where(exact < 2.5, exact, 0)[:200, :200]
    uneven = 0
    for matrix in [
        pairwise_distances(points),
        pairwise_distances(points, metric="cosine"),
        1 - np.corrcoef(points, dtype=dtype),
        pd.DataFrame(1 - np.corrcoef(points, dtype=dtype)).astype(str).astype(float),
        shortest_path(graph, "D").astype(dtype),
        by_products,
    ]:
        given = np.asarray(matrix, float)
        found = as_distances(matrix)
        uneven += not np.array_equal(found, given)
        assert np.array_equal(found, found.T) and not found.diagonal().any() and found.min() == 0
        np.fill_diagonal(given, 0)
        assert np.allclose(found, (given + given.T) / 2, rtol=0, atol=1e-6)
    assert uneven >= 3


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1, 1e6, 1e200])
@pytest.mark.parametrize("absent", [7.0, 1e12, np.inf])
def test_real_asymmetry_is_refused(unit, absent):
    matrix = np.full((40, 40), absent * unit)
    for i in range(39):
        matrix[i, i + 1] = matrix[i + 1, i] = unit * (1 + i / 64)
    np.fill_diagonal(matrix, 0)
    for wrong in 1.0001 * matrix[6, 5], np.inf, 0:
        matrix[5, 6] = wrong
        with pytest.raises(ValueError, match=r"point 5 to point 6 .* mirror"):
            as_distances(matrix)


def test_whole_numbers_are_never_taken_for_rounding():
    with pytest.raises(ValueError, match="mirror"):
        as_distances([[0, 9_000_000], [9_000_001, 0]])


def test_one_triangle_and_an_infinite_diagonal():
    no_loops = LOOP + np.diag([np.inf] * 4)
    for matrix in np.triu(LOOP), np.tril(LOOP).astype(int), no_loops, np.tril(no_loops):
        before = matrix.copy()
        assert bars(matrix) == [[1, 2]]
        assert np.array_equal(matrix, before)


def test_the_options_of_a_metric():
    points = np.random.default_rng(0).random((15, 3))
    for metric, options in ("minkowski", {"p": 3}), ("euclidean", {"w": [1, 5, 2]}):
        X = mh.from_points(points, 0, "rips", metric=metric, metric_options=options)
        assert mh.from_points(pdist(points, metric, **options), 0, metric="precomputed") == X
        assert mh.from_points(points, 0, "rips") != X
    with pytest.warns(UserWarning, match="p=3 is the prime"):
        assert mh.from_points(points, 1, "rips", metric="minkowski", p=3).p == 3
    with pytest.raises(ValueError, match=r"^(?s:.){20,300}$"):
        mh.from_points(CIRCLE, 1, "rips", metric="cosine", metric_options={"q": 1})


@pytest.mark.parametrize("dtype", [np.uint8, np.int8, np.uint16, np.uint64, bool, np.float32])
def test_bright_pixels_first(dtype):
    bright = 1 if dtype is bool else 100
    dark = -128 if dtype is np.int8 else 0
    image = np.full((5, 5), dark, dtype)
    image[1:4, 1:4] = bright
    assert mh.from_image(image, 1, superlevel=True).is_zero()
    image[2, 2] = dark
    hole = mh.from_image(image, 1, superlevel=True)
    assert hole == mh.Module([[-bright]], [[-dark]], [[1]])
    both = np.stack([image, image], axis=-1)
    assert mh.from_image(both, 0, superlevel=[False, True]) == mh.from_image(both * [1.0, -1], 0)
    masked = np.ma.array(np.full((3, 3), bright, dtype), mask=np.arange(9) == 4)
    assert mh.from_image(masked, 1, superlevel=True) == mh.Module([[-bright]], [], [])
