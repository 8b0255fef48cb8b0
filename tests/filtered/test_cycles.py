"""Cycles, barcodes, lifetimes and induced maps, against whole complexes in dense arithmetic."""

import pickle
from itertools import combinations, product
from unittest.mock import patch

import brute
import gudhi
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from support import (
    CLOUDS,
    bars_of,
    dense,
    hard_cloud,
    noisy_ring,
    parameters,
    primes,
    random_module,
    seeds,
    small_primes,
    winding,
)

import multipers_hom as mh
from multipers_hom.filtered.complexes import Receiver
from multipers_hom.filtered.delaunay import FunctionDelaunay, _ChromaticDelaunay

KINDS = ["delaunay", "alpha", "rips", "degree_rips", "tree", "multicritical", "image"]


def cech_radius(points):
    """The least radius of a ball around the centre of some face's sphere."""
    best = np.inf
    for size in range(1, min(len(points), points.shape[1] + 1) + 1):
        for face in combinations(points, size):
            edges = np.reshape(face[1:], (-1, points.shape[1])) - face[0]
            centre = face[0] + np.linalg.lstsq(2 * edges, (edges**2).sum(1))[0]
            best = min(best, np.linalg.norm(points - centre, axis=1).max())
    return best


class Whole:
    """A filtration, and beside it every cell that may enter, with a test of when it is there."""

    def __init__(self, rng, kind, degree, file):
        self.is_cubical, n = kind == "image", 7 if degree == 2 else 8
        self.cells = [list(combinations(range(n), k + 1)) for k in range(degree + 2)]
        points = hard_cloud(
            rng, rng.choice(["uniform", "lattice", "sphere"]), max(degree + 1, 2), n
        )
        values, D = rng.integers(3, size=n), squareform(pdist(points))

        def longest(s):
            return D[np.ix_(s, s)].max()

        if kind == "image":
            image = rng.integers(3, size=(3, 3, 3, 2) if degree == 2 else (3, 4, 2))
            shape = image.shape[:-1]
            spans = [
                [(i,) for i in range(side)] + [(i, i + 1) for i in range(side - 1)]
                for side in shape
            ]
            cubes = [
                tuple(np.ravel_multi_index(np.array(list(product(*c))).T, shape))
                for c in product(*spans)
            ]
            self.cells = [[c for c in cubes if len(c) == 2**k] for k in range(degree + 2)]
            self.K, flat = mh.Filtration.from_image(image), image.reshape(-1, 2)
            self.has = lambda s, a: (flat[list(s)] <= a).all()
        elif kind in ("tree", "multicritical"):
            grades = {}
            for s in (s for level in self.cells[::-1] for s in level):
                above = [a for t, own in grades.items() if set(s) < set(t) for a in own]
                own = np.unique(
                    [*above, *rng.integers(len(s) - 1, len(s) + 3, size=(2, 2))], axis=0
                )
                grades[s] = own if kind == "multicritical" else own.min(axis=0, keepdims=True)
            lines = [" ".join(map(str, [*s, ";", *own.ravel()])) for s, own in grades.items()]
            self.K = mh.read_filtration(file("\n".join(["--datatype bifiltration", *lines])))
            self.has = lambda s, a: (grades[s] <= a).all(axis=1).any()
        elif kind == "degree_rips":
            self.K = mh.Filtration.from_points(points, kind)
            self.has = lambda s, a: (
                longest(s) <= a[0] and ((D[list(s)] <= a[0]).sum(1) > -a[1]).all()
            )
        else:
            self.K = mh.Filtration.from_points(points, kind, values)
            scale = {
                s: longest(s) if kind == "rips" else cech_radius(points[list(s)]) * (1 - 1e-9)
                for level in self.cells
                for s in level
            }
            self.has = lambda s, a: scale[s] <= a[0] and values[list(s)].max() <= a[1]

    def boundary(self, k):
        faces = {s: i for i, s in enumerate(self.cells[k - 1])} if k else {}
        matrix = brute.zeros(len(faces), len(self.cells[k]))
        for j, s in enumerate(self.cells[k]):
            for i in range(k + (not self.is_cubical) if k else 0):
                if self.is_cubical:
                    for side in 0, 1:
                        face = np.reshape(s, (2,) * k).take(side, i).ravel()
                        matrix[faces[tuple(face)], j] = (-1) ** (i + side + 1)
                else:
                    matrix[faces[s[:i] + s[i + 1 :]], j] = (-1) ** i
        return matrix

    def chains(self, cycles, k):
        matrix = brute.zeros(len(self.cells[k]), len(cycles))
        for j, cycle in enumerate(cycles):
            assert all(self.has(tuple(s), cycle.grade) for s in cycle.cells.tolist())
            matrix[[self.cells[k].index(tuple(s)) for s in cycle.cells], j] = (
                cycle.coefficients.tolist()
            )
        return matrix

    def present(self, k, a):
        return [bool(self.has(s, a)) for s in self.cells[k]]

    def bounds(self, chains, k, a, p):
        known = self.boundary(k + 1)[:, self.present(k + 1, a)]
        return brute.rank(np.hstack([known, chains]), p) == brute.rank(known, p)


