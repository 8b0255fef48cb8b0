"""Lists of samples: checking them, keeping their index, and naming one in an error."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from ..modules import Module, as_module, internals
from ..modules.parameters import Names, warn_of_reordered_parameters
from ..runtime import TooLargeError

T = TypeVar("T")
Sample = tuple[Module, ...]


class Samples(list[Any]):
    """A list that carries the index of the pandas object that it came from to the next step."""

    def __init__(self, samples: Iterable[Any], labels: Any) -> None:
        super().__init__(samples)
        self.labels = labels


def pandas_index(X: Any) -> Any:
    if hasattr(X, "iloc"):
        return X.index
    return X.labels if isinstance(X, Samples) else None


def as_samples(X: Any) -> list[Any]:
    if hasattr(X, "iloc"):  # pandas: a row is a sample
        X = X.to_numpy()
    if not isinstance(X, Iterable) or isinstance(X, (str, dict)) or hasattr(X, "num_parameters"):
        raise ValueError(f"X must be a list of samples; got {type(X).__name__}. Wrap one as [X]")
    return list(X)


def is_nested(value: Any) -> bool:
    is_object_array = isinstance(value, np.ndarray) and value.dtype == object
    return is_object_array or isinstance(value, (list, tuple))


def modules_of(sample: Any) -> Sample:
    if is_nested(sample):
        return tuple(module for part in sample for module in modules_of(part))
    return (as_module(sample, "a sample, unless Presentations comes first,"),)


def call_on_sample(function: Callable[..., T], index: int, *arguments: Any) -> T:
    """``function(*arguments)``, with the index of the sample in front of its errors."""
    try:
        return function(*arguments)
    except ValueError as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise kind(f"sample {index}: {error}") from error


def as_module_samples(X: Any, count: int | None) -> list[Sample]:
    """Samples of ``count`` modules each; for None, of as many as the first has."""
    samples = [call_on_sample(modules_of, i, sample) for i, sample in enumerate(as_samples(X))]
    for i, sample in enumerate(samples):
        expected = count or len(samples[0]) or 1
        if len(sample) != expected:
            raise ValueError(f"sample {i} has {len(sample)} modules, not {expected}")
    return samples


def as_training_samples(X: Any) -> list[Sample]:
    samples = as_module_samples(X, None)
    if not samples:
        raise ValueError("fit needs at least one sample")
    return samples


def first_names(modules: list[Module]) -> Names | None:
    return next((module.parameter_names for module in modules if module.parameter_names), None)


def compare_parameter_names(learnt: Sequence[Names | None], samples: list[Sample]) -> None:
    """Warn of samples whose axes stand in another order than was learnt for their place."""
    for place, names in enumerate(learnt):
        own = {f"sample {i}": sample[place].parameter_names for i, sample in enumerate(samples)}
        warn_of_reordered_parameters({"the training data": names, **own})


def with_generators(modules: list[Module]) -> list[Module]:
    """The training modules that have grades, checked to be alike; or else just the first."""
    first = next((module for module in modules if module.num_generators), modules[0])
    internals.require_euclidean(first, "grades to choose features from")
    for i, module in enumerate(modules):
        if module.num_generators:
            call_on_sample(internals.require_compatible, i, first, module)
    return [module for module in modules if module.num_generators] or [first]
