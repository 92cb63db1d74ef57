"""Where the tests find their inputs."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
BENCHMARKS = SAMPLES / "benchmarks"
REAL = ROOT.parent / "shared" / "real"
TARGETS = REAL.parent / "targets"

needs_real = pytest.mark.skipif(not REAL.is_dir(), reason="other people's files are not here")
