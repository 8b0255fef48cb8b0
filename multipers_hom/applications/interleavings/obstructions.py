"""Reasons why there is no interleaving at a shift, which are quick to check at other shifts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...runtime import Floats, Integers
from .decision import Verdict, decide, refute_by_empty_equations
from .direct_sum import DirectSum, Subproblem
from .equations import Equations
from .lines import LineBarcodes

_LINES = 4  # per unit of effort; a line costs far less than the probes that its bound spares
# A core is not halved below this, or it ends too soon and a probe must find another.
_SMALL_CORE = 4
_LARGE_CORE = 200  # one of more generators costs nearly as much to check as the whole problem


class UnmatchedBars(NamedTuple):
    """The long bars on one line may lack partners."""

    barcodes: LineBarcodes

    def still_holding_at(self, eps: Floats) -> UnmatchedBars | None:
        """This obstruction if it holds at eps, and otherwise None."""
        return self if self.barcodes.rule_out(eps) else None


class UnsatisfiableCore(NamedTuple):
    """The equations of a few generators had no solution by themselves.

    They need only the maps from and to their own summands, which makes them quick to check.
    """

    Z: DirectSum
    subproblem: Subproblem
    each_refutes: bool  # as in Verdict; then only empty equations are looked for
    effort: int

    @staticmethod
    def of(Z: DirectSum, refutation: Verdict, effort: int) -> UnsatisfiableCore:
        generators = refutation.suspects
        if refutation.each_refutes:  # many share one cause, so the longer-lived half will do
            size = max(len(generators) // 2, _SMALL_CORE)
            generators = generators[: min(size, _LARGE_CORE)]
        return UnsatisfiableCore(Z, Z.subproblem(generators), refutation.each_refutes, effort)

    def still_holding_at(self, eps: Floats) -> UnsatisfiableCore | None:
        """This obstruction or a smaller one if it is seen to hold at eps, and otherwise None."""
        equations = Equations(self.Z, self.subproblem, eps, to_search=not self.each_refutes)
        if self.each_refutes:
            verdict = refute_by_empty_equations(equations)
        else:
            verdict = decide(equations, None, self.effort)
        if not verdict.is_refuted:
            return None
        if verdict.each_refutes and self._can_shrink_to(verdict.suspects):
            return UnsatisfiableCore.of(self.Z, verdict, self.effort)
        return self

    def _can_shrink_to(self, suspects: Integers) -> bool:
        size = np.count_nonzero(self.subproblem.is_asked)
        return bool(size > _SMALL_CORE or size > len(suspects))


Obstruction = UnmatchedBars | UnsatisfiableCore


class Lines:
    """The lines through the generators of Z. Each is given out once."""

    def __init__(self, Z: DirectSum) -> None:
        self._Z = Z
        self._used: set[int] = set()

    def take_unused(self, generators: Integers, effort: int) -> Iterator[UnmatchedBars]:
        """Of the first few of these generators, give the lines not yet taken, and mark them."""
        firsts = np.unique(generators, return_index=True)[1]
        chosen = generators[np.sort(firsts)[: _LINES * effort]].tolist()
        if chosen and self._Z.matrix.num_parameters == 1:  # there is only one line
            chosen = [0]
        for generator in chosen:
            if generator not in self._used:
                self._used.add(generator)
                yield UnmatchedBars(LineBarcodes(self._Z, generator))
