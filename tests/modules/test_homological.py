from itertools import pairwise

import brute
import numpy as np
import pytest
from hypothesis import given
from support import (
    MACAULAY2,
    below,
    dense,
    macaulay2_pair,
    multiset,
    paper_pair,
    parameters,
    primes,
    random_map,
    random_module,
    seeds,
    shared_json,
    worked_module,
)

import multipers_hom as mh


def test_macaulay2():
    for case in MACAULAY2:
        X, Y = macaulay2_pair(case)
        assert [grades.tolist() for grades in X.betti()] == list(map(multiset, case["betti_X"]))
        for i, key in enumerate(["hom", "ext1", "ext2"]):
            assert [mh.ext(i, X, Y.shift(s)).dim for s in case["shifts"]] == case[key]
        M = mh.hom_module(X, Y)
        found = [multiset(M.generators), multiset(M.relations)]
        assert found == list(map(multiset, case["betti_hom_module"]))


def test_worked_duality():
    for case in shared_json("worked_examples.json")["duality"]:
        X, Y = (worked_module(case[side], case["p"]) for side in "XY")
        results = {"hom_module": mh.hom_module(X, Y)}
        if "omega" in case:
            results |= {"DX": mh.dual(X, case["omega"]), "DY": mh.dual(Y, case["omega"])}
            assert mh.hom_dim(results["DY"], results["DX"]) == case["dim_hom_duals"]
        for name, module in results.items():
            assert multiset(module.generators) == multiset(case[name]["gens"])
            assert multiset(module.relations) == multiset(case[name]["rels"])


@given(seeds, parameters, primes)
def test_resolutions_are_exact_and_minimal(rng, d, p):
    X = random_module(rng, d, p, size=8)
    R, points = X.resolution(), brute.box([4] * d)
    assert len(R) == d + 1
    for i, differential in enumerate(R.differentials):
        assert not dense(differential)[below(R.grades[i + 1], R.grades[i]).T].any()
        if i:
            assert not (dense(R.differentials[i - 1]) @ dense(differential) % p).any()
    plain = brute.Pointwise(X, points)
    for a in points:
        here = [(grades <= a).all(axis=1) for grades in R.grades]
        ranks = [brute.rank(dense(m)[:, here[i + 1]], p) for i, m in enumerate(R.differentials)]
        ranks = [plain.dims[a], *ranks, 0]
        assert [present.sum() for present in here] == np.add(ranks[:-1], ranks[1:]).tolist()
        assert [R.syzygy(i).dim_at([a])[0] for i in range(d + 2)] == ranks


@given(seeds, parameters, primes)
def test_kernels_images_and_submodules(rng, d, p):
    X, Y, Z = random_module(rng, d, p), random_module(rng, d, p).shift(1), random_module(rng, d, p)
    f, g = random_map(rng, X, Y), random_map(rng, Z, Y)
    kernel, image, cokernel = f.kernel(), f.image(), f.cokernel()
    total, meet, back = mh.submodule_sum(f, g), mh.intersection(f, g), f.preimage(g)
    assert (f @ kernel).is_zero() and (cokernel @ f).is_zero() and (cokernel @ image).is_zero()
    assert (g.cokernel() @ meet).is_zero() and (g.cokernel() @ f @ back).is_zero()
    assert mh.submodule(Y, X.generators, f.matrix) == image
    inclusions, quotient = (kernel, image, total, meet, back), mh.quotient(f, g)
    for h in (*inclusions, cokernel):
        assert mh.Morphism(h.source, h.target, h.matrix) == h
    for module in kernel.source, image.source, cokernel.target, quotient:
        assert module.minimize() == module
    for a in brute.box([4] * d):
        one, other = brute.rank(f.at(a), p), brute.rank(g.at(a), p)
        both, (height, width) = brute.rank(np.hstack([f.at(a), g.at(a)]), p), f.at(a).shape
        expected = width - one, one, both, one + other - both, width - both + other
        for h, dim in zip(inclusions, expected, strict=True):
            assert h.at(a).shape[1] == brute.rank(h.at(a), p) == dim
        assert len(cokernel.at(a)) == brute.rank(cokernel.at(a), p) == height - one
        assert quotient.dim_at([a]) == both - other


