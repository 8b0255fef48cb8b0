"""Interleavings and the interleaving distance.

``pair.py`` holds the two modules, ``equations.py`` what an interleaving must satisfy at one shift,
and ``decision.py`` decides that. ``bounds.py`` chooses the shifts; ``distance.py`` is the surface.
"""

from .distance import (
    InterleavingDistance,
    Match,
    PairwiseDistances,
    interleaving,
    interleaving_distance,
    pairwise_interleaving_distance,
)

__all__ = [
    "InterleavingDistance",
    "Match",
    "PairwiseDistances",
    "interleaving",
    "interleaving_distance",
    "pairwise_interleaving_distance",
]
