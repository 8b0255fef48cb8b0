"""Nulls and p-values, clusters, and fates."""

import gudhi
import networkx as nx
import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.distance import pdist
from sklearn.datasets import make_moons
from sklearn.metrics import adjusted_rand_score
from support import noisy_ring

import multipers_hom as mh
from multipers_hom.applications.features.nulls import as_null
from multipers_hom.filtered.samples import Sample

from_points = mh.Filtration.from_points


def drawn(K, null, window=None):
    return Sample(as_null(null, Sample(K), window)(np.random.default_rng(0)))


def test_only_the_ring_passes_and_p_values_count_the_draws():
    F = mh.features(
        from_points(noisy_ring(np.random.default_rng(0), 150)), null="uniform", draws=19
    )
    assert F.significant() == F[:1] == F.leading()
    for feature in F[:8]:
        assert feature.p_value == (1 + (F.null_scores >= feature.score).sum()) / 20
    assert len(F.significant(1)) == len(F)
    with pytest.warns(UserWarning, match="more draws"):
        assert len(F.significant(0.01)) == 0


def test_a_function_as_null_is_given_a_generator_for_each_draw():
    clouds = []

    def null(rng):
        clouds.append(rng.random((30, 2)))
        return from_points(clouds[-1])

    F = mh.features(null(np.random.default_rng(0)), null=null, draws=3)
    assert F.null_scores.tolist() == [mh.features(from_points(c))[0].score for c in clouds[1:]]
    assert len(set(F.null_scores)) == 3


def test_the_draws_depend_on_the_seed_and_not_on_the_workers():
    import joblib

    K = from_points(np.random.default_rng(0).random((40, 2)))
    one, other = (mh.features(K, null="uniform", draws=5, seed=s).null_scores for s in (1, 2))
    with joblib.parallel_config("threading"):
        two = mh.features(K, null="uniform", draws=5, seed=1, n_jobs=2).null_scores
    assert one.tolist() == two.tolist() != other.tolist()


@pytest.mark.slow
def test_workers_in_other_processes():
    K = from_points(np.random.default_rng(0).random((40, 2))).subset(np.arange(30))
    for null in "uniform", "shuffle", lambda rng: from_points(rng.random((30, 2))):
        one, two = (mh.features(K, null=null, draws=4, n_jobs=n, progress=True) for n in (1, 2))
        assert one.null_scores.tolist() == two.null_scores.tolist()


def test_uniform_points_fill_the_hull_evenly_and_are_built_alike():
    corners = np.array([[0, 0], [4, 0], [4, 1], [0, 3]])
    points = np.vstack([corners, np.random.default_rng(0).random((1500, 2))])
    sample = drawn(from_points(points, k=3, max_scale=0.1), "uniform")
    cloud = sample.coordinates
    assert (Delaunay(corners).find_simplex(cloud) >= 0).all()
    assert (cloud[:, 0] < 2).mean() == pytest.approx(5 / 8, abs=0.04)
    assert sample.values.tolist() == Sample(from_points(cloud, k=3)).values.tolist()
    assert sample.scale.end == 0.1


def test_windows_and_flat_clouds():
    points = np.random.default_rng(0).random((200, 2))
    K = from_points(points)
    box = drawn(K, "uniform", [[0, 0], [5, 1]]).coordinates
    assert box.max(axis=0) == pytest.approx([5, 1], abs=0.2)
    ell = drawn(K, "uniform", [[0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3]]).coordinates
    assert ell.min(axis=1).max() <= 1 and (ell.max(axis=0) > 2.5).all()
    line = drawn(from_points(points[:, :1] * [1, 2]), "uniform").coordinates
    assert line[:, 1] == pytest.approx(2 * line[:, 0])


def test_the_nulls_of_a_subset_keep_the_whole():
    points = np.random.default_rng(0).random((60, 2))
    K = from_points(points, "rips").subset(np.arange(40)).subset(np.arange(20))
    other = drawn(K, "shuffle").filtration.vertices
    assert len(other) == 20 and other.max() >= 40
    moved = drawn(K, "uniform")
    assert moved.filtration.vertices.tolist() == list(range(20))
    assert (moved.coordinates == points).all(axis=1).tolist() == [False] * 20 + [True] * 40


def test_shuffling_permutes_values_and_keeps_a_mask():
    image = np.ma.masked_equal(np.arange(20).reshape(4, 5), 7)
    values = drawn(mh.Filtration.from_image(image), "shuffle").values[:, 0]
    assert values[7] == np.inf and sorted(values)[:-1] == image.compressed().tolist()
    assert (np.diff(values[8:]) < 0).any()


