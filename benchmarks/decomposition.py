"""Decomposition beside AIDA, as multipers 2.6.1 ships it. Both build every summand."""

import subprocess
import sys
import tempfile
from pathlib import Path

import multipers_hom as mh

from .common import FILES, ROOT, header, load, main, row, timed
from .homology import function_delaunay

AIDA_LIMIT = 120
# In a process of its own, since it cannot be interrupted.
AIDA = """
import sys, multipers.ops, multipers_hom as mh
from benchmarks.common import timed
slicer = mh.to_multipers(mh.read(sys.argv[1]), 1)
seconds, parts = timed(multipers.ops.aida, slicer, repeats=int(sys.argv[2]))
print(len(parts), seconds)
"""


def aida(X, repeats):
    with tempfile.TemporaryDirectory() as folder:
        mh.write(X, path := Path(folder, "module.scc"))
        command = [sys.executable, "-c", AIDA, path, str(repeats)]
        done = subprocess.run(
            command, cwd=ROOT, capture_output=True, check=True, timeout=AIDA_LIMIT
        )
    count, seconds = done.stdout.split()[-2:]
    return int(count), float(seconds)


def compare(name, X, repeats):
    ours, parts = timed(lambda module: list(mh.decompose(module)), X)
    facts = name, len(parts), mh.layer_thickness(X)
    try:
        count, theirs = aida(X, repeats)
    except subprocess.TimeoutExpired:
        row(*facts, "", f"over {AIDA_LIMIT}", ours, f"under {ours / AIDA_LIMIT:.2g}")
        return AIDA_LIMIT, ours
    assert len(parts) >= count
    row(*facts, count, theirs, ours, ours / theirs)
    return theirs, ours


def summands(options):
    """All indecomposable summands"""
    header("module", "summands", "layer thickness", "AIDA's", "AIDA (s)", "ours (s)", "ours / AIDA")
    times = [compare(name, load(name), 3) for name in FILES]
    theirs, ours = map(sum, zip(*times, strict=True))
    row("all of these", "", "", "", theirs, ours, ours / theirs)
    for size in 3000, 5000:
        compare(
            f"function-Delaunay, {size:,} points", mh.from_multipers(function_delaunay(size), 1), 1
        )


if __name__ == "__main__":
    main([summands])
