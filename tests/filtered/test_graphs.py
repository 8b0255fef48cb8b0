"""Graphs and sparse distances equal the dense route and gudhi, in whatever form they come."""

import pickle

import gudhi
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from scipy.linalg import expm
from scipy.spatial.distance import pdist, squareform
from support import bars_of, multiset, noisy_ring, seeds

import multipers_hom as mh

graph_to = mh.Filtration.from_graph
SQUARE = [("a", "b", 1), ("b", "c", 2), ("c", "d", 1), ("d", "a", 1)]


def dense_route(lengths, function, complex="rips", **options):
    return mh.Filtration.from_points(lengths, complex, function, "precomputed", **options)


def random_graph(rng, n=14, share=0.4):
    """Edges in any direction and order, with tied weights; vertex n - 1 is isolated."""
    edges = np.argwhere(np.triu(rng.random((n - 1, n - 1)) < share, 1))
    edges = rng.permuted(rng.permutation(edges), axis=1)
    weights = rng.integers(1, 6, len(edges)).astype(float)
    lengths = np.full((n, n), np.inf)
    lengths[edges, edges[:, ::-1]] = weights[:, None]
    return edges, weights, lengths


def rows_of(K):
    """Its edges with their weights, by name."""
    edges, weights = K._complex._graph
    return dict(zip(map(frozenset, K._complex.names_of(edges).tolist()), weights, strict=True))


def test_every_form_equals_the_dense_route():
    rng = np.random.default_rng(0)
    edges, weights, lengths = random_graph(rng)
    values = rng.integers(4, size=14)
    expected = dense_route(lengths, values)
    triangle = sp.coo_array((weights, tuple(edges.T)), shape=(14, 14))
    formats = "coo", "csr", "csc", "lil", "dok", "bsr", "dia"
    forms = [
        getattr(sp, f"{name}_{kind}")(matrix)
        for name in formats
        for kind in ("array", "matrix")
        for matrix in (triangle, triangle + triangle.T)
    ]
    forms += [triangle.tobsr((2, 2)), triangle.astype(np.uint8), triangle.astype(np.float32)]
    for matrix in forms:
        assert rows_of(dense_route(matrix, values)) == rows_of(expected)
    listed = [(int(u), int(v), w) for (u, v), w in zip(edges, weights, strict=True)]
    table = np.c_[edges, weights]
    frame = pd.DataFrame(
        {"weight": weights, "x": "y", "source": edges[:, 0], "target": edges[:, 1]}
    )
    forms += [listed, set(listed), iter(listed), table, table.tolist(), pd.DataFrame(table), frame]
    forms += [frame[["weight", "source", "target"]].set_axis(["weight", "u", "v"], axis=1)]
    forms += [lengths, triangle.toarray(), (triangle + triangle.T).toarray().tolist()]
    for kind in nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph:
        G = nx.empty_graph(14, kind)
        G.add_weighted_edges_from(listed)
        forms += [G, G.edges(data=True), G.edges(data="weight")]
    for form in forms:
        K = graph_to(form, values)
        assert rows_of(K) == rows_of(expected) and K.vertices.tolist() == list(range(14))
    assert all(K.homology(degree, 3) == expected.homology(degree, 3) for degree in range(3))


@settings(max_examples=12)
@given(seeds)
def test_every_row_equals_gudhi_also_with_hubs(rng):
    edges, weights, _ = random_graph(rng, 70, 0.03)
    hubs = rng.choice(70, 2, replace=False)
    by_pair = {frozenset(edge): w for edge, w in zip(edges.tolist(), weights, strict=True)}
    for hub in hubs.tolist():
        spokes = np.flatnonzero(rng.random(70) < 0.9).tolist()
        by_pair |= {frozenset((hub, v)): rng.integers(1, 6) for v in spokes if v != hub}
    values = rng.integers(3, size=70)
    K = graph_to([(*pair, w) for pair, w in by_pair.items()], values)
    for level in range(3):
        tree = gudhi.SimplexTree()
        for v in np.flatnonzero(values <= level):
            tree.insert([v], 0)
        for pair, w in by_pair.items():
            if values[list(pair)].max() <= level:
                tree.insert(list(pair), w)
        tree.expansion(3)
        for degree in range(3):
            bars = K.homology(degree, 3).barcode([0, level], [1, 0])
            assert multiset(bars) == multiset(bars_of(tree, degree, 3))


