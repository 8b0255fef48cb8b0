"""Equations  sum of c * u * v = constant,  where u is a left unknown and v a right one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linalg import Columns, hstack, reduced_echelon, vstack
from ..runtime import Integers, checkpoint, interruptible

# The most terms of a consequence that is kept. Short ones force values, which helps on dense
# systems over odd primes. Long ones seldom do, and can have far more terms than the system itself.
_SHORT = 8


class BilinearSystem(NamedTuple):
    """Kernels take it as it is. Each unknown always stands on the same side of its products."""

    terms: Columns  # a column per equation, and a row per product
    factors: Integers  # the left and the right unknown of each product
    constants: Integers
    # Occurrence lists: unknown u has the terms use_ptr[u]:use_ptr[u + 1], by ascending equation.
    use_ptr: Integers
    use_equations: Integers
    use_partners: Integers  # the other unknown of the term
    use_coefficients: Integers

    @staticmethod
    def of(
        equations: Integers,
        factors: Integers,
        coefficients: Integers,
        constants: Integers,
        num_unknowns: int,
        p: int,
    ) -> BilinearSystem:
        """From the equation, the two unknowns and the coefficient of each term, in any order.

        Of the two unknowns, the one with the smaller number is the left one.
        """
        left = np.minimum(factors[:, 0], factors[:, 1])
        right = np.maximum(factors[:, 0], factors[:, 1])
        keys, products = interruptible(
            lambda: np.unique(left * num_unknowns + right, return_inverse=True), len(left)
        )
        shape = (len(keys), len(constants))
        terms = Columns.from_entries(products, equations, coefficients, shape, p)
        distinct_factors = np.column_stack(np.divmod(keys, max(num_unknowns, 1)))
        return _with_occurrence_lists(terms, distinct_factors, constants, num_unknowns)

    @property
    def num_unknowns(self) -> int:
        return len(self.use_ptr) - 1

    def residuals(self, values: Integers) -> Integers:
        """Each left-hand side minus its constant. An equation is *violated* if that is not 0."""
        checkpoint()
        p = self.terms.p
        products = values[self.factors[:, 0]] * values[self.factors[:, 1]] % p
        sums = np.append(0, (products[self.terms.rows] * self.terms.values % p).cumsum())
        return (np.diff(sums[self.terms.ptr]) - self.constants) % p

    def with_consequences(self) -> BilinearSystem:
        """The same system, and the short equations that linearisation derives from it.

        Linearisation takes each product as one unknown, and brings the system to echelon form.
        """
        constants = Columns.from_dense(self.constants[np.newaxis], self.terms.p)
        augmented = vstack([constants, self.terms])
        reduced = reduced_echelon(augmented)
        short = reduced.take(np.flatnonzero(reduced.lengths() <= _SHORT))
        extended = hstack([augmented, short])
        all_terms = extended.take_rows(1 + np.arange(self.terms.num_rows))
        all_constants = extended.take_rows([0]).to_dense().ravel()
        return _with_occurrence_lists(all_terms, self.factors, all_constants, self.num_unknowns)


def _with_occurrence_lists(
    terms: Columns, factors: Integers, constants: Integers, num_unknowns: int
) -> BilinearSystem:
    checkpoint()
    unknowns = factors[terms.rows].ravel()  # those of term k stand at 2 k and 2 k + 1
    uses = Columns.units(unknowns, num_unknowns, terms.p).transposed()
    checkpoint()
    term = uses.rows // 2
    return BilinearSystem(
        terms,
        factors,
        constants,
        use_ptr=uses.ptr,
        use_equations=terms.entry_columns()[term],
        use_partners=unknowns[uses.rows ^ 1],
        use_coefficients=terms.values[term].astype(np.int64),
    )
