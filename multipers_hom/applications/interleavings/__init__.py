"""Interleavings and the interleaving distance.

Start at ``search.py``, which closes in on the distance. It keeps what is proved in ``bounds.py``,
and takes the next time from ``schedule.py``. Each answer is moved to one of the
``critical_values.py``.

One shift is a system of ``equations.py`` (with ``bases.py`` and ``terms.py``) on the
``direct_sum.py`` of the two modules or of their ``transposes.py``. ``decision.py`` decides it, in
``stages.py`` and guided by ``costs.py``. A refutation is carried to greater shifts as one of the
``obstructions.py``; so are the barcodes on ``lines.py`` (with ``bar_matching.py`` and
``multiprecision.py``).

``distance.py`` and ``pairwise.py`` have the public calls, ``maps.py`` leads between the caller's
modules and the direct sum, and ``result.py`` is what the caller gets.
"""

from .distance import interleaving, interleaving_distance
from .pairwise import PairwiseDistances, pairwise_interleaving_distance
from .result import InterleavingDistance, Match

__all__ = [
    "InterleavingDistance",
    "Match",
    "PairwiseDistances",
    "interleaving",
    "interleaving_distance",
    "pairwise_interleaving_distance",
]
