"""What a system costs in memory, known before any of it is made."""

from __future__ import annotations

from ..runtime import TooLargeError, require_memory

_BYTES_PER_UNKNOWN = 40  # its name, its place in the union-find, and its share of the basis
_BYTES_PER_TERM = 20  # an entry with its share of the offsets, while the arrays grow


def estimated_bytes(unknowns: float, terms: float) -> float:
    return _BYTES_PER_UNKNOWN * unknowns + _BYTES_PER_TERM * terms


def require_system(algorithm: str, unknowns: int, size: float, remedy: str) -> None:
    what = f"algorithm {algorithm!r} with some {unknowns:,} unknowns"
    require_memory(size, what, remedy)
    if unknowns >= 2**31:
        raise TooLargeError(f"{what} passes the limit of 2**31 unknowns. {remedy}")
