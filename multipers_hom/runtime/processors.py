"""Baseline processors: machine code for one of them runs on every processor that has its features.

The build runs this file by itself, so it imports nothing from the package.
"""

from __future__ import annotations

_LEVEL_2 = {"cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"}
_LEVEL_3 = _LEVEL_2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}

# By LLVM's names, the best first. The levels are those of the x86-64 psABI, and "generic" is the
# least processor of any architecture.
_BASELINES: dict[str, set[str]] = {"x86-64-v3": _LEVEL_3, "x86-64-v2": _LEVEL_2, "generic": set()}


def baselines(features: str) -> list[str]:
    """The baselines that fit, the best first, for features as LLVM lists them: ``+avx,-fma``."""
    present = {feature[1:] for feature in features.split(",") if feature.startswith("+")}
    return [name for name, needed in _BASELINES.items() if needed <= present]


if __name__ == "__main__":
    from numba.core.codegen import get_host_cpu_features

    print(baselines(get_host_cpu_features())[0])
