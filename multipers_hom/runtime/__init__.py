"""How kernels are compiled and run: threads, progress, Ctrl-C, memory limits and safe writes."""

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
from .limits import (
    TimeLimitError,
    TooLargeError,
    checkpoint,
    memory_limit,
    require_memory,
    stages_limited,
    time_limited,
    work,
)
from .parallel import as_jobs, in_parallel
from .progress import status, steps
from .running import interruptible, run
from .sharing import run_jobs
from .threads import in_threads, thread_count

__all__ = [
    "KERNELS",
    "Flags",
    "Floats",
    "Index",
    "Indices",
    "Integers",
    "Residue",
    "TimeLimitError",
    "TooLargeError",
    "allocating",
    "always_announced",
    "as_jobs",
    "atomic_write",
    "checkpoint",
    "fused_multiply_add",
    "grown_rows",
    "helper",
    "in_parallel",
    "in_threads",
    "int64",
    "interruptible",
    "kernel",
    "memory_limit",
    "require_memory",
    "reserve",
    "run",
    "run_jobs",
    "stages_limited",
    "status",
    "steps",
    "stopped",
    "subroutine",
    "thread_count",
    "time_limited",
    "top_bit",
    "work",
]
