"""The values that the solutions of a system can take on a few *wanted* unknowns.

No basis of all solutions is made. An equation that is the only one to name some other unknown can
always be met, and is *peeled* off, as in structured Gaussian elimination (LaMacchia and Odlyzko).
Eliminating the *core* that is left, wanted unknowns last, gives the equations among these alone.
The other equations are triangular, and extend any of their solutions.
"""

from __future__ import annotations

import numpy as np

from ..runtime import Flags, Indices, Integers, kernel, run, stopped
from .columns import Columns, CscArrays, hstack, inverse_order, vstack
from .echelon import echelon, remainder
from .field import inverse, times
from .systems import fill_reducing_order, solutions
from .union_find import UnionFind


class Projection:
    """From a union-find after its last ``absorb``, and the equations left. It uses up both.

    ``basis`` spans the values of the solutions, with a row per wanted unknown.
    """

    def __init__(self, sets: UnionFind, rest: Columns, wanted: Integers) -> None:
        self._sets = sets
        p = rest.p
        count = _number_roots(sets, rest.rows)
        rest = rest._replace(num_rows=count)
        is_wanted = np.zeros(count, bool)
        is_wanted[sets.parent[wanted[sets.weight[wanted] != 0]]] = True
        peeled, private = run(_peel, rest, is_wanted, size=rest.nnz, label="solving")
        is_core = np.ones(rest.num_columns, bool)
        is_core[peeled] = False
        core, roots = fill_reducing_order(rest, is_wanted, np.flatnonzero(is_core))
        core = echelon(core).basis
        first = int(is_wanted.sum())
        pivots = core.pivots()
        among = np.flatnonzero(pivots < first)
        others = np.flatnonzero(pivots >= first)
        self._values = solutions(core.take(among)._replace(num_rows=first)).basis
        self.basis = self._spread(wanted, roots[:first]) @ self._values
        # Each of these roots follows from those after it, with all that are not listed at zero.
        others = others[(-pivots[others]).argsort()]
        self._roots = np.concatenate([private, roots[pivots[others]], roots[:first]])
        places = inverse_order(self._roots, count).astype(np.int32)
        size = len(self._roots)
        from_peeled = Columns(*_normalized(rest, peeled, places, 0), size, p)
        from_core = Columns(*_normalized(core, others, places[roots], len(peeled)), size, p)
        given = Columns.identity(size, p).take(places[roots[:first]])
        self._triangular = hstack([from_peeled, from_core, given])

    def lifted(self, coefficients: Columns) -> Columns:
        """For each combination of the basis, a solution that has these values."""
        size = self._triangular.num_rows
        p = self._triangular.p
        # Transposed, a root is the pivot of all that it contributes to. Reducing carries each value
        # on, and the rows on top record it.
        onward = vstack([Columns.identity(size, p).scaled(-1), self._triangular.transposed()])
        values = self._values @ coefficients
        given = values._replace(rows=values.rows + (2 * size - values.num_rows), num_rows=2 * size)
        found = remainder(given, onward)
        used, rows = np.unique(found.rows, return_inverse=True)
        found = found._replace(rows=rows.astype(np.int32), num_rows=len(used))
        parent, weight = self._sets
        is_used = np.zeros(len(self._sets.parent), bool)
        is_used[self._roots[used]] = True
        unknowns = np.flatnonzero(is_used[parent] & (weight != 0)).astype(np.int32)
        solved = self._spread(unknowns, self._roots[used]) @ found
        return solved._replace(rows=unknowns[solved.rows], num_rows=len(parent))

    def _spread(self, unknowns: Integers | Indices, roots: Integers | Indices) -> Columns:
        """The matrix that gives these unknowns from the values of their roots."""
        parent, weight = self._sets
        live = np.flatnonzero(weight[unknowns])
        order = roots.argsort()
        columns = order[roots.searchsorted(parent[unknowns[live]], sorter=order)]
        shape = len(unknowns), len(roots)
        return Columns.from_entries(live, columns, weight[unknowns[live]], shape, self._values.p)


@kernel
def _number_roots(sets: UnionFind, rows: Indices) -> int:
    """Count the live roots, and put their numbers in the place of all parents and these rows."""
    parent, weight = sets
    count = 0
    for u in range(len(parent)):
        # Without branches, for speed. A parent comes before its child, and so has its number.
        is_root = parent[u] == u
        parent[u] = 0 if weight[u] == 0 else count if is_root else parent[parent[u]]
        count += is_root and weight[u] != 0
    for k in range(len(rows)):
        rows[k] = parent[rows[k]]
    return count


@kernel
def _peel(equations: Columns, is_wanted: Flags, control: Integers) -> tuple[Integers, Integers]:
    """Equations, each with an unknown that is not wanted and is in none but those before it."""
    ptr = equations.ptr
    rows = equations.rows
    total = len(equations.ptr) - 1
    uses = np.zeros(equations.num_rows, np.int32)
    is_left = np.ones(total, np.bool_)
    for u in range(len(uses)):
        uses[u] = 2 if is_wanted[u] else 0  # so that a wanted unknown never seems private
    for k in range(len(rows)):
        uses[rows[k]] += 1
    peeled = np.empty(total, np.int64)
    private = np.empty(total, np.int64)
    count = 0
    before = -total
    # Pass over the equations again for as long as a pass peels a sixteenth of those left.
    while 16 * (count - before) > total - count and not stopped(control, count):
        before = count
        for e in range(total):
            if not is_left[e]:
                continue
            own = -1
            for k in range(ptr[e], ptr[e + 1]):
                own = rows[k] if uses[rows[k]] == 1 else own
            if own >= 0:
                peeled[count] = e
                private[count] = own
                is_left[e] = False
                count += 1
                for k in range(ptr[e], ptr[e + 1]):
                    uses[rows[k]] -= 1
    return peeled[:count], private[:count]


@kernel
def _normalized(equations: Columns, chosen: Integers, places: Indices, first: int) -> CscArrays:
    """Equation i of the chosen, on the unknowns that have a place, scaled to 1 at ``first + i``."""
    old_ptr, old_rows, old_values, _, p = equations
    ptr = np.zeros(len(chosen) + 1, np.int64)
    rows = np.empty(len(old_rows) + 1, np.int32)
    values = np.empty(len(old_rows) + 1, np.int32)
    for i in range(len(chosen)):
        end = ptr[i]
        unit = 1
        for k in range(old_ptr[chosen[i]], old_ptr[chosen[i] + 1]):
            rows[end] = places[old_rows[k]]
            values[end] = old_values[k]
            if rows[end] == first + i:
                unit = inverse(values[end], p)
            end += rows[end] >= 0  # without a branch, for speed
        for k in range(ptr[i], end):
            values[k] = times(values[k], unit, p)
        ptr[i + 1] = end
    return ptr, rows[: ptr[-1]], values[: ptr[-1]]
