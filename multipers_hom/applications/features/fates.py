"""Which features stay open when more points come."""

from __future__ import annotations

import numpy as np

from ...filtered import Filtration, induced_map
from ...filtered.samples import Sample
from ...modules import internals
from ...modules.arguments import brief
from ...runtime import Floats
from .ranking import Ranking


def open_scores(ranking: Ranking, larger: Filtration) -> Floats:
    """The scores of the image of the map on homology into the larger filtration."""
    if not isinstance(larger, Filtration):
        raise ValueError(f"L must be a Filtration that holds K; got {brief(larger)}")
    target = _in_step(ranking.sample, Sample(larger))
    f = induced_map(ranking.sample.filtration, target, ranking.degree, ranking.p)
    return ranking.open_scores(internals.graded_map(f.kernel()))


def _in_step(part: Sample, whole: Sample) -> Filtration:
    """The whole, with a share q of the other points in by the time that a share q of the part is.

    Under a density they could else all come after the last row, merely for being sparser.
    """
    own = part.points
    others = np.setdiff1d(whole.points, own)
    if not whole.is_by_density or part.values is None or len(own) == 0 or len(others) == 0:
        return whole.filtration
    assert whole.values is not None
    values = whole.values.copy()
    late = values[others, 0]
    ranks = np.sort(late).searchsorted(late) * len(own) // len(others)
    values[others, 0] = np.minimum(late, np.sort(part.values[own, 0])[ranks])
    return whole.with_values(values)
