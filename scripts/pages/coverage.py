"""What is checked, section by section."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from auditor.audit.catalogue import catalogue
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Schedule
from pages.markdown import TITLES, code, runs, table

COVERAGE = {"encoded": "encoded", "input": "taken as input", "not_checkable": "not checkable"}


def _rules_of(schedule: Schedule, section: str) -> set[str]:
    """The rules that cite a section, or read a term that it sets."""
    terms = {name for name, term in schedule.terms.items() if term.section == section}
    rules = catalogue().rules
    return {
        name
        for name, cited in schedule.rules.items()
        if section in cited or terms & {*rules[name].terms, *rules[name].optional_terms}
    }


def _coverage_rows(book: RuleBook, schedules: list[Schedule]) -> Iterator[Sequence[object]]:
    """One row for a section that several schedules treat alike, and for a run of sections with one reason."""
    alike: dict[tuple[str, str, str, str], list[Schedule]] = defaultdict(list)
    for schedule in sorted(schedules, key=lambda s: s.start, reverse=True):
        for key, section in schedule.sections.items():
            alike[key, section.heading, section.coverage, section.reason].append(schedule)
    rows = []
    for (key, heading, coverage, reason), sharing in sorted(alike.items(), key=lambda row: _place(row[0][0])):
        rules = code(sorted({name for schedule in sharing for name in _rules_of(schedule, key)}))
        where = "all" if len(sharing) == len(schedules) else runs(book, sharing)
        how = f"{reason} {rules}".strip() or "Through the sections under it, or those that use it."
        rows.append((heading if key == heading else f"{key} {heading}", where, COVERAGE[coverage], how))
    for rest, group in groupby(rows, lambda row: row[1:]):
        yield "; ".join(row[0] for row in group), *rest


def _place(key: str) -> tuple[int, ...]:
    return tuple(map(int, key.split("."))) if key[0].isdigit() else ()


def coverage(book: RuleBook) -> Iterator[str]:
    yield "# What is checked, section by section"
    yield table(
        ("Status", "Meaning"),
        (
            (COVERAGE["encoded"], "The [rules](rules.md) named check it from the case's contract and tables."),
            (COVERAGE["input"], "It rests on a decision or a figure published elsewhere, which the case supplies."),
            (COVERAGE["not_checkable"], "It sets no amount or duty that a customer's records could show."),
        ),
    )
    yield "`swpa-audit schedules show ID` states each section of one schedule in plain words."
    for family in FAMILIES:
        members = [s for s in book.schedules if s.family == family]
        numbered = [s for s in members if any(map(_place, s.sections))]
        for group in filter(None, (numbered, [s for s in members if s not in numbered])):
            yield f"## {TITLES[family]}: {runs(book, group)}"
            yield table(("Section", "Schedules", "Status", "Reason and rules"), _coverage_rows(book, group))
