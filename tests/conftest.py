from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of official texts and worked cases that stands beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the folder ../shared, with the official texts and worked cases, is absent")
    return SHARED
