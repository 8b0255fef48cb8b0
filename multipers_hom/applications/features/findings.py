"""One feature as the caller sees it, and the results that it shares with the others."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...filtered import Cycle
from ...filtered.vertex_names import Names
from ...modules.arguments import read_only
from ...runtime import Floats, Integers, work
from .cluster_places import ClusterPlaces
from .hole_places import HolePlaces
from .nulls import p_values
from .places import Places
from .ranking import Ranking


class Fate(NamedTuple):
    """What becomes of a feature among more points. The two parts add up to its score."""

    open: float  #: the score of what is left of it
    filled: float  #: the rest of its score


class Findings:
    """What a table and all its rows and parts share."""

    def __init__(
        self,
        ranking: Ranking,
        greatest: Floats | None,
        null_name: str,
        progress: bool,
        max_memory: float | None,
    ) -> None:
        self.ranking = ranking
        self.greatest = greatest
        self.null_name = null_name
        self.p_values = None if greatest is None else p_values(ranking.scores, greatest)
        self.places = ClusterPlaces(ranking) if ranking.degree == 0 else HolePlaces(ranking)
        self.cycles: dict[int, Cycle] = {}
        self._progress = progress
        self._max_memory = max_memory

    def working(self) -> work:
        """What is computed on demand obeys the options of the call."""
        return work(self._progress, self._max_memory)

    def located(self, numbers: Integers) -> Places:
        if (self.places.points[numbers] < 0).any():
            with self.working():
                self.places.locate(numbers)
        return self.places

    def points(self, numbers: Integers) -> Names:
        return self.ranking.sample.complex.names_of(self.located(numbers).points[numbers])

    def summands(self, numbers: Integers) -> Integers:
        with self.working():
            return self.ranking.summands[self.ranking.best.pivots[numbers]]

    def as_text(self, numbers: Integers) -> dict[str, list[str]]:
        """The columns of these rows that are not empty."""
        places = self.located(numbers)
        sizes = places.sizes[numbers]
        columns = {"score": [f"{score:.3f}" for score in self.ranking.scores[numbers]]}
        if self.p_values is not None:
            columns["p-value"] = [f"{p_value:.3g}" for p_value in self.p_values[numbers]]
        if places.centers.shape[1]:
            columns["center"] = list(map(_center_text, places.centers[numbers], sizes))
        else:
            columns["point"] = list(map(str, self.points(numbers)))
        if not np.isnan(sizes).all():
            columns["size"] = list(map(_size_text, sizes))
        columns["summand"] = list(map(str, self.summands(numbers)))
        return columns


def _size_text(size: float) -> str:
    rounded = float(f"{size:.3g}")
    return f"{rounded:.10g}"


def _center_text(center: Floats, size: float) -> str:
    """To a tenth or less of the size, wherever the origin is; the first three coordinates."""
    if size > 0:
        decimals = 1 - int(np.floor(np.log10(size)))
        center = np.array([round(x, decimals) for x in center.tolist()]) + 0.0
    numbers = [f"{x:.10g}" for x in center[:3]]
    if len(center) > 3:
        numbers.append("...")
    return f"({', '.join(numbers)})"


class Feature:
    """One hole, void or cluster: a row of :class:`Features`."""

    def __init__(self, findings: Findings, number: int) -> None:
        self._findings = findings
        self._number = number

    def _located(self) -> Places:
        return self._findings.located(np.array([self._number]))

    @property
    def score(self) -> float:
        """How clearly it shows. It has no unit; docs/mathematics.md defines it."""
        return float(self._findings.ranking.scores[self._number])

    @property
    def p_value(self) -> float | None:
        """The chance under the null that any feature scores as high; None without a null."""
        found = self._findings.p_values
        return None if found is None else float(found[self._number])

    @property
    def center(self) -> Floats | None:
        """A place inside it; in an image, as indices. None if the data has no coordinates."""
        center = self._located().centers[self._number]
        return read_only(center) if len(center) else None

    @property
    def size(self) -> float | None:
        """Its radius. From distances alone, half that at which it ends; None for a graph."""
        size = float(self._located().sizes[self._number])
        return None if np.isnan(size) else size

    @property
    def point(self) -> Any:
        """The number of a point or pixel at it, or the name of a graph's vertex."""
        return self._findings.points(np.array([self._number])).tolist()[0]

    @property
    def grade(self) -> Floats:
        """Where it shows best: a quarter of the way along its longest bar."""
        with self._findings.working():
            return self._findings.places.grade(self._number)

    @property
    def cycle(self) -> Cycle:
        """A tight cycle round it, which is there and is no boundary at :attr:`grade`.

        In degree 1 it is one loop, and if its bar ends, the shortest cycle of its class there.
        Higher cycles are only shortened. For a cluster it is its :attr:`point`.
        """
        findings = self._findings
        if self._number not in findings.cycles:
            with findings.working():
                cycle = findings.places.cycle(self._number)
            cells = findings.ranking.sample.complex.names_of(cycle.cells)
            findings.cycles[self._number] = cycle._replace(cells=read_only(cells))
        return findings.cycles[self._number]

    @property
    def summand(self) -> int:
        """The number of its summand in :attr:`Features.decomposition`. Features can share one."""
        return int(self._findings.summands(np.array([self._number]))[0])

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Feature)
            and self._findings is other._findings
            and self._number == other._number
        )

    def __hash__(self) -> int:
        return hash((id(self._findings), self._number))

    def __repr__(self) -> str:
        columns = self._findings.as_text(np.array([self._number]))
        facts = (f"{name} {text}" for name, (text,) in columns.items())
        return f"<Feature: {', '.join(facts)}>"