def test_shuffling_a_gudhi_graph_keeps_its_weights():
    tree = gudhi.SimplexTree()
    for v in range(8):
        tree.insert([v, (v + 1) % 8], v % 3)
    K = mh.Filtration.from_gudhi(tree, np.arange(8))
    sample = drawn(K, "shuffle")
    values = sample.values[:, 0]
    assert sorted(values) == list(range(8)) != values.tolist()
    edges = sample.complex.level(1)
    assert edges.grades[:, 0].tolist() == Sample(K).complex.level(1).grades[:, 0].tolist()
    assert edges.grades[:, 1].tolist() == values[edges.vertices].max(axis=1).tolist()


LINE = from_points([[0, 0], [1, 1], [3, 2]])
DISTANCES = from_points([1, 2, 2], "degree_rips", metric="precomputed")


@pytest.mark.parametrize(
    "K, options, message",
    [
        (LINE, {"null": "poisson"}, "null must be"),
        (LINE, {"window": [[0, 0], [3, 3]]}, "window= is for"),
        (LINE, {"null": "uniform", "window": [0, 3]}, "window must be"),
        (LINE, {"null": "uniform", "window": [[0, 3], [0, 2]]}, "is not below"),
        (LINE, {"null": "uniform", "window": [[5, 5], [6, 6]]}, "only 0 of the 3"),
        (LINE, {"null": lambda rng: rng.random((3, 2))}, "must return a Filtration"),
        (LINE, {"null": lambda _: mh.Filtration.from_image([[0]])}, "cannot be compared"),
        (DISTANCES, {"null": "uniform"}, "no such coordinates"),
        (DISTANCES, {"null": "shuffle"}, "is no subset"),
        (from_points(np.eye(9)[:, :8], "rips"), {"null": "uniform"}, "span 8 dimensions"),
    ],
)
def test_nulls_that_make_no_sense(K, options, message):
    with pytest.raises(ValueError, match=message):
        mh.features(K, **options)


def test_questions_that_the_table_cannot_answer():
    F = mh.features(LINE)
    with pytest.raises(ValueError, match="without a null"):
        F.significant()
    with pytest.raises(ValueError, match="degree=0"):
        F.labels()
    with pytest.raises(ValueError, match="count is 9"):
        mh.features(LINE, 0).labels(9)
    with pytest.raises(ValueError, match="L must be a Filtration"):
        F.fates([[0, 0]])


def blobs(rng, sizes, dimension=2, outliers=0):
    centres = 8 * np.eye(len(sizes) + 1, dimension)[: len(sizes)]
    truth = np.arange(len(sizes)).repeat(sizes)
    points = centres[truth] + rng.normal(0, 0.6, (len(truth), dimension))
    noise = rng.uniform(-8, 16, (outliers, dimension))
    return np.vstack([points, noise]), np.append(truth, np.full(outliers, -1))


@pytest.mark.parametrize(
    "options",
    [{}, {"max_scale": 0.7}, {"complex": "rips"}, {"complex": "degree_rips", "degrees": [0, 10]}],
    ids=str,
)
def test_clusters_of_unequal_size_among_outliers(options):
    points, truth = blobs(np.random.default_rng(0), [150, 50, 25], outliers=25)
    F = mh.features(from_points(points, **options), 0)
    labels = F.labels()
    assert labels.max() == 2 and adjusted_rand_score(truth[:225], labels[:225]) > 0.95
    assert (labels[225:] < 0).mean() > 0.5
    for row, feature in enumerate(F[:3]):
        assert labels[feature.point] == row
        assert np.linalg.norm(feature.center - points[labels == row].mean(axis=0)) < 0.7
        assert 0.6 < feature.size < 1.6
        summand = F.decomposition[feature.summand]
        assert mh.Morphism.identity(summand).at(feature.grade).shape[0] > 0
    assert F.labels(2).max() == 1 and (F[:2].labels() == F.labels(2)).all()


def test_moons_one_blob_and_many_dimensions():
    points, truth = make_moons(300, noise=0.06, random_state=0)
    assert adjusted_rand_score(truth, mh.features(from_points(points), 0).labels()) > 0.95
    rng = np.random.default_rng(1)
    assert mh.features(from_points(rng.normal(size=(300, 2))), 0).labels().max() == 0
    points, truth = blobs(rng, [40, 30, 20], 30)
    K = from_points(pdist(points), "rips", metric="precomputed")
    assert adjusted_rand_score(truth, mh.features(K, 0).labels()) > 0.95