@settings(max_examples=80)
@given(
    seeds,
    st.sampled_from([k for k in KINDS if k != "alpha"]),
    st.sampled_from([0, 1, 1, 2]),
    small_primes,
)
def test_cycles_present_the_homology(file, rng, kind, degree, p):
    whole = Whole(rng, kind, degree, file)
    H = whole.K.homology(degree, p)
    chains, down, up = (
        whole.chains(H.cycles(), degree),
        whole.boundary(degree),
        whole.boundary(degree + 1),
    )
    assert not (down @ chains % p).any()
    for a, relation in list(zip(H.relations, dense(H.matrix).T, strict=True))[:4]:
        assert whole.bounds(chains @ relation[:, np.newaxis], degree, a, p)
    grades = np.vstack([H.generators, H.relations, [[0.5, 0]]])
    for a in np.maximum(*rng.choice(grades, (2, 3))):
        there, born = whole.present(degree, a), (H.generators <= a).all(axis=1)
        spanned = np.hstack([up[:, whole.present(degree + 1, a)], chains[:, born]])
        assert brute.rank(spanned, p) == sum(there) - brute.rank(down[:, there], p)
    for f in mh.decompose(H).inclusions[:2]:
        assert not ((whole.chains(H.cycles(f), degree) - chains @ dense(f.matrix)) % p).any()


@given(seeds, st.sampled_from(KINDS), st.sampled_from([0, 1, 1, 2]), small_primes)
def test_a_subset_sends_each_cycle_to_its_class(file, rng, kind, degree, p):
    whole = Whole(rng, kind, degree, file)
    L, n = whole.K, len(whole.cells[0])
    K = L.subset(rng.random(n) < 0.85)
    J = K.subset(rng.random(n) < 0.85)
    f, g = mh.induced_map(J, K, degree, p), mh.induced_map(K, L, degree, p)
    assert g == mh.Morphism(K.homology(degree, p), L.homology(degree, p), g.matrix)
    assert g @ f == mh.induced_map(J, L, degree, p)
    assert mh.induced_map(L, L, degree, p) == mh.Morphism.identity(g.target)
    if kind != "alpha":  # it renames points that coincide
        difference = whole.chains(g.source.cycles(), degree) - whole.chains(
            g.target.cycles(g), degree
        )
        for a, chain in list(zip(g.source.generators, difference.T, strict=True))[:5]:
            assert whole.bounds(chain[:, np.newaxis], degree, a, p)


def two_step_rank(first, second, degree, p):
    tree = gudhi.SimplexTree()
    for time, simplices in (1, second), (0, first):
        for simplex in simplices:
            tree.insert(simplex, time)
    return int((bars_of(tree, degree, p) == [0, np.inf]).all(axis=1).sum())


