"""From a time series to a cloud of its delayed copies.

The embedding is that of Takens, *Detecting strange attractors in turbulence*.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..modules.arguments import as_count, as_numbers
from ..runtime import Floats, interruptible, require_memory

_BYTES_PER_VALUE = 150  # through the Fourier transforms


class Series(NamedTuple):
    values: Floats  # a row per time and a column per channel
    dimension: int
    delay: int

    @property
    def num_points(self) -> int:
        return len(self.values) - (self.dimension - 1) * self.delay

    def cloud(self) -> Floats:
        """Row i has all channels at the time i, then all at i + delay, and so on."""
        require_memory(24 * self.dimension * self.values.size, "the delayed copies of the series")
        starts = self.delay * np.arange(self.dimension)
        return np.hstack([self.values[start : start + self.num_points] for start in starts])

    def at_points(self, function: Any) -> Any:
        """Values for all times are cut to those at which a point starts."""
        if isinstance(function, str) or np.shape(function)[:1] != (len(self.values),):
            return function
        return getattr(function, "iloc", function)[: self.num_points]


def check_series_options(dimension: int, delay: int | None) -> None:
    as_count(dimension, "dimension", 1)
    if delay is not None:
        as_count(delay, "delay", 1)


def as_series(values: ArrayLike, dimension: int, delay: int | None) -> Series:
    check_series_options(dimension, delay)
    table = as_numbers(values, "values")
    if table.ndim == 1:
        table = table[:, np.newaxis]
    if table.ndim != 2 or table.size == 0:
        raise ValueError(f"values must have shape (n,) or (n, channels); got {np.shape(values)}")
    if table.shape[1] > len(table):
        raise ValueError(
            f"values has {len(table):,} times of {table.shape[1]:,} channels each; "
            "if a channel is a row, pass values.T"
        )
    if np.isinf(table).any():
        raise ValueError(f"values is infinite at the time {np.isinf(table).any(axis=1).argmax()}")
    if delay is None:
        leaving_half = len(table) // (2 * max(dimension - 1, 1))
        delay = max(min(decorrelation_lag(table), leaving_half), 1)
    series = Series(table, int(dimension), int(delay))
    if series.num_points < 1:
        raise ValueError(
            f"{len(table):,} values give no point of dimension {dimension} with delay {delay}; "
            "take a smaller delay or dimension"
        )
    return series


def decorrelation_lag(table: Floats) -> int:
    """The whole lag nearest to the first zero of the autocorrelation: a quarter of a sine's period.

    A linear trend is taken off first, and the channels count alike whatever their units.
    """
    n = len(table)
    require_memory(_BYTES_PER_VALUE * table.size, f"the autocorrelation of {n:,} values")
    sizes = abs(table).max(axis=0)
    scaled = table / np.where(sizes > 0, sizes, 1)
    times = np.arange(n) - (n - 1) / 2
    slopes = times @ scaled / (times @ times or 1.0)
    residues = scaled - scaled.mean(axis=0) - np.outer(times, slopes)
    spreads = residues.std(axis=0)
    varies = spreads > 100 * np.finfo(np.float64).eps
    if not varies.any():
        return 1
    size = 2 ** (2 * n).bit_length()
    units = residues[:, varies] / spreads[varies]
    spectrum = interruptible(lambda: np.fft.rfft(units, size, axis=0), size)
    correlations = np.fft.irfft((abs(spectrum) ** 2).sum(axis=1), size)[:n]
    lag = int((correlations <= 0).argmax())  # there is one, as those of a centred series sum to 0
    return lag if -correlations[lag] <= correlations[lag - 1] else lag - 1
