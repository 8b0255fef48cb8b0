"""Scores, places and cycles of holes, against gudhi's barcodes, brute force and known shapes."""

import itertools
import pickle

import gudhi
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from support import ROOT, winding

import multipers_hom as mh
from multipers_hom.filtered.samples import Sample
from multipers_hom.linalg import Columns, hstack, rank

RINGS = [((0, 0), 1.0), ((1.7, 0), 0.6)]


def ring(rng, centre, radius, count, noise=0.02):
    angles = rng.uniform(0, 2 * np.pi, count)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    return centre + radius * circle + rng.normal(0, noise, (count, 2))


def touching_rings(seed=0, count=90, outliers=25):
    rng = np.random.default_rng(seed)
    parts = [ring(rng, centre, radius, count) for centre, radius in RINGS]
    return np.vstack([*parts, rng.uniform([-1.3, -1.3], [2.6, 1.3], (outliers, 2))])


def rings_gone_round(feature, points, p=2):
    cells, coefficients, _ = feature.cycle
    return [winding(points - centre, cells, coefficients, p) != 0 for centre, _ in RINGS]


def present(K, k, grade, p):
    """The vertices and the boundaries of the k-cells at a grade."""
    complex = Sample(K).complex
    level = complex.level(k)
    cells = np.unique(level.cell_of_each_grade()[(level.grades <= grade).all(axis=1)])
    return cells, level.vertices, complex.cells(k, p).boundary


def check_cycle(F, feature, p):
    """It is a cycle that is there at its grade and is no boundary, where its summand lives."""
    cycle = feature.cycle
    there, vertices, boundary = present(F.filtration, F.degree, cycle.grade, p)
    numbers = {tuple(row): i for i, row in enumerate(vertices.tolist())}
    cells = [numbers[tuple(row)] for row in cycle.cells.tolist()]
    assert np.isin(cells, there).all()
    shape = len(vertices), 1
    chain = Columns.from_entries(cells, np.zeros(len(cells)), cycle.coefficients, shape, p)
    assert chain.nnz and (boundary @ chain).nnz == 0
    above, _, boundaries = present(F.filtration, F.degree + 1, cycle.grade, p)
    boundaries = boundaries.take(above)
    assert rank(hstack([boundaries, chain])) == rank(boundaries) + 1
    assert mh.Morphism.identity(F.decomposition[feature.summand]).at(feature.grade).shape[0] > 0
    if F.degree == 1:
        assert (np.unique(cycle.cells, return_counts=True)[1] == 2).all()
    return chain, boundaries


@pytest.mark.parametrize("degree, dimension", [(1, 2), (2, 3)])
def test_the_scores_share_out_the_bars_that_gudhi_finds_on_each_row(degree, dimension):
    rng = np.random.default_rng(1)
    points = rng.random((96, dimension))
    values = rng.random(96)
    total = 0
    for count in range(3, 97, 3):
        tree = gudhi.AlphaComplex(points=points[values.argsort()[:count]]).create_simplex_tree()
        tree.compute_persistence(3)
        births, deaths = tree.persistence_intervals_in_dimension(degree).reshape(-1, 2).T
        total += ((np.log(deaths / births) / 2) ** 4).sum() / 32
    F = mh.features(mh.Filtration.from_points(points, function=values), degree, p=3)
    assert (F.scores**4).sum() == pytest.approx(total)
    assert (np.diff(F.scores) <= 0).all()


