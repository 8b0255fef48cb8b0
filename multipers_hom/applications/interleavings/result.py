"""The interleaving distance as the caller gets it: bounds, maps and matched summands."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...graded import groebner_basis, normal_form
from ...modules import Morphism, internals
from ...modules.display import MOST_ROWS, html_table
from ...runtime import Floats
from ..decomposition import Decomposition, form_of
from .direct_sum import sum_down
from .maps import Maps


class Match(NamedTuple):
    """Two summands between which an interleaving has a map that is not zero."""

    source: int  #: the number of a summand of X
    target: int  #: the number of a summand of Y
    forward: bool  #: whether f sends the first to the second
    backward: bool  #: whether g sends the second to the first
    source_lifetime: float  #: along the direction of the distance
    target_lifetime: float  #: likewise


@dataclass(frozen=True, repr=False, eq=False)
class InterleavingDistance:
    """Two proved bounds on the distance, from :func:`interleaving_distance`."""

    lower: float  #: there is no interleaving at any smaller multiple of the direction
    upper: float  #: there is one at this multiple, unless it is +inf
    #: That interleaving, as from :func:`interleaving`; None if there is none, or no memory for it.
    #: After a limit the maps may lack their last check.
    maps: Maps | None
    direction: Floats  #: with one entry per parameter
    #: Of X and of Y, which :meth:`matches` refers to; None if the time did not suffice for them.
    decompositions: tuple[Decomposition, Decomposition] | None = field(default=None)

    @property
    def is_exact(self) -> bool:
        """Whether the bounds are equal, and so are the distance."""
        return self.lower == self.upper

    def matches(self) -> list[Match]:
        """Which summands the two maps join, the longest-lived first; ``pandas.DataFrame`` takes it.

        The numbers are those of ``decompose(X)`` and ``decompose(Y)``. Every summand that lives
        longer than twice ``upper`` has a match that is both forward and backward. Other
        interleavings may match differently.

        Returns
        -------
        list of Match
            Empty if there are no maps.

        Examples
        --------
        >>> X, Y = mh.Module([[0]], [[10]], [[1]]), mh.Module([[1]], [[12]], [[1]])
        >>> (match,) = mh.interleaving_distance(X, Y).matches()
        >>> match.source_lifetime, match.target_lifetime
        (10.0, 11.0)
        """
        if self.maps is None or self.decompositions is None:
            return []
        first, second = self.decompositions
        f, g = self.maps
        eps = self.upper * self.direction
        forward = _joined(f, first, second, eps)
        backward = {(i, j) for j, i in _joined(g, second, first, eps)}
        in_x = first.lifetimes(self.direction).tolist()
        in_y = second.lifetimes(self.direction).tolist()
        matches = [
            Match(i, j, (i, j) in forward, (i, j) in backward, in_x[i], in_y[j])
            for i, j in sorted(forward | backward)
        ]
        return sorted(matches, key=lambda match: -min(match.source_lifetime, match.target_lifetime))

    def __float__(self) -> float:
        if not self.is_exact:
            raise ValueError(f"the distance is not known, only {self!r}; use .upper or .lower")
        return self.upper

    def __repr__(self) -> str:
        if self.is_exact:
            return f"<InterleavingDistance: {self.upper!r}, exact>"
        return f"<InterleavingDistance: from {self.lower!r} to {self.upper!r}>"

    def _repr_html_(self) -> str:
        if self.is_exact:
            title = f"Interleaving distance {self.upper:.6g}, exact"
        else:
            title = f"Interleaving distance from {self.lower:.6g} to {self.upper:.6g}, not exact"
        matches = self.matches()
        if not matches and self.maps is not None and self.decompositions is not None:
            title += "; no summand outlives twice this"
        header = ("summand of X", "of Y", "forward", "backward", "lifetime in X", "in Y")
        return html_table(title, header, matches[:MOST_ROWS], len(matches) - MOST_ROWS)


def _joined(
    f: Morphism, sources: Decomposition, targets: Decomposition, eps: Floats
) -> set[tuple[int, int]]:
    """The pairs of summands between which a map into the shifted module is not zero."""
    source = form_of(sources)
    target = form_of(targets)
    entries = target.onto @ internals.entries(f) @ source.into
    grades = sum_down(source.matrix.row_grades, eps)
    images = normal_form(groebner_basis(target.matrix), entries, grades)
    first = source.rows.searchsorted(images.entry_columns(), "right") - 1
    second = target.rows.searchsorted(images.rows, "right") - 1
    return set(zip(first.tolist(), second.tolist(), strict=True))