@settings(max_examples=25)
@given(seeds, st.sampled_from(["delaunay", "rips"]), small_primes)
def test_ranks_are_those_of_the_two_step_filtration(rng, complex, p):
    n = 22 if complex == "delaunay" else 45
    points, values, mask = rng.random((n, 2)), rng.random(n), rng.random(n) < 0.8
    later = values + 0.2 * rng.random(n)
    L, K = (mh.Filtration.from_points(points, complex, f) for f in (values, later))
    tree = gudhi.RipsComplex(points=points, max_edge_length=0.5).create_simplex_tree(2)
    scales = {
        tuple(s): r if complex == "rips" else cech_radius(points[s])
        for s, r in tree.get_simplices()
    }
    for degree in 0, 1:
        f = mh.induced_map(K.subset(mask), L, degree, p)
        for r, t in rng.uniform([0.1, 0.6], [0.25, 1.2], (6, 2)):
            first = [s for s in scales if scales[s] <= r and (mask & (later <= t))[list(s)].all()]
            second = [s for s in scales if scales[s] <= r and (values <= t)[list(s)].all()]
            assert brute.rank(f.at([r, t]), p) == two_step_rank(first, second, degree, p)


@given(seeds, st.sampled_from(CLOUDS), st.integers(1, 3))
def test_maps_between_awkward_clouds_compose(rng, kind, d):
    points, degree = hard_cloud(rng, kind, d, 24), rng.integers(d)
    values, some = rng.integers(4, size=24), rng.permutation(24)[:18]
    L = mh.Filtration.from_points(points, function=values)
    K = mh.Filtration.from_points(
        points[some], function=values[some]
    )  # built apart, and renumbered
    onto = mh.induced_map(K, L.subset(some), degree, 3, some)
    assert onto.inverse() @ onto == mh.Morphism.identity(onto.source)
    whole = mh.induced_map(K, L, degree, 3, dict(enumerate(some)))
    assert mh.induced_map(L.subset(some), L, degree, 3) @ onto == whole


def two_layers(target, source, _images, _needed, shift):
    both = _ChromaticDelaunay(target, source, shift[1])
    return Receiver(both, np.asarray, lambda vertices: vertices + target.num_points)


@given(seeds, st.sampled_from(CLOUDS), st.integers(2, 3), small_primes)
def test_paths_give_the_map_of_the_two_layer_complex(rng, kind, d, p):
    points = hard_cloud(rng, kind, d, 120)
    options = {"max_scale": rng.choice([np.inf, np.median(pdist(points)) / 3 + 1e-9])}
    K, L = (
        mh.Filtration.from_points(points, function=rng.integers(top, size=120), **options)
        for top in rng.choice([1, 3, 100], 2)
    )
    K = K.subset(rng.random(120) < rng.choice([0.15, 0.5, 1]))
    shift = mh.least_shift(K, L)
    f = mh.induced_map(K, L, 1, p, shift=shift)
    assert f == mh.Morphism(f.source, f.target, f.matrix)
    with patch.object(FunctionDelaunay, "receiver", two_layers):
        assert mh.induced_map(K, L, 1, p, shift=shift) == f
    assert mh.induced_map(K, pickle.loads(pickle.dumps(L)), 1, p, shift=shift) == f


def test_a_simplicial_map_of_degree_two():
    def circle(n):
        tree = gudhi.SimplexTree()
        for i in range(n):
            tree.insert([i, (i + 1) % n], 0)
        return mh.Filtration.from_gudhi(tree).subset(range(n))

    def times(vertex_map):
        return int(mh.induced_map(circle(6), circle(3), 1, 7, vertex_map).at(0)[0, 0])

    once = times([0, 0, 1, 1, 2, 2])
    assert once in (1, 6) and times([0, 1, 2] * 2) == 2 * once % 7
    assert (times([2, 2, 1, 0, 0, 0]), times([0, 1] * 3)) == (7 - once, 0)


@given(seeds, st.sampled_from(["delaunay", "rips", "degree_rips", "image"]))
def test_the_least_shift_mends_a_map(rng, kind):
    points = rng.random((20, 2))
    if kind == "image":
        K, L = (mh.Filtration.from_image(rng.random((5, 5, 2))) for _ in range(2))
    elif kind == "delaunay":  # each with a density of its own
        K, L = (mh.Filtration.from_points(points, k=k) for k in (2, 5))
    else:
        K, L = (
            mh.Filtration.from_points(points + rng.normal(0, 0.02, (20, 2)), kind) for _ in range(2)
        )
    shift = mh.least_shift(K, L)
    with pytest.raises(ValueError, match=r"the (vertex \d+|edge \(.*\)) enters at .* least shift"):
        mh.induced_map(K, L, 1, shift=0.999 * shift)
    f, back = mh.induced_map(K, L, 1, 3, shift=shift), mh.least_shift(L, K)
    assert f == mh.Morphism(K.homology(1, 3), L.homology(1, 3).shift(shift), f.matrix)
    around = mh.induced_map(L, K, 1, 3, shift=back).matrix @ f.matrix
    later = f.source.shift((shift + back) * 1.000001)
    assert mh.Morphism(f.source, later, around) == mh.Morphism(
        f.source, later, np.eye(around.shape[0])
    )