@given(seeds, parameters, primes)
def test_lifts_commute_and_are_restricted(rng, d, p):
    X, Y = (random_module(rng, d, p, size=8).shift(i).minimize() for i in range(2))
    f, first, second = random_map(rng, X, Y), X.resolution(), Y.resolution()
    lifts = list(map(dense, f.lift()))
    assert mh.Morphism(X, Y, lifts[0]) == f
    for i, (mine, theirs) in enumerate(zip(first.differentials, second.differentials, strict=True)):
        assert not ((lifts[i] @ dense(mine) - dense(theirs) @ lifts[i + 1]) % p).any()
    for i, lift in enumerate(lifts):
        for column, grade in zip(lift.T, first.grades[i], strict=True):
            assert set(column.nonzero()[0]) <= set(second.syzygy(i).basis_at(grade))
    homotopy = rng.integers(p, size=(len(Y.relations), len(X.generators)))
    other = dense(f.matrix) + dense(Y.matrix) @ (homotopy * below(Y.relations, X.generators))
    assert all(map(np.array_equal, map(dense, mh.Morphism(X, Y, other).lift()), lifts))


@given(seeds, parameters, primes)
def test_duals_point_by_point(rng, d, p):
    X, Y, scale = random_module(rng, d, p), random_module(rng, d, p), rng.choice([1, 0.1])
    X, Y = (mh.Module(M.generators * scale, M.relations * scale, M.matrix, p) for M in (X, Y))
    omega, lattice, f = 3 * scale, scale == 1, random_map(rng, X, Y)
    DX, DY, Df = (mh.dual(M, omega, lattice=lattice) for M in (X, Y, f))
    assert (Df.source, Df.target) == (DY, DX) and DX.minimize() == DX
    assert mh.Morphism(DY, DX, Df.matrix) == Df
    assert mh.hom_dim(DY, DX) == mh.hom_dim(X, Y)
    cogenerators = mh.copresentation(X, omega, lattice=lattice).cogenerators
    assert multiset(cogenerators) == multiset(-DX.generators)
    cut = mh.truncate(X, omega, lattice=lattice)
    for _ in range(20):
        a, b = np.sort(rng.integers(-1, 5, size=(2, d)), axis=0) * scale
        inside = (b <= omega).all()
        assert DX.rank(-b, -a) == cut.rank(a, b) == X.rank(a, b) * inside
        assert brute.rank(Df.at(-b), p) == brute.rank(f.at(b), p) * inside


def test_truncation_is_strictly_past_omega():
    X, Y = mh.Module([[0, 0]], [[1, 1]], [[1]]), mh.Module([[0, 0]], [], [])
    assert mh.hom_dim(mh.truncate(X, 1), mh.truncate(Y, 1)) == 0 == mh.hom_dim(X, Y, "exact_dual")


def test_duals_with_different_steps_do_not_mix():
    X, Y = paper_pair()
    with pytest.raises(ValueError, match="lattice=False"):
        mh.hom(mh.dual(Y.shift(0.5), 9).minimize(), mh.direct_sum(mh.dual(X, 9)).shift(1))


@given(seeds, parameters, primes)
def test_hom_module(rng, d, p):
    X, Y = random_module(rng, d, p), random_module(rng, d, p)
    M = mh.hom_module(X, Y)
    for u in rng.integers(-3, 4, size=(5, d)):
        H, alive = mh.hom(X, Y.shift(u)), M.basis_at(u)
        maps = [H.coordinates(mh.Morphism(X, H.target, M.generator_map(i).matrix)) for i in alive]
        assert len(alive) == H.dim == brute.rank(np.reshape(maps, (H.dim, H.dim)), p)
    X, Y = (mh.Module(N.generators / 7, N.relations / 7, N.matrix, p) for N in (X, Y.shift(0.3)))
    M = mh.hom_module(X, Y)
    for i, u in enumerate(M.generators):
        assert not mh.Morphism(X, Y.shift(u), M.generator_map(i).matrix).is_zero()


