"""Equations  sum of c * u * v = constant,  where u is a left unknown and v a right one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, hstack, reduced_echelon, solve, vstack
from ..runtime import Flags, Integers

_SHORT = 8  # terms


class Bilinear(NamedTuple):
    """Kernels take it as it is. Each unknown always stands on the same side of its products."""

    terms: Columns  # a column per equation, and a row per product
    factors: Integers  # the left and the right unknown of each product
    constants: Integers
    # The terms that each unknown occurs in, by ascending equation.
    use_ptr: Integers
    use_equations: Integers
    use_partners: Integers
    use_coefficients: Integers

    @staticmethod
    def of(
        equations: Integers,
        factors: Integers,
        coefficients: Integers,
        constants: Integers,
        count: int,
        p: int,
    ) -> Bilinear:
        """From terms in any order, in ``count`` unknowns. The left factor is the smaller number."""
        keys, products = np.unique(
            factors.min(axis=1) * count + factors.max(axis=1), return_inverse=True
        )
        terms = Columns.from_entries(
            products, equations, coefficients, (len(keys), len(constants)), p
        )
        return Bilinear._indexed(
            terms, np.column_stack(np.divmod(keys, max(count, 1))), constants, count
        )

    @staticmethod
    def _indexed(terms: Columns, factors: Integers, constants: Integers, count: int) -> Bilinear:
        ends = factors[terms.rows].ravel()
        uses = Columns.units(ends, count, terms.p).transposed()
        term = uses.rows // 2
        others = ends[uses.rows ^ 1]
        values = terms.values[term].astype(np.int64)
        return Bilinear(
            terms, factors, constants, uses.ptr, terms.entry_columns()[term], others, values
        )

    @property
    def num_unknowns(self) -> int:
        return len(self.use_ptr) - 1

    def residuals(self, values: Integers) -> Integers:
        """Each left-hand side minus its constant."""
        p = self.terms.p
        products = values[self.factors].prod(axis=1) % p
        sums = np.append(0, (products[self.terms.rows] * self.terms.values % p).cumsum())
        return (np.diff(sums[self.terms.ptr]) - self.constants) % p

    def with_consequences(self) -> Bilinear:
        """The same system, and its echelon form with each product taken as one unknown."""
        terms = self.terms
        constants = Columns.from_dense(self.constants[np.newaxis], terms.p)
        whole = vstack([constants, terms])
        reduced = reduced_echelon(whole)
        # Only short consequences propagate, and long ones can be far more than the system.
        both = hstack([whole, reduced.take(np.flatnonzero(reduced.lengths() <= _SHORT))])
        rest = both.take_rows(1 + np.arange(terms.num_rows))
        sides = both.take_rows([0]).to_dense()
        return Bilinear._indexed(rest, self.factors, sides.ravel(), self.num_unknowns)

    def completed(self, values: Integers, is_fixed: Flags) -> Integers | None:
        """A solution that keeps the values of all left or all right unknowns, if there is one."""
        p = self.terms.p
        owners = np.arange(self.num_unknowns).repeat(np.diff(self.use_ptr))
        slopes = self.use_coefficients * values[self.use_partners] * ~is_fixed[owners]
        shape = len(self.constants), self.num_unknowns
        matrix = Columns.from_entries(self.use_equations, owners, slopes, shape, p)
        found = solve(matrix, Columns.from_dense(self.constants[:, np.newaxis], p))
        return None if found is None else np.where(is_fixed, values, found.to_dense().ravel())
