import pickle

import brute
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag
from support import (
    primes,
    random_map,
    random_module,
    seeds,
)

import multipers_hom as mh


def random_poset(rng):
    """Some points of a 4-dimensional box under other names, with all their relations."""
    points = sorted(set(map(tuple, rng.integers(3, size=(rng.integers(1, 10), 4)).tolist())))
    names = {a: f"e{i}" for a, i in zip(points, rng.permutation(len(points)), strict=True)}
    pairs = [(a, b) for a in points for b in points if a != b and brute.leq(a, b)]
    return mh.Poset([(names[a], names[b]) for a, b in pairs], elements=names.values()), names, pairs


def random_representation(rng, names, pairs, p):
    plain = brute.Pointwise(
        random_module(rng, 4, p, size=8, side=3).shift(rng.integers(2)), list(names)
    )
    maps = {(names[a], names[b]): plain.map(a, b) for a, b in pairs}
    return brute.Plain({names[a]: dim for a, dim in plain.dims.items()}, maps)


@given(seeds, primes, st.sampled_from(["auto", "direct", "restricted", "mixed"]))
def test_hom_over_a_poset(rng, p, algorithm):
    P, names, pairs = random_poset(rng)
    first, second = (random_representation(rng, names, pairs, p) for _ in range(2))
    X, Y = P.module(first.dims, first.maps, p), P.module(second.dims, second.maps, p)
    assert X.thickness() == max(first.dims.values())
    assert all(np.array_equal(X.structure_map(*pair), m) for pair, m in first.maps.items())
    H = mh.hom(X, pickle.loads(pickle.dumps(Y)), algorithm)
    assert H.dim == len(brute.natural_transformations(first, second, p))
    f = random_map(rng, X, Y)
    for a, b in first.maps:
        assert not ((f.at(b) @ first.maps[a, b] - second.maps[a, b] @ f.at(a)) % p).any()
    for a in P.elements:
        assert f.kernel().source.dim_at(a) == first.dims[a] - brute.rank(f.at(a), p)
    D = mh.decompose(X)
    assert sum(
        (i @ q for i, q in zip(D.inclusions, D.projections, strict=True)),
        0 * mh.Morphism.identity(X),
    ) == mh.Morphism.identity(X)
    assert all(mh.end(summand).is_local() for summand in D)
    # Euler's formula for the resolution by projectives of the poset.
    euler = sum((-1) ** i * second.dims[a] for i, term in enumerate(X.betti()) for a in term)
    assert euler == sum((-1) ** i * mh.ext(i, X, Y).dim for i in range(len(X.betti())))
    order = {*first.maps, *((a, a) for a in P.elements)}
    for b in P.elements:
        ranks = [sum((a, b) in order for a in term) for term in X.betti()]
        assert sum(ranks[::2]) - sum(ranks[1::2]) == first.dims[b]


@given(seeds, primes)
def test_zigzags_have_barcodes(rng, p):
    P = mh.Poset.zigzag("".join(rng.choice(["<", ">"], size=12)))
    dims = dict(enumerate(rng.integers(4, size=13).tolist()))
    maps = {(a, b): rng.integers(p, size=(dims[b], dims[a])) for a, b in P.covers}
    X, plain = P.module(dims, maps, p), brute.Plain(dims, maps)
    assert mh.end(X).dim == len(brute.natural_transformations(plain, plain, p))
    D = mh.decompose(X)
    assert all(line.thickness == 1 and line.is_interval for line in D.summary())
    assert sum(summand.dim_at(range(13)) for summand in D).tolist() == list(dims.values())
    assert len(X.betti()) == 2
    assert mh.hom_dim(D[0], D[-1], "interval") == mh.hom_dim(D[0], D[-1])


def test_invariants_are_those_of_the_poset():
    X = mh.Poset.zigzag("<>").module({0: 1, 2: 1}, {})
    assert (X.thickness(), list(map(sorted, X.betti()))) == (1, [[0, 2], []])
    crown = mh.Poset([(a, b) for a in "ab" for b in "cd"])
    twisted = [
        crown.module(
            dict.fromkeys("abcd", 1), dict.fromkeys(crown.covers, ((1,),)) | {("a", "c"): [[t]]}, 5
        )
        for t in (1, 2)
    ]
    assert [mh.ext(1, twisted[0], M).dim for M in twisted] == [1, 0]
    assert [M.is_interval() for M in twisted] == [True, False]
    assert mh.isomorphism(*twisted) is None


def test_face_posets_and_implied_pairs():
    faces = [frozenset(face) for face in ("a", "b", "c", "ab", "bc", "abc")]
    pairs = [(a, b) for a in faces for b in faces if a < b]
    P, Q = mh.Poset(pairs), mh.Poset(pairs[::-1])
    dims, maps = dict.fromkeys(faces, 1), {(a, b): [[1]] for a, b in pairs if len(b - a) == 1}
    assert mh.hom_dim(P.module(dims, maps), Q.module(dims, maps)) == 1


def test_errors_name_the_place():
    square = mh.Poset([("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")])
    dims, maps = dict.fromkeys("abcd", 1), {cover: [[1]] for cover in square.covers}
    X = square.module(dims, maps)
    for call, message in [
        (lambda: mh.Poset([(1, 2), (2, 3), (3, 1)]), "cycle: 1 < 2 < 3 < 1"),
        (lambda: mh.Poset([(1, 1)]), "cycle"),
        (lambda: mh.Poset([1, 2]), "pairs"),
        (lambda: mh.Poset.zigzag(">x"), "arrows"),
        (lambda: square.module(dims, maps | {("c", "d"): [[2]]}, 3), "'a' -> 'b' -> 'd' differs"),
        (lambda: square.module(dims, maps | {("c", "d"): [[1, 1]]}), r"maps\[\('c', 'd'\)\]"),
        (lambda: square.module(dims, maps | {("d", "c"): [[1]]}), "not a cover"),
        (lambda: square.module(dims, {}), "no matrix"),
        (lambda: square.module({"z": 1}, {}), "'z'"),
        (lambda: X.rank("b", "c"), "at or below"),
        (lambda: mh.hom(X, mh.Module([[0, 0]], [], [])), "different posets"),
        (lambda: mh.hom(mh.Module([[0, 0]], [], []), X), "different posets"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    for call in X.shift, *(lambda v, f=f: f(X, v) for f in (mh.dual, mh.prune, mh.pruning_shifts)):
        with pytest.raises(ValueError, match="a finite poset has no"):
            call(1)


def test_the_given_bases_of_a_representation_are_kept():
    P = mh.Poset.zigzag("><")
    Z = P.module({0: 1, 1: 2, 2: 1}, {(0, 1): [[1], [2]], (2, 1): [[1], [1]]}, p=3)
    for same in mh.direct_sum(Z), Z.minimize(), Z.sparsify(), pickle.loads(pickle.dumps(Z)):
        assert same.structure_map(0, 1).tolist() == [[1], [2]]
    summand = mh.decompose(Z)[0]
    whole = mh.direct_sum(Z, summand, Z)
    for a in 0, 2:
        blocks = [part.structure_map(a, 1) for part in (Z, summand, Z)]
        assert np.array_equal(whole.structure_map(a, 1), block_diag(*blocks))
