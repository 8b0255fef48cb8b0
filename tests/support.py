"""Reference data, and random modules."""

import inspect
import json
import os
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import multipers_hom as mh

ROOT = Path(__file__).resolve().parents[1]
ANNULUS = ROOT / "examples/data/annulus_h1.scc"
SHARED = Path(os.environ.get("MULTIPERS_HOM_DATA", ROOT.parent / "shared/data"))
LARGE_PRIME = 2**31 - 1
MACAULAY2 = json.loads((ROOT / "tests/data/macaulay2_cases.json").read_text())
ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]

seeds = st.integers(0, 2**32).map(np.random.default_rng)
primes = st.sampled_from([2, 3, 5, LARGE_PRIME])
parameters = st.sampled_from([1, 2, 2, 2, 3])


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip("the outside reference data is absent; MULTIPERS_HOM_DATA names its folder")
    return SHARED / name


def shared_json(name):
    return json.loads(shared(name).read_text())


def macaulay2_pair(case):
    def module(data):
        matrix = np.zeros((len(data["generators"]), len(data["relations"])), int)
        for i, j, value in data["entries"]:
            matrix[i, j] = value
        grades = (np.reshape(data[key], (-1, case["d"])) for key in ("generators", "relations"))
        return mh.Module(*grades, matrix, case["p"])

    return module(case["X"]), module(case["Y"])


def worked_module(data, p):
    return mh.Module(data["gens"], data["rels"], data["matrix"], p)


def paper_pair(p=3):
    X = mh.Module([[2, 2]], [[6, 2]], [[1]], p)
    return X, mh.Module([[0, 1], [1, 0]], [[2, 2], [5, 0], [5, 1]], [[1, 0, 1], [-1, 1, 0]], p)


def multiset(grades):
    return sorted(np.asarray(grades, float).tolist())


def dense(sparse):
    """With Python's integers, whose products cannot overflow."""
    return sparse.toarray().astype(object)


def below(first, second):
    return (np.asarray(first)[:, None] <= np.asarray(second)[None]).all(axis=2)


def random_module(rng, d=2, p=2, size=5, side=4):
    """Unsorted and not minimal, with repeated grades, within 0..side-1 on every axis."""
    generators = rng.integers(max(side - 1, 1), size=(rng.integers(size + 1), d))
    relations = np.maximum(*rng.integers(side, size=(2, rng.integers(size + 3), d)))
    allowed = below(generators, relations)
    matrix = rng.integers(1, p, size=allowed.shape) * allowed * (rng.random(allowed.shape) < 0.65)
    return mh.Module(generators, relations, matrix, p)


def tangled_module(rng, shape, p, size=3):
    """Generators along an antidiagonal, glued late: seldom a sum of intervals."""
    top = np.array(shape) - 1
    xs = rng.integers(shape[0] - 1, size=size)
    generators = np.column_stack([xs, np.clip(min(top) - xs, 0, top[1])])
    relations = np.maximum(top - rng.integers(2, size=(size, 2)) * rng.integers(top + 1), 0)
    matrix = rng.integers(p, size=(size, size)) * below(generators, relations)
    return mh.Module(generators, relations, matrix, p)


def random_map(rng, X, Y):
    H = mh.hom(X, Y)
    return H.element(rng.integers(X.p, size=H.dim))


def scrambled(rng, X):
    """An isomorphic module, by a random graded change of both bases."""

    def change(grades):
        size, allowed = len(grades), below(grades, grades)
        lower, upper = (rng.integers(X.p, size=(size, size)) * allowed for _ in range(2))
        lower = np.tril(lower, -1).astype(object) + np.eye(size, dtype=int)
        return lower @ (np.triu(upper, 1).astype(object) + np.diag(rng.integers(1, X.p, size)))

    matrix = change(X.generators) @ dense(X.matrix) @ change(X.relations) % X.p
    rows, columns = rng.permutation(len(X.generators)), rng.permutation(len(X.relations))
    matrix = matrix[rows][:, columns].astype(np.int64)
    return mh.Module(X.generators[rows], X.relations[columns], matrix, X.p)


def noisy_ring(rng, size, clutter=0.1):
    angles = 2 * np.pi * rng.random(size)
    ring = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.1, (size, 2))
    return np.vstack([ring, rng.uniform(-1.3, 1.3, (int(clutter * size), 2))])


def winding(points, edges, coefficients, p):
    """How often a cycle goes round the origin, modulo p and nearest to 0, by crossing a ray."""
    a, b = points[np.asarray(edges)].transpose(1, 0, 2)
    upward = (b[:, 1] > 0).astype(int) - (a[:, 1] > 0)
    on_the_right = upward * (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) > 0
    return (int(np.dot(upward * on_the_right, coefficients)) + (p - 1) // 2) % p - (p - 1) // 2


small_primes = st.sampled_from([2, 3])
CLOUDS = ["uniform", "lattice", "offset", "line", "plane", "sphere", "round", "scales"]


def hard_cloud(rng, kind, d, size=30):
    """Repeated, collinear, coplanar and cospherical points, exactly or up to rounding."""
    lattice = rng.integers(5, size=(size, d)) + 0.0
    on_sphere = np.array([a for a in np.ndindex((11,) * d) if sum((x - 5) ** 2 for x in a) == 25])
    normal = rng.normal(size=(size, d))
    return {
        "uniform": rng.random((size, d)),
        "lattice": lattice,
        "offset": lattice / 10 + 1e9,
        "line": rng.integers(20, size=(size, 1)) * rng.choice([0.1, 1, 3], d),
        "plane": rng.integers(5, size=(size, 2)) @ rng.integers(-2, 3, size=(2, d)) + 0.0,
        "sphere": rng.choice(on_sphere, size) + 0.0,
        "round": normal / np.linalg.norm(normal, axis=1, keepdims=True),
        "scales": normal * 10.0 ** rng.integers(-30, 1, size=(size, 1)),
    }[kind]


def png_of_16_bit_colours():
    """One black pixel. Pillow writes no such file."""

    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 16, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT" + zlib.compress(bytes(7))) + chunk(b"IEND")


def bars_of(tree, degree, p):
    tree.compute_persistence(homology_coeff_field=p, persistence_dim_max=True)
    return tree.persistence_intervals_in_dimension(degree).reshape(-1, 2)


def public_calls():
    """By name, with the methods that a class does not inherit."""
    for name in mh.__all__:
        value = getattr(mh, name)
        if inspect.isfunction(value):
            yield name, value
            continue
        for method, function in inspect.getmembers(value, inspect.isfunction):
            is_inherited = any(hasattr(base, method) for base in value.__bases__)
            if not method.startswith("_") and not is_inherited:
                yield f"{name}.{method}", function
