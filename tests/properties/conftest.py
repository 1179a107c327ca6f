"""One invented customer of each kind. For a wide run, set PROPERTY_SEEDS=20, and PROPERTY_STARTS=2007-09,2012-02."""

import os

import pytest
from support.invented_bills import rightly_billed
from support.invented_customers import KINDS

SEEDS = range(int(os.environ.get("PROPERTY_SEEDS", "1")))
STARTS = os.environ.get("PROPERTY_STARTS", "").split(",")


@pytest.fixture(params=[(kind, seed, start) for start in STARTS for seed in SEEDS for kind in KINDS], ids=str)
def draw(request):
    """What the customer is drawn from. As text, it also seeds a test's own choices."""
    return request.param


@pytest.fixture
def right(draw):
    billed = rightly_billed(*draw)
    if draw[2] and not billed.lines:
        pytest.skip("the rule book lacks the schedules of these months")
    return billed
