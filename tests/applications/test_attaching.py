"""Attaching generators one at a time, against the endomorphisms, which share no step with it."""

from copy import copy
from math import inf
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from scipy.ndimage import gaussian_filter
from support import below, multiset, parameters, primes, scrambled, seeds

import multipers_hom as mh
from multipers_hom.applications.decomposition import blocks
from multipers_hom.applications.decomposition.attaching import attached
from multipers_hom.modules import internals

PLENTY = 10**5


def by_endomorphisms(X):
    with patch.object(blocks, "_LARGE_BLOCK", inf):
        return mh.decompose(copy(X))


def betti_numbers(summands):
    return sorted((multiset(S.generators), multiset(S.relations)) for S in summands)


def glued(rng, d, p, side):
    """A sum of three sparse modules, hidden by a change of bases. A small side gives ties."""
    parts = []
    for _ in range(3):
        generators = rng.integers(side, size=(rng.integers(1, 7), d))
        ends = rng.integers(len(generators), size=(2, rng.integers(9)))
        relations = generators[ends].max(axis=0) + rng.integers(
            side // 2 + 1, size=(ends.shape[1], d)
        )
        allowed = below(generators, relations)
        matrix = (
            rng.integers(1, p, size=allowed.shape) * allowed * (rng.random(allowed.shape) < 0.6)
        )
        parts.append(mh.Module(generators, relations, matrix, p))
    return scrambled(rng, mh.direct_sum(*parts)).minimize()


def check_attached(X, found):
    """The change is an isomorphism, and a block that is not open is indecomposable."""
    matrix, basis, inverse = found.change
    Y = internals.module(matrix)
    into = mh.Morphism(Y, X, basis.to_scipy())
    onto = mh.Morphism(X, Y, inverse.to_scipy())
    assert into @ onto == mh.Morphism.identity(X)
    assert onto @ into == mh.Morphism.identity(Y)
    assert len(Y.relations) == len(X.relations)
    labels = matrix.entries.components()
    for label in np.unique(labels[~found.is_open]):
        own = labels == label
        block = matrix.submatrix(np.flatnonzero(own), np.flatnonzero(own[matrix.entries.pivots()]))
        assert mh.end(internals.module(block)).is_local()


@given(seeds, parameters, primes)
def test_with_distinct_grades_nothing_stays_open(rng, d, p):
    X = glued(rng, d, p, side=10**6)
    found = attached(internals.presentation(X), PLENTY)
    assert not found.is_open.any()
    check_attached(X, found)


@given(seeds, parameters, primes)
def test_with_ties_only_proved_blocks_are_closed(rng, d, p):
    X = glued(rng, d, p, side=3)
    check_attached(X, attached(internals.presentation(X), PLENTY))


def test_a_tie_that_hides_a_summand_leaves_its_block_open():
    """Generator 2 joins 0 and 1. Its sum with generator 3, of its grade, meets only one of them."""
    matrix = [[1, 0], [1, 1], [1, 0], [0, 1]]
    X = mh.Module([[0, 3], [1, 2], [2, 1], [2, 1]], [[3, 3], [3, 3]], matrix)
    found = attached(internals.presentation(X), PLENTY)
    assert len(by_endomorphisms(X)) == 2
    assert found.is_open.all()


@given(seeds, primes)
def test_a_search_without_room_proves_nothing(rng, p):
    X = glued(rng, 2, p, side=100)
    with patch("multipers_hom.applications.decomposition.attaching._ROOMS", (1, 1, 16)):
        check_attached(X, attached(internals.presentation(X), PLENTY))


def test_too_much_work_is_given_up():
    X = mh.from_points(np.random.default_rng(0).random((200, 2)), 1, "delaunay")
    assert attached(internals.presentation(X), 50) is None


def photograph(rng, side, channels, levels):
    smooth = gaussian_filter(rng.normal(size=(side, side, channels)), (2, 2, 0))
    return np.round(levels * (smooth / smooth.std() + rng.normal(0, 0.3, smooth.shape)))


@pytest.mark.parametrize("p", [2, 3])
@pytest.mark.parametrize(
    "make",
    [
        lambda rng, p: mh.from_points(rng.random((1500, 2)), 1, "delaunay", p=p),
        lambda rng, p: mh.from_points(rng.random((300, 3)), 1, "delaunay", p=p),
        lambda rng, p: mh.from_image(photograph(rng, 70, 2, 10), 0, p=p),
        lambda rng, p: mh.from_image(photograph(rng, 70, 2, 3), 0, p=p),
        lambda rng, p: mh.from_image(photograph(rng, 30, 3, 5), 0, p=p),
    ],
)
def test_real_modules(make, p):
    X = make(np.random.default_rng(p), p)
    with (
        patch.multiple(blocks, _LARGE_BLOCK=20, _WORK_PER_ENTRY=1000),
        patch.object(blocks, "attached", wraps=attached) as attaching,
    ):
        found = mh.decompose(X)
    assert attaching.called
    assert betti_numbers(found) == betti_numbers(by_endomorphisms(X))
    onto = mh.Morphism(X, found[0], found.projections[0].matrix)
    into = mh.Morphism(found[0], X, found.inclusions[0].matrix)
    assert onto @ into == mh.Morphism.identity(found[0])
