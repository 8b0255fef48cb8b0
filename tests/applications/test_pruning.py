from unittest.mock import patch

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path
from support import (
    ANNULUS,
    multiset,
    parameters,
    primes,
    random_module,
    scrambled,
    seeds,
    shared_json,
    worked_module,
)
from thresholds import as_if_large

import multipers_hom as mh
from multipers_hom.applications.prunings import fixed_points


def test_worked_examples():
    for case in shared_json("worked_examples.json")["pruning"]:
        X = worked_module(case["module"], case["p"])
        pruned = mh.prune(X, case["eps"])
        expected = [multiset(case[key]) for key in ("gens", "rels", "syzygies")]
        assert list(map(multiset, pruned.betti())) == expected
        assert pruned.minimize() == pruned
        assert mh.pruning_shifts(X, case["eps"]).dim == case["dim_hom_2eps"]


@given(seeds, parameters, primes)
def test_point_by_point(rng, d, p):
    side = (8, 5, 3)[d - 1]
    check_point_by_point(rng, random_module(rng, d, p, size=6, side=side), side)


@given(seeds, parameters, primes)
def test_free_short_and_long_summands_together(rng, d, p):
    side = (8, 5, 3)[d - 1]
    free = mh.Module(rng.integers(side - 1, size=(rng.integers(4), d)), [], [], p)
    births = rng.integers(side - 1, size=(2, d))
    cells = [mh.Module([a], a + np.eye(d), [[1] * d], p) for a in births]
    X = mh.direct_sum(free, *cells, random_module(rng, d, p, size=4, side=side))
    with as_if_large(threads=1):
        check_point_by_point(rng, scrambled(rng, X), side)


def check_point_by_point(rng, X, side):
    d, p = X.num_parameters, X.p
    delta = rng.integers(3, size=d)
    plain, larger, smaller = brute.pruning_pair(X, [side] * d, delta)
    pruned, pair = mh.prune(X, delta / 2), mh.pruning_pair(X, delta / 2)
    for f, expected in zip(pair, (larger, smaller), strict=True):
        source = brute.Pointwise(f.source, list(expected))
        assert mh.Morphism(f.source, X, f.matrix) == f
        for a, basis in expected.items():
            assert source.dims[a] == basis.shape[1]
            assert np.array_equal(brute.span(source.of(f, plain, a), p), brute.span(basis, p))
    for _ in range(30):
        a, b = map(tuple, np.sort(rng.integers(side, size=(2, d)), axis=0))
        rank = brute.rank(np.hstack([plain.map(a, b) @ larger[a], smaller[b]]), p)
        assert pruned.rank(a + delta / 2, b + delta / 2) == rank - smaller[b].shape[1]


@given(seeds, parameters, primes)
def test_no_pruning_and_erosion(rng, d, p):
    X = random_module(rng, d, p, side=7)
    assert mh.isomorphism(mh.prune(X, 0), X) is not None
    for summand in mh.decompose(X):
        if summand.thickness() == 1:
            erosion = mh.pruning_shifts(summand, 0.5).canonical.image().source.shift(-0.5)
            assert mh.isomorphism(mh.prune(summand, 0.5), erosion) is not None


@given(seeds, parameters, st.sampled_from([0.05, 0.1, 0.15, 1e-17, 1e17]))
def test_grades_that_round(rng, d, eps):
    X = random_module(rng, d, 3, side=7)
    X = mh.Module(X.generators * 0.1, X.relations * 0.1, X.matrix, 3).shift(0.3)
    pruned = mh.prune(X, eps)
    assert mh.Module(pruned.generators, pruned.relations, pruned.matrix, 3).minimize() == pruned
    H = mh.pruning_shifts(X, eps)
    assert H.element(H.coordinates(H.canonical)) == mh.Morphism(X, H.target, H.canonical.matrix)


@given(seeds, parameters, st.sampled_from([0, 0.5, 1, 2]))
def test_a_free_generator_moves_to_the_join_of_all_that_it_leads_to(rng, d, eps):
    births = rng.integers(40, size=(60, d))
    edges = (births[None] <= births[:, None] + 2 * eps).all(axis=2)
    leads_to = np.isfinite(shortest_path(edges))
    expected = [births[reached].max(axis=0) + eps for reached in leads_to]
    pruned = mh.prune(mh.Module(births, [], [], 3), eps)
    assert multiset(pruned.generators) == multiset(expected) and len(pruned.relations) == 0


def test_free_summands_need_no_system():
    """Hom(X, X[2 eps]) has a hundred million dimensions."""
    births = np.array(list(np.ndindex(150, 150)))
    pruned = mh.prune(mh.Module(births, [], []), 0.5, max_memory=2e8)
    assert pruned.generators.tolist() == [[149.5, 149.5]] * len(births)


@pytest.mark.parametrize(("degree", "size"), [(0, 40), (1, 150)])
def test_leaving_out_short_summands_changes_nothing(degree, size):
    X = mh.from_points(np.random.default_rng(0).random((size, 3)), degree, complex="delaunay", p=3)
    eps = 0.02 * X.axis_ranges()
    larger, smaller = mh.pruning_pair(X, eps)
    quotient = (smaller.cokernel() @ larger).image().source
    with as_if_large(threads=1):
        pruned = mh.prune(X, eps)
    grades = np.random.default_rng(1).uniform(*np.quantile(X.relations, [0, 0.9], axis=0), (200, 2))
    expected = [quotient.rank(a, a + eps) for a in grades]
    assert any(expected) and [pruned.rank(a + eps, a + 2 * eps) for a in grades] == expected


def test_profile():
    X, epsilons = mh.read(ANNULUS), [0, 0.01, (0.02, 0), 10]
    fresh = [mh.read(ANNULUS).shift(2 * np.array(eps)).minimize() for eps in epsilons]
    assert mh.shift_profile(X, epsilons).tolist() == [mh.hom(X, Y).dim for Y in fresh]


@pytest.mark.parametrize("eps", [-1, (1, -1), np.nan, np.inf, (1, 1, 1), "a"])
def test_bad_eps(eps):
    X = mh.Module([[0, 0]], [], [])
    for call in mh.prune, mh.pruning_pair, mh.pruning_shifts, lambda X, e: mh.shift_profile(X, [e]):
        with pytest.raises(ValueError, match="eps"):
            call(X, eps)


def test_pruning_a_thick_module_imposes_all_maps_in_the_end():
    X = mh.from_points(np.random.default_rng(0).random((60, 2)), 0, p=3)
    eps = 0.02 * np.ptp(np.vstack([X.generators, X.relations]), axis=0)
    with patch.multiple(fixed_points, _GROWTH=10**9, _FIRST_LENGTHS=()):
        expected = mh.prune(X, eps)
    assert mh.isomorphism(mh.prune(X, eps), expected) is not None
