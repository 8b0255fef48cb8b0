"""The equations of an interleaving at one shift, written only as far as they are asked for.

The unknowns are the coefficients of h in bases of Hom(X, Y[eps]) and Hom(Y, X[eps]), in that order.
There is an equation for each generator x of Z and each z that is alive at 2 eps past x: the
coefficient of z in h(h(x)) is that in x itself. Its *key* is ``x * size + z``. A term is a way from
x through some y of the other half to a generator that reduces to z.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ... import graded
from ...bilinear import Bilinear
from ...homs import hom
from ...homs.internals import basis_maps, coefficients, leading_entries
from ...linalg import Batch, Columns, inverse_order, offsets, ranges
from ...modules import Module, internals
from ...runtime import Floats, Indices, Integers, require_memory
from .pair import Pair, Scope, raised
from .terms import Entries, Terms, find_terms, grouped

_BYTES_PER_MAP = 80
_BYTES_PER_TERM = 150


class Written(NamedTuple):
    """Some equations, in some of the unknowns."""

    system: Bilinear
    keys: Integers
    unknowns: Integers  # ascending


class Equations:
    """Those of the generators in a scope. For the whole scope a solution is an interleaving."""

    def __init__(self, pair: Pair, scope: Scope, eps: Floats) -> None:
        self.pair = pair
        self._scope = scope
        self.eps = eps
        self._late = raised(pair.matrix.row_grades, 2 * eps)
        self._spaces = [
            hom(_raised(source.module, eps), target.module, "exact")
            for source, target in scope.blocks
        ]
        self._entries, self.ends = self._joined_bases()
        self.count = len(self.ends)
        self._by_column = grouped(self._entries.columns, pair.size)
        self._by_row = grouped(self._entries.rows, pair.size)
        asked = np.flatnonzero(scope.asked)
        canonical = graded.normal_form(
            pair.groebner, Columns.units(asked, pair.size, pair.p), self._late[asked]
        )
        # The keys, ascending, of the equations whose constant is not 0.
        self.needed = asked[canonical.entry_columns()] * pair.size + canonical.rows
        self._constants = canonical.values.astype(np.int64)

    def _joined_bases(self) -> tuple[Entries, Indices]:
        """The entries of all basis maps in Z, and the column and row of each map's leading one."""
        parts = []
        ends = []
        first = 0
        for space, (source, target) in zip(self._spaces, self._scope.blocks, strict=True):
            require_memory(_BYTES_PER_MAP * space.dim, f"a basis of {space.dim:,} maps")
            maps = basis_maps(space)
            rows, columns = leading_entries(space)
            here = source.generators.astype(np.int32)
            there = target.generators.astype(np.int32)
            parts.append(
                (
                    (maps.ids + first).astype(np.int32),
                    there[maps.rows],
                    here[maps.columns],
                    maps.values,
                )
            )
            ends.append(np.column_stack([here[columns], there[rows]]))
            first += space.dim
        return Entries(*map(np.concatenate, zip(*parts, strict=True))), np.concatenate(ends)

    def terms(self, keys: Integers, costs: Floats | None = None, most: int = 0) -> Terms:
        """All terms of some equations; or of each, the ``most`` whose unknowns cost least.

        A term is passed over if both of its unknowns have a cost below 0.
        """
        sources, targets = np.divmod(keys, max(self.pair.size, 1))
        last = self.pair.starts[self.pair.summands[targets] + 1]
        wanted = np.column_stack([sources, targets, last])
        return find_terms(
            self.pair.groebner,
            self._late,
            wanted,
            self._entries,
            self._by_column,
            self._by_row,
            costs,
            most,
        )

    def stranded(self) -> Integers:
        """The generators that have an equation with a constant and no term."""
        keys = self.needed
        served = self.terms(keys, np.zeros(self.count), 1).equations
        return np.unique(np.delete(keys, served) // self.pair.size)

    def whole(self, keys: Integers) -> Written:
        """Some equations with all their terms. Without a solution there is no interleaving."""
        return self._written(keys, self.terms(keys))

    def among(self, unknowns: Integers) -> Written:
        """All equations, if only these unknowns may be non-zero."""
        size = self.pair.size
        p = self.pair.p
        ids, rows, columns, values = np.array(self._entries_of(unknowns), np.int64)
        order = columns.argsort(kind="stable")
        starts = offsets(np.bincount(columns, minlength=size))
        counts = np.diff(starts)[rows] * self._scope.asked[columns]
        require_memory(_BYTES_PER_TERM * int(counts.sum()), f"a system of {counts.sum():,} terms")
        first = np.arange(len(ids)).repeat(counts)
        second = order[ranges(starts[rows], counts)]
        is_known = self._scope.involved[rows[second]]  # other equations would lack terms
        first = first[is_known]
        second = second[is_known]
        ways, which = np.unique(columns[first] * size + rows[second], return_inverse=True)
        sources, arrivals = np.divmod(ways, max(size, 1))
        forms = graded.normal_form(
            self.pair.groebner, Columns.units(arrivals, size, p), self._late[sources]
        )
        lengths = forms.lengths()[which]
        require_memory(_BYTES_PER_TERM * int(lengths.sum()), f"a system of {lengths.sum():,} terms")
        reached = sources[forms.entry_columns()] * size + forms.rows
        keys = np.union1d(reached, self.needed)
        entry = ranges(forms.ptr[which], lengths)
        first = first.repeat(lengths)
        second = second.repeat(lengths)
        products = values[first] * values[second] % p * forms.values[entry] % p
        factors = np.column_stack([ids[first], ids[second]])
        return self._written(keys, Terms(keys.searchsorted(reached)[entry], factors, products))

    def _entries_of(self, unknowns: Integers) -> Entries:
        ids = self._entries.ids  # they ascend
        starts, ends = (
            ids.searchsorted(unknowns.astype(np.int32), side) for side in ("left", "right")
        )
        return Entries(*(array[ranges(starts, ends - starts)] for array in self._entries))

    def _written(self, keys: Integers, terms: Terms) -> Written:
        unknowns, local = np.unique(terms.factors.ravel(), return_inverse=True)
        constants = np.zeros(len(keys), np.int64)
        constants[np.isin(keys, self.needed)] = self._constants[np.isin(self.needed, keys)]
        return Written(
            Bilinear.of(
                terms.equations,
                local.reshape(-1, 2),
                terms.coefficients,
                constants,
                len(unknowns),
                self.pair.p,
            ),
            keys,
            unknowns,
        )

    def matrix(self, values: Integers) -> Columns:
        """The h with these coefficients."""
        ids, rows, columns, entries = self._entries_of(np.flatnonzero(values))
        return Columns.from_entries(
            rows, columns, values[ids] * entries, (self.pair.size,) * 2, self.pair.p
        )

    def nearest(self, h: Columns) -> Integers:
        """Coefficients of a map that resembles h, which need not be valid at this shift."""
        pair = self.pair
        whole = Batch.of_one(h)
        found = []
        grades = pair.matrix.row_grades
        whole = whole.select(
            (grades[whole.rows] <= raised(grades, self.eps)[whole.columns]).all(axis=1)
        )
        for space, (source, target) in zip(self._spaces, self._scope.blocks, strict=True):
            rows = inverse_order(target.generators, pair.size)[whole.rows]
            columns = inverse_order(source.generators, pair.size)[whole.columns]
            shape = len(target.generators), len(source.generators)
            block = whole._replace(rows=rows, columns=columns, shape=shape)
            own = block.select((rows >= 0) & (columns >= 0))
            found.append(coefficients(space, own, 1).to_dense().ravel())
        return np.concatenate(found)


def _raised(module: Module, eps: Floats) -> Module:
    return internals.module(
        internals.presentation(module).regraded(lambda grades: raised(grades, eps))
    )
