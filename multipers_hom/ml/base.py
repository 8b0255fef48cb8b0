"""What the transformers share: batches of samples, and the two kinds of output."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ..modules import Module
from ..modules.parameters import Names
from ..runtime import Floats, as_jobs, in_parallel, work
from .samples import (
    Sample,
    Samples,
    as_module_samples,
    as_training_samples,
    call_on_sample,
    compare_parameter_names,
    first_names,
    pandas_index,
)

T = TypeVar("T")


class Batched(BaseEstimator):  # type: ignore[misc]
    """An estimator whose samples are not rows of numbers, and are handled one by one."""

    n_jobs: int | None
    progress: bool

    def _check_options(self) -> None:
        """Refuse what is wrong whatever the samples are. Subclasses add their own options."""
        as_jobs(self.n_jobs)

    def _map_samples(
        self, function: Callable[..., T], samples: Sequence[Any], *shared: Any
    ) -> list[T]:
        tasks = [(function, i, sample, *shared) for i, sample in enumerate(samples)]
        with work(self.progress):
            return in_parallel(call_on_sample, tasks, self.n_jobs, type(self).__name__)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags


class ToModules(TransformerMixin, Batched, auto_wrap_output_keys=None):  # type: ignore[misc, call-arg]
    """A transformer that learns nothing and gives a list of samples."""

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the options. Nothing is learnt.

        Parameters
        ----------
        X : list of samples
        y
            Not used.

        Returns
        -------
        self

        Examples
        --------
        >>> mh.ml.Pruning(0.5).fit([])
        Pruning(eps=0.5)
        """
        self._check_options()
        return self

    @staticmethod
    def _with_index_of(samples: list[Any], X: Any) -> list[Any]:
        index = pandas_index(X)
        return samples if index is None else Samples(samples, index)

    def set_output(self, *, transform: Any = None) -> Self:
        """Modules fit in no table, so the output stays a list and later steps make the table.

        Parameters
        ----------
        transform
            Not used.

        Returns
        -------
        self

        Examples
        --------
        >>> mh.ml.Pruning().set_output(transform="pandas")
        Pruning()
        """
        return self

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The output is one column, of samples.

        Parameters
        ----------
        input_features
            Not used.

        Returns
        -------
        array of str

        Examples
        --------
        >>> mh.ml.Pruning().get_feature_names_out().tolist()
        ['module']
        """
        return np.array(["module"], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        return tags


class Learner(Batched):
    """For each place in a sample, ``_learn`` makes a state from the training modules there."""

    # For each place, those of the first training module that has any. Older pickles have none.
    _parameter_names: Sequence[Names | None] = ()

    def _learn(self, modules: list[Module]) -> Any:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the options, and learn from these samples alone.

        Parameters
        ----------
        X : list of samples
            Each a module, or a tuple of as many modules as the others.
        y
            Not used.

        Returns
        -------
        self

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ml.ShiftProfile().fit([(bar, bar)]).n_modules_
        2
        """
        self._check_options()
        samples = as_training_samples(X)
        by_place = [list(modules) for modules in zip(*samples, strict=True)]
        self._parameter_names = [first_names(modules) for modules in by_place]
        compare_parameter_names(self._parameter_names, samples)
        self._states = [self._learn(modules) for modules in by_place]
        self.n_modules_ = len(self._states)
        return self

    def _checked_samples(self, X: Any) -> list[Sample]:
        """New samples, which must be like those of ``fit``."""
        check_is_fitted(self)
        samples = as_module_samples(X, self.n_modules_)
        compare_parameter_names(self._parameter_names, samples)
        return samples


class ToFeatures(TransformerMixin, Learner):  # type: ignore[misc]
    """A transformer to rows of numbers. ``_measure`` and ``_names`` use the learnt state alone."""

    @staticmethod
    def _measure(module: Module, state: Any) -> Any:
        raise NotImplementedError

    def _names(self, state: Any) -> list[str]:
        raise NotImplementedError

    def _rows(self, samples: list[Sample]) -> Any:
        return self._map_samples(_row, samples, self._measure, self._states)

    def transform(self, X: Any) -> Any:
        """A row of features for each sample.

        Parameters
        ----------
        X : list of samples
            With as many modules each as in ``fit``.

        Returns
        -------
        (samples, features) array
            Or a table with the index of the input, if ``set_output`` asked for pandas.

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ml.ShiftProfile([0, 1]).fit([bar]).transform([bar])
        array([[1., 0.]])
        """
        names = self.get_feature_names_out()
        samples = self._checked_samples(X)
        table = np.array(self._rows(samples), np.float64).reshape(len(samples), len(names))
        own_output = getattr(self, "_sklearn_output_config", {}).get("transform")
        output = own_output or get_config()["transform_output"]
        index = pandas_index(X)
        if index is None or output != "pandas":
            return table
        import pandas

        return pandas.DataFrame(table, index, names)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The name of each column, prefixed by its module's place if a sample has several.

        Parameters
        ----------
        input_features
            Not used.

        Returns
        -------
        array of str

        Examples
        --------
        >>> bar = mh.Module([[0]], [[1]], [[1]])
        >>> mh.ml.ShiftProfile([0]).fit([(bar, bar)]).get_feature_names_out().tolist()
        ['module0_shift0', 'module1_shift0']
        """
        check_is_fitted(self)
        names = []
        for place, state in enumerate(self._states):
            prefix = f"module{place}_" if self.n_modules_ > 1 else ""
            names += [prefix + name for name in self._names(state)]
        return np.array(names, object)


def _row(sample: Sample, measure: Callable[..., Any], states: list[Any]) -> Floats:
    pairs = zip(sample, states, strict=True)
    return np.concatenate([measure(module, state) for module, state in pairs])
