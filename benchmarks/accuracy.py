"""Classifying clouds, series and graphs: our features beside baselines, on the same folds."""

import re
import time
import warnings
from functools import partial

import gudhi
import numpy as np
from gudhi.representations import Landscape
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, RepeatedStratifiedKFold
from sklearn.svm import SVC

import multipers_hom as mh
from multipers_hom import ml
from multipers_hom.ml.grids import GridProbes, learnt_grid

from . import labelled
from .common import header, main, row

DEGREES = 0, 1
FOLDS = RepeatedStratifiedKFold(n_splits=5, n_repeats=4, random_state=0)
FOREST = RandomForestClassifier(200, random_state=0, n_jobs=-1)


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


def even_grid_up_to(level, degree, modules):
    """The probes of ``HomFeatures("grid")``, which ends at the level 0.99 of the grades."""
    grades = np.vstack([side for X in modules for side in (X.generators, X.relations)])
    grid = np.linspace(*np.quantile(grades, [0, level], axis=0, method="higher"), 14).T
    probes = GridProbes.on(list(grid), 2)
    return lambda others: [probes.measure(X, with_ranks=True) for X in others]


def generalized_ranks(degree, modules):
    """On a staircase of seven points of the quantile grid, at every place."""
    xs, ys = learnt_grid(modules, None, even=False)
    intervals = [
        mh.Interval(
            [[xs[i], ys[j + 1]], [xs[i + 1], ys[j]]],
            [[xs[i], ys[j + 3]], [xs[i + 2], ys[j + 2]], [xs[i + 3], ys[j]]],
        )
        for i, j in np.ndindex(len(xs) - 3, len(ys) - 3)
    ]
    return lambda others: [mh.generalized_rank(X, intervals) for X in others]


def forest_on(table, labels, train, test):
    return clone(FOREST).fit(table[train], labels[train]).score(table[test], labels[test])


def in_each_fold(features, samples, labels):
    """The features are learnt from the training part of the fold."""
    for train, test in FOLDS.split(labels, labels):
        table = clone(features).fit([samples[i] for i in train]).transform(samples)
        yield forest_on(table, labels, train, test)


def of_table(table, labels):
    return [forest_on(table, labels, *fold) for fold in FOLDS.split(labels, labels)]


def convolutions(modules, labels):
    from multipers.ml.signed_measures import SignedMeasure2Convolution

    measures = ml.SignedBarcodes(resolution=10).fit_transform(modules)
    convolution = SignedMeasure2Convolution(resolution=6, bandwidth=0.1, flatten=True)
    return of_table(convolution.fit_transform(measures), labels)


def sliced_wasserstein(modules, labels):
    """A support vector machine, whose C is chosen inside the fold."""
    from multipers.ml.signed_measures import SignedMeasure2SlicedWassersteinDistance

    measures = ml.SignedBarcodes(resolution=10).fit_transform(modules)
    by_degree = SignedMeasure2SlicedWassersteinDistance().fit_transform(measures)
    kernel = np.exp(-sum(table / (table.mean() or 1) for table in by_degree) / len(DEGREES))
    for train, test in FOLDS.split(labels, labels):
        search = GridSearchCV(SVC(kernel="precomputed"), {"C": [1, 10, 100]}, cv=3)
        search.fit(kernel[np.ix_(train, train)], labels[train])
        yield search.score(kernel[np.ix_(test, train)], labels[test])


ON_MODULES = {
    "`MeanRanks()`": partial(in_each_fold, ml.MeanRanks()),
    '`HomFeatures("quantile_grid")`': partial(in_each_fold, ml.HomFeatures("quantile_grid")),
    "`SignedBarcodes`, convolution": convolutions,
    "`SignedBarcodes`, sliced Wasserstein": sliced_wasserstein,
}


def on_clouds(clouds, labels):
    modules = ml.Presentations(DEGREES, complex="delaunay").transform(clouds)
    learnt = {
        '`HomFeatures("grid")`': ml.HomFeatures("grid"),
        "`HomFeatures()`": ml.HomFeatures(random_state=0),
        "Hilbert function, even grid": EachDegree(partial(hilbert, even=True)),
        "Hilbert function, quantile grid": EachDegree(partial(hilbert, even=False)),
    }
    methods = ON_MODULES | {name: partial(in_each_fold, each) for name, each in learnt.items()}
    return {name: partial(method, modules, labels) for name, method in methods.items()} | {
        "gudhi's landscapes": lambda: in_each_fold(
            EachDegree(landscapes), list(map(alpha_bars, clouds)), labels
        ),
        "multipers' landscapes": lambda: in_each_fold(
            EachDegree(multipers_landscapes), list(map(approximations, modules)), labels
        ),
    }


