"""The features as the caller sees them: a table, whose costly columns are filled on demand."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ...filtered import Filtration
from ...modules.arguments import as_count, as_number, read_only, warn
from ...modules.display import counted, html_table
from ...runtime import Floats, Integers, work
from ..decomposition import Decomposition
from .cluster_places import ClusterPlaces
from .fates import open_scores
from .findings import Fate, Feature, Findings

if TYPE_CHECKING:
    import pandas

_SHOWN_ROWS = 10
_LEAST_DRAWS = 19  # for a p-value of 0.05


class Features(Sequence[Feature]):
    """The holes, voids or clusters of a filtration, the best first. :func:`features` finds them.

    It is a sequence of :class:`Feature`, and prints as a table. A slice is such a table too.
    """

    def __init__(self, findings: Findings, numbers: Integers, *, is_whole: bool = False) -> None:
        self._findings = findings
        self._numbers = numbers
        self._is_whole = is_whole

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Feature: ...

    @overload
    def __getitem__(self, index: slice) -> Features: ...

    def __getitem__(self, index: int | slice) -> Feature | Features:
        if isinstance(index, slice):
            return Features(self._findings, self._numbers[index])
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no feature {index} among {len(self)}")
        return Feature(self._findings, int(self._numbers[operator.index(index)]))

    def __eq__(self, other: object) -> bool:
        """As a list of its rows would."""
        if not isinstance(other, (Features, list)):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    @property
    def filtration(self) -> Filtration:
        """The filtration whose features these are."""
        return self._findings.ranking.sample.filtration

    @property
    def degree(self) -> int:
        """The degree of homology: 0 for clusters, 1 for holes and loops, 2 for voids."""
        return self._findings.ranking.degree

    @property
    def total(self) -> int:
        """The number of features in the whole table, of which this one may be a part."""
        return len(self._findings.ranking.order)

    @property
    def decomposition(self) -> Decomposition:
        """The summands of the homology in this degree."""
        with self._findings.working():
            return self._findings.ranking.decomposition

    @property
    def scores(self) -> Floats:
        """The score of each feature."""
        return read_only(self._findings.ranking.scores[self._numbers])

    @property
    def null_scores(self) -> Floats | None:
        """The greatest score of each null draw; None without a null."""
        greatest = self._findings.greatest
        return None if greatest is None else read_only(greatest)

    @property
    def null_description(self) -> str | None:
        """What the p-values come from, such as "19 draws of uniform points"; None without any."""
        findings = self._findings
        if findings.greatest is None:
            return None
        return f"{counted(len(findings.greatest), 'draw')} of {findings.null_name}"

    def significant(self, alpha: float = 0.05) -> Features:
        """The features whose p-value is at most ``alpha``.

        Under the null, the chance that there is any is at most ``alpha``.

        Parameters
        ----------
        alpha : float
            Between 0 and 1.

        Returns
        -------
        Features

        Examples
        --------
        >>> angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        >>> K = mh.Filtration.from_points(np.column_stack([np.cos(angles), np.sin(angles)]))
        >>> len(mh.features(K, null="uniform", draws=19).significant())
        1
        """
        level = as_number(alpha, "alpha")
        if not 0 < level <= 1:
            raise ValueError(f"alpha must be above 0 and at most 1, such as 0.05; got {alpha}")
        findings = self._findings
        if findings.p_values is None or findings.greatest is None:
            raise ValueError(
                "there are no p-values without a null; call features with null='uniform' or "
                "null='shuffle'"
            )
        draws = len(findings.greatest)
        if level < 1 / (draws + 1):
            warn(
                f"no p-value from {counted(draws, 'draw')} is below {1 / (draws + 1):.3g}, so "
                f"nothing can be significant at alpha={level:g}; pass more draws"
            )
        return Features(findings, self._numbers[findings.p_values[self._numbers] <= level])

    def leading(self) -> Features:
        """The features that stand out, which a picture shows by default.

        With a null they are the :meth:`significant` ones. Without, they are those before the
        greatest drop of the scores, which is a guess: data without holes has such a drop too.
        Of a part of a table they are all.

        Returns
        -------
        Features

        Examples
        --------
        >>> angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        >>> ring = np.column_stack([np.cos(angles), np.sin(angles)])
        >>> len(mh.features(mh.Filtration.from_points(np.vstack([ring, ring + 5]))).leading())
        2
        """
        if not self._is_whole:
            return self
        greatest = self._findings.greatest
        if greatest is not None and len(greatest) >= _LEAST_DRAWS:
            return self.significant()
        return self[: self._findings.ranking.chosen_count()]

    def labels(self, count: int | None = None) -> Integers:
        """In degree 0, the cluster of each point.

        Parameters
        ----------
        count : int, optional
            The number of clusters, which are the first rows of the table. By default it is chosen
            at the greatest drop of the scores; but of a part of the table, such as
            :meth:`significant` gives, all rows are taken.

        Returns
        -------
        (n,) array of int
            For each point of the data the row of its cluster. It is -1 for noise, and for points
            outside a subset. Pixels are numbered as in ``image.reshape(-1, channels)``, and a
            graph's vertices come in the order of the whole's ``vertices``. A point that is no
            landmark has the label of the nearest one, or -1 if that is far.

        Examples
        --------
        >>> line = np.concatenate([np.arange(12), 50 + np.arange(12), [200]])
        >>> K = mh.Filtration.from_points(line[:, np.newaxis])
        >>> mh.features(K, degree=0).labels()
        array([ 0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  0,  1,  1,  1,  1,  1,
                1,  1,  1,  1,  1,  1,  1, -1])
        """
        places = self._findings.places
        if not isinstance(places, ClusterPlaces):
            raise ValueError(
                f"labels are for clusters, and these features have degree {self.degree}; "
                "call features with degree=0"
            )
        if count is None:
            count = self._findings.ranking.chosen_count() if self._is_whole else len(self)
        elif as_count(count, "count", 1) > len(self):
            raise ValueError(f"count is {count}, but the table has {counted(len(self), 'cluster')}")
        with self._findings.working():
            labels = places.labels(self._numbers[:count])
            return self._findings.ranking.sample.labels_of_members(labels)

    def fates(
        self, L: Filtration, *, progress: bool = False, max_memory: float | None = None
    ) -> list[Fate]:
        """How much of each feature stays open in a larger filtration, and how much is filled.

        Each bar is cut short where it ends in the image of :func:`induced_map`, and scored again.
        If L is filtered by its density, its other points are let in no later than the same share
        of this filtration's, so that they count even if they are all sparser.

        Parameters
        ----------
        L : Filtration
            It holds this one, as a whole holds its :meth:`~Filtration.subset`.
        progress, max_memory
            As in :func:`hom`.

        Returns
        -------
        list of Fate
            For each feature the two parts ``open`` and ``filled`` of its score.

        Examples
        --------
        >>> L = mh.Filtration.from_points([[0, 0], [2, 0], [2, 2], [0, 2], [1, 1]])
        >>> (fate,) = mh.features(L.subset([0, 1, 2, 3])).fates(L)
        >>> round(fate.open, 2), round(fate.filled, 2)
        (0.0, 0.35)
        """
        with self._findings.working(), work(progress, max_memory):
            left = open_scores(self._findings.ranking, L)[self._numbers]
        return list(map(Fate, left.tolist(), (self.scores - left).tolist()))

    def to_dict(self) -> dict[str, Any]:
        """The table as an array per column.

        Returns
        -------
        dict
            ``score``, ``p_value``, ``center_0`` and on for each coordinate, ``size``, ``point``
            and ``summand``. What is None in a :class:`Feature` is NaN here.

        Examples
        --------
        >>> K = mh.Filtration.from_points([[0, 0], [2, 0], [2, 2], [0, 2]])
        >>> mh.features(K).to_dict()["center_0"]
        array([1.])
        """
        findings = self._findings
        numbers = self._numbers
        places = findings.located(numbers)
        unknown = np.full(len(self), np.nan)
        return {
            "score": self.scores.copy(),
            "p_value": unknown if findings.p_values is None else findings.p_values[numbers],
            **{f"center_{i}": axis for i, axis in enumerate(places.centers[numbers].T)},
            "size": places.sizes[numbers],
            "point": findings.points(numbers),
            "summand": findings.summands(numbers),
        }

    def to_pandas(self) -> pandas.DataFrame:
        """The table for pandas, which must be installed.

        Returns
        -------
        pandas.DataFrame
            A row per feature, with the columns of :meth:`to_dict`.

        Examples
        --------
        >>> K = mh.Filtration.from_points([[0, 0], [2, 0], [2, 2], [0, 2]])
        >>> list(mh.features(K).to_pandas())
        ['score', 'p_value', 'center_0', 'center_1', 'size', 'point', 'summand']
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas: install it, or use to_dict") from error
        return pandas.DataFrame(self.to_dict())

    def _title(self) -> str:
        title = f"{counted(self.total, 'feature')} in degree {self.degree}"
        if len(self) < self.total:
            title = f"{len(self):,} of {title}"
        null = self.null_description
        return title if null is None else f"{title}; p-values from {null}"

    def _cells(self, count: int) -> tuple[list[str], list[list[str]]]:
        """The header and the first rows as text, without the columns that are empty."""
        shown = self._numbers[:count]
        columns = {"": list(map(str, range(len(shown)))), **self._findings.as_text(shown)}
        return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]

    def __repr__(self) -> str:
        header, rows = self._cells(_SHOWN_ROWS)
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines = [self._title()]
        if rows:
            lines += ["  ".join(map(str.rjust, row, widths)) for row in (header, *rows)]
        if len(self) > len(rows):
            lines.append(f"and {len(self) - len(rows):,} more")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        header, rows = self._cells(_SHOWN_ROWS)
        return html_table(self._title(), header, rows, len(self) - len(rows))
