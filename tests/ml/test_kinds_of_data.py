"""Cycles, subsets, induced maps, features and pipelines work on every kind of data."""

import pickle
from collections import Counter
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone
from support import noisy_ring

import multipers_hom as mh
from multipers_hom import ml

RNG = np.random.default_rng(0)
RING = noisy_ring(RNG, 60, 0)
MATRIX = squareform(pdist(RING))
SPARSE = sp.csr_array(np.triu(np.where(MATRIX < 1, MATRIX, 0)))
NAMED = nx.relabel_nodes(nx.from_scipy_sparse_array(SPARSE), "v{}".format)
WAVE = np.sin(np.arange(70) / 3.1) + RNG.normal(0, 0.05, 70)
TUBE = np.pad(np.pad([[[0]]], [(0, 0), (1, 1), (1, 1)], constant_values=9), 1).astype(np.uint8)
F = mh.Filtration


class Kind(NamedTuple):
    """Data with one clear loop."""

    make: object
    sample: object
    options: dict
    pipeline_options: dict
    nulls: tuple = ("shuffle", "uniform")


def cloud(sample, nulls=("shuffle", "uniform"), **options):
    return Kind(F.from_points, sample, options, {}, nulls)


def graph(sample, nulls=("shuffle",), **options):
    return Kind(F.from_graph, sample, options, {"kind": "graph"}, nulls)


KINDS = {
    "sparse graph": graph(SPARSE),
    "named graph": graph(NAMED, function="hks"),
    "edge list": graph(list(NAMED.edges(data="weight"))),
    "frame by degree": graph(nx.to_pandas_edgelist(NAMED), (), complex="degree_rips"),
    "sparse distances": cloud(SPARSE, ("shuffle",), complex="rips", metric="precomputed", k=3),
    "box": cloud(RING % 9, complex="rips", boxsize=9),
    "box by degree": cloud(RING, ("uniform",), complex="degree_rips", boxsize=9, degrees=[0, 4]),
    "landmarks": cloud(RING, complex="delaunay", landmarks=30),
    "rips landmarks": cloud(RING, complex="rips", landmarks=30, function=RING[:, 0] / 9),
    "landmarks by degree": cloud(RING, ("uniform",), complex="degree_rips", landmarks=20),
    "series": Kind(F.from_series, WAVE, {}, {"kind": "series"}),
    "channels": Kind(F.from_series, np.c_[WAVE, -WAVE], {"landmarks": 30}, {"kind": "series"}),
    "bright volume": Kind(
        F.from_image, TUBE, {"channels": False, "superlevel": True}, {}, ("shuffle",)
    ),
}


def is_cycle_on(cycle, vertices, p):
    boundary = Counter()
    for (tail, head), coefficient in zip(cycle.cells.tolist(), cycle.coefficients, strict=True):
        boundary[head] += coefficient
        boundary[tail] -= coefficient
    return (
        len(boundary) > 0
        and set(boundary) <= set(vertices)
        and not any(c % p for c in boundary.values())
    )


@pytest.mark.parametrize("name", KINDS)
def test_everything_works_on_each_kind(name):
    kind = KINDS[name]
    K = pickle.loads(pickle.dumps(kind.make(kind.sample, **kind.options)))
    vertices = K.vertices.tolist()
    H = K.homology(1, 3)
    assert H.num_generators and all(is_cycle_on(cycle, vertices, 3) for cycle in H.cycles())

    found = mh.features(K, p=3)
    assert is_cycle_on(found[0].cycle, vertices, 3) and found[0].point in vertices
    assert found.to_pandas()["point"][0] == found[0].point and "score" in repr(found)
    for null in kind.nulls:
        assert mh.features(K, null=null, draws=2)[0].p_value in (1 / 3, 2 / 3, 1)
    clusters = mh.features(K, 0)
    assert clusters[0].point in vertices and clusters.labels(1).max() == 0

    # The loop of the part is the loop of the whole.
    on_loop = set(found[0].cycle.cells.ravel().tolist())
    dropped = next(vertex for vertex in vertices if vertex not in on_loop)
    part = K.subset([vertex for vertex in vertices if vertex != dropped])
    assert set(part.vertices.tolist()) == set(vertices) - {dropped}
    assert mh.induced_map(part, K, 1, 3).image().source.thickness() >= 1
    own = mh.features(part, null="shuffle", draws=2)
    assert own.fates(K)[0].open > 0.5 * own[0].score

    step = ml.Presentations([0, 1], p=3, **kind.options, **kind.pipeline_options)
    expected = K.homology(0, 3), H
    assert clone(step).fit_transform([kind.sample, K]) == [expected, expected]


def test_graphs_with_values_in_a_pipeline():
    edges = [(0, 1), (1, 2), (2, 3), (3, 0)]
    G = nx.Graph(edges)
    values = [0, 0, 5, 0]
    graphs = [G, edges, np.array(edges), pd.DataFrame(edges), nx.to_scipy_sparse_array(G)]
    functions = [values, np.array(values), dict(enumerate(values))]
    pairs = [(graph, function) for graph in graphs for function in functions]
    step = ml.Presentations(kind="graph")
    assert all(X.generators.tolist() == [[1, 5]] for X in step.transform(pairs))
    assert all(X.generators.tolist() == [[1, 2]] for X in step.transform(graphs))
    two_edges = [edges[:2], tuple(edges[:2]), np.array(edges[:2]), [[0, 1], [1, 2]]]
    assert all(X.dim_at([0, 9]) == 3 for X in step.set_params(degree=0).transform(two_edges))
    by_default = ml.Presentations().transform([(G, values), graphs[-1]])
    assert [X.generators.tolist() for X in by_default] == [[[1, 5]], [[1, 2]]]
    (X,) = ml.Presentations(function=nx.clustering).transform([G])
    assert X.generators.tolist() == [[1, 0]]


def test_one_graph_or_series_is_no_list_of_samples():
    lone = {"graph": [NAMED, SPARSE, list(NAMED.edges), np.eye(4, 2)], "series": [WAVE]}
    for kind, samples in lone.items():
        for sample in samples:
            with pytest.raises(ValueError, match="Wrap one as"):
                ml.Presentations(kind=kind).transform(sample)
    assert len(ml.Presentations(kind="series").transform(np.stack([WAVE, -WAVE]))) == 2


def test_shuffling_a_series_finds_its_period_and_none_in_noise():
    for series, count in (WAVE, 1), (RNG.normal(size=70), 0):
        found = mh.features(F.from_series(series), null="shuffle", draws=19)
        assert len(found.significant()) == count
