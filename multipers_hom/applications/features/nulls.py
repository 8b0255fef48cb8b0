"""Null models: filtrations like the caller's, with no features but by chance."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...filtered import Cubical, Filtration
from ...filtered.samples import Sample
from ...modules.arguments import brief
from ...runtime import Floats, in_parallel
from .ranking import Ranking, scorable
from .windows import Window, as_window, hull

Null = Callable[[np.random.Generator], Filtration]


def as_null(null: Any, sample: Sample, window: ArrayLike | None) -> Null | None:
    is_named = isinstance(null, str)
    if not (null in ("uniform", "shuffle") if is_named else null is None or callable(null)):
        raise ValueError(
            "null must be None, 'uniform', 'shuffle', or a function from a random generator to a "
            f"Filtration; got {brief(null)}"
        )
    if window is not None and null != "uniform":
        raise ValueError("window= is for null='uniform'; pass that too, or leave window out")
    if not is_named:
        return null
    return _uniform(sample, window) if null == "uniform" else _shuffle(sample)


def null_name(null: Any, sample: Sample) -> str:
    """What is drawn, in words that follow "19 draws of"."""
    if not isinstance(null, str):
        return getattr(null, "null_name", "your own null")
    if null == "uniform":
        return "uniform points"
    if _is_subset_of_points(sample):
        return "random subsets of the whole"
    return "shuffled function values" if sample.recipe.series is None else "shuffled times"


def _is_subset_of_points(sample: Sample) -> bool:
    is_part = len(sample.members) < len(Sample(sample.whole).members)
    return is_part and not isinstance(sample.complex, Cubical)


def _uniform(sample: Sample, window: ArrayLike | None) -> Null:
    if sample.coordinates is None or isinstance(sample.complex, Cubical):
        raise ValueError(
            f"null='uniform' moves the points of a cloud, and this {sample.complex.kind} complex "
            "knows no such coordinates; use null='shuffle', or a function that makes a Filtration"
        )
    if sample.options is None:
        raise ValueError(
            "null='uniform' builds the filtration again, and this one does not know how it was "
            "built; make it afresh with Filtration.from_points"
        )
    cloud = sample.in_box(sample.coordinates[sample.members])
    if window is None and sample.box is not None and len(cloud):
        is_periodic = sample.box < np.inf
        low = np.where(is_periodic, 0, cloud.min(axis=0))
        window = np.array([low, np.where(is_periodic, sample.box, cloud.max(axis=0))])
    return partial(_scattered, sample, hull(cloud) if window is None else as_window(window, cloud))


def _scattered(sample: Sample, window: Window, rng: np.random.Generator) -> Filtration:
    return sample.with_coordinates(window(rng, len(sample.members)))


def _shuffle(sample: Sample) -> Null:
    if _is_subset_of_points(sample):
        return partial(_other_subset, Sample(sample.whole), len(sample.members))
    if sample.recipe.series is not None:
        return sample.with_times_shuffled
    if sample.values is None:
        raise ValueError(
            "null='shuffle' draws other subsets of a whole, or permutes values on the points, and "
            f"this {sample.complex.kind} complex is no subset and is not decided by such values; "
            "use null='uniform', or a function that makes a Filtration"
        )
    return partial(_permuted, sample, sample.values)


def _other_subset(whole: Sample, count: int, rng: np.random.Generator) -> Filtration:
    points = rng.choice(whole.members, count, replace=False)
    return whole.filtration.subset(whole.complex.names_of(points))


def _permuted(sample: Sample, values: Floats, rng: np.random.Generator) -> Filtration:
    points = sample.points
    permuted = values.copy()
    permuted[points] = rng.permutation(values[points])
    return sample.with_values(permuted)


def greatest_scores(
    null: Null, observed: Ranking, draws: int, seed: int, n_jobs: int | None
) -> Floats:
    """Of each draw. A draw has a seed of its own, so it does not matter which worker makes it."""
    like = observed.sample.scale.is_metric, observed.sample.complex.num_parameters
    tasks = [
        (null, child, like, observed.degree, observed.p)
        for child in np.random.SeedSequence(seed).spawn(draws)
    ]
    return np.array(in_parallel(_greatest_score, tasks, n_jobs, "null draws"))


def _greatest_score(
    null: Null, seed: np.random.SeedSequence, like: tuple[bool, int], degree: int, p: int
) -> float:
    drawn = null(np.random.default_rng(seed))
    if not isinstance(drawn, Filtration):
        raise ValueError(
            f"null must return a Filtration, as from Filtration.from_points; got {brief(drawn)}"
        )
    sample = scorable(drawn)
    if (sample.scale.is_metric, drawn.num_parameters) != like:
        raise ValueError(
            f"null returned {drawn!r}, whose scores cannot be compared with those of K; "
            "build both in the same way"
        )
    return float(Ranking.of(sample, degree, p).scores.max(initial=0))


def p_values(scores: Floats, greatest: Floats) -> Floats:
    """The share of the draws, the data among them, whose greatest score is at least as great."""
    at_least = len(greatest) - np.sort(greatest).searchsorted(scores)
    return (1 + at_least) / (1 + len(greatest))
