"""Doing as each error and warning about a filtration says gives the right answer."""

from unittest.mock import patch

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from advice import advice, follow
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist, squareform
from support import ANGLES, CIRCLE

import multipers_hom as mh
from multipers_hom.filtered import Level, ListedSimplices

points_to = mh.Filtration.from_points
LEVEL = np.zeros(12)
MATRIX = squareform(pdist(CIRCLE))
IN_FOUR = np.c_[CIRCLE, LEVEL, LEVEL]
RING = np.pad([[1.0]], 3)


def has_one_hole(X):
    if isinstance(X, mh.Filtration):
        X = X.homology(1)
    return X.thickness() == 1


def rips(points, function="knn", metric="euclidean", **options):
    return points_to(points, "rips", function, metric, **options)


def of_points():
    far = np.vstack([CIRCLE, [np.inf, 0]])
    uneven = MATRIX + np.eye(12, k=1)
    graph = np.where(MATRIX < 1.1, MATRIX, np.inf)
    nine = np.pad(CIRCLE, [(0, 0), (0, 7)])
    tiny = np.vstack([CIRCLE * 1e100, [1e-300, 1e100]])
    return [
        advice(lambda: points_to(nine, "alpha"), lambda: has_one_hole(rips(nine))),
        advice(
            lambda: points_to(IN_FOUR),
            lambda: has_one_hole(rips(IN_FOUR)),
            lambda: has_one_hole(points_to(IN_FOUR[:, :2])),
        ),
        advice(
            lambda: points_to(CIRCLE, metric="cosine"),
            lambda: has_one_hole(rips(CIRCLE, metric="cosine")),
        ),
        advice(
            lambda: points_to(CIRCLE, function=CIRCLE), lambda: has_one_hole(rips(CIRCLE, CIRCLE))
        ),
        advice(
            lambda: points_to(CIRCLE, "degree_rips", ANGLES),
            lambda: has_one_hole(rips(CIRCLE, ANGLES)),
        ),
        advice(
            lambda: rips(pdist(CIRCLE)),
            lambda: has_one_hole(rips(pdist(CIRCLE), metric="precomputed")),
        ),
        advice(lambda: rips(MATRIX), lambda: has_one_hole(rips(MATRIX, metric="precomputed"))),
        advice(
            lambda: rips(uneven, metric="precomputed"),
            lambda: has_one_hole(rips(np.minimum(uneven, uneven.T), metric="precomputed")),
        ),
        advice(lambda: rips(CIRCLE.T), lambda: has_one_hole(rips(CIRCLE.T.T))),
        advice(lambda: rips(far), lambda: has_one_hole(rips(far[:-1]))),
        advice(lambda: rips(CIRCLE * 1e200), lambda: has_one_hole(rips(CIRCLE * 1e200 / 1e200))),
        advice(lambda: points_to(tiny), lambda: has_one_hole(points_to(tiny.round()))),
        advice(
            lambda: rips(graph, metric="precomputed"),
            lambda: has_one_hole(rips(graph, metric="precomputed", k=2)),
            lambda: has_one_hole(rips(graph, "kde", "precomputed")),
        ),
        advice(
            lambda: mh.from_points(CIRCLE, ANGLES),
            lambda: has_one_hole(mh.from_points(CIRCLE, complex="rips", function=ANGLES)),
        ),
        advice(
            lambda: mh.from_points(CIRCLE, metric="minkowski", p=1),
            lambda: (
                mh.from_points(CIRCLE, metric="minkowski", metric_options={"p": 1})
                == mh.from_points(CIRCLE, metric="cityblock")
            ),
        ),
    ]


