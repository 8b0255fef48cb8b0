"""Data, timing and tables."""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import multipers_hom as mh

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("MULTIPERS_HOM_DATA", ROOT.parent / "shared/data"))
ANNULUS = ROOT / "examples/data/annulus_h1.scc"
FILES = {
    "two_circles": "two_circles.scc",
    "torus3_largestcomp": "torus3_largestcomp.scc",
    "k_fold_46": "k_fold_46_10_2_min_pres.firep",
    "annulus_h1": "annulus_h1.scc",
    "torus3": "torus3.scc",
    "hypoxic_foxp3_h1": "hypoxic_foxp3_h1.scc",
    "k_fold_175": "k_fold_175_10_1_min_pres.firep",
    "multi_cover_050": "multi_cover_050_10_1_min_pres.scc",
    "off_dragon": "off_dragon_min_pres.scc",
    "function_rips": "minimal_presentation_from_function_rips.scc",
    "multi_cover_125": "multi_cover_125_10_1_min_pres.scc",
}


class MissingDataError(Exception):
    pass


def path_of(name):
    path = DATA / "presentations" / FILES[name]
    if not path.exists():
        raise MissingDataError(f"{path} is absent; MULTIPERS_HOM_DATA names the data's folder")
    return path


def load(name):
    return mh.read(path_of(name))


def expected(name):
    return json.loads((DATA / "expected.json").read_text())["files"][FILES[name]]


def noisy_ring(rng, size):
    """The unit circle with noise of deviation 0.1, of which a tenth is uniform clutter instead."""
    angles = 2 * np.pi * rng.random(size - size // 10)
    ring = np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.1, (len(angles), 2))
    return np.vstack([ring, rng.uniform(-1.3, 1.3, (size // 10, 2))])


def fresh(module):
    """The same presentation, with nothing remembered about it."""
    return module._derived(module._graded)


def timed(function, *arguments, repeats=5, budget=3.0):
    """The least time of some calls, and the result. Modules are made fresh for each call."""
    times = []
    while len(times) < repeats and (sum(times) < (budget if len(times) > 1 else 25)):
        copies = {id(a): fresh(a) for a in arguments if isinstance(a, mh.Module)}
        given = [copies.get(id(a), a) for a in arguments]
        result = None
        start = time.perf_counter()
        result = function(*given)
        times.append(time.perf_counter() - start)
    return min(times), result


def in_new_process(code, **environment):
    """Seconds, peak megabytes and output of Python code that has ``mh`` imported."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", f"import multipers_hom as mh\n{code}\n{report}"]
    start = time.perf_counter()
    output = subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, text=True)
    *words, kilobytes = output.split()
    return time.perf_counter() - start, int(kilobytes) * 1024 / 1e6, words


def geometric_mean(values):
    return float(np.exp(np.log(values).mean()))


def row(*cells):
    def text(cell):
        if isinstance(cell, float):
            return (
                f"{cell:,.0f}"
                if cell >= 100
                else np.format_float_positional(cell, 3, False, False, "-")
            )
        return f"{cell:,}" if isinstance(cell, (int, np.integer)) else str(cell)

    print("|", " | ".join(map(text, cells)), "|", flush=True)


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def main(sections, **flags):
    """Run the sections named on the command line, or all. Each gets the parsed options."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    names = [section.__name__ for section in sections]
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    for flag, meaning in flags.items():
        parser.add_argument(f"--{flag}", help=meaning)
    options = parser.parse_args()
    for section in sections:
        if section.__name__ in options.only:
            print(f"\n## {section.__doc__}\n")
            try:
                section(options)
            except MissingDataError as error:
                print(f"Skipped: {error}")
