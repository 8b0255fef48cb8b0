"""The cycles that the page draws: one for each generator, and the tight ones of the features."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..applications.features import Feature, Features
from ..filtered import Complex, Homology
from ..filtered.origins import degree_of
from ..filtered.samples import Sample, chains
from ..linalg import Columns
from ..runtime import Integers, steps
from .packing import Part, matrix_part

_USUAL_ROWS = 10
_MOST_ROWS = 30


class GeneratorCycles(NamedTuple):
    """The page adds them up to the cycle of any bar."""

    chains: Columns  # a column per generator, and a row per cell
    cells: Integers  # a row of vertex numbers for each cell that is used

    @staticmethod
    def of(homology: Homology, sample: Sample, classes: Columns) -> GeneratorCycles:
        found = chains(homology, classes)
        used = np.flatnonzero(np.bincount(found.rows))
        vertices = sample.complex.level(degree_of(homology)).vertices
        return GeneratorCycles(found.take_rows(used), vertices[used])

    def as_part(self) -> Part:
        return {
            "chains": matrix_part(self.chains),
            "cells": self.cells,
            "corners": self.cells.shape[1],
        }


class FeatureTable(NamedTuple):
    part: Part
    vertices: list[Integers]  # of each row's cycle
    clusters: Integers | None  # in degree 0, the row of each point's cluster

    @staticmethod
    def of(features: Features) -> FeatureTable:
        """The leading rows, and some more to compare them with."""
        leading = min(len(features.leading()), _MOST_ROWS)
        shown = features[: max(leading, _USUAL_ROWS)]
        shown.to_dict()  # locates them all at once, which is quicker
        complex = Sample(features.filtration).complex
        rows = [_row(feature, complex) for feature in steps(shown, "tight cycles", len(shown))]
        part = {"rows": rows, "leading": leading, "total": len(features), "about": _about(features)}
        clusters = features.labels(leading) if features.degree == 0 and leading > 0 else None
        return FeatureTable(part, [row["cells"].ravel() for row in rows], clusters)


def _about(features: Features) -> str:
    """What the score and the p-value mean, for a reader who has only the page."""
    scale = Sample(features.filtration).scale
    if scale.kind == "weight":
        score = "The score is the mean share of all edges that enter while the feature lives."
    elif scale.kind == "value":
        score = "The score is the mean length of the feature's bar, over the range of the values."
    elif features.degree == 0:
        score = "The score grows with how much denser a cluster is than where it meets another."
    else:
        score = (
            "The score is a mean of log(death / birth) over thresholds on the other axis. "
            "It says how clear a feature is, and not how large."
        )
    if features.null_description is None:
        return f"{score} No null model was given, so there are no p-values."
    return f"{score} A p-value compares it with the best scores in {features.null_description}."


def _row(feature: Feature, complex: Complex) -> Part:
    center = feature.center
    size = feature.size
    cells, coefficients, grade = feature.cycle
    return {
        "score": feature.score,
        "pValue": feature.p_value,
        "center": None if center is None else center.tolist(),
        "size": size if size is not None and np.isfinite(size) else None,
        "point": str(feature.point) if center is None else None,
        "summand": feature.summand,
        "grade": grade,
        "cells": complex.numbers_of(cells),
        "coefficients": coefficients,
    }