def test_the_scores_of_an_image_are_its_bars_over_its_range():
    image = np.random.default_rng(2).integers(10, 30, (12, 14))
    cubes = gudhi.CubicalComplex(vertices=image)
    cubes.compute_persistence()
    for degree in 0, 1:
        births, deaths = cubes.persistence_intervals_in_dimension(degree).clip(max=29).T
        F = mh.features(mh.Filtration.from_image(image), degree)
        assert F.scores == pytest.approx(np.sort(deaths - births)[::-1] / 19)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"function": "kde", "bandwidth": 0.1},
        {"max_scale": 0.4},
        {"complex": "rips"},
        {"complex": "rips", "max_scale": 0.8},
        {"complex": "rips", "metric": "cityblock"},
        {"complex": "degree_rips", "degrees": [0, 2, 4, 8]},
    ],
    ids=str,
)
def test_two_touching_rings_come_first_each_with_its_own_loop(options):
    points = touching_rings(count=70, outliers=12)
    F = mh.features(mh.Filtration.from_points(points, **options), p=3)
    assert len(F.leading()) == 2
    rounds = [rings_gone_round(feature, points, 3) for feature in F[:2]]
    assert sorted(rounds) == [[False, True], [True, False]]
    for feature, is_round in zip(F, rounds, strict=False):
        centre, radius = RINGS[is_round.index(True)]
        assert np.linalg.norm(feature.center - centre) < 0.6 * radius
        assert 0.4 * radius < feature.size < 1.1 * radius
        check_cycle(F, feature, 3)


@pytest.mark.parametrize("inner_count", [25, 150])
def test_nested_rings_get_a_loop_each_whichever_closes_first(inner_count):
    def circle(radius, count):
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        return radius * np.c_[np.cos(angles), np.sin(angles)]

    points = np.vstack([circle(1, 60), circle(0.45, inner_count)])
    F = mh.features(mh.Filtration.from_points(points, function=np.zeros(len(points))))
    assert sorted(set((f.cycle.cells.ravel() < 60).tolist()) == {True} for f in F[:2]) == [0, 1]
    assert all(len(set(f.cycle.cells.ravel() < 60)) == 1 for f in F[:2])


@pytest.mark.parametrize("p", [2, 3])
def test_no_loop_of_its_class_is_shorter(p):
    checked = 0
    for seed in range(6):
        points = np.random.default_rng(seed).random((9, 2))
        points[:7] = ring(np.random.default_rng(seed), (0.5, 0.5), 1, 7, 0.1)
        F = mh.features(mh.Filtration.from_points(points, function=np.zeros(9)), p=p)
        for feature in F:
            chain, boundaries = check_cycle(F, feature, p)
            edges = Sample(F.filtration).complex.level(1).vertices
            lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
            spanning = boundaries.to_dense()[:, :8]
            factors = np.array(list(itertools.product(range(p), repeat=spanning.shape[1])))
            others = (chain.to_dense() + spanning @ factors.T.astype(int)) % p
            assert lengths[chain.rows].sum() <= (lengths @ (others != 0)).min() + 1e-12
            checked += spanning.shape[1] > 0
    assert checked >= 4


def tied_filtrations():
    rng = np.random.default_rng(3)
    lattice = rng.integers(0, 9, (55, 2))
    space = rng.integers(0, 4, (45, 3))
    yield mh.Filtration.from_points(lattice)
    yield mh.Filtration.from_points(lattice, max_scale=1)
    yield mh.Filtration.from_points(lattice, "rips", rng.integers(0, 3, (55, 2)), max_scale=3)
    yield mh.Filtration.from_points(lattice, "degree_rips").subset(np.arange(5, 45))
    yield mh.Filtration.from_points(space)
    yield mh.Filtration.from_points(space, max_scale=0.9)
    yield mh.Filtration.from_points(rng.random((40, 3))).subset(np.arange(3, 38))
    yield mh.Filtration.from_image(rng.integers(0, 3, (7, 8, 2)))
    yield mh.Filtration.from_image(rng.integers(0, 4, (5, 5, 5)), channels=False)
    yield mh.Filtration.from_image(np.ma.masked_equal(rng.integers(0, 6, (8, 8)), 0))
    weights = squareform(np.where(rng.random(190) < 0.2, rng.integers(1, 4, 190), np.inf))
    yield mh.Filtration.from_points(weights, "rips", rng.integers(0, 3, 20), "precomputed")
    tree = gudhi.RipsComplex(points=lattice[:30], max_edge_length=3).create_simplex_tree(3)
    yield mh.Filtration.from_gudhi(tree, rng.integers(0, 4, 30))


