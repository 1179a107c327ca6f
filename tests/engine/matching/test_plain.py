"""The matcher that stands in for durable-rules does just what that does."""

import subprocess
import sys
from pathlib import Path

import pytest
from support.commands import run

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.authoring.examples.file import example_paths, read_example
from auditor.authoring.examples.run import case_of, months_of
from auditor.core.version import VERSION
from auditor.engine import chain
from auditor.engine.matching.available import Matcher, matcher
from auditor.engine.matching.plain import PlainNetwork

EXAMPLES = Path(__file__).parents[3] / "fixtures" / "examples"
WITHOUT = "import sys; sys.modules['durable_rules_engine'] = None; from auditor.cli.main import main; sys.exit(main())"


def firings(example, case):
    book = load_book()
    audit = audit_case(
        case, book, months_of(example, case), check=bool(case.invoices), under=map(book.get, example.under)
    )
    return [(month.facts.firings, [(type(fact), fact.origin.rule) for fact in month.facts]) for month in audit.months]


@pytest.mark.parametrize("folder", sorted(path.name for path in EXAMPLES.iterdir()))
def test_both_fire_the_same_rules_in_the_same_order_on_every_example(folder, monkeypatch):
    assert matcher().name == "durable-rules"
    examples = [(path, read_example(path)) for path in example_paths(EXAMPLES / folder)]
    cases = [(example, case_of(example, path.parent)) for path, example in examples]
    by_rete = [firings(*each) for each in cases]
    compiled = []

    def plain(rules):
        compiled.append(rules)
        return PlainNetwork(rules)

    monkeypatch.setattr(chain, "matcher", lambda: Matcher("plain", plain))
    assert [firings(*each) for each in cases] == by_rete
    assert compiled and all(fired for months in by_rete for fired, _ in months)


def test_the_version_names_the_matcher():
    without = subprocess.run([sys.executable, "-c", WITHOUT, "--version"], capture_output=True, text=True)
    usual = subprocess.run([sys.executable, "-m", "auditor", "--version"], capture_output=True, text=True)
    assert usual.stdout == f"swpa-audit {VERSION}\nRule matcher: durable-rules\n"
    assert without.stdout.startswith(f"swpa-audit {VERSION}\nRule matcher: built-in")


def test_an_audit_is_the_same_without_durable_rules(tmp_path):
    words = ["check", str(EXAMPLES.parent / "demo" / "case"), "--json", "--no-pdf", "--out", str(tmp_path)]
    without = subprocess.run([sys.executable, "-c", WITHOUT, *words], capture_output=True, encoding="utf-8")
    assert (without.returncode, without.stdout) == run(*words)[:2]
    assert without.returncode == 1
