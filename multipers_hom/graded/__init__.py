"""Graded matrices: Groebner bases, kernels and minimisation. Nothing here knows modules."""

from .groebner import GroebnerBasis, groebner_basis, normal_form, sparsified
from .kernels import Lifter, graded_kernel, minimal_columns, preimage
from .local_bases import LocalBases, dimensions, local_bases
from .matrix import GradedMatrix, graded_sum, lexicographic_order, sweep_order
from .minimal import Minimized, minimize
from .subquotients import meet, subquotient
from .thickness import thickness

__all__ = [
    "GradedMatrix",
    "GroebnerBasis",
    "Lifter",
    "LocalBases",
    "Minimized",
    "dimensions",
    "graded_kernel",
    "graded_sum",
    "groebner_basis",
    "lexicographic_order",
    "local_bases",
    "meet",
    "minimal_columns",
    "minimize",
    "normal_form",
    "preimage",
    "sparsified",
    "subquotient",
    "sweep_order",
    "thickness",
]
