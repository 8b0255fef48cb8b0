import brute
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import (
    ANNULUS,
    LARGE_PRIME,
    MACAULAY2,
    ROOT,
    dense,
    macaulay2_pair,
    paper_pair,
    parameters,
    primes,
    random_map,
    random_module,
    scrambled,
    seeds,
    shared,
    shared_json,
)
from thresholds import as_if_large, several_blocks

import multipers_hom as mh
from multipers_hom.homs.coordinates import Rebased

GENERAL = [name for name in mh.homs.ALGORITHMS if name != "interval"]


@pytest.mark.parametrize("algorithm", GENERAL)
def test_the_papers_example(algorithm):
    X, Y = paper_pair()
    H = mh.hom(X, Y, algorithm)
    assert H.dim == 1
    assert H[0] == mh.Morphism(X, Y, [[1], [0]]) == mh.Morphism(X, Y, [[0], [1]])
    assert mh.Morphism(X, Y, [[1], [-1]]).is_zero()


def test_each_algorithm_has_its_own_system():
    names = "direct", "mixed", "restricted", "exact"
    assert [mh.hom(*paper_pair(), name).stats.unknowns for name in names] == [5, 4, 3, 1]


@pytest.mark.parametrize("algorithm", GENERAL)
def test_macaulay2(algorithm):
    for case in MACAULAY2:
        X, Y = macaulay2_pair(case)
        assert [mh.hom(X, Y.shift(s), algorithm).dim for s in case["shifts"]] == case["hom"]
        assert mh.hom_dim(X, Y.shift(case["shifts"][1]), algorithm) == case["hom"][1]


@given(seeds, parameters, primes, st.sampled_from(GENERAL))
def test_a_basis_of_the_natural_transformations(rng, d, p, algorithm):
    side = 4 if d < 3 else 3
    X, Y = (random_module(rng, d, p, side=side) for _ in range(2))
    Y, points = Y.shift(rng.integers(2)), brute.box([side] * d)
    first, second = brute.Pointwise(X, points), brute.Pointwise(Y, points)
    H = mh.hom(X, Y, algorithm)
    assert H.dim == len(brute.natural_transformations(first, second, p))
    assert H.dim <= len(X.minimize().generators) * Y.thickness()
    values = [{a: first.of(f, second, a) for a in points} for f in H]
    for f, at in zip(H, values, strict=True):
        assert mh.Morphism(X, Y, f.matrix) == f
        for a, b in first.maps:
            assert not ((at[b] @ first.maps[a, b] - second.maps[a, b] @ at[a]) % p).any()
    if H.dim:
        flat = [np.concatenate([at[a].ravel() for a in points]) for at in values]
        assert brute.rank(flat, p) == H.dim
        assert np.array_equal(dense(H.to_sparse()), [dense(f.matrix).ravel() for f in H])


@given(seeds, parameters, primes)
def test_all_algorithms_span_one_space_in_any_basis(rng, d, p):
    X, Y = random_module(rng, d, p, 12, 6), random_module(rng, d, p, 12, 6).shift(1)
    reference = mh.hom(X, Y, "exact")
    assert mh.hom_dim(scrambled(rng, X), scrambled(rng, Y)) == reference.dim
    for algorithm in GENERAL:
        H = mh.hom(X, Y, algorithm)
        change = np.reshape([reference.coordinates(f) for f in H], (H.dim, reference.dim))
        assert H.dim == reference.dim == brute.rank(change, p)
        coefficients = rng.integers(p, size=H.dim)
        f = H.element(coefficients)
        assert reference.element(reference.coordinates(f)) == f
        assert np.array_equal(H.coordinates(f), coefficients)


@given(seeds, parameters, primes)
def test_arithmetic_of_morphisms(rng, d, p):
    X, Y, Z = (random_module(rng, d, p).shift(i) for i in range(3))
    f, h, g = random_map(rng, X, Y), random_map(rng, X, Y), random_map(rng, Y, Z)
    for a in brute.box([3] * d):
        assert np.array_equal((g @ f).at(a), g.at(a).astype(object) @ f.at(a) % p)
        assert np.array_equal((np.int64(3) * f - h).at(a), (3 * f.at(a) - h.at(a)) % p)
    assert (p * f).is_zero()
    assert len({f, f + mh.Morphism.zero(X, Y), f @ mh.Morphism.identity(X)}) == 1


@pytest.mark.parametrize("p", [2, 3, LARGE_PRIME])
def test_dense_presentations_get_sparser_generators(tmp_path, p):
    rng = np.random.default_rng(p)
    X, Y = (
        mh.Module(
            rng.integers(2, size=(size, 2)),
            1 + rng.random((30, 2)),
            rng.integers(p, size=(size, 30)),
            p,
        )
        for size in (33, 35)
    )
    H, coefficients = mh.hom(X, Y), rng.integers(p, size=mh.hom_dim(X, Y, "exact"))
    assert H.stats.entries < mh.hom(X, Y, "exact").stats.entries
    f = H.element(coefficients)
    assert mh.Morphism(X, Y, (coefficients @ dense(H.to_sparse())).reshape(35, 33)) == f
    mh.save_hom(H, tmp_path / "basis")
    for space in H, mh.load_hom(tmp_path / "basis"):
        assert np.array_equal(space.coordinates(f), coefficients)
    assert mh.end(X).radical().shape == mh.end(X, "exact").radical().shape