def test_maps_that_are_refused():
    points = np.random.default_rng(0).random((12, 2))
    L, R = (mh.Filtration.from_points(points, complex) for complex in ("delaunay", "rips"))
    image = mh.Filtration.from_image(np.zeros((3, 3, 2)))
    for call, message in [
        (lambda: mh.induced_map(L, L.subset([0, 1]), 0), r"vertex \d+ has no image"),
        (lambda: mh.induced_map(R, R.subset(range(11)), 0), "vertex 11 has no image"),
        (lambda: mh.induced_map(L, mh.Filtration.from_points(points + 1), 0), "complex='rips'"),
        (
            lambda: mh.induced_map(L, mh.Filtration.from_points(points, max_scale=0.1), 0),
            "max_scale",
        ),
        (lambda: mh.induced_map(R, L, 0), "only into another"),
        (lambda: mh.induced_map(image, L, 0), "same shape"),
        (lambda: mh.induced_map(L, L, 0, vertex_map=[0, 1]), "no entry for the vertex 2"),
        (lambda: mh.induced_map(L.homology(0), L, 0), "K must be a Filtration"),
        (lambda: L.subset([True] * 5), r"shape \(12,\)"),
        (lambda: L.subset([0, 1] * 6), "astype"),
        (lambda: L.subset([12]), "point 12"),
        (lambda: L.homology(0).cycles(mh.Morphism.identity(R.homology(0))), "into this module"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@given(seeds, parameters, primes)
def test_barcodes_and_lifetimes(rng, d, p):
    X, direction = random_module(rng, d, p), rng.integers(3, size=d)
    direction[rng.integers(d)] += not direction.any()
    point, times = rng.integers(-1, 4, size=d), np.arange(-8, 10) / 2
    bars = X.barcode(point, direction)
    line = brute.Pointwise(X, points := [tuple(point + t * direction) for t in times])
    assert (bars[:, 0] < bars[:, 1]).all()
    for i, j in np.sort(rng.integers(len(times), size=(12, 2))):
        spanning = (bars[:, 0] <= times[i]) & (bars[:, 1] > times[j])
        assert brute.rank(line.map(points[i], points[j]), p) == spanning.sum()
    one = np.eye(X.num_generators)
    dead = [t for t in times[8:] if mh.Morphism(X, X.shift(t * direction), one).is_zero()]
    assert X.lifetime(direction) == min(dead, default=np.inf)
    D = mh.decompose(X)
    assert D.lifetimes(direction).tolist() == [summand.lifetime(direction) for summand in D]


def test_the_ring_lives_longest_and_its_cycle_goes_round():
    for seed in range(20):
        points = noisy_ring(np.random.default_rng(seed), 300)
        H = mh.Filtration.from_points(points).homology(1, 3)
        D = mh.decompose(H)
        longest = int(D.lifetimes(H.axis_ranges()).argmax())
        assert D[longest].dim_at([0.4, 0.25]) == H.dim_at([0.4, 0.25]) == 1
        assert any(
            winding(points, c.cells, c.coefficients, 3) for c in H.cycles(D.inclusions[longest])
        )


def test_cycles_through_a_shifted_map():
    K = mh.Filtration.from_image([[0, 1]])
    H, f = K.homology(0), mh.induced_map(K, K, 0, shift=2)
    with pytest.raises(ValueError, match=r"f\.shift"):
        H.cycles(f)
    (late,), (own,) = H.cycles(f.shift(-2)), H.cycles()
    assert late != own == late._replace(grade=late.grade - 2)
    with pytest.raises(ValueError, match=r"only at \(1\), after the shift \(-1\)"):
        mh.induced_map(K, K, 0, shift=-1)