def beside_a_baseline(modules, plain_table, labels):
    methods = {name: partial(method, modules, labels) for name, method in ON_MODULES.items()}
    return methods | {"the plain baseline": partial(of_table, plain_table, labels)}


def on_series(name):
    """Each series beside itself a twentieth of its length later. The baseline is its values."""
    values, labels = labelled.series(name)
    delay = values.shape[1] // 20
    clouds = np.stack([values[:, :-delay], values[:, delay:]], axis=2)
    modules = ml.Presentations(DEGREES, complex="delaunay").transform(clouds)
    return beside_a_baseline(modules, values, labels)


def graph_modules(adjacency):
    """Filtered by the heat kernel signature at time 10, and by the degree of each vertex."""
    degrees = adjacency.sum(axis=1)
    laplacian = np.eye(len(degrees)) - adjacency / np.sqrt(np.outer(degrees, degrees))
    eigenvalues, eigenvectors = np.linalg.eigh(laplacian)
    signature = (eigenvectors**2 @ np.exp(-10 * eigenvalues)).round(9)
    tree = gudhi.SimplexTree()
    for edge in np.argwhere(adjacency):
        tree.insert(edge)
    for vertex, value in enumerate(signature):
        tree.assign_filtration([vertex], value)
    tree.make_filtration_non_decreasing()
    K = mh.Filtration.from_gudhi(tree, -degrees)
    with warnings.catch_warnings(action="ignore"):  # that no cycle of a graph ever dies
        return tuple(map(K.homology, DEGREES))


def on_molecules():
    """The baseline counts the bonds, and the atoms of each kind."""
    graphs, labels = labelled.mutag()
    modules = [graph_modules(bonds) for bonds, _ in graphs]
    counts = [[bonds.sum() // 2, *np.bincount(atoms, minlength=7)] for bonds, atoms in graphs]
    return beside_a_baseline(modules, np.array(counts), labels)


def report(methods, options):
    header("features", "accuracy", "processor time (s)")
    for name, method in methods.items():
        if re.search(options.methods or "", name):
            start = time.process_time()
            found = list(method())
            row(name, f"{np.mean(found):.3f} ± {np.std(found):.3f}", time.process_time() - start)


def orbits(options):
    """Orbits: the mean accuracy, and its deviation over the folds"""
    report(on_clouds(*labelled.orbits(np.random.default_rng(int(options.seed or 0)))), options)


def cells(options):
    """Immune cells"""
    report(on_clouds(*labelled.immune_cells()), options)


def gun_point(options):
    """The series GunPoint"""
    report(on_series("GunPoint"), options)


def coffee(options):
    """The series Coffee"""
    report(on_series("Coffee"), options)


def mutag(options):
    """The molecules of MUTAG"""
    report(on_molecules(), options)


def grids(_):
    """What a grid needs: out-of-bag accuracy on the orbits that MeanRanks was chosen on"""
    clouds, labels = labelled.orbits(np.random.default_rng(1))
    modules = ml.Presentations(DEGREES, complex="delaunay").transform(clouds)
    methods = {
        f"values on an even grid over {level:.2%} of the grades": EachDegree(
            partial(even_grid_up_to, level)
        )
        for level in (0.9, 0.99, 0.9999)
    } | {
        "values on the quantile grid": ml.HomFeatures("quantile_grid"),
        "generalised ranks on the quantile grid": EachDegree(generalized_ranks),
        "mean dimensions, `MeanRanks(steps=[])`": ml.MeanRanks(steps=[]),
        "mean ranks, `MeanRanks()`": ml.MeanRanks(),
    }
    header("features", "accuracy")
    for name, features in methods.items():
        forest = clone(FOREST).set_params(oob_score=True)
        row(name, forest.fit(features.fit_transform(modules), labels).oob_score_)


if __name__ == "__main__":
    main(
        [orbits, cells, gun_point, coffee, mutag, grids],
        seed="of the orbits; 0 by default",
        methods="a regular expression that chooses rows",
    )