@pytest.mark.parametrize("number, K", list(enumerate(tied_filtrations())))
def test_with_ties_every_feature_has_a_true_cycle(number, K):
    p = 2 + number % 2
    checked = 0
    for degree in 0, 1, 2:
        F = mh.features(K, degree, p)
        table = F.to_dict()
        assert np.isfinite(table["score"]).all() and np.isin(table["point"], K.vertices).all()
        assert str(F).count("\n") >= min(len(F), 10)
        for feature in F[:6] if degree else []:
            check_cycle(F, feature, p)
            checked += 1
    assert checked > 0


def test_equal_holes_keep_their_own_summands():
    square = np.array([[0, 0], [2, 0], [2, 2], [0, 2]])
    points = np.vstack([square, square + 10, square + np.array([20, 0])])
    K = mh.Filtration.from_points(points, function=np.zeros(12), max_scale=2)
    F = mh.features(K)
    assert sorted(f.center.tolist() for f in F) == [[1, 1], [11, 11], [21, 1]]
    for feature in F:
        (cycle,) = K.homology(1).cycles(F.decomposition.inclusions[feature.summand])
        assert np.isin(feature.cycle.cells, cycle.cells).all()


def test_units_order_and_a_monotone_change_of_the_function_play_no_role():
    points = touching_rings()
    values = np.linalg.norm(points, axis=1)
    F = mh.features(mh.Filtration.from_points(points, function=values))
    order = np.random.default_rng(0).permutation(len(points))
    for unit in 2.0**-300, 2.0**300:
        G = mh.features(
            mh.Filtration.from_points(unit * points[order], function=np.exp(values[order]))
        )
        assert G.scores == pytest.approx(F.scores)
        assert G[0].center / unit == pytest.approx(F[0].center)
        assert G[0].size / unit == pytest.approx(F[0].size)
        assert len(G[0].cycle.cells) == len(F[0].cycle.cells)


def test_voids_of_two_spheres():
    rng = np.random.default_rng(4)
    unit = rng.normal(size=(240, 3))
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    points = np.vstack([unit[:140], 0.6 * unit[140:] + [2, 0, 0], rng.uniform(-1, 3, (20, 3))])
    F = mh.features(mh.Filtration.from_points(points), 2, p=3)
    assert sorted(f.center.round().tolist() for f in F.leading()) == [[0, 0, 0], [2, 0, 0]]
    for feature in F[:2]:
        check_cycle(F, feature, 3)
        radii = np.linalg.norm(points[feature.cycle.cells] - feature.center.round(), axis=2)
        assert np.ptp(radii) < 0.3


def test_rings_in_a_noisy_image():
    pixels = np.stack(np.indices((30, 50)), axis=-1)
    offsets = [np.linalg.norm(pixels - c, axis=-1) - r for c, r in [((14, 13), 9), ((17, 37), 6)]]
    image = np.random.default_rng(5).normal(0, 0.1, (30, 50)) - (np.abs(offsets) < 1.5).any(axis=0)
    F = mh.features(mh.Filtration.from_image(image))
    found = sorted([*f.center, f.size] for f in F.leading())
    assert np.array(found) == pytest.approx(np.array([[14, 13, 9], [17, 37, 6]]), abs=1.5)


def test_distances_alone_give_the_same_scores_and_a_point_for_a_place():
    points = touching_rings(count=40, outliers=5)
    F = mh.features(mh.Filtration.from_points(points, "rips"))
    G = mh.features(mh.Filtration.from_points(pdist(points), "rips", metric="precomputed"))
    assert G.scores == pytest.approx(F.scores)
    assert G[0].center is None and G[0].size == pytest.approx(F[0].size, rel=0.3)
    assert (G[0].point < 40) == (F[0].point < 40)
    assert "point" in str(G) and "center_0" not in G.to_pandas()