@settings(max_examples=8)
@given(seeds)
def test_densities_and_degrees_of_sparse_distances_equal_the_dense_ones(rng):
    matrix = squareform(pdist(rng.integers(6, size=(30, 2))))  # with ties and zeros
    near = np.nonzero(matrix <= 3)
    sparse = sp.csr_array((matrix[near], near), shape=(30, 30))
    dense = np.where(matrix <= 3, matrix, np.inf)
    for function, complex in ("knn", "rips"), ("knn", "degree_rips"):
        K, L = (dense_route(m, function, complex, k=1, max_scale=2.5) for m in (sparse, dense))
        assert K.homology(1) == L.homology(1) and K.homology(0) == L.homology(0)
    K, L = (dense_route(m, "kde").homology(0).round(12) for m in (sparse, dense))
    assert multiset(K.generators) == multiset(L.generators)
    assert graph_to(sparse, complex="degree_rips").homology(1) == dense_route(
        dense, "knn", "degree_rips"
    ).homology(1)


def test_sparse_distances_have_the_features_of_the_cloud_up_to_their_scale():
    ring = noisy_ring(np.random.default_rng(0), 100, 0)
    matrix = squareform(pdist(ring))
    matrix[matrix > 1.2] = 0
    sparse = mh.features(dense_route(sp.csr_array(matrix), "knn"))
    cloud = mh.features(mh.Filtration.from_points(ring, "rips", max_scale=matrix.max()))
    assert np.allclose(sparse.scores, cloud.scores)


def test_zeros_loops_repeats_and_directions():
    ab = frozenset((0, 1))
    stored_zero = sp.csr_array(([0.0, 7.0], ([0, 2], [1, 2])), shape=(3, 3))
    assert rows_of(graph_to(stored_zero)) == {ab: 0}
    assert rows_of(graph_to(stored_zero.astype(bool))) == {}
    assert rows_of(graph_to([(0, 1, 3), (0, 1, 2), (1, 0, 2), (1, 1, 9), (1, 2, np.inf)])) == {
        ab: 2
    }
    assert rows_of(graph_to(nx.MultiGraph([(0, 1, {"weight": 3}), (1, 0, {"weight": 2})]))) == {
        ab: 2
    }
    assert rows_of(graph_to([(0, 1, 0.1 + 0.2), (1, 0, 0.3)])) == {ab: pytest.approx(0.3)}
    assert rows_of(graph_to([(0, 1)])) == rows_of(graph_to([(0, 1, -5)], weight=None)) == {ab: 1}
    assert rows_of(graph_to(nx.Graph([(0, 1, {"km": 4})]), weight="km")) == {ab: 4}
    with pytest.raises(ValueError, match="similarities"):
        dense_route(stored_zero, np.zeros(3))
    for graph in nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 2})]), [(0, 1, 1), (1, 0, 2)]:
        with pytest.raises(ValueError, match=r"from 0 to 1 has the weight 1\.0, and in the other"):
            graph_to(graph)
    for empty in [], nx.Graph(), sp.csr_array((0, 0)), np.empty((0, 2)):
        assert graph_to(empty).homology(0).is_zero()
    assert graph_to([], vertices=["x", "y"]).homology(0).num_generators == 2


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([(0, 1, np.nan)], {}, "NaN"),
        (sp.csr_array([[0, np.nan], [0, 0]]), {}, r"\(0, 1\) of the matrix is NaN"),
        (sp.csr_array((2, 3)), {}, "square"),
        (sp.csr_array([[0, 1j], [0, 0]]), {}, "real numbers"),
        ([(0, 1), (1, 2, 3)], {}, "edge 1 is"),
        (["ab", "bc"], {}, "edge 0 is"),
        ([("a", None)], {}, "None or NaN"),
        (pd.DataFrame({"u": ["a", None], "v": ["b", "c"]}), {}, "None or NaN"),
        ([([0], [1])], {}, "list cannot be the name"),
        ({0: [1]}, {}, "graph must be"),
        (np.array([[0, 1], [1, 0]]), {}, "adjacency matrix or a list"),
        ([[1, 1, 0], [1, 1, 1], [0, 1, 1]], {}, "adjacency matrix or a list"),
        (SQUARE, {"vertices": list("abc")}, "'d', which vertices does not list"),
        (SQUARE, {"vertices": list("abcda")}, "'a' twice"),
        (SQUARE, {"function": {"a": 0}}, "no value for the vertex 'b'"),
        (SQUARE, {"function": [0, 1]}, "must have shape"),
        (SQUARE, {"function": "knn"}, "'degree', 'hks'"),
        (SQUARE, {"weight": "km"}, "no column or attribute"),
        (SQUARE, {"complex": "delaunay"}, "'rips', 'degree_rips'"),
        (nx.karate_club_graph(), {"function": "club"}, "the attribute 'club' must be"),
        (SQUARE, {"time": 0}, "time must"),
    ],
)
def test_bad_graphs(graph, options, message):
    with pytest.raises(ValueError, match=message):
        graph_to(graph, **options)


