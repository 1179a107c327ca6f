"""The examples of the earlier schedules leave none of them, and none of their own rules, untried."""

from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.authoring.examples.file import example_paths, read_example

FOLDER = Path(__file__).parents[3] / "fixtures" / "examples" / "earlier"
BOOK = load_book()
CURRENT = {BOOK.get(name) for name in ("P-23", "NFS-23", "EE-23")}
EARLIER = [schedule for schedule in BOOK.schedules if schedule not in CURRENT]


def test_every_earlier_schedule_has_a_worked_month():
    for schedule in EARLIER:
        example = read_example(FOLDER / f"{schedule.id}-worked-month.toml")
        [month] = example.expected
        assert example.whole
        assert schedule.id in example.under or BOOK.in_force(schedule.family, month) is schedule


def test_every_rule_of_theirs_alone_passes_in_one_example_and_fails_in_another():
    examples = [read_example(path) for path in example_paths(FOLDER)]
    rules = {name for s in EARLIER for name in s.rules} - {name for s in CURRENT for name in s.rules}
    assert rules - {name for example in examples for name in example.passes} == set()
    assert rules - {name for example in examples for name in example.fails} == set()
