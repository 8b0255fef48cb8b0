"""Submodules of a cokernel, each given by generators: columns over the cokernel's generators."""

from __future__ import annotations

from typing import NamedTuple

from ..runtime import Integers
from .kernels import minimal_columns, preimage
from .matrix import GradedMatrix


def _needed_columns(generators: GradedMatrix, relations: GradedMatrix) -> Integers:
    """The numbers of minimal generators of a submodule of ``coker(relations)``."""
    count = relations.entries.num_columns
    needed = minimal_columns(relations.beside(generators))
    return needed[needed >= count] - count


class Subquotient(NamedTuple):
    presentation: GradedMatrix  # minimal
    generators: GradedMatrix  # those of the given ones that it is on


def subquotient(generators: GradedMatrix, relations: GradedMatrix) -> Subquotient:
    """The submodule of ``coker(relations)`` that some columns generate."""
    generators = generators.take(_needed_columns(generators, relations))
    syzygies = preimage(generators, relations)
    return Subquotient(syzygies.take(minimal_columns(syzygies)), generators)


def meet(generators: GradedMatrix, others: GradedMatrix) -> GradedMatrix:
    """Generators of the intersection of two images in one free module."""
    shared = preimage(generators, others)
    return generators.with_columns(shared.column_grades, generators.entries @ shared.entries)
