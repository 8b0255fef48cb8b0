"""Batches, through joblib if it is installed, so that its backends, Dask's too, run them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import Any, TypeVar

from .work import given_memory_limit, steps, work

T = TypeVar("T")


def in_parallel(
    function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], n_jobs: int | None, label: str
) -> list[T]:
    """``function(*task)`` for each task, in order. ``n_jobs`` is as in scikit-learn."""
    if n_jobs == 1 or (n_jobs is None and find_spec("joblib") is None):
        return [function(*task) for task in steps(tasks, label)]
    try:
        import joblib
    except ImportError as error:
        raise ImportError("n_jobs needs joblib: install the extra 'ml'") from error
    # Passed as one tuple, the arguments are not scattered by Dask, and so outlive a lost worker.
    call, limit = joblib.delayed(_within), given_memory_limit()
    return joblib.Parallel(n_jobs)(call(limit, function, task) for task in steps(tasks, label))


def _within(limit: int | None, function: Callable[..., T], task: tuple[Any, ...]) -> T:
    with work(max_memory=limit):
        return function(*task)
