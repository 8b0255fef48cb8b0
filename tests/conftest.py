"""Tests run with bounds checks in every kernel, and with the same examples each time."""

import os
from pathlib import Path

# A cache of their own, which outlives a reinstall and stays out of the package's folder.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).resolve().parents[1] / ".numba_cache")
os.environ["MPLBACKEND"] = "Agg"

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # a seed does not shrink
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "42")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def file(tmp_path_factory):
    def make(content):
        path = tmp_path_factory.getbasetemp() / "input.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return make
