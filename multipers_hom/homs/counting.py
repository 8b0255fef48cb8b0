"""The dimension of Hom, which adds up over the blocks of the source."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..linalg import free_unknowns
from ..modules import Module, internals
from ..runtime import in_threads
from .choice import mean_thickness, rebasing_pays, set_up
from .coordinates import Coordinates
from .subsystems import block_groups, exact_free

_GROUP = 1_000_000  # unknowns
_PER_GENERATOR = 40  # unknowns that a group must have for each generator of the target


def dimension(source: Module, target: Module, algorithm: str = "auto") -> int:
    """For an algorithm with one solution per map."""
    if algorithm == "auto" and rebasing_pays(source, target):
        source, _ = internals.sparser(source, shared=True)
        target, _ = internals.sparser(target, shared=True)
    size = max(_GROUP, _PER_GENERATOR * target.num_generators)
    if (
        algorithm not in ("auto", "exact")
        or source.num_generators * target.num_generators < 4 * size
    ):
        return _count(source, target, algorithm)
    if (each := mean_thickness(source, target)) * source.num_generators < 4 * size:
        return _count(source, target, algorithm)
    groups = block_groups(
        internals.presentation(source), np.full(source.num_generators, each), size
    )
    parts = sorted((internals.module(part) for _, part in groups), key=lambda X: -X.num_generators)
    return sum(in_threads(partial(_count, target=target, algorithm=algorithm), parts, "blocks"))


def _count(source: Module, target: Module, algorithm: str) -> int:
    coordinates = Coordinates(source, target)
    system = set_up(algorithm, coordinates, basis=False).system
    return len(exact_free(coordinates) if system is None else free_unknowns(system.equations))