def test_labels_of_duplicates_subsets_and_other_units():
    points, truth = blobs(np.random.default_rng(2), [60, 40])
    F = mh.features(from_points(points), 0, null="uniform", draws=19)
    assert len(F.significant()) == 2
    assert mh.features(from_points(points * 1e-30), 0).scores == pytest.approx(F.scores)
    twice = mh.features(from_points(np.vstack([points, points])), 0).labels()
    assert (twice[:100] == twice[100:]).all() and adjusted_rand_score(truth, twice[:100]) > 0.9
    part = mh.features(from_points(points).subset(np.arange(20, 100)), 0).labels()
    assert (part[:20] == -1).all() and adjusted_rand_score(truth[20:], part[20:]) > 0.9


def test_spots_of_an_image():
    image = np.random.default_rng(3).normal(0, 0.02, (20, 30))
    image[3:8, 4:9] -= 1
    image[10:17, 20:26] -= 0.8
    labels = mh.features(mh.Filtration.from_image(image), 0).labels().reshape(20, 30)
    assert (labels == np.select([image < -0.9, image < -0.5], [0, 1], -1)).all()


@pytest.mark.parametrize("complex", ["delaunay", "rips"])
@pytest.mark.parametrize("others", [25, 150], ids=["sparser", "denser"])
def test_other_cells_fill_one_ring_and_leave_the_other(complex, others):
    rng = np.random.default_rng(4)
    angles = rng.uniform(0, 2 * np.pi, 160)
    rings = np.c_[np.cos(angles) + 4 * (np.arange(160) % 2), np.sin(angles)]
    turns = np.arange(others)
    disc = np.sqrt(turns / others)[:, np.newaxis] * np.c_[np.cos(2.4 * turns), np.sin(2.4 * turns)]
    L = from_points(np.vstack([rings + rng.normal(0, 0.03, (160, 2)), 0.9 * disc]), complex)
    K = L.subset(np.arange(160))
    F = mh.features(K, p=3)[:2]
    for feature, fate in zip(F, F.fates(L), strict=True):
        assert fate.open + fate.filled == pytest.approx(feature.score)
        assert fate.filled > 0.5 * feature.score if feature.center[0] < 2 else fate.filled < 1e-9
    assert [fate.open for fate in F.fates(K)] == F.scores.tolist()


def test_fates_follow_the_callers_own_function():
    square = [[0, 0], [2, 0], [2, 2], [0, 2]]
    for value, is_filled in (0, True), (1, False):
        L = from_points([*square, [1, 1]], function=[0, 0, 0, 0, value])
        (fate,) = mh.features(L.subset([0, 1, 2, 3])).fates(L)
        assert fate == pytest.approx((0, np.log(2) / 2) if is_filled else (np.log(2) / 2, 0))


def test_a_bridge_fills_the_gap_between_two_clusters():
    line = np.r_[np.arange(20), 60 + np.arange(20), np.arange(20, 60)][:, np.newaxis]
    L = from_points(line, function=np.zeros(80))
    F = mh.features(L.subset(np.arange(40)), 0)[:2]
    assert F.fates(L) == [(F[0].score, 0), (0, F[1].score)]


def miserables(order=list, **options):
    graph = nx.les_miserables_graph()
    edges = [(u, v, 1 / count) for u, v, count in graph.edges(data="weight")]
    return mh.Filtration.from_graph(edges, vertices=order(graph), **options)


@pytest.mark.parametrize(
    "K",
    [
        miserables(),
        miserables(sorted),
        miserables(function="hks"),
        miserables(complex="degree_rips"),
        mh.Filtration.from_graph(nx.karate_club_graph()),
        mh.Filtration.from_image(np.random.default_rng(0).integers(0, 4, (20, 20, 2))),
    ],
)
def test_among_tied_bars_each_cluster_has_a_point_of_its_own(K):
    C = mh.features(K, 0)
    assert C.total == len(C)
    for count in len(C.leading()), len(C):
        of_point = dict(zip(K.vertices.tolist(), C.labels(count), strict=True))
        assert [of_point[cluster.point] for cluster in C[:count]] == list(range(count))


def test_the_table_names_its_null():
    points = np.random.default_rng(0).random((30, 2))
    K = from_points(points)
    for filtration, null, name in [
        (K, "uniform", "uniform points"),
        (K, "shuffle", "shuffled function values"),
        (K.subset(np.arange(20)), "shuffle", "random subsets of the whole"),
        (mh.Filtration.from_series(points[:, 0]), "shuffle", "shuffled times"),
        (K, lambda rng: K, "your own null"),
    ]:
        assert f"from 2 draws of {name}" in repr(mh.features(filtration, null=null, draws=2))


def test_fates_of_a_cloud_that_is_no_subset_name_the_remedy():
    points = np.random.default_rng(0).random((30, 2))
    with pytest.raises(ValueError, match=r"L\.subset\(mask\)"):
        mh.features(from_points(points[10:])).fates(from_points(points))
