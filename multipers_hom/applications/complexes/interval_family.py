"""A family of intervals on a grid, with the coresolutions found so far."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...graded import GradedMatrix
from ...graded.corners import Corners
from ...linalg import Columns, offsets, ranges
from ...modules.intervals import grid_corners
from ...runtime import Integers, TooLargeError, require_memory, run
from .approximations import DROPPED, MEMBER, SCALARS, DenseTerm, Tables, approximate, mark_targets
from .families import Masks, Shape, grid_points, members


class CoresolutionTerm(NamedTuple):
    """A sum of members, with a generator per birth, and the map to it from the term before."""

    summands: Integers
    incoming: Columns


class IntervalFamily:
    """Members are numbered, and grades are grid indices."""

    def __init__(self, shape: Shape, masks: Masks) -> None:
        count = len(masks)
        require_memory(count * (count + 16 * masks.shape[1]), f"a family of {count:,} intervals")
        self.masks = masks
        self._points = grid_points(shape)
        self._numbers = {mask.tobytes(): i for i, mask in enumerate(masks)}
        self._packed = np.packbits(masks, axis=1)
        sides = grid_corners(masks.reshape(count, *shape))
        self._births, self._deaths = (side.reshape(masks.shape) for side in sides)
        self._tables = self._tabulate(shape)
        self._has_map = np.zeros((count, count), bool)
        self._has_map_is_known = np.zeros(count, bool)
        self._coresolutions: dict[tuple[int, int], list[CoresolutionTerm]] = {}

    def _tabulate(self, shape: Shape) -> Tables:
        births = self._births.nonzero()[1].copy()
        counts = self._births.sum(axis=1)
        ptr = offsets(counts)
        most_births = int(counts.max(initial=0))
        if most_births > np.iinfo(np.int8).max:  # the type of the table birth_below
            raise TooLargeError(f"an interval has {most_births} births, and the limit is 127")
        below = np.full(self.masks.shape, -1, np.int8)
        for i in range(most_births):
            some = (counts > i).nonzero()[0]
            above = (self._points >= self._points[births[ptr[some] + i], np.newaxis]).all(axis=2)
            below[some] = np.where(above, i, below[some])
        owners, deaths = self._deaths.nonzero()
        rows = [np.column_stack([owners, deaths, below[owners, deaths], np.full(len(deaths), -1)])]
        for i, j in combinations(range(most_births), 2):
            some = (counts > j).nonzero()[0]
            join = np.maximum(
                self._points[births[ptr[some] + i]], self._points[births[ptr[some] + j]]
            )
            point = np.ravel_multi_index(tuple(join.T), shape)
            rows.append(np.column_stack(np.broadcast_arrays(some, point, i, j)))
        table = np.concatenate(rows).astype(np.int64)
        table = table[table[:, 0].argsort(kind="stable")]
        relation_ptr = offsets(np.bincount(table[:, 0], minlength=len(counts)))
        birth_below = np.ascontiguousarray(np.where(self.masks, below, np.int8(-1)))
        return Tables(birth_below, ptr, births, relation_ptr, table[:, 1:].copy(), most_births)

    def __len__(self) -> int:
        return len(self.masks)

    def number(self, mask: Masks) -> int | None:
        return self._numbers.get(mask.tobytes())

    def corners(self, member: int) -> Corners:
        births = self._points[self._births[member]]
        deaths = self._points[self._deaths[member]]
        return Corners(births + 0.0, deaths + 0.0)

    def sizes(self, summands: Integers) -> Integers:
        """The number of generators of each member."""
        return self._tables.birth_ptr[summands + 1] - self._tables.birth_ptr[summands]

    def presentation(self, summands: Integers, p: int) -> GradedMatrix:
        """The direct sum of these members."""
        ptr = self._tables.relation_ptr
        table = self._tables.relations
        lengths = ptr[summands + 1] - ptr[summands]
        starts = offsets(self.sizes(summands))
        points, first, second = table[ranges(ptr[summands], lengths)].T
        columns = np.arange(len(points))
        bases = starts[:-1].repeat(lengths)
        paired = second >= 0
        entries = Columns.from_entries(
            np.concatenate([bases + first, (bases + second)[paired]]),
            np.concatenate([columns, columns[paired]]),
            np.repeat([1, -1], [len(columns), paired.sum()]),
            (int(starts[-1]), len(columns)),
            p,
        )
        births = self._points[self._generators(summands)]
        return GradedMatrix(births.astype(float), self._points[points].astype(float), entries)

    def _generators(self, summands: Integers) -> Integers:
        return self._tables.births[ranges(self._tables.birth_ptr[summands], self.sizes(summands))]

    def coresolution(self, member: int, p: int) -> Sequence[CoresolutionTerm]:
        """The terms X^0 = V_member, X^1, ... of the relative Koszul coresolution over F_p."""
        if (member, p) not in self._coresolutions:
            self._coresolutions[member, p] = self._coresolve(member, p)
        return self._coresolutions[member, p]

    def _coresolve(self, member: int, p: int) -> list[CoresolutionTerm]:
        distances = np.bitwise_count(self._packed ^ self._packed[member]).sum(
            axis=1, dtype=np.uint16
        )
        near_first = distances.argsort(kind="stable")
        points = self._generators(np.array([member]))
        term = DenseTerm(
            np.array([member]), points, points[:0], np.zeros((0, len(points)), np.int64)
        )
        terms = []
        while len(term.summands):
            terms.append(CoresolutionTerm(term.summands, Columns.from_dense(term.incoming.T, p)))
            is_target = self._targets_of(term.summands)
            if len(terms) == 1:  # the first map is the radical one
                is_target[member] = False
            targets = near_first[is_target[near_first]]
            chosen = run(
                approximate,
                self._tables,
                self._has_map,
                term,
                targets,
                p,
                size=len(targets) // 2,
                label="coresolving",
            )
            term = self._next_term(term, chosen[chosen[:, MEMBER] != DROPPED])
        return terms

    def _targets_of(self, summands: Integers) -> Masks:
        """The members to which one of these has a non-zero map."""
        for summand in summands[~self._has_map_is_known[summands]]:
            mark_targets(self._tables, summand, self._has_map[summand])
            self._has_map_is_known[summand] = True
        return np.asarray(self._has_map[summands].any(axis=0))

    def _next_term(self, term: DenseTerm, chosen: Integers) -> DenseTerm:
        """The sum of the targets of the chosen maps, with the map to it that they make."""
        summands = chosen[:, MEMBER].copy()
        scalars = chosen[:, SCALARS:]
        starts = offsets(self.sizes(summands))
        # A scalar at a generator becomes an entry at a birth of the new summand below it.
        k, g = scalars.nonzero()
        images = np.zeros((len(term.points), starts[-1]), np.int64)
        images[g, starts[k] + self._tables.birth_below[summands[k], term.points[g]]] = scalars[k, g]
        return DenseTerm(summands, self._generators(summands), term.points, images)


@lru_cache(maxsize=32)
def interval_family(shape: Shape, family: str, support: bytes | None = None) -> IntervalFamily:
    """The family on a grid, kept for the next module. ``support`` is a flat boolean grid."""
    inside = None if support is None else np.frombuffer(support, bool)
    return IntervalFamily(shape, members(shape, family, inside))