@given(seeds, parameters, primes)
def test_ext_representatives_give_extensions(rng, d, p):
    X, Y = random_module(rng, d, p).minimize(), random_module(rng, d, p).shift(-1)
    E = mh.ext(1, X, Y)
    for i in range(E.dim):
        split = mh.direct_sum(X, Y)
        matrix = split.matrix.toarray()
        matrix[len(X.generators) :, : len(X.relations)] = E.representative(i).matrix.toarray()
        middle, points = mh.Module(split.generators, split.relations, matrix, p), brute.box([5] * d)
        assert np.array_equal(middle.dim_at(points), split.dim_at(points))
        assert mh.isomorphism(middle, split) is None
    with pytest.raises(IndexError):
        E.representative(E.dim)
    assert mh.ext(d + 1, X, Y).dim == 0


@given(seeds, parameters, primes)
def test_injective_resolutions_are_exact_minimal_and_natural(rng, d, p):
    f = random_map(rng, random_module(rng, d, p), random_module(rng, d, p).shift(1))
    lift = mh.injective_lift(f, 2)
    for side, module in zip(lift, (f.source, f.target), strict=False):
        assert len(side) == d + 1 and side.module == mh.truncate(module, 2)
        assert np.array_equal(side.grades[0], mh.copresentation(module, 2).cogenerators)
        maps = [dense(matrix) for matrix in (side.embedding, *side.differentials)]
        for matrix, before, after in zip(maps[1:], side.grades, side.grades[1:], strict=False):
            assert not matrix[~below(after, before) | below(before, after).T].any()
        points = [tuple(np.array(a) - 1) for a in brute.box([4] * d)]
        X = brute.Pointwise(module, points)
        for a in (points[i] for i in rng.permutation(len(points))[:12]):
            present = [(grades >= a).all(axis=1) for grades in side.grades]
            dead = dense(module.matrix)[:, (module.relations <= a).all(axis=1)]
            assert not (maps[0][present[0]] @ dead % p).any()
            at = [maps[0][present[0]] @ X.into[a]]
            at += [matrix[present[i + 1]][:, present[i]] for i, matrix in enumerate(maps[1:])]
            assert not any((second @ first % p).any() for first, second in pairwise(at))
            ranks = [0, *(brute.rank(matrix, p) for matrix in at), 0]
            assert [a + b for a, b in pairwise(ranks)] == [X.dims[a], *map(sum, present)]
    chain = list(map(dense, lift.maps))
    square = dense(lift.target.embedding) @ dense(f.matrix) - chain[0] @ dense(
        lift.source.embedding
    )
    assert not (square % p)[below(f.source.generators, lift.target.grades[0]).T].any()
    for i, pair in enumerate(
        zip(lift.source.differentials, lift.target.differentials, strict=True)
    ):
        assert not ((dense(pair[1]) @ chain[i] - chain[i + 1] @ dense(pair[0])) % p).any()


def test_the_embedding_in_the_injective_hull_is_graded_on_needless_generators():
    X = mh.Module([[0], [2]], [[1], [2]], [[1, 1], [0, 1]])
    assert mh.injective_resolution(X).embedding.toarray().tolist() == [[1, 0]]
    rng = np.random.default_rng(0)
    for d in [1, 2, 3] * 25:
        resolution = mh.injective_resolution(random_module(rng, d, 3), 3)
        X = resolution.module
        embedding = resolution.embedding.toarray()
        injectives = resolution.grades[0]
        assert not embedding[~below(X.generators, injectives).T].any()
        assert not (embedding @ X.matrix % 3)[below(X.relations, injectives).T].any()
