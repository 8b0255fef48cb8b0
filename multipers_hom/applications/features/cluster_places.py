"""Centres, sizes and members of clusters."""

from __future__ import annotations

import numpy as np

from ...filtered import Cycle
from ...modules.arguments import read_only
from ...runtime import Integers
from .clusters import cluster_labels
from .places import Places


class ClusterPlaces(Places):
    """All are located at once."""

    def cycle(self, feature: int) -> Cycle:
        if self.points[feature] < 0:
            self.locate(np.array([feature]))
        cells = self.points[[feature], np.newaxis]
        return Cycle(read_only(cells), read_only(np.ones(1, np.int64)), self.grade(feature))

    def labels(self, features: Integers) -> Integers:
        """For each of the caller's points, the place of its cluster among these, or -1."""
        ranking = self._ranking
        complex = ranking.sample.complex
        of_vertices = np.full(complex.num_points, -1)
        of_vertices[ranking.linkage.points] = self._vertex_labels(features)
        found = np.full(complex.num_points, -1)
        found[complex.points()] = of_vertices[complex.vertex_at(complex.points())]
        return found

    def _vertex_labels(self, features: Integers) -> Integers:
        ranking = self._ranking
        return cluster_labels(ranking.linkage, ranking.ruler, ranking.peaks[features])

    def locate(self, features: Integers) -> None:
        """A cluster that is counted has the points with its label, another those at its merge."""
        ranking = self._ranking
        linkage = ranking.linkage
        coordinates = ranking.sample.coordinates
        order = ranking.order
        counted = order[: ranking.chosen_count()]
        labels = self._vertex_labels(counted)
        members = np.flatnonzero(labels >= 0)
        peaks = ranking.peaks.copy()
        if ranking.sample.scale.is_metric:  # the densest point, whatever the function is
            members = members[linkage.cores[members].argsort(kind="stable")]
            peaks[counted] = members[np.unique(labels[members], return_index=True)[1]]
        if coordinates is None:
            self._size_by_scale(order)
        elif ranking.sample.box is not None:  # a cluster that wraps round has no mean
            self._size_by_scale(order)
            self.centers[:] = ranking.sample.in_box(coordinates[linkage.points[peaks]])
        else:
            places = coordinates[linkage.points] - coordinates[linkage.points[0]]
            moments = np.column_stack([np.ones(len(places)), (places**2).sum(axis=1), places])
            loads = moments * linkage.masses[:, np.newaxis]
            sums = linkage.tree(loads).own[ranking.peaks]
            sums[counted[labels[members]]] = 0
            np.add.at(sums, counted[labels[members]], loads[members])
            means = sums / sums[:, :1]
            self.sizes[:] = np.sqrt((means[:, 1] - (means[:, 2:] ** 2).sum(axis=1)).clip(min=0))
            self.centers[:] = coordinates[linkage.points[peaks]]
        self.points[:] = linkage.points[peaks]
