"""The pages that scripts/reference_pages.py writes are current and leave nothing out."""

import re
from pathlib import Path

import pytest
from reference_pages import PAGES, page_text

from auditor.audit.catalogue import catalogue, load_book

ROOT = Path(__file__).parents[2]
BOOK = load_book()


def committed(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_the_committed_page_is_current(name):
    is_current = committed(name) == page_text(name, BOOK)
    assert is_current, "Run: python scripts/reference_pages.py"


def test_the_timeline_names_every_schedule_gap_inference_and_correction():
    wanted = [s.id for s in BOOK.schedules] + [name for gap in BOOK.gaps for name in gap.ids]
    wanted += [notice.number for notice in BOOK.notices]
    for schedule in BOOK.schedules:
        wanted += [doubt.note for doubt in schedule.doubts] + [known.source for known in schedule.adder_adjustments]
        wanted += [step.why for term in schedule.terms.values() for step in term.steps if step.printed]
    assert [text for text in wanted if text not in committed("timeline.md")] == []


def test_coverage_has_every_section_with_its_reason():
    sections = [(key, section) for schedule in BOOK.schedules for key, section in schedule.sections.items()]
    wanted = {text for key, section in sections for text in (key, section.heading, section.reason)}
    assert [text for text in wanted if text not in committed("coverage.md")] == []


def test_every_rule_has_a_worked_example_and_each_listed_one_its_provision():
    entries = dict(re.findall(r"(?ms)^### `([\w-]+)`$(.*?)(?=^##)", committed("rules.md")))
    rules = catalogue().rules
    assert sorted(entries) == sorted(rules)
    assert [name for name, text in entries.items() if "**Example.**" not in text] == []
    assert [name for name, text in entries.items() if not rules[name].common and "**Provision.**" not in text] == []


def test_every_term_has_a_row():
    assert sorted(re.findall(r"(?m)^\| `(\w+)` \|", committed("rules.md"))) == sorted(catalogue().terms)


def test_no_numbered_section_of_a_text_is_missing_from_the_book(shared):
    numbered = {}
    for schedule in [each for each in BOOK.schedules if not each.derived]:
        text = (shared / "schedules" / f"{schedule.id}.txt").read_text(encoding="utf-8")
        if numbers := set(re.findall(r"(?m)^[#*\s-]*(\d(?:\.\d+)*)\.[*\s]", text)):
            numbered[schedule.id] = numbers ^ {key for key in schedule.sections if key[0].isdigit()}
    assert {"P-23", "NFS-23"} <= set(numbered)
    assert {name: odd for name, odd in numbered.items() if odd} == {}
