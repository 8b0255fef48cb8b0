"""How the components of a growing graph merge, by Kruskal's algorithm and the elder rule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...linalg import inverse_order
from ...runtime import Floats, Integers, int64, kernel, run, stopped


class MergeTree(NamedTuple):
    """An entry for each vertex, about the merge that ends the component whose eldest it is."""

    parents: Integers  # the eldest of the other component; the vertex itself if there is no merge
    times: Floats  # +inf if there is none
    own: Floats  # the sums of the loads over its component
    other: Floats  # and over the other one

    @staticmethod
    def of(
        edges: Integers, times: Floats, eldest_first: Integers, loads: Floats, apart: int = 0
    ) -> MergeTree:
        """The edges come in the order of their times. The first ``apart`` vertices never meet."""
        places = inverse_order(eldest_first)
        own = loads[eldest_first]
        parents, steps, other = run(
            _merge, places[edges], own, apart, size=edges.size, label="merging", total=len(edges)
        )
        ends = np.append(times, np.inf)[steps]
        return MergeTree(eldest_first[parents[places]], ends[places], own[places], other[places])

    def branches(self) -> Integers:
        """For each vertex, the last one on its way up that is no root; a root for itself."""
        is_root = self.times == np.inf
        found = np.where(is_root[self.parents], np.arange(len(is_root)), self.parents)
        while not np.array_equal(higher := found[found], found):
            found = higher
        return found


@kernel
def _merge(
    edges: Integers, sums: Floats, apart: int, control: Integers
) -> tuple[Integers, Integers, Floats]:
    """A lower number is elder. ``sums`` begins as the loads, and ends as ``MergeTree.own``."""
    n, width = sums.shape
    parents = np.empty(n, np.int64)
    shortcuts = np.empty(n, np.int64)
    steps = np.empty(n, np.int64)
    other = np.zeros((n, width))
    for v in range(n):
        parents[v] = shortcuts[v] = v
        steps[v] = -1
    for step in range(len(edges)):
        if stopped(control, step):
            break
        elder = int64(n)
        younger = int64(0)
        for end in range(2):
            v = edges[step, end]
            while shortcuts[v] != v:
                shortcuts[v] = shortcuts[shortcuts[v]]
                v = shortcuts[v]
            elder = min(elder, v)
            younger = max(younger, v)
        if elder != younger and younger >= apart:
            parents[younger] = shortcuts[younger] = elder
            steps[younger] = step
            for i in range(width):
                other[younger, i] = sums[elder, i]
                sums[elder, i] += sums[younger, i]
    return parents, steps, other
