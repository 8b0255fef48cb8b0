"""What has been proved about the distance. Nothing here chooses or searches."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from ...linalg import Columns
from .critical_values import CriticalValues


class Bounds:
    """There is no interleaving at any time before ``lower``, and ``h`` is one at ``upper``.

    That holds at every moment, so the search may be stopped anywhere.
    """

    def __init__(self, critical: CriticalValues, show: Callable[[str], None]) -> None:
        self.lower = 0.0
        self.upper = inf
        self.h: Columns | None = None
        self._critical = critical
        self._show = show

    @property
    def ceiling(self) -> float:
        """The last time that matters: the distance is at most this, or else infinite."""
        return min(self.upper, self._critical.last)

    def record_interleaving(self, h: Columns, t: float) -> None:
        """h is an interleaving at t, and so from the last critical value up to t on."""
        self.h = h
        self.upper = t  # at once, in case the time runs out in the next line
        self.upper = max(self._critical.at_most(t), self.lower)
        self._report()

    def raise_lower_to(self, t: float) -> None:
        """There is no interleaving at t. This is quick, as it seeks no critical value."""
        self.lower = max(self.lower, t)
        self._report()

    def record_refutation(self, t: float) -> None:
        """There is no interleaving at t, and so none before the next critical value."""
        self.raise_lower_to(t)
        self.lower = min(max(self.lower, self._critical.after(t)), self.upper)
        self._report()

    def _report(self) -> None:
        self._show(f"from {self.lower:.6g} to {self.upper:.6g}")
