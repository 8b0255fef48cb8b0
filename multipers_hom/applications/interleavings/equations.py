"""The equations of an interleaving at one shift, written only as far as they are asked for.

The unknowns are the coefficients of h in bases of Hom(X, Y[eps]) and Hom(Y, X[eps]), in that order.
There is an equation for each generator x of Z and each z that is alive at 2 eps past x: the
coefficient of z in h(h(x)) is that in x itself. Its *key* is ``x * size + z``. ``terms.py`` says
what its terms are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...bilinear import BilinearSystem
from ...linalg import Batch, Columns, offsets, ranges
from ...linalg.batches import numbered
from ...runtime import Floats, Integers, checkpoint, interruptible, require_memory
from .bases import joined_basis
from .direct_sum import DirectSum, Subproblem, sum_down
from .stages import Stage, in_large_summands, only_stage, stages
from .terms import BasisEntries, BilinearTerms, TermIndex, find_terms

_BYTES_PER_TERM = 150


class PartialSystem(NamedTuple):
    """Some equations, in some of the unknowns."""

    system: BilinearSystem
    keys: Integers  # of its equations, ascending
    unknowns: Integers  # their numbers in the whole system, ascending


class Equations:
    """Those of a subproblem. A solution of the whole problem is an interleaving."""

    def __init__(
        self, Z: DirectSum, subproblem: Subproblem, eps: Floats, *, to_search: bool = True
    ) -> None:
        """Unless they are ``to_search``, any basis of the maps will do."""
        self.Z = Z
        self.eps = eps
        self._subproblem = subproblem
        by_lifetime = to_search and bool(in_large_summands(Z)[subproblem.is_asked].any())
        entries, self.source_and_target = joined_basis(
            Z, subproblem.blocks, eps, by_lifetime=by_lifetime
        )
        self.num_unknowns = len(self.source_and_target)
        self._index = TermIndex.of(Z.groebner, sum_down(Z.matrix.row_grades, 2 * eps), entries)
        asked = np.flatnonzero(subproblem.is_asked)
        structure_map = self._normal_forms(asked, asked)
        # The keys, ascending, of the equations whose constant is not 0.
        self.inhomogeneous = asked[structure_map.entry_columns()] * Z.size + structure_map.rows
        self._constants = structure_map.values.astype(np.int64)

    def stages(self) -> list[Stage]:
        if self._subproblem is self.Z.whole_problem:
            return stages(self.Z, self.eps, self.inhomogeneous)
        return [only_stage(self.Z, self.eps)]

    def entry_counts(self) -> Integers:
        """For each unknown, the number of entries of its basis map."""
        return np.bincount(self._index.entries.unknowns)

    def _normal_forms(self, generators: Integers, xs: Integers) -> Columns:
        """Each generator, at 2 eps past the x beside it."""
        units = Columns.units(generators, self.Z.size, self.Z.p)
        return graded.normal_form(self.Z.groebner, units, self._index.grades_plus_2eps[xs])

    def generators_of(self, keys: Integers) -> tuple[Integers, Integers]:
        """The x and the z of each equation."""
        xs, zs = np.divmod(keys, max(self.Z.size, 1))
        return xs, zs

    def terms(self, keys: Integers, costs: Floats | None = None, most: int = 0) -> BilinearTerms:
        """All terms of some equations, or the cheapest few of each: see :func:`find_terms`."""
        xs, zs = self.generators_of(keys)
        summand_ends = self.Z.summand_starts[self.Z.summand_of[zs] + 1]
        return find_terms(self._index, np.column_stack([xs, zs, summand_ends]), costs, most)

    def generators_with_empty_equation(self) -> Integers:
        """The generators x that have an equation with no term, and a constant that is not 0."""
        one_term_each = self.terms(self.inhomogeneous, np.zeros(self.num_unknowns), 1)
        xs, _ = self.generators_of(np.delete(self.inhomogeneous, one_term_each.equations))
        return np.unique(xs)

    def relaxation(self, keys: Integers) -> PartialSystem:
        """Some equations with all their terms. Without a solution there is no interleaving."""
        return self._partial_system(keys, self.terms(keys))

    def restriction(self, unknowns: Integers, stage: Stage) -> PartialSystem:
        """All equations of a stage, if only these unknowns may be non-zero."""
        size = self.Z.size
        p = self.Z.p
        ids, rows, columns, values = np.array(self._entries_of(unknowns), np.int64)
        first, second = self._composable(rows, columns)

        # Each pair of entries leads from some x to some w, which is brought to normal form.
        x_and_w = columns[first] * size + rows[second]
        distinct, which = numbered(x_and_w)
        xs, ws = self.generators_of(distinct)
        forms = self._normal_forms(ws, xs)
        reached = xs[forms.entry_columns()] * size + forms.rows
        keys, places = numbered(np.append(reached, self.inhomogeneous))
        is_included = stage.includes(keys)
        keys = keys[is_included]
        numbers = np.where(is_included, is_included.cumsum() - 1, -1)[places[: len(reached)]]
        forms = forms._replace(rows=numbers.astype(np.int32), num_rows=len(keys)).tidied()

        # The pair has a term for each z in that normal form whose equation is in the stage.
        lengths = forms.lengths()[which]
        _require_memory_for(lengths)
        z_entries = ranges(forms.ptr[which], lengths)
        first = first.repeat(lengths)
        second = second.repeat(lengths)
        checkpoint()
        terms = BilinearTerms(
            equations=forms.rows[z_entries].astype(np.int64),
            factors=np.column_stack([ids[first], ids[second]]),
            coefficients=values[first] * values[second] % p * forms.values[z_entries] % p,
        )
        return self._partial_system(keys, terms)

    def _composable(self, rows: Integers, columns: Integers) -> tuple[Integers, Integers]:
        """The pairs of these entries of which the second leaves where the first arrives."""
        by_column = interruptible(lambda: columns.argsort(kind="stable"), len(columns))
        starts = offsets(np.bincount(columns, minlength=self.Z.size))
        counts = np.where(self._subproblem.is_asked[columns], np.diff(starts)[rows], 0)
        _require_memory_for(counts)
        first = np.arange(len(rows)).repeat(counts)
        second = by_column[ranges(starts[rows], counts)]
        # Drop the equations whose z is in no involved summand. The blocks that lead there are
        # missing, so these would lack terms, and could refute falsely.
        has_all_terms = self._subproblem.is_involved[rows[second]]
        return first[has_all_terms], second[has_all_terms]

    def violated_by(self, values: Integers, stage: Stage) -> Integers:
        """The keys of all equations of a stage that these values of the unknowns violate."""
        system, keys, unknowns = self.restriction(np.flatnonzero(values), stage)
        return keys[system.residuals(values[unknowns]) != 0]

    def _entries_of(self, unknowns: Integers) -> BasisEntries:
        entries = self._index.entries
        starts = entries.unknowns.searchsorted(unknowns.astype(np.int32), "left")
        stops = entries.unknowns.searchsorted(unknowns.astype(np.int32), "right")
        chosen = ranges(starts, stops - starts)
        return BasisEntries(*(field[chosen] for field in entries))

    def _partial_system(self, keys: Integers, terms: BilinearTerms) -> PartialSystem:
        _require_memory_for(np.array([len(terms.equations)]))
        unknowns, factors = numbered(terms.factors.ravel())
        is_written = np.isin(self.inhomogeneous, keys)
        constants = np.zeros(len(keys), np.int64)
        constants[keys.searchsorted(self.inhomogeneous[is_written])] = self._constants[is_written]
        system = BilinearSystem.of(
            terms.equations,
            factors.reshape(-1, 2),
            terms.coefficients,
            constants,
            len(unknowns),
            self.Z.p,
        )
        return PartialSystem(system, keys, unknowns)

    def matrix(self, values: Integers) -> Columns:
        """The h with these values of the unknowns."""
        ids, rows, columns, entries = self._entries_of(np.flatnonzero(values))
        shape = (self.Z.size, self.Z.size)
        return Columns.from_entries(rows, columns, values[ids] * entries, shape, self.Z.p)

    def values_near(self, h: Columns) -> Integers:
        """The coefficients of a map that resembles h, which need not be valid at this shift."""
        Z = self.Z
        grades = Z.matrix.row_grades
        shifted = sum_down(grades, self.eps)
        entries = Batch.of_one(h)
        entries = entries.select((grades[entries.rows] <= shifted[entries.columns]).all(axis=1))
        forms = graded.normal_form(Z.groebner, entries.summed(), shifted)
        # The last key stands for all entries that are zero.
        keys = np.append(forms.entry_columns() * Z.size + forms.rows, Z.size**2)
        values = np.append(forms.values, 0).astype(np.int64)
        sources, targets = self.source_and_target.T
        leading = sources.astype(np.int64) * Z.size + targets
        places = interruptible(lambda: keys.searchsorted(leading), len(leading))
        places[keys[places] != leading] = -1
        return values[places]


def _require_memory_for(term_counts: Integers) -> None:
    total = int(term_counts.sum())
    require_memory(_BYTES_PER_TERM * total, f"a system of {total:,} terms")