def test_small_arrays_that_can_only_be_edges():
    assert len(rows_of(graph_to(np.array([[0, 1], [1, 2]])))) == 2
    assert len(rows_of(graph_to(np.array([[0, 1, 1], [1, 2, 1], [2, 0, 1]])))) == 3
    assert rows_of(graph_to(np.array(SQUARE))) == rows_of(graph_to(SQUARE))


def test_vertex_values():
    G = nx.disjoint_union_all([nx.lollipop_graph(4, 3), *[nx.path_graph(3)] * 2, nx.empty_graph(1)])
    G = nx.relabel_nodes(G, {v: f"v{(5 * v) % 14}" for v in G})
    ages = {v: len(v) + i for i, v in enumerate(G)}
    nx.set_node_attributes(G, ages, "age")
    K = graph_to(G, ["degree", "hks", "age"], time=2)
    heat = expm(-2 * nx.normalized_laplacian_matrix(G).toarray()).diagonal()
    expected = np.c_[[degree for _, degree in G.degree], heat, list(ages.values())]
    assert K.parameter_names == ("weight", "degree", "heat kernel signature", "age")
    assert K.vertices.tolist() == list(G) and np.allclose(K._complex._values, expected)
    assert len(set(K._complex._values[:3, 1])) == 1  # a symmetry exchanges them
    for function in ages, pd.Series(ages).sort_index(), list(ages.values()), G.nodes(data="age"):
        assert graph_to(G, function)._complex._values.ravel().tolist() == list(ages.values())
    listed = graph_to(G.edges, ages)
    assert dict(zip(listed.vertices, listed._complex._values.ravel(), strict=True)) == ages
    assert graph_to([(1, 2), (2, 9)], [5, 6, 7]).vertices.tolist() == [1, 2, 9]


