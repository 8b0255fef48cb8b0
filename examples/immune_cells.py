"""Thickness and classification on the immune-cell locations of Vipond et al. (2021).

    python examples/immune_cells.py FOLDER [--output PICTURE]

FOLDER holds ExampleSmallSamples.zip from the repository
MultiparameterTDAHistology/SpatialPatterningOfImmuneCells: 212 clouds of CD8, CD68 or FoxP3 cells.
All come from one tumour, so the scores say nothing about other tumours. The bifiltration is
function-Delaunay, as in Jendrysiak's paper, with the mean distance to ten neighbours as function.
"""

import argparse
import re
import zipfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline

import multipers_hom as mh
from multipers_hom import ml


def load(archive):
    clouds = []
    labels = []
    with zipfile.ZipFile(archive) as files:
        for name in sorted(files.namelist()):
            if kind := re.search(r"PointClouds/Tumour._C(CD8|CD68|FoxP3)", name):
                # Four header lines for RIVET, then x, y and a codensity that we do not use.
                clouds.append(np.loadtxt(files.open(name), skiprows=4, usecols=(0, 1), ndmin=2))
                labels.append(kind[1])
    return clouds, np.array(labels)


def draw_thickness(samples, path):
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for degree, modules in enumerate(zip(*samples, strict=True)):
        summaries = [mh.decompose(X).summary() for X in modules]
        layers = [max((part.thickness for part in summary), default=0) for summary in summaries]
        thick = [part for summary in summaries for part in summary if not part.is_interval]
        style = {"s": 8, "alpha": 0.6, "label": f"$H_{degree}$"}
        left.scatter([sum(X.matrix.shape) for X in modules], layers, **style)
        sizes = [part.generators + part.relations for part in thick]
        right.scatter(sizes, [part.thickness for part in thick], **style)
    left.set(title="Each cloud's module", ylabel="layer thickness")
    right.set(title="Each non-interval summand", ylabel="thickness")
    for ax in left, right:
        ax.set(xlabel="generators + relations", xscale="log")
        ax.legend()
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--output", default="immune_thickness.png")
    parser.add_argument("--repeats", type=int, default=4, help="of 5-fold cross-validation")
    options = parser.parse_args()
    if not (archive := options.folder / "ExampleSmallSamples.zip").is_file():
        parser.error(f"{archive} does not exist")
    clouds, labels = load(archive)
    samples = ml.Presentations(degree=[0, 1], complex="delaunay").transform(clouds)
    draw_thickness(samples, options.output)
    print(f"{len(clouds)} clouds; the picture is in {options.output}")
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=options.repeats, random_state=0)
    for name, features, data in [
        ("point count", "passthrough", [[len(cloud)] for cloud in clouds]),
        ("MeanRanks", ml.MeanRanks(), samples),
    ]:
        model = make_pipeline(features, RandomForestClassifier(200, random_state=0))
        scores = cross_val_score(model, data, labels, cv=folds, error_score="raise")
        print(f"{name:18} accuracy {scores.mean():.3f}, standard deviation {scores.std():.3f}")


if __name__ == "__main__":
    main()
