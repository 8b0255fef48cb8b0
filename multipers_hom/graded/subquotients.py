"""Submodules of a cokernel, each given by generators: columns over the cokernel's generators."""

from __future__ import annotations

from ..runtime import Integers
from .kernels import minimal_columns, preimage
from .matrix import GradedMatrix


def needed_columns(generators: GradedMatrix, relations: GradedMatrix) -> Integers:
    """The numbers of minimal generators of a submodule of ``coker(relations)``."""
    count = relations.entries.num_columns
    needed = minimal_columns(relations.beside(generators))
    return needed[needed >= count] - count


def subquotient(
    generators: GradedMatrix, relations: GradedMatrix
) -> tuple[GradedMatrix, GradedMatrix]:
    """A minimal presentation of a submodule of ``coker(relations)``, and the generators it uses."""
    generators = generators.take(needed_columns(generators, relations))
    syzygies = preimage(generators, relations)
    return syzygies.take(minimal_columns(syzygies)), generators


def meet(generators: GradedMatrix, others: GradedMatrix) -> GradedMatrix:
    """Generators of the intersection of two images in one free module."""
    _, grades, combinations, _ = preimage(generators, others)
    return generators.with_columns(grades, generators.entries @ combinations)
