"""The project's examples. Each is run once in a process, however many tests look at it."""

from functools import cache
from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.authoring.examples.file import example_paths
from auditor.authoring.examples.run import run_example

EXAMPLES = Path(__file__).parents[2] / "fixtures" / "examples"
PATHS = example_paths(EXAMPLES)


@cache
def outcome(path):
    return run_example(path, load_book())
