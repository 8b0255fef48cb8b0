"""Periodic boxes, landmarks and series, each against the plain route."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import cdist, pdist, squareform
from support import multiset, noisy_ring, seeds

import multipers_hom as mh
from multipers_hom.geometry import clouds

points_to = mh.Filtration.from_points
series_to = mh.Filtration.from_series


def periodic_distances(points, box):
    gaps = abs(points[:, None] - points)
    return np.sqrt((np.minimum(gaps, np.subtract(box, gaps)) ** 2).sum(axis=2))


def values_of(K):
    vertices, grades, _ = K._complex.level(0)
    return grades[vertices[:, 0].argsort(), 1]


@settings(max_examples=4)
@given(seeds)
@pytest.mark.parametrize("many_points", [1, 2000])
def test_a_box_equals_the_dense_route_to_the_last_digit(monkeypatch, many_points, rng):
    monkeypatch.setattr(clouds, "_MANY_POINTS", many_points)
    box = [1.0, [1.0, 1.5], [1.0, np.inf]][rng.integers(3)]
    points = rng.integers(10, size=(30, 2)) / 10  # ties that rounding can split
    matrix = periodic_distances(points, box)
    for complex in "rips", "degree_rips":
        options = {"complex": complex, "k": 3, "max_scale": 0.4}
        X = mh.from_points(points, 1, boxsize=box, **options)
        assert mh.from_points(matrix, 1, metric="precomputed", **options) == X
    K = points_to(points, "rips", "kde", bandwidth=0.2, boxsize=box)
    assert np.allclose(values_of(K), -np.exp(-0.5 * (matrix / 0.2) ** 2).mean(axis=1))


def test_points_outside_the_box_are_wrapped():
    rng = np.random.default_rng(0)
    points = rng.integers(16, size=(25, 2)) / 4
    moved = points + 4 * rng.integers(-3, 4, points.shape)
    assert mh.from_points(moved, boxsize=4) == mh.from_points(points, boxsize=4)
    assert values_of(points_to([[-1e-30], [1], [0.5]], "rips", k=1, boxsize=1)).tolist() == [
        0,
        0,
        0.5,
    ]


def test_uniform_points_in_a_periodic_square_have_the_two_loops_of_the_torus():
    points = np.random.default_rng(0).random((200, 2))
    assert points_to(points, "rips", boxsize=1, max_scale=0.3).homology(1).dim_at([0.28, 1]) == 2
    assert points_to(points, "rips", max_scale=0.3).homology(1).dim_at([0.28, 1]) == 0


@pytest.mark.parametrize("max_scale", [np.inf, 0.15])
def test_a_hole_across_the_sides_of_the_box_is_found_there(max_scale):
    angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
    ring = (0.1 * np.c_[np.cos(angles), np.sin(angles)] + [0.98, 0.03]) % 1
    hole = mh.features(points_to(ring, "rips", boxsize=1, max_scale=max_scale))[0]
    assert np.allclose([*hole.center, hole.size], [0.98, 0.03, 0.1], atol=0.01)


@pytest.mark.parametrize(
    ("dimension", "options"),
    [
        (2, {"complex": "delaunay"}),
        (2, {"boxsize": 3}),
        (12, {}),
        (3, {"metric": "cityblock"}),
        (3, {"metric": "seuclidean"}),
        (3, {"metric": "precomputed"}),
    ],
)
@pytest.mark.parametrize("function", ["knn", "kde"])
def test_landmarks_are_a_subset_of_the_whole(dimension, options, function):
    points = np.random.default_rng(0).random((120, dimension)) * 3
    metric = options.get("metric", "euclidean")
    matrix = squareform(pdist(points, metric.replace("precomputed", "euclidean")))
    if "boxsize" in options:
        matrix = periodic_distances(points, 3)
    data = matrix if metric == "precomputed" else points
    options = {"complex": "rips", "function": function, **options}
    whole = points_to(data, **options)
    K = points_to(data, landmarks=25, **options)
    assert len(K.vertices) == 25
    assert K.vertices.tolist() == points_to(data, landmarks=25, **options).vertices.tolist()
    assert K.covering_radius == pytest.approx(matrix[K.vertices].min(axis=0).max())
    assert np.array_equal(values_of(K), values_of(whole)[K.vertices])
    assert K.homology(1) == whole.subset(K.vertices).homology(1)
    assert points_to(data, landmarks=120, **options).covering_radius == 0


def test_products_give_the_trees_densities_also_far_from_the_origin_and_with_duplicates():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(9000, 10)) + 1e8 * rng.integers(2, size=(9000, 1))
    points[:40] = points[0]
    asked = np.arange(0, 9000, 30)
    cloud = clouds.Euclidean(points)
    expected = np.sort(cdist(points[asked], points))[:, 1:11].mean(axis=1)
    assert np.allclose(cloud.mean_to_nearest(10, asked), expected, rtol=1e-14, atol=0)
    assert cloud._sum_of_squares(asked) == pytest.approx(2 * 9000**2 * points.var(axis=0).sum())


def test_the_covering_radius_bounds_the_interleaving():
    points = noisy_ring(np.random.default_rng(0), 60)
    whole = points_to(points, "rips")
    K = points_to(points, "rips", landmarks=20)
    r = K.covering_radius
    nearest = K.vertices[cdist(points, points[K.vertices]).argmin(axis=1)]
    assert not mh.least_shift(K, whole).any()
    assert (mh.least_shift(whole, K, nearest) <= [2 * r, r]).all()
    assert mh.interleaving(whole.homology(1), K.homology(1), [2 * r, r]) is not None


def test_outliers_get_no_more_than_their_share_and_the_rest_are_well_spread():
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 2 * np.pi, 4000)
    ring = np.pad(np.c_[np.cos(angles), np.sin(angles)], [(0, 0), (0, 10)])
    points = np.vstack([ring + rng.normal(0, 0.01, ring.shape), rng.uniform(-2, 2, (1000, 12))])
    K = points_to(points, "rips", landmarks=100)
    on_ring = np.sort(angles[K.vertices[K.vertices < 4000]])
    assert len(on_ring) >= 77
    # Random points would leave a gap of five times the mean.
    assert np.diff(on_ring).max() < 2.5 * 2 * np.pi / len(on_ring)
    assert set(mh.features(K)[0].cycle.cells.ravel()) <= set(range(4000))


def test_coinciding_points_do_not_use_up_the_landmarks():
    points = np.vstack([np.zeros((80, 2)), np.random.default_rng(0).random((20, 2))])
    assert (points_to(points, landmarks=10).vertices >= 80).sum() == 9
    assert len(points_to(np.zeros((9, 2)), "rips", landmarks=4).vertices) == 4


def test_landmarks_of_degree_rips_count_neighbours_in_the_whole_cloud():
    points = noisy_ring(np.random.default_rng(0), 150, 0)
    K = points_to(points, "degree_rips", landmarks=20, degrees=[0, 30, 500], max_scale=1.5)
    matrix = squareform(pdist(points))
    for part in K, K.subset(range(75)):
        for scale in 0.5, 0.7, 1.0:
            dense = part.vertices[(matrix[part.vertices] <= scale).sum(axis=1) > 30]
            flat = points_to(points, "rips", np.zeros(150), max_scale=scale).subset(dense)
            for degree in 0, 1:
                expected = flat.homology(degree).dim_at([scale, 0])
                assert part.homology(degree).dim_at([scale, -30]) == expected


def test_every_point_gets_the_label_of_its_landmark():
    rng = np.random.default_rng(0)
    truth = rng.integers(3, size=3000)
    points = np.vstack([rng.normal(size=(3000, 2)) + 12 * np.eye(3, 2)[truth], [[90, 90]]])
    labels = mh.features(points_to(points, landmarks=150), 0).labels(3)
    assert labels[-1] == -1 and (labels >= 0).mean() > 0.85
    assert len({pair for pair in zip(truth, labels[:-1], strict=True) if pair[1] >= 0}) == 3


def test_a_series_is_the_cloud_of_its_delayed_copies():
    x = np.random.default_rng(0).random((40, 2))
    for series, dimension, cloud, complex in [
        (x[:, 0], 3, np.c_[x[:-8, 0], x[4:-4, 0], x[8:, 0]], "delaunay"),
        (pd.DataFrame(x), 2, np.c_[x[:-4], x[4:]], "rips"),
    ]:
        K = series_to(series, dimension, 4, k=3)
        assert np.array_equal(K.coordinates, cloud)
        assert K.homology(1) == points_to(cloud, complex, k=3).homology(1)
    times = pd.Series(np.arange(40.0), name="time")
    by_time = series_to(x[:, 0], delay=4, function=times)
    assert by_time.parameter_names == ("radius", "time")
    assert multiset(values_of(by_time)[:, None]) == multiset(np.arange(36.0)[:, None])


@pytest.mark.parametrize("period", [8, 40, 101])
def test_the_delay_is_a_quarter_period_despite_noise_trend_and_units(period):
    times = np.arange(1000)
    wave = np.sin(2 * np.pi * times / period)
    noisy = wave + np.random.default_rng(0).normal(0, 0.2, 1000)
    for series in wave, noisy, noisy + times / 50, np.c_[1e9 + noisy, 1e-9 * wave, 0 * wave]:
        assert abs(series_to(series, max_scale=0).delay - period / 4) <= 1 + period / 100


def test_short_flat_and_bad_series():
    assert series_to(np.ones(9)).delay == series_to([1, 2]).delay == 1
    assert len(series_to(np.sin(np.arange(60) / 9), 7).vertices) >= 30
    for values, message in ([], "shape"), ([1, np.nan], "NaN"), ([1, 2, np.inf], "time 2"):
        with pytest.raises(ValueError, match=message):
            series_to(values)