def of_images_and_trees():
    volume = np.pad([[[1.0]]], 4)
    named = (
        mh.Filtration.from_graph(list(zip("abcd", "bcda", strict=True)), "degree")
        .homology(1)
        .cycles()
    )
    channels_first = np.stack([RING, RING])
    graph = gudhi.RipsComplex(points=CIRCLE).create_simplex_tree(1)
    expanded = graph.copy()
    expanded.expansion(2)
    ends = Level(np.array([[0], [1]]), np.zeros((2, 1)))
    edge = Level(np.array([[0, 1]]), np.ones((1, 1)))

    def from_tree(kind):
        return mh.from_gudhi(kind(points=CIRCLE * [1, 1.1]).create_simplex_tree())

    return [
        advice(
            lambda: mh.from_image(volume),
            lambda: has_one_hole(mh.from_image(volume, 2, channels=False)),
            lambda: mh.from_image(volume, 0, channels=True).num_parameters == 9,
        ),
        advice(
            lambda: mh.from_image(channels_first),
            lambda: has_one_hole(mh.from_image(np.moveaxis(channels_first, 0, -1))),
            lambda: mh.from_image(channels_first, channels=True).num_parameters == 7,
        ),
        advice(
            lambda: mh.plot.cycles(named, CIRCLE[:4], ax=Figure().subplots()),
            lambda: mh.plot.cycles(
                named, dict(zip("abcd", CIRCLE, strict=False)), ax=Figure().subplots()
            ),
        ),
        advice(lambda: mh.from_gudhi(graph), lambda: has_one_hole(mh.from_gudhi(expanded))),
        advice(
            lambda: from_tree(gudhi.DelaunayComplex),
            lambda: from_tree(gudhi.AlphaComplex).lifetime() > 0.9,
            lambda: from_tree(gudhi.DelaunayCechComplex).lifetime() > 0.9,
        ),
        advice(
            lambda: ListedSimplices([ends.select(np.array([True, False])), edge]).check(),
            lambda: ListedSimplices([ends, edge]).check().num_points == 2,
        ),
    ]


def of_maps():
    K = points_to(CIRCLE, function=LEVEL)
    R = rips(CIRCLE, LEVEL)
    later = rips(CIRCLE, LEVEL + 1)
    short = points_to(CIRCLE, function=LEVEL, max_scale=0.5)
    image = mh.Filtration.from_image(RING)
    backwards = np.arange(12)[::-1]
    shifted = mh.induced_map(R, later, 1, shift=[0, 1])

    def keeps_the_hole(*arguments, **options):
        return has_one_hole(mh.induced_map(*arguments[:2], 1, **options).image().source)

    return [
        advice(
            lambda: mh.induced_map(mh.Filtration.from_image(RING[1:]), image, 1),
            lambda: keeps_the_hole(image.subset(np.arange(7, 49)), image),
        ),
        advice(
            lambda: mh.induced_map(K, points_to(CIRCLE[::-1], function=LEVEL), 1),
            lambda: keeps_the_hole(
                K, points_to(CIRCLE[::-1], function=LEVEL), vertex_map=backwards
            ),
            lambda: keeps_the_hole(R, rips(CIRCLE[::-1], LEVEL), shift=[1e-9, 0]),
        ),
        advice(lambda: mh.induced_map(K, short, 1), lambda: keeps_the_hole(short, short)),
        advice(lambda: mh.induced_map(R, rips(CIRCLE, CIRCLE), 1), lambda: keeps_the_hole(R, R)),
        advice(lambda: mh.induced_map(R, K, 1), lambda: keeps_the_hole(R, R)),
        advice(
            lambda: mh.least_shift(R, R.subset(range(11))),
            lambda: not mh.least_shift(R.subset(range(11)), R).any(),
        ),
        advice(
            lambda: mh.induced_map(R, later, 1),
            lambda: keeps_the_hole(R, later, shift=mh.least_shift(R, later)),
        ),
        advice(
            lambda: later.homology(1).cycles(shifted),
            lambda: len(later.homology(1).cycles(shifted.shift([0, -1]))[0].cells) == 12,
        ),
        advice(
            lambda: K.subset([1] * 12), lambda: has_one_hole(K.subset(np.ones(12).astype(bool)))
        ),
    ]


