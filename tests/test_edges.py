"""Where data comes in and results are passed on: nothing is lost or misread without a word."""

import pickle
import warnings
from fractions import Fraction

import gudhi
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy.linalg import block_diag
from scipy.spatial.distance import pdist, squareform
from support import ANNULUS, multiset, paper_pair, primes, random_map, random_module, seeds

import multipers_hom as mh

ANGLES = np.linspace(0, 2 * np.pi, 12, endpoint=False)
CIRCLE = np.c_[np.cos(ANGLES), np.sin(ANGLES)]


def test_radii_that_tie_are_equal():
    cloud = np.unique(np.random.default_rng(0).integers(0, 40, (500, 2)), axis=0)
    for points in cloud, -cloud:
        X = mh.from_points(points, 1, "alpha", np.zeros(len(cloud)))
        assert mh.hom_dim(X, X) == 9743


@pytest.mark.parametrize("function", ["knn", "kde"])
def test_densities_that_tie_are_equal(function):
    rng = np.random.default_rng(0)
    cloud = rng.integers(0, 12, (60, 2))
    other = rng.permutation(1000 - cloud[:, ::-1])
    X, Y = (mh.from_points(points, 1, "alpha", function) for points in (cloud, other))
    assert mh.isomorphism(X, Y) is not None


@pytest.mark.parametrize("complex", ["alpha", "rips"])
def test_max_scale_keeps_what_enters_at_it(complex):
    cloud = np.random.default_rng(0).random((36, 2))
    deaths = np.sort(mh.from_points(cloud, 0, complex, np.zeros(36)).relations[:, 0])
    for count, scale in enumerate(deaths, 1):
        for limit, expected in (scale, count), (np.nextafter(scale, 0), count - 1):
            X = mh.from_points(cloud, 0, complex, np.zeros(36), max_scale=limit)
            assert len(X.relations) == expected


def test_arrays_that_are_probably_something_else():
    with pytest.warns(UserWarning, match='metric="precomputed"') as caught:
        mh.from_points(squareform(pdist(CIRCLE)), complex="rips")
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match=r"points\.T"):
        mh.from_points(CIRCLE.T, complex="rips")
    with pytest.warns(UserWarning, match="moveaxis"):
        mh.from_image(np.zeros((3, 6, 6)))
    images = np.random.default_rng(0).random((2, 8, 8))
    with pytest.warns(UserWarning, match="kind='image'"):
        mh.ml.Presentations(complex="rips").transform(images)
    with warnings.catch_warnings(action="error"):
        mh.ml.Presentations(complex="rips", kind="points").transform(images)
        mh.ml.Presentations(complex="rips").transform([CIRCLE, CIRCLE[:2]])


def test_a_masked_pixel_never_enters():
    image = np.ma.masked_equal([[0, 0, 0], [0, -9999, 0], [0, 0, 0]], -9999)
    hole = mh.Module([[0]], [], [])
    assert mh.from_image(image, 1) == mh.from_image(list(image), 1) == hole
    assert mh.from_image(np.ma.masked_invalid(image.astype(float).filled(np.nan)), 1) == hole
    assert mh.ml.Presentations(kind="image").transform([image]) == [hole]
    one_channel = np.ma.stack([image, np.zeros((3, 3))], axis=-1)
    assert mh.ml.Presentations().transform([one_channel]) == [mh.Module([[0, 0]], [], [])]


def test_other_masks_are_refused():
    points, values = np.ma.masked_greater(CIRCLE, 0.9), np.ma.masked_less(ANGLES, 1)
    tree = gudhi.AlphaComplex(points=CIRCLE).create_simplex_tree()
    for call in [
        lambda: mh.from_points(points, complex="rips"),
        lambda: mh.from_points(list(points), complex="rips"),
        lambda: mh.from_points(CIRCLE, 1, "rips", values),
        lambda: mh.from_gudhi(tree, values),
        lambda: mh.ml.Presentations(complex="rips").transform([points]),
        lambda: mh.Module(points, [], []),
        lambda: mh.Module([[0]], [[1]], np.ma.masked_equal([[1]], 1)),
    ]:
        with pytest.raises(ValueError, match="masked"):
            call()
    assert mh.Module(np.ma.array(CIRCLE), [], []) == mh.Module(CIRCLE, [], [])


def test_periodic_values_that_could_lie_on_either_kind_of_cell():
    values = np.ones((5, 5))
    values[1, 1] = values[2, 2] = 0
    torus = gudhi.PeriodicCubicalComplex(
        top_dimensional_cells=np.ones((5, 5)), periodic_dimensions=[True, True]
    )
    with pytest.raises(ValueError, match="values_on="):
        mh.from_gudhi(torus, values, 0)
    for cells, components in ("top_cells", 1), ("vertices", 2):
        assert mh.from_gudhi(torus, values, 0, values_on=cells).dim_at([1, 0]) == components
    assert mh.from_gudhi(torus, np.zeros((5, 5)), 1).dim_at([1, 0]) == 2


def test_errors_speak_in_the_callers_terms():
    tree = gudhi.SimplexTree()
    tree.insert([30, 40], 1)
    tree.assign_filtration([40], 5)
    with pytest.raises(ValueError, match=r"edge \(30, 40\) at \(1\) .* vertex 40 at \(5\)"):
        mh.from_gudhi(tree, degree=0)
    X, many = paper_pair()[0], np.arange(500.0)
    for call in [
        lambda: mh.from_points(np.c_[many, many], many),
        lambda: mh.from_points(CIRCLE, 1, many.tolist()),
        lambda: mh.from_image(CIRCLE, 1, many),
        lambda: X.restrict(many),
        lambda: mh.end(X, many),
    ]:
        with pytest.raises(ValueError, match=r"^(?s:.){20,200}$"):
            call()
    with pytest.raises(ValueError, match="function="):
        mh.from_points(CIRCLE, ANGLES)
    with pytest.raises(mh.TooLargeError) as refusal:
        mh.decompose(mh.read(ANNULUS), max_memory=1e5)
    assert "summand" not in str(refusal.value) and "max_memory" in str(refusal.value)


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


def test_a_coresolution_without_a_grid_sees_all_of_the_module():
    def square(side):
        return mh.Interval([[0, 0]], [[side, 0], [0, side]])

    K = mh.koszul_coresolution(square(2))
    for side, total in (1, 0), (2, 1), (3, 0):
        assert sum(mh.hom_complex(K, square(side).module(3)).homology()) == total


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
