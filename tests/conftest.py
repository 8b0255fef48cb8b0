"""Tests run with bounds checks in every kernel, and with the same examples each time."""

import hashlib
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Numba's cache knows neither this switch nor changes to a helper in another file, so the tests
# have a cache of their own, named after the files that hold helpers.
_helpers = [path.read_bytes() for path in sorted(ROOT.glob("multipers_hom/*/*.py"))]
_digest = hashlib.sha256(b"".join(text for text in _helpers if b"@helper" in text)).hexdigest()
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".numba_cache" / _digest[:12])
os.environ["MPLBACKEND"] = "Agg"

from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
