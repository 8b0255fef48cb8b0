"""Options that fit refuses, samples that are easily mixed up, and the advice about both."""

import runpy
import sys
import tomllib
import warnings
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from advice import advice, follow
from scipy.spatial.distance import pdist, squareform
from support import CIRCLE, ROOT, paper_pair

import multipers_hom as mh
from multipers_hom import ml

X, Y = paper_pair()
TRANSFORMERS = [getattr(ml, name) for name in ml.__all__ if name[0].isupper()]
BAD = {
    ml.Presentations: {
        "degree": [-1, 1.5, [], "1"],
        "kind": ["x"],
        "complex": ["x", 3, ""],
        "function": ["x", None],
        "metric": ["x", 3],
        "metric_options": [3, {"x": 1}],
        "k": [0, 1.5],
        "bandwidth": [-1, "x"],
        "max_scale": [-1, "x", np.nan],
        "degrees": [[1]],
        "boxsize": [0, "x", [[1]]],
        "landmarks": [0, 1.5],
        "weight": [[1]],
        "time": [0, "x"],
        "dimension": [0, 3],
        "delay": [0, 1],
        "channels": ["x", 3],
        "superlevel": ["x", 2, [[True]]],
        "p": [4, 1.5],
    },
    ml.Pruning: {"eps": [-1, "x", np.inf, [[1]], None]},
    ml.HomFeatures: {
        "probes": ["x", [], [3], [mh.Module([[0]], [], [])]],
        "n_probes": [0],
        "resolution": [1],
        "direction": ["x"],
        "random_state": ["x"],
    },
    ml.InterleavingDistances: {
        "n_landmarks": [0],
        "direction": ["x", -1, [1, 1, 1]],
        "resolution": [0],
        "time_limit": [-1],
        "random_state": ["x"],
    },
    ml.ShiftProfile: {"epsilons": [1, [-1], "x", [[1, 1, 1]]], "n_shifts": [0]},
    ml.MeanRanks: {"resolution": [1], "steps": [1, [0], [1.5], "x"]},
    ml.SignedBarcodes: {"kind": ["x"], "resolution": [1, 2.5], "normalize": ["x"]},
    ml.ThicknessFeatures: {},
    ml.RelativeBettiFeatures: {"grid": [0, "xy", [[1, 0], [0, 1]]], "family": ["x"]},
}


@pytest.mark.parametrize("kind", TRANSFORMERS)
def test_fit_refuses_every_bad_option(kind):
    bad = {**BAD[kind], "n_jobs": [1.5, 0, "x"]}
    assert {*bad, "progress"} == set(kind().get_params())
    kind().fit([X, Y])
    for name, values in bad.items():
        for value in values:
            with pytest.raises(ValueError):
                kind(**{name: value}).fit([X, Y])
                pytest.fail(f"{name}={value!r} is accepted")


def on_distances(**options):
    return ml.Presentations(complex="rips", metric="precomputed", **options)


@pytest.mark.parametrize("n", [3, 6, 7, 10])
@pytest.mark.parametrize("container", [np.asarray, np.ndarray.tolist, pd.DataFrame])
def test_a_lone_matrix_or_cloud_and_a_pair_with_values_are_refused(n, container):
    matrix = squareform(pdist(CIRCLE[:n]))
    for lone in matrix, np.triu(matrix):
        with pytest.raises(ValueError, match=f"one {n} x {n} matrix"):
            on_distances().transform(container(lone))
    with pytest.raises(ValueError, match=f"one table of {n} points"):
        ml.Presentations().transform(container(CIRCLE[:n]))
    for values in np.arange(n), list(range(n)), pd.Series(range(n)):
        with pytest.raises(ValueError, match=r"sample 0: .* vertex values"):
            on_distances().transform([(container(matrix), values)])
        with pytest.raises(ValueError, match=r"sample 0: .* vertex values"):
            ml.Presentations().transform([[container(CIRCLE[:n]), values]])


def test_a_square_table_of_condensed_distances_is_still_a_list_of_samples():
    clouds = np.random.default_rng(0).random((10, 5, 2))
    rows = np.array([pdist(cloud) for cloud in clouds])
    expected = [mh.from_points(row, 0, "rips", metric="precomputed") for row in rows]
    assert on_distances(degree=0).transform(rows) == expected


