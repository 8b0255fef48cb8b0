"""How kernels are compiled and run: progress, Ctrl-C, memory limits and safe writes."""

from .atomic import atomic_write
from .compiling import always_announced
from .jit import (
    KERNELS,
    Flags,
    Floats,
    Index,
    Indices,
    Integers,
    Residue,
    allocating,
    fused_multiply_add,
    grown_rows,
    helper,
    int64,
    kernel,
    reserve,
    stopped,
    subroutine,
    top_bit,
)
from .parallel import in_parallel
from .work import TooLargeError, aside, memory_limit, require_memory, run, steps, work

__all__ = [
    "KERNELS",
    "Flags",
    "Floats",
    "Index",
    "Indices",
    "Integers",
    "Residue",
    "TooLargeError",
    "allocating",
    "always_announced",
    "aside",
    "atomic_write",
    "fused_multiply_add",
    "grown_rows",
    "helper",
    "in_parallel",
    "int64",
    "kernel",
    "memory_limit",
    "require_memory",
    "reserve",
    "run",
    "steps",
    "stopped",
    "subroutine",
    "top_bit",
    "work",
]
