"""The one policy for cutting long work into *chunks*, for threads and to bound the memory.

A chunk should be small, to stay in the processor's cache, yet large beside its *overhead*: what
every chunk must go through again, such as the generators of the target. Sizes depend on the input
alone. So the number of threads never shows in a result, such as the order of a basis.
"""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import Integers
from .threads import thread_count


class Chunking(NamedTuple):
    """How one kind of work is cut. Each kind weighs its items in a unit of its own."""

    least_size: int
    per_overhead: float = 0  # the size that a chunk must have for each unit of overhead
    fewest: int = 1  # work that would give fewer chunks stays whole
    most: float = inf  # rather than be more than this many, chunks grow

    def size(self, total: float, overhead: float = 0) -> float:
        """The weight of one chunk, out of ``total``. It is infinite if the work stays whole."""
        size = max(self.least_size, self.per_overhead * overhead, total / self.most)
        return size if total >= self.fewest * size else inf

    def cuts(self, total: float, overhead: float = 0) -> bool:
        """Whether work of this weight is cut at all."""
        return self.size(total, overhead) < inf

    def runs(self, weights: Integers, overhead: float = 0) -> list[Integers]:
        """The numbers of the items, cut into consecutive runs. There is always at least one run."""
        items = np.arange(len(weights))
        size = self.size(int(weights.sum()), overhead)
        if size == inf:
            return [items]
        return np.split(items, np.flatnonzero(np.diff(weights.cumsum() // size)) + 1)

    def shares(self, total: float, overhead: float = 0) -> int:
        """One chunk for each thread, or one in all. Only for work whose cuts cannot show."""
        return thread_count() if self.cuts(total, overhead) else 1


# Algorithm B, by unknowns. These two decide the order of a basis of Hom.
SOURCE_BLOCKS = Chunking(150_000, per_overhead=6, fewest=2)
TARGET_BLOCKS = SOURCE_BLOCKS._replace(most=4)  # each goes through all the unknowns of its source
# Direct summands of the source whose dimensions of Hom are counted apart, by unknowns.
COUNTED_BLOCKS = Chunking(1_000_000, per_overhead=40, fewest=4)
# The relations of a system that is never held whole, by the terms of their equations.
STREAMED_RELATIONS = Chunking(400_000, per_overhead=10)
# Basis maps that are carried back to the caller's generators, by entries.
BASIS_MAPS = Chunking(30_000, per_overhead=1, fewest=2)
# Modules that are summed into one source or target, by generators.
SUMMED_MODULES = Chunking(4000)
# Grades at which local bases are wanted, by the work of their queries.
QUERIED_GRADES = Chunking(500_000, per_overhead=1 / 16, fewest=2)
# Relative Betti numbers: summands by their hooks, hooks by unknowns, and coresolutions by number.
HOOK_SUMMANDS = Chunking(200_000)
HOOKS = Chunking(1_000_000)
CORESOLUTIONS = Chunking(200)
# Signed barcodes: slices of blocks, by their generators and relations.
SLICES = Chunking(30_000)
# Generalised ranks: intervals, by the dimensions at their corners.
INTERVALS = Chunking(300_000)


def packed(weights: NDArray[Any], size: float) -> Integers:
    """A chunk for each item, counted from 0, where the items need not stay in their order.

    An item heavier than ``size`` is a chunk by itself. The others fill chunks of even weight.
    """
    is_large = weights > size
    running = np.where(is_large, 0, weights).cumsum()
    count = max(round(running[-1] / size), 1)
    chunks = (running * (count / (running[-1] + 1))).astype(np.int64)
    chunks[is_large] = count + np.arange(is_large.sum())
    return (np.bincount(chunks) > 0).cumsum()[chunks] - 1
