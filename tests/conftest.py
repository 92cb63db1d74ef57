import os

from hypothesis import HealthCheck, settings

# Seeded and quick by default. TWTLC_FUZZ=20 runs every random test twenty times as long.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=100 * int(os.environ.get("TWTLC_FUZZ", "1")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
