"""Classifying point clouds: our features beside three baselines, on the same folds."""

import time
import warnings
from functools import partial

import gudhi
import numpy as np
from gudhi.representations import Landscape
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import RepeatedStratifiedKFold

import multipers_hom as mh
from examples.immune_cells import load
from multipers_hom import ml
from multipers_hom.ml.grids import learnt_grid

from .common import DATA, MissingDataError, fresh, header, main, row

DEGREES = 0, 1


def orbits(rng, each=80, size=500):
    """Of the linked twist map, for five values of its parameter."""
    rates = np.repeat([2.5, 3.5, 4.0, 4.1, 4.3], each)
    x, y = rng.random((2, len(rates)))
    points = []
    for _ in range(size):
        x = (x + rates * y * (1 - y)) % 1
        y = (y + rates * x * (1 - x)) % 1
        points.append(np.c_[x, y])
    return list(np.stack(points, axis=1)), rates.astype(str)


class EachDegree(TransformerMixin, BaseEstimator):
    """``learn`` takes the training objects of one degree, and gives the function to apply."""

    def __init__(self, learn):
        self.learn = learn

    def fit(self, samples, labels=None):
        self.functions_ = list(map(self.learn, DEGREES, zip(*samples, strict=True)))
        return self

    def transform(self, samples):
        pairs = zip(self.functions_, zip(*samples, strict=True), strict=True)
        return np.hstack([function(objects) for function, objects in pairs])


def hilbert(degree, modules, even):
    """On the very grid of our probes."""
    points = np.stack(np.meshgrid(*learnt_grid(modules, None, even=even)), axis=-1).reshape(-1, 2)
    return lambda others: [X.dim_at(points) for X in others]


def alpha_bars(cloud):
    tree = gudhi.AlphaComplex(points=cloud).create_simplex_tree()
    tree.compute_persistence()
    bars = [tree.persistence_intervals_in_dimension(k).reshape(-1, 2) for k in DEGREES]
    return [np.sqrt(each[each[:, 1] < np.inf]) for each in bars]


def landscapes(degree, bars):
    return Landscape(5, 100).fit(bars).transform


def approximations(sample):
    import multipers

    with warnings.catch_warnings(action="ignore"):
        slicers = map(mh.to_multipers, sample, DEGREES)
        return list(zip(sample, map(multipers.module_approximation, slicers), strict=True))


def multipers_landscapes(degree, pairs):
    box = np.transpose(learnt_grid([X for X, _ in pairs], 2, even=True))
    options = {"degree": degree, "ks": range(5), "box": box, "resolution": [14, 14]}
    return lambda others: [found.landscapes(**options).ravel() for _, found in others]


def each(function, items):
    start = time.perf_counter()
    return [function(item) for item in items], time.perf_counter() - start


def scores(clouds, labels):
    """For each method: the accuracy on each fold, the seconds once, and the seconds per fold."""
    presentations = ml.Presentations(DEGREES, complex="delaunay")
    ml.HomFeatures("grid").fit_transform(presentations.transform(clouds[:1]))
    modules = each(lambda cloud: presentations.transform([cloud])[0], clouds)
    approximated, extra = each(approximations, modules[0])
    methods = {
        '`HomFeatures("quantile_grid")`': (ml.HomFeatures("quantile_grid"), *modules),
        '`HomFeatures("grid")`': (ml.HomFeatures("grid"), *modules),
        "`HomFeatures()`": (ml.HomFeatures(random_state=0), *modules),
        "Hilbert function, even grid": (EachDegree(partial(hilbert, even=True)), *modules),
        "Hilbert function, quantile grid": (EachDegree(partial(hilbert, even=False)), *modules),
        "gudhi's landscapes": (EachDegree(landscapes), *each(alpha_bars, clouds)),
        "multipers' landscapes": (
            EachDegree(multipers_landscapes),
            approximated,
            modules[1] + extra,
        ),
    }
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=4, random_state=0)
    found = {}
    for name, (features, samples, once) in methods.items():
        accuracies = []
        seconds = []
        for train, test in folds.split(labels, labels):
            own = [tuple(map(fresh, s)) for s in samples] if samples is modules[0] else samples
            start = time.perf_counter()
            table = clone(features).fit([own[i] for i in train]).transform(own)
            seconds.append(time.perf_counter() - start)
            forest = RandomForestClassifier(200, random_state=0, n_jobs=-1)
            accuracies.append(
                forest.fit(table[train], labels[train]).score(table[test], labels[test])
            )
        found[name] = accuracies, once, float(np.median(seconds))
    return found


def table(options):
    """Mean accuracy and its deviation over the folds; seconds for all clouds, once and per fold"""
    if not (archive := DATA / "immune/ExampleSmallSamples.zip").exists():
        raise MissingDataError(f"{archive} is absent")
    results = scores(*orbits(np.random.default_rng(int(options.seed or 0)))), scores(*load(archive))
    header("features", "orbits", "once (s)", "fold (s)", "immune cells", "once (s)", "fold (s)")
    for name in results[0]:
        cells = []
        for accuracies, *seconds in (result[name] for result in results):
            cells += [f"{np.mean(accuracies):.3f} ± {np.std(accuracies):.3f}", *seconds]
        row(name, *cells)


if __name__ == "__main__":
    main([table], seed="of the orbits; 0 by default")