def test_a_metric_takes_its_own_options():
    step = ml.Presentations(0, metric="minkowski", metric_options={"p": 3}, function=np.zeros(2))
    (module,) = step.fit_transform([[[0, 0], [1, 1]]])
    assert module.p == 2 and module.relations[0, 0] == pytest.approx(2 ** (1 / 3))
    with pytest.warns(UserWarning, match="prime of the field"):
        ml.Presentations(metric="minkowski", p=3).transform([CIRCLE])
    ml.Presentations(metric="minkowski", metric_options={"w": [1, 2, 3]}).fit([])
    ml.Presentations(metric="mahalanobis").fit([])


def test_grey_volumes_and_bright_pixels():
    hollow = np.pad(np.ones((7, 7, 7)), 1)
    with pytest.raises(ValueError, match="channels=False"):
        ml.Presentations(2).transform([hollow])
    (voids,) = ml.Presentations(2, channels=False).fit_transform([hollow])
    assert voids.barcode(0, 1).tolist() == [[0, 1]]
    square = np.pad(np.full((3, 3), 200, np.uint8), 1)
    for image in square, np.ma.masked_equal(square, 0):
        ((pieces, holes),) = ml.Presentations([0, 1], superlevel=True).fit_transform([image])
        assert pieces.barcode(0, 1).tolist() == [[-200, np.inf]] and holes.is_zero()


@pytest.mark.parametrize(
    "call",
    [
        lambda A, B: ml.ShiftProfile(n_shifts=2).fit([A, B, B]),
        lambda A, B: ml.HomFeatures("grid").fit([A]).transform([B, B]),
        lambda A, B: ml.InterleavingDistances().fit([A]).transform([B, B]),
        lambda A, B: ml.HomFeatures([A]).fit([B, B]),
    ],
)
def test_parameters_in_another_order_give_one_warning(call):
    named = Y.with_parameter_names(["radius", "height"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(named, named.reorder_parameters([1, 0]))
    assert ["in another order" in str(warning.message) for warning in caught] == [True]


def test_advice():
    matrix = squareform(pdist(CIRCLE))
    heights = CIRCLE[:, 1]
    grey = np.pad(np.ones((2, 2)), 1)
    tangled = [Y, mh.direct_sum(X, Y.shift(0.3))]

    def rips(samples, **options):
        return ml.Presentations(complex="rips", **options).transform(samples)

    def distances(**options):
        return ml.InterleavingDistances(**options).fit_transform(tangled)[0, 1]

    def with_heights():
        found = rips([CIRCLE], function=lambda cloud: cloud[:, 1])
        return found == [mh.from_points(CIRCLE, 1, "rips", heights)]

    def is_the_ring(modules):
        return [module.dim_at([1, 9]) for module in modules] == [1]

    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    exact = float(mh.interleaving_distance(*tangled))
    cases = [
        advice(import_without_scikit_learn, lambda: "scikit-learn" in extras["ml"][0]),
        advice(
            lambda: ml.Pruning().transform(X),
            lambda: ml.Pruning().transform([X]) == [mh.prune(X, 0.01)],
        ),
        advice(
            lambda: on_distances().transform(pdist(CIRCLE)),
            lambda: is_the_ring(on_distances().transform([pdist(CIRCLE)])),
        ),
        advice(
            lambda: rips(grey, kind="image"),
            lambda: rips([grey], kind="image") == [mh.from_image(grey)],
        ),
        advice(lambda: rips([(CIRCLE, heights)]), with_heights),
        advice(lambda: rips([(CIRCLE, heights[:, np.newaxis])]), with_heights),
        advice(
            lambda: rips([grey]),
            lambda: rips([grey], kind="image") == [mh.from_image(grey)],
            lambda: is_the_ring(rips([matrix], metric="precomputed")),
            lambda: is_the_ring(rips([np.pad(CIRCLE, [(0, 0), (0, 2)])], kind="points")),
        ),
        advice(
            lambda: distances(time_limit=0),
            lambda: distances(time_limit=600) == exact,
            lambda: abs(distances(time_limit=600, resolution=50) - exact) < 0.13,
        ),
    ]
    follow(cases, "ml")


def import_without_scikit_learn():
    with patch.dict(sys.modules, sklearn=None):
        runpy.run_path(ml.__file__)
