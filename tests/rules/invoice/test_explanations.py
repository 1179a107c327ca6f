"""Each explanation earns its place: with it switched off, an example that names it no longer holds."""

from dataclasses import replace
from pathlib import Path

import pytest
from support.invented_bills import book

from auditor.audit.catalogue import catalogue
from auditor.authoring.examples.file import example_paths, read_example
from auditor.authoring.examples.run import run_example

EXAMPLES = Path(__file__).parents[3] / "fixtures" / "examples" / "invoice"
FOLDERS = (".place.", ".explain.", ".group.combined", ".identify.figures")
EXPLANATIONS = [
    name
    for name, rule in catalogue().rules.items()
    if any(folder in rule.body.__module__ for folder in FOLDERS) and name != "split-difference"
]


@pytest.fixture(scope="module")
def naming():
    examples = {path: read_example(path) for path in example_paths(EXAMPLES)}
    return lambda rule: [path for path, each in examples.items() if rule in (*each.passes, *each.fails)]


@pytest.mark.parametrize("name", EXPLANATIONS)
def test_an_example_needs_the_explanation(name, naming, monkeypatch):
    whole = catalogue()
    without = replace(whole, rules={**whole.rules, name: replace(whole.rules[name], body=lambda *_: None)})
    monkeypatch.setattr("auditor.audit.examination.catalogue", lambda: without)
    departures = (failure for path in naming(name) for failure in run_example(path, book()).failures)
    assert any(not failure.startswith("the rule ") for failure in departures)