def test_a_graph_ranks_first_the_cycle_that_is_there_longest():
    weights = np.full((9, 9), np.inf)
    np.fill_diagonal(weights, 0)
    for u, v in [*itertools.pairwise([0, 1, 2, 3, 0]), *itertools.pairwise([3, 4, 5, 6, 7, 8, 3])]:
        weights[u, v] = weights[v, u] = 1
    values = [2, 2, 2, 0, 0, 0, 0, 0, 0]
    F = mh.features(mh.Filtration.from_points(weights, "rips", values, "precomputed"))
    assert [len(f.cycle.cells) for f in F] == [6, 4]
    assert F.scores.tolist() == [1, 11 / 32] and F[0].size is None


@pytest.mark.parametrize("complex", ["delaunay", "rips", "degree_rips"])
@pytest.mark.parametrize("points", [[], [[1, 2]], [[1, 2]] * 4, [[0], [1], [5]]], ids=str)
def test_tiny_clouds(points, complex):
    K = mh.Filtration.from_points(points, complex)
    holes = mh.features(K, null="uniform", draws=1)
    assert holes == [] and holes.fates(K) == [] and len(holes.to_pandas()) == 0
    clusters = mh.features(K, 0, null="uniform", draws=1)
    assert len(clusters.labels()) == len(points) and len(clusters.fates(K)) == len(clusters)
    assert (len(clusters) > 0) == (len(points) > 0)
    assert "degree 0" in repr(clusters) and "degree 1" in holes._repr_html_()


def test_the_table_is_a_sequence_that_can_be_pickled():
    F = mh.features(mh.Filtration.from_points(touching_rings()), null="shuffle", draws=2)
    table = F.to_pandas()
    assert len(table) == len(F) and F[-1] == F[len(F) - 1] and F[1:3] == [F[1], F[2]]
    row = table.iloc[1]
    feature = F[1]
    assert row.tolist() == [
        *(feature.score, feature.p_value, *feature.center),
        *(feature.size, feature.point, feature.summand),
    ]
    assert f"{feature.score:.3f}" in repr(feature) and "p-value" in F._repr_html_()
    copy = pickle.loads(pickle.dumps(F))
    assert copy.to_pandas().equals(table) and copy[0].cycle == F[0].cycle
    with pytest.raises(IndexError, match="no feature"):
        F[len(F)]


def test_a_filtration_of_the_last_release():
    with (ROOT / "tests/data/released-0.2.0/results.pickle").open("rb") as stream:
        loaded = pickle.load(stream)
    objects = loaded.values() if isinstance(loaded, dict) else loaded
    K = next(item for item in objects if isinstance(item, mh.Filtration))
    fresh = mh.Filtration.from_points(Sample(K).coordinates)
    old, new = (mh.features(given, null="uniform", draws=2) for given in (K, fresh))
    assert old.null_scores.tolist() == new.null_scores.tolist()
    assert old[0].cycle == new[0].cycle


@pytest.mark.parametrize(
    "given, options, message",
    [
        (np.eye(2), {}, "K must be a Filtration"),
        (mh.Filtration.from_points([[0, 0], [1, 0]], "alpha"), {}, "alpha complex.*'delaunay'"),
        (mh.Filtration.from_points([[0]]), {"degree": -1}, "degree must"),
        (mh.Filtration.from_points([[0]]), {"p": 4}, "prime"),
        (mh.Filtration.from_points([[0]]), {"draws": 0}, "draws must"),
    ],
)
def test_refusals(given, options, message):
    with pytest.raises(ValueError, match=message):
        mh.features(given, **options)


def test_the_memory_limit_holds():
    K = mh.Filtration.from_points(touching_rings(), "rips")
    with pytest.raises(mh.TooLargeError):
        mh.features(K, max_memory=1000)
