"""Batches, through joblib if it is installed, so that its backends, Dask's too, run them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from numbers import Real
from typing import Any, TypeVar

from .limits import current_options, work
from .progress import steps

T = TypeVar("T")
_CHUNKS_PER_JOB = 8


def as_jobs(n_jobs: object) -> int | None:
    if n_jobs is None:
        return None
    if not isinstance(n_jobs, Real) or n_jobs == 0 or n_jobs % 1 != 0:
        raise ValueError(
            f"n_jobs must be a whole number of workers, -1 for all, or None; got {n_jobs!r}"
        )
    return int(float(n_jobs))


def in_parallel(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None, label: str
) -> list[T]:
    """``function(*task)`` for each task, in order. ``n_jobs`` is as in scikit-learn."""
    n_jobs = as_jobs(n_jobs)
    if n_jobs == 1 or (n_jobs is None and find_spec("joblib") is None):
        return [function(*task) for task in steps(tasks, label)]
    try:
        import joblib
    except ImportError as error:
        raise ImportError("n_jobs needs joblib: install the extra 'ml'") from error
    # Tasks travel in chunks, so that what they share is pickled a few times only. Inside a list,
    # Dask does not scatter the arguments, and so they outlive a lost worker.
    jobs = joblib.effective_n_jobs(n_jobs)
    size = len(tasks) // (_CHUNKS_PER_JOB * jobs) + 1
    chunks = [list(tasks[start : start + size]) for start in range(0, len(tasks), size)]
    call = joblib.delayed(_within)
    limit = current_options().max_memory
    results = joblib.Parallel(n_jobs)(
        call(limit, min(jobs, len(chunks)), function, chunk) for chunk in steps(chunks, label)
    )
    return [result for chunk in results for result in chunk]


def _within(
    limit: int | None, jobs: int, function: Callable[..., T], tasks: list[tuple[Any, ...]]
) -> list[T]:
    # On a cluster, only as many of the jobs as it has cores share this machine's memory.
    with work(max_memory=limit, workers=min(jobs, os.cpu_count() or 1)):
        return [function(*task) for task in tasks]
