"""The routes that only large inputs take, forced on small ones, and their threads."""

import os
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

import brute
import joblib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ANNULUS, LARGE_PRIME, dense, parameters, primes, random_module, scrambled, seeds

import multipers_hom as mh
from multipers_hom import linalg
from multipers_hom.linalg import Columns
from multipers_hom.linalg.dense import dense_echelon
from multipers_hom.runtime import in_threads, thread_count

THRESHOLDS = {
    "homs.subsystems": {"_PIECE": 2, "_PER_CELL": 0},
    "homs.counting": {"_GROUP": 1, "_PER_GENERATOR": 0},
    "applications.decomposition.top_action": {"_BATCH": 1},
    "homs.choice": {"_FEW_PAIRS": 0, "_TO_START": 0, "_TO_UNTANGLE": 0},
    "homs.coordinates": {"_SLAB": 1},
    "graded.local_bases": {"_FOR_THREADS": 0},
    "applications.decomposition.blocks": {"_LARGE_BLOCK": 1},
    "applications.complexes.hooks": {"_UNKNOWNS_AT_ONCE": 500, "_HOOKS_AT_ONCE": 30},
}


@contextmanager
def as_if_large(threads=2):
    changes = [
        patch.multiple(sys.modules[f"multipers_hom.{name}"], **values)
        for name, values in THRESHOLDS.items()
    ]
    changes.append(patch("multipers_hom.runtime.threads.thread_count", lambda: threads))
    try:
        for change in changes:
            change.start()
        yield
    finally:
        patch.stopall()


def several_blocks(rng, d, p):
    return mh.direct_sum(*[random_module(rng, d, p, size=4) for _ in range(3)])


@given(seeds, parameters, primes, st.sampled_from(["auto", "exact"]))
def test_hom_in_pieces(rng, d, p, algorithm):
    X, Y = several_blocks(rng, d, p), scrambled(rng, several_blocks(rng, d, p))
    whole = mh.hom(X, Y, "direct")
    with as_if_large():
        H = mh.hom(X, Y, algorithm)
        assert H.dim == whole.dim == mh.hom_dim(X, Y, algorithm)
        written = dense(H.to_sparse()).reshape(H.dim, Y.num_generators, X.num_generators)
    maps = [mh.Morphism(X, Y, matrix.astype(np.int64)) for matrix in written]
    assert maps == list(H)
    if maps:
        assert brute.rank(np.array([whole.coordinates(f) for f in maps]), p) == whole.dim


@given(seeds, parameters, primes)
def test_summands_from_a_streamed_system(rng, d, p):
    X = scrambled(rng, several_blocks(rng, d, p))
    expected = mh.decompose(X)
    with as_if_large():
        found = mh.decompose(X)
    assert len(found) == len(expected)
    assert mh.isomorphism(mh.direct_sum(X, *expected), mh.direct_sum(X, *found)) is not None


def test_the_result_does_not_depend_on_the_threads():
    image = np.floor(4 * np.random.default_rng(0).random((24, 24, 2)))
    results = []
    for threads in 1, 3:
        with as_if_large(threads), patch("multipers_hom.homs.subsystems._PIECE", 300):
            X = mh.from_image(image, 0, p=3)
            basis, summands = mh.end(X).to_sparse(), list(mh.decompose(X))
            results.append((basis.indices.tolist(), basis.data.tolist(), summands))
    assert results[0] == results[1]


def test_limits_on_threads():
    code = "from multipers_hom.runtime import thread_count; print(thread_count())"
    environment = os.environ | {"NUMBA_NUM_THREADS": "1"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment) == b"1\n"
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        assert joblib.Parallel(2)(joblib.delayed(thread_count)() for _ in range(2)) == [1, 1]


def test_an_error_in_a_thread_reaches_the_caller():
    with as_if_large():
        with pytest.raises(ZeroDivisionError):
            in_threads(lambda k: 1 // k, [2, 1, 0, 3], None)
        assert mh.hom_dim(X := mh.read(ANNULUS), X, "exact_dual") == 11669


@given(seeds, st.sampled_from([2, 3, 127, 131, LARGE_PRIME]))
def test_dense_elimination(rng, p):
    height, inner, width = rng.integers(1, 70, 3)
    left = rng.integers(p, size=(height, inner)).astype(object)
    matrix = Columns.from_dense(left @ rng.integers(p, size=(inner, width)) % p, p)
    (basis, sources), sparse = dense_echelon(matrix), linalg.echelon(matrix)
    assert basis.equals(sparse.basis) and np.array_equal(sources, sparse.sources)


@pytest.mark.parametrize("p", [2, 3])
def test_elimination_that_turns_dense(p):
    rng = np.random.default_rng(p)
    # The first factor has an identity on top and the second on the left, so the rank is known.
    left = np.vstack([np.eye(450), rng.integers(p, size=(150, 450))])
    right = np.hstack([np.eye(450), rng.integers(p, size=(450, 250))])
    matrix = rng.permutation(rng.permutation(left @ right % p).T).astype(int)
    module = sys.modules["multipers_hom.linalg.echelon"]
    with patch.object(module, "dense_echelon", wraps=dense_echelon) as used:
        basis = linalg.nullspace(Columns.from_dense(matrix, p)).to_dense()
    assert used.called and basis.shape[1] == 150 and not (matrix @ basis % p).any()


@given(seeds, st.sampled_from([3, 4]))
def test_thickness_over_many_slices(rng, d):
    X = mh.direct_sum(*[random_module(rng, d, 3, size=8, side=8) for _ in range(6)])
    points = np.array(list(np.ndindex((8,) * d)))
    assert X.thickness() == X.dim_at(points).max()


@given(seeds, parameters, primes)
def test_ext_by_duality_against_cocycles(rng, d, p):
    X, Y = random_module(rng, d, p), random_module(rng, d, p).shift(rng.integers(3))
    for i in range(d + 1):
        space = mh.ext(i, X, Y)
        assert space.dim == len(space._complement[1])


@given(seeds, primes)
def test_hooks_by_summand(rng, p):
    X, grid = scrambled(rng, several_blocks(rng, 2, p)), [np.arange(4)] * 2
    points = list(np.ndindex(4, 4))
    hooks = [mh.Interval([a], []) for a in points]
    hooks += [mh.Interval([a], [b]) for a in points for b in points if a < b and a[1] <= b[1]]
    with as_if_large():
        found = mh.relative_betti(X, grid, "hooks")
    assert found == mh.relative_betti(X, grid, "hooks", intervals=hooks)


def test_pruning_a_thick_module_heeds_all_maps_in_the_end():
    X = mh.from_points(np.random.default_rng(0).random((60, 2)), 0, p=3)
    eps = 0.02 * np.ptp(np.vstack([X.generators, X.relations]), axis=0)
    with patch.multiple("multipers_hom.applications.prunings.pruning", _HEEDED=10**9, _ALL_EVERY=1):
        expected = mh.prune(X, eps)
    assert mh.isomorphism(mh.prune(X, eps), expected) is not None
