"""Our fixtures take the same path as `schedules test`."""

from pathlib import Path

import pytest

from auditor.regression.example_file import example_paths
from auditor.regression.example_run import run_example
from auditor.rulebook.load import load_book

EXAMPLES = Path(__file__).parent.parent / "fixtures" / "examples"
PATHS = example_paths(EXAMPLES)


@pytest.mark.parametrize("path", PATHS, ids=[f"{path.parent.name}/{path.stem}" for path in PATHS])
def test_example(path):
    failures = run_example(path, load_book()).failures
    assert not failures, "\n".join(failures)
