"""What the transformers share: batches of samples, and the two kinds of output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ..graded.grids import trimmed_extent
from ..modules import Module, as_module, internals
from ..runtime import Floats, TooLargeError, in_parallel, work

T = TypeVar("T")
Sample = tuple[Module, ...]


class Samples(list[Any]):
    """A list that carries the index of the pandas object that it came from to the next step."""

    def __init__(self, samples: Iterable[Any], labels: Any) -> None:
        super().__init__(samples)
        self.labels = labels


def labels_of(X: Any) -> Any:
    return X.index if hasattr(X, "iloc") else X.labels if isinstance(X, Samples) else None


def as_samples(X: Any) -> list[Any]:
    if hasattr(X, "iloc"):  # pandas: a row is a sample
        X = X.to_numpy()
    if not isinstance(X, Iterable) or isinstance(X, (str, dict)) or hasattr(X, "num_parameters"):
        raise ValueError(f"X must be a list of samples; got {type(X).__name__}. Wrap one as [X]")
    return list(X)


def is_nested(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or (
        isinstance(value, np.ndarray) and value.dtype == object
    )


def modules_of(sample: Any) -> Sample:
    if is_nested(sample):
        return tuple(module for part in sample for module in modules_of(part))
    return (as_module(sample, "a sample, unless Presentations comes first,"),)


def naming_sample(function: Callable[..., T], index: int, *arguments: Any) -> T:
    try:
        return function(*arguments)
    except ValueError as error:
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        raise kind(f"sample {index}: {error}") from error


class Batched(BaseEstimator):  # type: ignore[misc]
    """An estimator whose samples are not rows of numbers, and are handled one by one."""

    n_jobs: int | None
    progress: bool

    def _each(self, function: Callable[..., T], samples: Sequence[Any], *shared: Any) -> list[T]:
        tasks = [(function, i, sample, *shared) for i, sample in enumerate(samples)]
        with work(self.progress):
            return in_parallel(naming_sample, tasks, self.n_jobs, type(self).__name__)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags


class ToModules(TransformerMixin, Batched, auto_wrap_output_keys=None):  # type: ignore[misc, call-arg]
    """A transformer that learns nothing and gives a list of samples."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Nothing is learnt."""
        return self

    @staticmethod
    def _labelled(samples: list[Any], X: Any) -> list[Any]:
        return samples if labels_of(X) is None else Samples(samples, labels_of(X))

    def set_output(self, *, transform: Any = None) -> Self:
        """Modules fit in no table, so the output stays a list and later steps make the table."""
        return self

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The output is one column, of samples."""
        return np.array(["module"], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags


class ToFeatures(TransformerMixin, Batched):  # type: ignore[misc]
    """A transformer from samples to rows of numbers.

    For each place in a sample, ``_learn`` makes a state from the training modules in that place.
    ``_measure`` and ``_names`` use that state alone.
    """

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        raise NotImplementedError

    def _learn(self, modules: list[Module]) -> Any:
        raise NotImplementedError

    def _names(self, state: Any) -> list[str]:
        raise NotImplementedError

    def _rows(self, samples: list[Sample]) -> Any:
        return self._each(_row, samples, self._measure, self._states)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose the features from these samples alone; ``y`` is not used."""
        samples = checked_samples(X, None)
        if not samples:
            raise ValueError("fit needs at least one sample")
        self._states = [self._learn(list(modules)) for modules in zip(*samples, strict=True)]
        self.n_modules_ = len(self._states)
        return self

    def transform(self, X: Any) -> Any:
        """A row of features for each sample. pandas output keeps the index of the input."""
        names = self.get_feature_names_out()
        rows = self._rows(checked_samples(X, self.n_modules_))
        table = np.array(rows, np.float64).reshape(len(rows), len(names))
        chosen = getattr(self, "_sklearn_output_config", {}).get("transform")
        if labels_of(X) is None or (chosen or get_config()["transform_output"]) != "pandas":
            return table
        import pandas

        return pandas.DataFrame(table, labels_of(X), names)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The name of each column, prefixed by its module's place if a sample has several."""
        check_is_fitted(self)
        prefixes = [f"module{i}_" * (self.n_modules_ > 1) for i in range(self.n_modules_)]
        pairs = zip(prefixes, self._states, strict=True)
        return np.array([prefix + name for prefix, s in pairs for name in self._names(s)], object)


def checked_samples(X: Any, count: int | None) -> list[Sample]:
    samples = [naming_sample(modules_of, i, sample) for i, sample in enumerate(as_samples(X))]
    for i, sample in enumerate(samples):
        if len(sample) != (count or len(samples[0])) or not sample:
            raise ValueError(
                f"sample {i} has {len(sample)} modules, not {count or len(samples[0]) or 1}"
            )
    return samples


def _row(sample: Sample, measure: Callable[..., Any], states: list[Any]) -> Floats:
    return np.concatenate([measure(*pair) for pair in zip(sample, states, strict=True)])


def nonzero(modules: list[Module]) -> list[Module]:
    """The training modules that have grades, checked to be alike; or else just the first."""
    first = next((module for module in modules if module.num_generators), modules[0])
    internals.require_euclidean(first, "grades to choose features from")
    for i, module in enumerate(modules):
        if module.num_generators:
            naming_sample(internals.require_compatible, i, first, module)
    return [module for module in modules if module.num_generators] or [first]


def quantiles(modules: list[Module], levels: Floats) -> Floats:
    """For each row of levels, a grade. Each column is one axis's levels, from 0 to 1.

    Half of the weight lies on the modules' coordinates and half evenly on their range: most grades
    are short-lived noise, and the few classes that matter lie far from it.
    """
    matrices = [internals.presentation(module) for module in modules]
    columns = []
    grades = np.concatenate([matrix.all_grades() for matrix in matrices])
    for axis, wanted, low, high in zip(grades.T, levels.T, *trimmed_extent(*matrices), strict=True):
        values = np.sort(np.append(axis[(axis >= low) & (axis <= high)], low))
        spread = (values - values[0]) / (values[-1] - values[0] or 1.0)
        columns.append(np.interp(wanted, (np.linspace(0, 1, len(values)) + spread) / 2, values))
    return np.column_stack(columns)


def quantile_grid(modules: list[Module], side: int) -> list[Floats]:
    """Up to ``side`` coordinates on each axis, at even levels of :func:`quantiles`."""
    levels = np.arange(1, side + 1)[:, np.newaxis].repeat(modules[0].num_parameters, axis=1)
    return [np.unique(axis) for axis in quantiles(modules, levels / (side + 1)).T]
