"""Points, images and trees as they come in: nothing is lost or misread without a word."""

import warnings

import gudhi
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from support import ANGLES, ANNULUS, CIRCLE, paper_pair

import multipers_hom as mh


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
