import os
import pickle
import signal

import gudhi
import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import multipers_hom as mh
from multipers_hom import ml


def circles(rng, count, size=90):
    angles, which = rng.random(size) * 2 * np.pi, rng.integers(count, size=size)
    ring = np.c_[np.cos(angles) + 2.2 * which, np.sin(angles)] / count
    return np.vstack([ring + rng.normal(0, 0.03, ring.shape), rng.uniform(-1, 1, (10, 2))])


LABELS = [1, 2] * 12
CLOUDS = [circles(np.random.default_rng(i), count) for i, count in enumerate(LABELS)]
FEATURES = [
    ml.MeanRanks(4),
    ml.HomFeatures(n_probes=8, random_state=0),
    ml.HomFeatures("hooks", n_probes=8, direction="from", random_state=0),
    ml.HomFeatures("summands", n_probes=8, random_state=0),
    ml.HomFeatures("grid", resolution=5),
    ml.InterleavingDistances(1, direction="ranges", resolution=8, random_state=0),
    ml.ShiftProfile(n_shifts=3),
    ml.ThicknessFeatures(),
    ml.RelativeBettiFeatures(),
    ml.RelativeBettiFeatures(3, "intervals"),
]


@pytest.fixture(scope="module")
def modules():
    return ml.Presentations().fit_transform(CLOUDS[:6])


@pytest.mark.parametrize("estimator", [*FEATURES, ml.Presentations(), ml.Pruning()], ids=repr)
def test_the_estimator_checks_that_need_no_table(estimator):
    for name in (
        "estimator_cloneable",
        "estimator_repr",
        "estimator_tags_renamed",
        "valid_tag_types",
        "mixin_order",
        "no_attributes_set_in_init",
        "parameters_default_constructible",
        "do_not_raise_errors_in_init_or_set_params",
        "get_params_invariance",
        "set_params",
    ):
        getattr(estimator_checks, f"check_{name}")(type(estimator).__name__, clone(estimator))


@pytest.mark.parametrize("estimator", FEATURES, ids=repr)
def test_conventions(estimator, modules):
    samples = [*modules, mh.Module([], [], [])]
    with pytest.raises(NotFittedError):
        clone(estimator).transform(samples)
    fitted = clone(estimator).fit(samples)
    table, names = fitted.transform(samples), fitted.get_feature_names_out()
    assert table.shape == (7, len(set(names))) and table[:6].any() and not table[6].any()
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).transform(samples[::-1]), table[::-1])
    assert np.array_equal(clone(estimator).fit_transform(samples), table)
    frame = fitted.set_output(transform="pandas").transform(samples[:2])
    assert list(frame.columns) == list(names) and np.array_equal(frame, table[:2])
    assert clone(estimator).fit(samples[6:]).transform(samples).shape[0] == 7
    with pytest.raises(ValueError, match="sample 1: "):
        fitted.transform([modules[0], CLOUDS[0]])


def test_values(modules):
    X, Y = modules[:2]
    table = ml.HomFeatures([Y]).fit_transform([X])
    assert table.tolist() == [[mh.hom_dim(Y, X), mh.hom_dim(X, Y)]]
    assert ml.ShiftProfile([0, 0.01]).fit_transform([X])[0, 1] == mh.pruning_shifts(X, 0.01).dim
    assert ml.ThicknessFeatures().fit_transform([X])[0, :2].tolist() == [
        X.thickness(),
        mh.layer_thickness(X),
    ]
    grid = [[0.1, 0.3, 0.9]] * 2
    betti = ml.RelativeBettiFeatures(grid).fit_transform([X])[0]
    assert sorted(betti) == sorted(mh.relative_betti(X, grid, "hooks").values())
    assert ml.Pruning(0.02).fit_transform([X, (X, Y)])[1] == (mh.prune(X, 0.02), mh.prune(Y, 0.02))


def test_every_kind_of_sample():
    cloud, image = CLOUDS[0], np.random.default_rng(0).random((6, 6, 2))
    tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
    found = ml.Presentations(p=3).transform(
        [cloud.tolist(), image, (tree, cloud[:, 0]), [tree, tree]]
    )
    assert found == [
        mh.from_points(cloud, p=3),
        mh.from_image(image, p=3),
        mh.from_gudhi(tree, cloud[:, 0], p=3),
        (mh.from_gudhi(tree, p=3),) * 2,
    ]
    assert ml.Presentations().transform([[cloud, cloud]]) == [(mh.from_points(cloud),) * 2]
    assert ml.Presentations(kind="image").transform(image.T) == list(map(mh.from_image, image.T))
    with pytest.raises(ValueError, match=r"sample 2: .*NaN"):
        ml.Presentations().transform([cloud, [], cloud * np.nan])


def test_the_defaults_classify():
    pipeline = make_pipeline(
        ml.Presentations(), ml.HomFeatures(random_state=0), StandardScaler(), LogisticRegression()
    )
    search = GridSearchCV(
        pipeline, {"presentations__degree": [1, [0, 1]]}, cv=3, error_score="raise"
    )
    assert search.fit(CLOUDS, LABELS).cv_results_["mean_test_score"].min() > 0.9


def test_pandas_output_of_a_whole_pipeline():
    union = make_union(ml.ThicknessFeatures(), ml.ShiftProfile([0]))
    pipeline = make_pipeline(ml.Presentations([0, 1]), ml.Pruning(), union).set_output(
        transform="pandas"
    )
    frame = pipeline.fit_transform(CLOUDS[:2])
    assert list(frame.columns) == list(pipeline.get_feature_names_out())
    assert frame.columns[-1] == "shiftprofile__module1_shift0"


def test_processes_give_the_serial_result(modules):
    assert ml.Presentations(n_jobs=2).transform(CLOUDS[:6]) == modules
    assert np.array_equal(ml.pairwise_hom_dim(modules, n_jobs=2), mh.pairwise_hom_dim(modules))


@pytest.mark.slow
def test_a_dask_cluster_survives_losing_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    marker, fatal, here = tmp_path / "killed", float(CLOUDS[12][0, 0]), os.getpid()

    def height(cloud):
        if os.getpid() != here and cloud[0, 0] == fatal and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return cloud[:, 1]

    pipeline = make_pipeline(ml.Presentations(function=height), ml.HomFeatures(random_state=0))
    serial = clone(pipeline).fit_transform(CLOUDS)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert np.array_equal(pipeline.fit_transform(CLOUDS), serial)
    assert marker.exists()


@pytest.mark.parametrize("middle", [[], [ml.Pruning(0.001)]])
def test_the_index_of_a_table_is_kept(middle):
    frame = pd.DataFrame({"cloud": CLOUDS[:8], "number": range(8)}).iloc[::-1]
    steps = make_pipeline(ml.Presentations(0, complex="alpha"), *middle, ml.ThicknessFeatures())
    for column in "cloud", ["cloud"]:
        both = make_column_transformer((steps, column), remainder="passthrough")
        plain = both.fit_transform(frame)
        table = both.set_output(transform="pandas").fit_transform(frame)
        assert list(table.index) == list(frame.index) and np.array_equal(table, plain)
    model = make_pipeline(both, DummyClassifier())
    assert len(cross_val_score(model, frame, LABELS[:8], cv=2, error_score="raise")) == 2