def test_auto_takes_the_dual_route_from_thin_to_thick():
    steps = np.arange(600)
    X = mh.Interval(np.column_stack([steps, -steps]), [[700, 700]]).module()
    Y = mh.Module(np.full((600, 2), -1000), np.full((600, 2), 800), np.eye(600))
    H = mh.hom(X, Y)
    assert (H.stats.algorithm, H.dim) == ("exact_dual", mh.hom_dim(X, Y, "exact"))
    steps = np.arange(5000)  # its resolution would cost more than the dual route saves
    X = mh.Interval(np.column_stack([steps, -steps / 10]), [[7000, 700]]).module()
    assert mh.hom(X, Y).stats.algorithm == "exact"


@pytest.mark.parametrize(
    "name",
    [
        "annulus_h1.scc",
        "hypoxic_foxp3_h1.scc",
        "k_fold_175_10_1_min_pres.firep",
        "k_fold_46_10_2_min_pres.firep",
        "multi_cover_050_10_1_min_pres.scc",
        "off_dragon_min_pres.scc",
        "torus3.scc",
        "torus3_largestcomp.scc",
        "two_circles.scc",
    ],
)
def test_real_presentations(name):
    expected, X = (
        shared_json("expected.json")["files"][name],
        mh.read(shared(f"presentations/{name}")),
    )
    assert X.matrix.shape == (expected["generators"], expected["relations"])
    assert (X.thickness(), mh.hom_dim(X, X)) == (expected["thickness"], expected["dim_end"])
    for algorithm in GENERAL if len(X.generators) < 1200 else ["auto"]:
        H = mh.end(X, algorithm)
        assert H.dim == expected["dim_end"]
        f = H.element(np.random.default_rng(0).integers(2, size=H.dim))
        assert not mh.Morphism(X, X, f.matrix).is_zero()
    summands, aida = mh.decompose(X), expected["aida"]
    if aida["complete"]:
        assert len(summands) == aida["summands"]
        assert summands.layer_thickness() == aida["layer_thickness"]
    assert len(summands) >= aida["summands"]


def test_real_pairs():
    for case in shared_json("expected.json")["hom"]:
        X, Y = (mh.read(shared(f"presentations/{case[side]}")) for side in "XY")
        assert mh.hom(X, Y.shift(case["shift"])).dim == case["dim"]


@given(seeds, parameters, primes)
def test_pairwise(rng, d, p):
    Xs, Ys = ([random_module(rng, d, p) for _ in range(count)] for count in (3, 4))
    assert mh.pairwise_hom_dim(Xs, Ys).tolist() == [[mh.hom_dim(X, Y) for Y in Ys] for X in Xs]


def test_pairwise_across_groups():
    X = mh.read(ANNULUS)
    modules = [X.shift(i / 100) for i in range(5)]
    expected = [[mh.hom_dim(A, B) for B in modules] for A in modules]
    assert mh.pairwise_hom_dim(modules).tolist() == expected
    assert mh.pairwise_hom_dim(mh.decompose(X)).sum() == expected[0][0] == 11669


@given(seeds, parameters, primes, st.sampled_from(GENERAL))
def test_saved_spaces_come_back(tmp_path_factory, rng, d, p, algorithm):
    H = mh.hom(random_module(rng, d, p), random_module(rng, d, p).shift(0.7), algorithm)
    path = tmp_path_factory.getbasetemp() / "basis.npz"
    mh.save_hom(H, path)
    again = mh.load_hom(path)
    assert (again.source, again.target, again.stats) == (H.source, H.target, H.stats)
    assert list(again) == list(H)


def test_format_version_1_opens():
    H = mh.load_hom(ROOT / "tests/data/hom_v1.npz")
    assert (H.source, H.target) == paper_pair()
    assert list(H) == [mh.Morphism(*paper_pair(), [[1], [0]])]


def test_damaged_archives(tmp_path):
    path = tmp_path / "basis.npz"
    mh.save_hom(mh.end(mh.Module([[0], [0]], [[1]], [[1], [0]])), path)
    arrays, whole = dict(np.load(path)), path.read_bytes()
    for change, message in [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "not written by"),
        ({"basis_indices": np.array([2, 1, 3])}, "not a homomorphism"),
        ({"basis_indices": np.array([0, 0, 3])}, "not independent"),
        ({"basis_indices": np.array([0, 1, 99])}, "cannot read"),
        ({"stats": np.array([None])}, "pickle"),
    ]:
        np.savez(path, **(arrays | change))
        with pytest.raises(ValueError, match=message):
            mh.load_hom(path)
    path.write_bytes(whole[:-30])
    with pytest.raises(ValueError, match="not a whole"):
        mh.load_hom(path)


@given(seeds, parameters, primes, st.sampled_from(["auto", "exact"]))
def test_hom_in_chunks(rng, d, p, algorithm):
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
def test_ext_by_duality_against_cocycles(rng, d, p):
    X, Y = random_module(rng, d, p), random_module(rng, d, p).shift(rng.integers(3))
    for i in range(d + 1):
        space = mh.ext(i, X, Y)
        assert space.dim == len(space._complement[1])


@given(seeds, parameters, primes, st.sampled_from([1, 2]))
def test_writing_out_against_dense_products(rng, d, p, threads):
    X, Y = (scrambled(rng, several_blocks(rng, d, p)) for _ in range(2))
    with as_if_large(threads):
        H = mh.hom(X, Y)
        written = H.to_sparse()
    assume(isinstance(H._coordinates, Rebased))
    left = H._coordinates._target.basis.to_dense().astype(object)
    right = H._coordinates._source.inverse.to_dense().astype(object)
    for i in range(H.dim):
        matrix = H._coordinates.plain.matrices(H._basis.take([i])).summed().to_dense()
        expected = (left @ matrix @ right % p).ravel()
        entries = slice(*written.indptr[i : i + 2])
        assert written.indices[entries].tolist() == np.flatnonzero(expected).tolist()
        assert written.data[entries].tolist() == expected[expected != 0].tolist()