@pytest.mark.parametrize(
    "name", [str, lambda v: 10**12 - 7 * v, lambda v: (v % 3, v), lambda v: v or "0"]
)
@pytest.mark.parametrize("complex", ["rips", "degree_rips"])
def test_names_in_cycles_subsets_and_maps(name, complex):
    edges, weights, lengths = random_graph(np.random.default_rng(1))
    names = [name(v) for v in range(14)]
    listed = [(names[u], names[v], w) for (u, v), w in zip(edges, weights, strict=True)]
    function = dict.fromkeys(names, 0) if complex == "rips" else "degree"
    K = pickle.loads(pickle.dumps(graph_to(listed, function, complex=complex, vertices=names)))
    D = dense_route(lengths, np.zeros(14) if complex == "rips" else "knn", complex)
    assert K.vertices.tolist() == names and K.homology(1).num_generators > 0
    for own, dense in zip(K.homology(1).cycles(), D.homology(1).cycles(), strict=True):
        assert own.cells.tolist() == [[names[u], names[v]] for u, v in dense.cells]
    part = K.subset(set(names[2:]))
    assert part.vertices.tolist() == K.subset(np.arange(14) >= 2).vertices.tolist() == names[2:]
    expected = mh.induced_map(D.subset(range(2, 14)), D, 1)
    assert mh.induced_map(part, K, 1) == expected

    # Another graph, which numbers the shared names in its own way.
    inner = [edge for edge in listed if not {*edge[:2]} & {*names[:2]}]
    L = graph_to(inner, function, complex=complex, vertices=names[:1:-1])
    image = mh.induced_map(L, K, 1).image().source
    assert not image.is_zero() and mh.isomorphism(image, expected.image().source) is not None
    by_number = {own: v for v, own in enumerate(names)}
    assert mh.induced_map(K, D, 1, vertex_map=by_number).kernel().source.is_zero()
    assert mh.induced_map(D, K, 1, vertex_map=names).kernel().source.is_zero()
    with pytest.raises(ValueError, match="has no image") as error:
        mh.induced_map(K, L, 1)
    assert repr(names[0]) in str(error.value)
    with pytest.raises(ValueError, match="'stray', which is no vertex"):
        K.subset(["stray"])


def test_memory_follows_the_edges_of_a_large_wheel():
    rim = np.delete(np.arange(30_001), 15_000)
    spokes = np.c_[
        rim, np.full(len(rim), 15_000), np.random.default_rng(0).permutation(len(rim)) + 2
    ]
    edges = np.r_[spokes, np.c_[rim, np.roll(rim, 1), np.ones(len(rim))]]
    H = graph_to(edges, np.zeros(30_001), max_memory=1e8).homology(1, max_memory=1e8)
    is_there = spokes[:, 2] <= 10_000
    gaps = (is_there & ~np.roll(is_there, 1)).sum()
    assert H.dim_at([[1, 0], [10_000, 0], [30_001, 0]]).tolist() == [1, gaps, 0]


def test_degree_rips_of_a_large_star_needs_no_table_of_points_by_degrees():
    leaves = np.arange(1, 20_001)
    K = graph_to(np.c_[0 * leaves, leaves, leaves], complex="degree_rips", max_memory=1e8)
    grades = [[500, 0], [500, -1], [500, -500], [500, -501]]
    assert K.homology(0, max_memory=1e8).dim_at(grades).tolist() == [19_501, 1, 1, 0]


@settings(max_examples=5)
@given(seeds)
def test_degree_rips_with_a_hub_equals_gudhi_on_every_row(monkeypatch, rng):
    monkeypatch.setattr("multipers_hom.filtered.rips._SMALL_TABLE", 0)
    edges, weights, _ = random_graph(rng, 90, 0.04)
    spokes = [(89, v, rng.integers(1, 6)) for v in range(89)]
    table = np.r_[np.c_[edges, weights], spokes].astype(int)
    K = graph_to(table, complex="degree_rips")
    for j in [*range(8), 50]:
        own = [np.sort(table[(table[:, :2] == v).any(axis=1), 2]) for v in range(90)]
        reach = {v: [0, *own[v]][j] for v in range(90) if len(own[v]) >= j}
        tree = gudhi.SimplexTree()
        for v in reach:
            tree.insert([v], reach[v])
        for u, v, w in table.tolist():
            if u in reach and v in reach:
                tree.insert([u, v], max(w, reach[u], reach[v]))
        tree.expansion(3)
        for degree in range(3):
            bars = K.homology(degree).barcode([0, -j], [1, 0])
            assert multiset(bars) == multiset(bars_of(tree, degree, 2))
