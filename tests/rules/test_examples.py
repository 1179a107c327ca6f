"""Our fixtures take the same path as `schedules test`."""

import pytest
from support.examples import PATHS, outcome


@pytest.mark.parametrize("path", PATHS, ids=[f"{path.parent.name}/{path.stem}" for path in PATHS])
def test_example(path):
    failures = outcome(path).failures
    assert not failures, "\n".join(failures)