def of_sizes():
    cloud = np.random.default_rng(0).random((400, 2))
    line = np.arange(9000.0)[:, None]
    image = np.zeros((150, 150))

    def components(K):
        return K.homology(0).dim_at([np.inf] * K.num_parameters)

    def slowly(name, call):
        with patch(f"multipers_hom.filtered.{name}", 1):
            call()

    return [
        advice(
            lambda: points_to(line, "rips"),
            lambda: components(points_to(line, "rips", max_scale=2)) == 1,
            lambda: components(points_to(line[:50], "rips")) == 1,
        ),
        advice(
            lambda: rips(cloud, max_memory=5e6),
            lambda: components(rips(cloud, max_scale=0.2, max_memory=5e6)) == 1,
            lambda: components(rips(cloud[:50], max_memory=5e6)) == 1,
            lambda: len(rips(cloud, max_memory=1e9).vertices) == 400,
        ),
        advice(
            lambda: points_to(cloud[:60], "degree_rips").homology(1, max_memory=2e5),
            lambda: points_to(cloud[:60], "degree_rips", degrees=[3]).homology(0, max_memory=2e6),
            lambda: points_to(cloud[:60], "degree_rips", max_scale=0.1).homology(0, max_memory=2e6),
        ),
        advice(
            lambda: points_to(cloud, max_memory=2e4),
            lambda: components(points_to(cloud, max_memory=1e9)) == 1,
            lambda: components(points_to(cloud[:4], max_memory=2e4)) == 1,
        ),
        advice(
            lambda: mh.from_image(image, max_memory=1e7),
            lambda: mh.from_image(image, max_memory=1e9).is_zero(),
            lambda: mh.from_image(image[:20, :20], max_memory=1e7).is_zero(),
        ),
        advice(
            lambda: slowly("rips._SLOW_COLLAPSE", lambda: rips(CIRCLE).homology(1)),
            lambda: has_one_hole(rips(CIRCLE, max_scale=1)),
        ),
        advice(
            lambda: slowly("vertex_functions._SLOW_KDE", lambda: rips(CIRCLE, "kde")),
            lambda: has_one_hole(rips(CIRCLE, "knn")),
        ),
    ]


def of_graphs():
    graph_to = mh.Filtration.from_graph
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    named = [("d", "a"), ("a", "b"), ("b", "c"), ("c", "d")]
    frame = pd.DataFrame(square).assign(km=2, toll=5)
    twice = sp.coo_array((np.ones(8), tuple(np.transpose(2 * square))))
    summed = twice.copy()
    summed.sum_duplicates()
    partly = nx.Graph([(0, 1, {"weight": 3}), *square[1:]])
    both = np.array([[0, 0, np.inf, 1], [0, 0, 1, np.inf], [np.inf, 1, 0, 1], [1, np.inf, 1, 0]])
    path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    long = np.c_[np.arange(5001), np.roll(np.arange(5001), 1)]

    def birth(graph, *arguments, **options):
        return graph_to(graph, *arguments, **options).homology(1).generators.tolist()

    def weighted(weights):
        return np.c_[square, weights]

    def values(graph, function, **options):
        K = graph_to(graph, function, **options)
        return [K.subset([v]).homology(0).generators[0, 1] for v in sorted(K.vertices)]

    return [
        advice(
            lambda: birth(weighted([-1, 0, 1, 2])),
            lambda: birth(weighted([0, 1, 2, 3])) == [[3, 2]],
        ),
        advice(
            lambda: birth([*weighted([1, 1, 1, 1]), (1, 0, 2)]),
            lambda: birth([*weighted([1, 1, 1, 1]), (1, 0, 1)]) == [[1, 2]],
            lambda: birth(weighted([1, 1, 1, 1])) == [[1, 2]],
        ),
        advice(
            lambda: birth(twice),
            lambda: birth(sp.coo_array((np.ones(4), tuple(np.transpose(square))))) == [[1, 2]],
            lambda: birth(summed) == [[2, 2]],
        ),
        advice(
            lambda: birth(frame),
            lambda: birth(frame, weight="toll") == [[5, 2]],
            lambda: birth(frame, weight=None) == [[1, 2]],
        ),
        advice(
            lambda: birth(partly),
            lambda: birth(nx.Graph([(*edge, {"weight": 3}) for edge in square])) == [[3, 2]],
            lambda: birth(partly, weight=None) == [[1, 2]],
        ),
        advice(lambda: birth(both), lambda: birth(weighted([0, 1, 1, 1])) == [[1, 2]]),
        advice(
            lambda: birth(path),
            lambda: values(sp.csr_array(path), "degree") == [1, 2, 1],
            lambda: values(list(map(tuple, path)), "degree", weight=None) == [1, 1],
        ),
        advice(lambda: birth(np.transpose(square)), lambda: birth(np.array(square)) == [[1, 2]]),
        advice(lambda: birth(CIRCLE), lambda: has_one_hole(points_to(CIRCLE))),
        advice(
            lambda: values(named, [1, 2, 3, 4]),
            lambda: values(named, {"d": 1, "a": 2, "b": 3, "c": 4}) == [2, 3, 4, 1],
            lambda: values(named, [1, 2, 3, 4], vertices=list("dabc")) == [2, 3, 4, 1],
        ),
        advice(
            lambda: values(nx.Graph(square[::-1]), [5, 6, 7, 8]),
            lambda: values(nx.Graph(square[::-1]), dict(enumerate([5, 6, 7, 8]))) == [5, 6, 7, 8],
        ),
        advice(
            lambda: birth(long, "hks"),
            lambda: birth(long, "degree") == [[1, 2]],
            lambda: birth(long, np.zeros(5001)) == [[1, 0]],
        ),
        advice(
            lambda: birth(long, max_memory=1e5),
            lambda: birth(long, max_memory=1e9) == [[1, 2]],
            lambda: birth(long[:9], max_memory=1e5) == [],
        ),
    ]


