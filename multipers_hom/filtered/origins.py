"""From a homology module back to the filtration that it came from."""

from __future__ import annotations

import numpy as np

from .complexes import Level
from .delaunay import FunctionDelaunay
from .filtration import Filtration
from .homology import Homology


def filtration_of(homology: Homology) -> Filtration:
    """One whose homology in this degree and over this field is this very module."""
    filtration = Filtration(homology._complex, homology.parameter_names, recipe=homology._recipe)
    filtration._homology[homology._degree, homology.p] = homology
    return filtration


def degree_of(homology: Homology) -> int:
    return homology._degree


def point_entries(filtration: Filtration) -> Level:
    """The grades at which the caller's points enter, also of those that coincide with another."""
    complex = filtration._complex
    if not isinstance(complex, FunctionDelaunay):
        return complex.level(0)
    points = complex.points()
    grades = np.column_stack([np.zeros(len(points)), complex.values[points]])
    return Level(points[:, np.newaxis], grades)
