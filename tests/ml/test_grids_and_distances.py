"""The transformers that learn a grid or keep training samples."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from support import noisy_ring, parameters, primes, random_module, seeds

import multipers_hom as mh
from multipers_hom import ml


def bars(*ends):
    return [mh.Module([[0]], [[end]], [[1]]) for end in ends]


@given(seeds, parameters, primes, st.sampled_from(["grid", "quantile_grid"]))
def test_each_column_is_what_its_name_says(rng, d, p, kind):
    modules = [random_module(rng, d, p, side=6).shift(rng.integers(2) / 3) for _ in range(3)]
    features = ml.HomFeatures(kind, resolution=(6, 4, 3)[d - 1]).fit(modules[:2])
    probes, X = features.probes_, modules[2]
    hooks = [P for P in probes if len(P.relations)]
    ranks = [X.rank(P.generators[0], P.relations[0]) for P in hooks]
    expected = [*mh.pairwise_hom_dim(probes, [X]).ravel(), *ranks]
    assert features.transform([X]).tolist() == [expected]
    names = features.get_feature_names_out()[len(probes) :]
    assert [probes[int(name.removeprefix("rank_along_probe"))] for name in names] == hooks
    into = features.set_params(direction="to").fit(modules[:2]).transform([X])
    assert np.array_equal(into, mh.pairwise_hom_dim([X], probes))


def test_the_grid_is_even_and_finite():
    X = mh.Module([[-np.inf, 0], [0, 1]], [[4, 2]], [[1], [1]])
    probes = ml.HomFeatures("grid", resolution=3).fit([X]).probes_
    assert [P.generators[0].tolist() for P in probes[:9]] == [
        [x, y] for x in (0, 2, 4) for y in (0, 1, 2)
    ]
    with pytest.raises(ValueError, match=r"sample 0.*F_3"):
        ml.HomFeatures("grid").fit([X]).transform([mh.Module([[0, 0]], [], [], 3)])


def test_distances_of_several_modules_and_landmarks():
    samples = list(zip(bars(10, 11, 14, 10), bars(20, 23, 20, 20), strict=True))
    table = ml.InterleavingDistances().fit_transform(samples)
    assert table.tolist() == [[0, 3, 4, 0], [3, 0, 3, 3], [4, 3, 0, 4], [0, 3, 4, 0]]
    some = ml.InterleavingDistances(2, random_state=0).fit(samples)
    assert np.array_equal(some.transform(samples), table[:, some.landmarks_])
    assert ml.InterleavingDistances().fit(bars(4)).transform([mh.Module([], [], [])]) == 2


def test_rounding_moves_a_distance_by_at_most_a_step():
    rng = np.random.default_rng(0)
    rings = [mh.from_points(size * noisy_ring(rng, 60), 1, "delaunay") for size in (1, 1, 2, 2)]
    exact, rough = (
        ml.InterleavingDistances(direction="ranges", resolution=resolution, time_limit=None)
        for resolution in (None, 20)
    )
    assert 0 < abs(exact.fit_transform(rings) - rough.fit_transform(rings)).max() <= 1 / 20
    model = make_pipeline(rough, KNeighborsClassifier(1, metric="precomputed"))
    assert model.fit(rings[::2], ["small", "large"]).score(rings[1::2], ["small", "large"]) == 1


def test_out_of_time_is_said_and_a_sample_is_still_at_0_from_itself():
    rings = [
        mh.from_points(noisy_ring(np.random.default_rng(i), 60), 1, "delaunay") for i in (0, 1)
    ]
    with pytest.warns(UserWarning, match=r"2 of 4 distances.*upper bounds"):
        table = ml.InterleavingDistances(time_limit=1e-9).fit(rings).transform(rings[::-1])
    assert table[0, 1] == table[1, 0] == 0
    assert table[0, 0] >= float(mh.interleaving_distance(*rings))


@pytest.mark.parametrize(
    "option", [{"n_landmarks": 0}, {"resolution": 0.5}, {"direction": "range"}, {"time_limit": -1}]
)
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        ml.InterleavingDistances(**option).fit(bars(1, 2))
