"""The dimension of Hom, which adds up over the blocks of the source."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..modules import Module, internals
from ..runtime import in_threads
from ..runtime.chunks import COUNTED_BLOCKS
from .choice import mean_thickness, rebasing_pays, set_up
from .coordinates import Coordinates
from .subsystems import block_chunks


def dimension(source: Module, target: Module, algorithm: str = "auto") -> int:
    """For an algorithm with one solution per map."""
    if algorithm == "auto" and rebasing_pays(source, target):
        source, _ = internals.sparser(source, shared=True)
        target, _ = internals.sparser(target, shared=True)
    summands = _summands(source, target) if algorithm in ("auto", "exact") else [source]
    count = partial(_count, target=target, algorithm=algorithm)
    return sum(in_threads(count, summands, "blocks"))


def _summands(source: Module, target: Module) -> list[Module]:
    """Direct summands of the source whose systems are of a good size, the largest first."""
    overhead = target.num_generators
    if not COUNTED_BLOCKS.cuts(source.num_generators * target.num_generators, overhead):
        return [source]
    each = mean_thickness(source, target)
    unknowns = each * source.num_generators
    if not COUNTED_BLOCKS.cuts(unknowns, overhead):
        return [source]
    weights = np.full(source.num_generators, each)
    size = COUNTED_BLOCKS.size(unknowns, overhead)
    chunks = block_chunks(internals.presentation(source), weights, size)
    summands = [internals.module(presentation) for _, presentation in chunks]
    return sorted(summands, key=lambda summand: -summand.num_generators)


def _count(source: Module, target: Module, algorithm: str) -> int:
    solver = set_up(algorithm, Coordinates(source, target), basis=False).solver
    return len(solver.free_unknowns())
