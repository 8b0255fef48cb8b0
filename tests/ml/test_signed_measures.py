"""Signed measures and mean ranks. tests/adapters/test_multipers.py hands them to multipers."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from support import parameters, random_module, seeds

import multipers_hom as mh
from multipers_hom import ml


@given(seeds, parameters)
def test_a_measure_is_finite_and_balanced_and_keeps_the_ranks(rng, d):
    X = random_module(rng, d, 3)
    box = mh.Module([[0] * d], [[4] * d], [[1]], 3)
    fitted = pickle.loads(pickle.dumps(ml.SignedBarcodes(normalize=False).fit([box])))
    [[(points, weights)]] = fitted.transform([X])
    assert np.isfinite(points).all() and weights.sum() == 0 and weights.all()
    for s, t in np.sort(rng.integers(4, size=(10, 2, d)), axis=1):
        assert -weights[(points <= [*s, *t]).all(axis=1)].sum() == X.rank(s, t)


@pytest.mark.parametrize("kind", ["hooks", "rectangles"])
@pytest.mark.parametrize("resolution", [None, 4])
def test_normalized_measures_do_not_depend_on_units(kind, resolution):
    rng = np.random.default_rng(0)
    modules = [random_module(rng, size=8, side=9) for _ in range(5)] + [mh.Module([], [], [])]
    scaled = [mh.Module(X.generators * [8, 1], X.relations * [8, 1], X.matrix) for X in modules]
    transformer = ml.SignedBarcodes(kind, resolution=resolution)
    first, second = map(transformer.fit_transform, (modules, scaled))
    assert sum(len(weights) for [(_, weights)] in first) > 10
    for [one], [other] in zip(first, second, strict=True):
        assert one[0].shape[1] == 4 and abs(one[0]).max(initial=0) < 1.2
        assert all(map(np.array_equal, one, other))


def test_a_sample_with_other_parameters_is_named():
    fitted = ml.SignedBarcodes().fit([mh.Module([[0, 0]], [], [])])
    with pytest.raises(ValueError, match="sample 0: it has 3 parameters"):
        fitted.transform([mh.Module([[0, 0, 0]], [], [])])


@pytest.mark.parametrize("transformer", [ml.SignedBarcodes, ml.MeanRanks])
def test_swapped_axes_are_noticed_in_training_and_after(transformer):
    X = mh.Module([[0, 0]], [[1, 2]], [[1]]).with_parameter_names(["radius", "density"])
    swapped = X.reorder_parameters([1, 0])
    with pytest.warns(UserWarning, match="sample 1"):
        fitted = transformer().fit([X, swapped])
    with pytest.warns(UserWarning, match="sample 0"):
        fitted.transform([swapped])


@pytest.mark.parametrize("d", [1, 2, 3])
def test_mean_ranks_are_the_means_of_ranks(d):
    """The cells are [0, 4) and the value 4, so the mean is over the integers in them."""
    rng = np.random.default_rng(d)
    box = mh.Module([[0] * d], [[4] * d], [[1]], 3)
    fitted = ml.MeanRanks(2, steps=[1]).fit([box])
    X = mh.direct_sum(*(random_module(rng, d, 3, side=6) for _ in range(6)))
    row, zeros = fitted.transform([X, mh.Module([], [], [])])
    for name, value in zip(fitted.get_feature_names_out(), row, strict=True):
        cell, shift = (np.array(text.split("."), int) for text in name.split("_")[2::2])
        points = product(*([4] if i else range(4) for i in cell))
        assert value == np.mean([X.rank(s, np.minimum(s + 4 * shift, 4)) for s in points])
    assert (row % 1).any() and not zeros.any()