def of_boxes_landmarks_and_series():
    series_to = mh.Filtration.from_series
    sparse = sp.csr_array(np.where(MATRIX < 0.6, MATRIX, 0))
    wave = np.sin(np.arange(40) / 3)

    return [
        advice(
            lambda: rips(sparse.toarray(), LEVEL, "precomputed"),
            lambda: has_one_hole(rips(sparse, LEVEL, "precomputed")),
        ),
        advice(
            lambda: rips(sparse, LEVEL),
            lambda: has_one_hole(rips(sparse, LEVEL, "precomputed")),
            lambda: has_one_hole(rips(sp.csr_array(CIRCLE).toarray())),
        ),
        advice(
            lambda: rips(sparse, LEVEL, "precomputed", landmarks=6),
            lambda: has_one_hole(rips(sparse, LEVEL, "precomputed")),
        ),
        advice(lambda: points_to(CIRCLE, boxsize=9), lambda: has_one_hole(rips(CIRCLE, boxsize=9))),
        advice(
            lambda: points_to(CIRCLE, "alpha", landmarks=9),
            lambda: has_one_hole(points_to(CIRCLE, "delaunay", landmarks=9)),
        ),
        advice(lambda: series_to(CIRCLE.T, 1), lambda: has_one_hole(series_to(CIRCLE.T.T, 1))),
        advice(
            lambda: series_to(wave, 3, 20),
            lambda: series_to(wave, 3, 4).homology(1).lifetime([1, 0]) > 0.3,
            lambda: len(series_to(wave, 2, 20).vertices) == 20,
        ),
    ]


def test_advice():
    cases = [*of_points(), *of_images_and_trees(), *of_maps(), *of_sizes(), *of_graphs()]
    follow([*cases, *of_boxes_landmarks_and_series()], "filtered", "geometry")


def test_a_cubical_complex_is_not_told_to_expand():
    assert mh.from_gudhi(gudhi.CubicalComplex(top_dimensional_cells=RING), degree=2).is_zero()


def test_every_refusal_of_a_rips_complex_names_max_scale():
    sphere = np.random.default_rng(0).normal(size=(60, 3))
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    for limit in 1e5, 3e5, 1e6:
        with pytest.raises(mh.TooLargeError, match="max_scale"):
            mh.from_points(sphere, 2, "rips", max_memory=limit)
