"""Our fixtures take the same path as `schedules test`."""

from pathlib import Path

import pytest

from auditor.audit.catalogue import load_book
from auditor.authoring.examples.file import example_paths
from auditor.authoring.examples.run import run_example

EXAMPLES = Path(__file__).parents[2] / "fixtures" / "examples"
PATHS = example_paths(EXAMPLES)


@pytest.mark.parametrize("path", PATHS, ids=[f"{path.parent.name}/{path.stem}" for path in PATHS])
def test_example(path):
    failures = run_example(path, load_book()).failures
    assert not failures, "\n".join(failures)
