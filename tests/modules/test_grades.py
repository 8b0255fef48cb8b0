"""Grades at the limits of float64: ties, rounding and overflow."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from support import ANNULUS, multiset, primes, random_map, random_module, seeds

import multipers_hom as mh


@given(seeds, primes)
def test_equal_modules_have_equal_bases(tmp_path_factory, rng, p):
    X = random_module(rng, 2, p, size=6)
    noise = rng.integers(3, size=X.generators.shape) * 2.0**-60  # which the shift rounds away
    S = mh.Module(X.generators - noise, X.relations, X.matrix, p).shift((-1, -1))
    F = mh.Module(S.generators, S.relations, S.matrix, p)
    f, g = random_map(rng, F, S), random_map(rng, F, F)
    for a in rng.integers(1, 5, size=(4, 2)):
        assert np.array_equal(S.basis_at(a), F.basis_at(a))
        assert np.array_equal((g @ f).at(a), g.at(a).astype(object) @ f.at(a) % p)
    H, path = mh.hom(F, S), tmp_path_factory.getbasetemp() / "basis.npz"
    mh.save_hom(H, path)
    assert isinstance(H, mh.EndAlgebra) and list(mh.load_hom(path)) == list(H) == list(mh.end(F))


def test_a_tie_that_a_shift_makes():
    S = mh.Module([[0.1 + 0.2, 0], [0.3, 1]], [[1, 1]], [[1], [1]], p=3).shift((-1, 0))
    F = mh.Module(S.generators, S.relations, S.matrix, 3)
    assert S == F and S.basis_at((2, 1)).tolist() == F.basis_at((2, 1)).tolist() == [0]


def test_what_is_made_from_a_dual_remembers_its_step(tmp_path):
    DX, DY = (mh.dual(mh.Module([[0]], [[end]], [[1]]), 3) for end in (2, 1.5))
    plain = mh.Module([[0]], [], [])
    mh.save_hom(mh.end(DY), tmp_path / "basis")
    for made in [
        mh.prune(DY, 0),
        DY.restrict([[-2, -1, 0, 1]]),
        DY.round(3),
        mh.truncate(DY, 5),
        mh.direct_sum(plain, DY),
        mh.hom_module(plain, DY),
        mh.decompose(DY.shift(1))[0],
        mh.Morphism.zero(DY, plain).cokernel().target,
        mh.load_hom(tmp_path / "basis").source,
    ]:
        with pytest.raises(ValueError, match="lattice=False"):
            mh.hom_dim(made, DX)
    with pytest.raises(ValueError, match="lattice=False"):
        mh.pairwise_hom_dim([plain, DX], [DY])


def test_integers_that_float64_rounds(tmp_path):
    for deaths in [
        [[2**60 + 1, 0.5]],
        [[np.int64(2**60 + 1), 0.5]],
        [[Fraction(2**60 + 1), 1]],
        [np.array([2**60 + 1, 1]), [0.5, 0.5]],
        pd.DataFrame({"time": [2**60 + 1], "size": [0.5]}),
    ]:
        with pytest.raises(ValueError, match="float64 rounds"):
            mh.Module([[2**60, 0.5]], deaths, [[1]])
    (tmp_path / "X").write_text(f"scc2020\n1\n1 1\n{2**60 + 1} ; 0\n{2**60} ;\n")
    (tmp_path / "table").write_text(f"x,y\n{2**60 + 1},0\n{2**60},0\n")
    for read, name in (mh.read, "X"), (mh.read_points, "table"):
        with pytest.raises(ValueError, match="float64 cannot tell"):
            read(tmp_path / name)


def test_grades_at_the_end_of_float64():
    assert mh.submodule(mh.Module([[0, 0]], [], []), [[np.inf, 0]], [[1]]).source.is_zero()
    top, wide = mh.Module([[1.7e308]], [], []), mh.Module([[-1e308], [1e308]], [], [])
    for call in [
        lambda: mh.prune(top, 2e307),
        lambda: mh.prune(top, 1e308),
        lambda: mh.shift_profile(top, [1e308]),
        lambda: mh.hom_module(wide, wide),
        lambda: mh.dual(top, np.finfo(float).max),
        lambda: top.round(-308),
    ]:
        with pytest.raises(ValueError, match="beyond float64"):
            call()


def test_rounding_makes_modules_comparable():
    X = mh.read(ANNULUS)
    written = (
        np.char.mod("%.17f", side / 1000).astype(float) for side in (X.generators, X.relations)
    )
    X, Y = (
        mh.Module(X.generators / 1000, X.relations / 1000, X.matrix),
        mh.Module(*written, X.matrix),
    )
    assert mh.isomorphism(X, Y) is None
    assert mh.isomorphism(X.round(10), Y.round(10)) is not None
    Z = mh.Module([[-np.inf, 1e300], [-0.04, 0.26]], [], []).round(1)
    assert multiset(Z.generators) == [[-np.inf, 1e300], [0, 0.3]]
