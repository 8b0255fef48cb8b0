"""Graded matrices: Groebner staircases, kernels and minimisation. Nothing here knows modules."""

from .kernels import Lifter, graded_kernel, minimal_columns, preimage
from .local_bases import LocalBases, dimensions, local_bases
from .matrix import GradedMatrix, graded_sum, lexicographic_order, sweep_order
from .minimal import Minimized, minimize
from .staircase import Staircase, normal_form, sparsified, staircase
from .subquotients import meet, needed_columns, subquotient
from .thickness import thickness

__all__ = [
    "GradedMatrix",
    "Lifter",
    "LocalBases",
    "Minimized",
    "Staircase",
    "dimensions",
    "graded_kernel",
    "graded_sum",
    "lexicographic_order",
    "local_bases",
    "meet",
    "minimal_columns",
    "minimize",
    "needed_columns",
    "normal_form",
    "preimage",
    "sparsified",
    "staircase",
    "subquotient",
    "sweep_order",
    "thickness",
]
