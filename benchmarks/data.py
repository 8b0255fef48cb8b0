"""Large graphs and large clouds, each in a new process, from the data to the answer."""

import time

import numpy as np

import multipers_hom as mh

from .common import header, in_new_process, main, row

VERTICES = 100_000
EDGES = 300_000


def random_edges(rng):
    pairs = np.unique(np.sort(rng.integers(VERTICES, size=(EDGES + 1000, 2))), axis=0)
    return rng.permutation(pairs[pairs[:, 0] != pairs[:, 1]])[:EDGES]


def nearest_edges(rng):
    """The shortest ones among uniform points in a square: a graph with many triangles."""
    from scipy.spatial import KDTree

    points = rng.random((VERTICES, 2))
    pairs = KDTree(points).query_pairs(0.0046, output_type="ndarray")
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return pairs[lengths.argsort()[:EDGES]]


def hub_edges(rng):
    """Preferential attachment: each new vertex joins an end of three earlier edges."""
    ends = [0, 1]
    for vertex, shares in enumerate(rng.random((VERTICES - 2, 3)), 2):
        for other in {ends[int(share * len(ends))] for share in shares}:
            ends += [vertex, other]
    return np.reshape(ends, (-1, 2))


def star_edges(_rng):
    leaves = np.delete(np.arange(VERTICES), VERTICES // 2)
    return np.c_[leaves, np.full(len(leaves), VERTICES // 2)]


GRAPHS = {
    "random": random_edges,
    "geometric": nearest_edges,
    "preferential": hub_edges,
    "star": star_edges,
}


def graph_job(name, function, seed):
    rng = np.random.default_rng(seed)
    edges = GRAPHS[name](rng)
    table = np.c_[edges, rng.random(len(edges))]
    values = rng.random(VERTICES) if function == "random" else function
    small = mh.Filtration.from_graph([(0, 1), (1, 2), (2, 0), (2, 3)])
    small.homology(0)  # loads the kernels
    small.homology(1)
    start = time.perf_counter()
    K = mh.Filtration.from_graph(table, values)
    counts = [K.homology(degree).num_generators for degree in (0, 1)]
    print(time.perf_counter() - start, len(edges), *counts)


def cloud_job(landmarks, seed):
    """A unit circle in a random plane, with noise in all 20 coordinates, in a cube of outliers."""
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 2 * np.pi, 80_000)
    plane = np.linalg.qr(rng.normal(size=(20, 2))).Q.T
    ring = np.c_[np.cos(angles), np.sin(angles)] @ plane + rng.normal(0, 0.05, (80_000, 20))
    points = np.vstack([ring, rng.uniform(-1, 1, (20_000, 20))])
    start = time.perf_counter()
    K = mh.Filtration.from_points(points, "rips", landmarks=landmarks)
    found = mh.features(K)
    on_cycle = np.unique(found[0].cycle.cells)
    seconds = time.perf_counter() - start
    is_ring = on_cycle.max() < len(ring) and np.diff(np.sort(angles[on_cycle])).max() < 2
    outliers = (K.vertices >= len(ring)).mean()
    print(seconds, outliers, is_ring, found[0].score, found[1].score)


def graphs(options):
    """H0 and H1 of graphs on 100,000 vertices, with random weights"""
    header("Graph", "Values", "Edges", "Generators of H0", "of H1", "Seconds", "Peak MB")
    for name in GRAPHS:
        for function in "degree", "random":
            job = f"graph_job({name!r}, {function!r}, {options.seed or 1})"
            _, peak, (seconds, *counts) = in_new_process(f"from benchmarks.data import *; {job}")
            row(name, function, *map(int, counts), float(seconds), peak)


def clouds(options):
    """The first feature of a ring among 100,000 points in 20 dimensions, with 20% outliers"""
    header("Landmarks", "Outliers' share", "The ring", "Score", "Next score", "Seconds", "Peak MB")
    for landmarks in 200, 500, 1000:
        job = f"cloud_job({landmarks}, {options.seed or 1})"
        _, peak, words = in_new_process(f"from benchmarks.data import *; {job}")
        seconds, outliers, is_ring, *scores = words
        row(landmarks, float(outliers), is_ring, *map(float, scores), float(seconds), peak)


if __name__ == "__main__":
    main([graphs, clouds], seed="of the data (default: 1)")
