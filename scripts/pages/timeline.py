"""What is in force when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, takewhile

from auditor.audit.catalogue import rules_folder
from auditor.core.clock import Month
from auditor.core.text import listed
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Family, Gap, Schedule, in_words
from pages.markdown import TITLES, code, table


def periods(book: RuleBook, family: Family) -> list[tuple[date, date | None, Schedule | Gap]]:
    """What the book takes to be in force, from each day on which that could change."""
    gaps = [gap for gap in book.gaps if gap.family == family]
    days = {s.start for s in book.of_family(family)} | {d for gap in gaps for d in (gap.start, gap.end + timedelta(1))}
    starts = [(day, found) for day in sorted(days) if (found := book.in_force(family, Month(day.year, day.month)))]
    ends = [day - timedelta(1) for day, _ in starts[1:]]
    return [(day, end, found) for (day, found), end in zip(starts, [*ends, None], strict=True)]


def _in_force_rows(book: RuleBook, family: Family) -> Iterator[Sequence[object]]:
    for start, end, found in periods(book, family):
        if isinstance(found, Gap):
            yield start, end, f"**No text:** {listed(found.ids)}", "", found.note
            continue
        days = {step.start for term in found.terms.values() for step in term.steps if step.start}
        steps = sorted(day for day in days if start < day <= (end or day))
        notes = [f"Terms change on {listed(steps)}." if steps else "", "Partly inferred." if found.doubts else ""]
        notes.append(found.derived)
        yield start, end or "a successor", found.id, found.end or "", " ".join(notes)


def _adder_rows(book: RuleBook) -> Iterator[Sequence[object]]:
    for start, end, found in periods(book, "peaking"):
        if isinstance(found, Gap) or "adder_rate" not in found.terms:
            continue
        base = in_words(found.terms["adder_rate"].on(start), "$/kWh")
        for known in found.adder_adjustments:
            span = f"{known.start} to {known.end}" if known.end else f"from {known.start}"
            yield found.id, base, in_words(known.adjustment, "$/kWh"), span, f"From {known.source}. {known.doubt}"
        if not found.adder_adjustments:
            yield found.id, base, "unknown", f"{start} to {end}" if end else f"from {start}", ""


def _correction_rows(book: RuleBook) -> Iterator[Sequence[object]]:
    for schedule in book.schedules:
        for name, term in schedule.terms.items():
            for step in term.steps:
                if step.printed:
                    unit = term.unit if isinstance(step.value, Decimal) else ""
                    yield schedule.id, code([name]), code([step.printed]), in_words(step.value, unit), step.why


def _sourced_rows(book: RuleBook) -> Iterator[Sequence[object]]:
    for schedule in book.schedules:
        for name, term in schedule.terms.items():
            for step in term.steps:
                if step.source:
                    yield schedule.id, code([name]), in_words(step.value, term.unit), step.source


def _remark_rows(book: RuleBook) -> Iterator[Sequence[object]]:
    """The comment with which a schedule's file opens, once for all that share it."""
    remarks: dict[str, list[str]] = defaultdict(list)
    for schedule in book.schedules:
        lines = (rules_folder() / "schedules" / schedule.file).read_text(encoding="utf-8").splitlines()
        for line in takewhile(lambda line: line.startswith("#"), lines):
            remarks[line.lstrip("# ")].append(schedule.id)
    for names, group in groupby(remarks, lambda remark: remarks[remark]):
        yield ", ".join(names), " ".join(group)


def timeline(book: RuleBook) -> Iterator[str]:
    yield "# What is in force when"
    yield (
        "A schedule prices every month until its successor begins, whatever end it prints. A month with no text is "
        "never priced under a neighbour: it gets only the checks that need no rate, until you import its text. "
        "A month after the last schedule's printed end is priced, and the report says that it is past it."
    )
    for family in FAMILIES:
        yield f"## {TITLES[family]}"
        yield table(("From", "Until", "Schedule", "Stated end", "Note"), _in_force_rows(book, family))
        if proposals := [s.id for s in book.schedules if s.proposal and s.family == family]:
            yield f"Never in force, but can be named in `compare`: {listed(proposals)}."
    yield "## Texts to fetch"
    yield (
        "These Federal Register documents probably hold the missing texts; only their openings have been seen. "
        "Download one, and run `swpa-audit schedules import FILE --rules DIR` ([how](schedule-changes.md))."
    )
    yield table(
        ("Document", "From", "Until", "Service"),
        ((each, each.start, each.end, listed(TITLES[name] for name in each.families)) for each in book.notices),
    )
    yield "## Inferences"
    yield (
        "No text says that these schedules ran in these months. Such a month is priced, with a note, unless a "
        "successor probably ran. Its rates are then neither accused nor cleared."
    )
    yield table(
        ("Schedule", "From", "Until", "Priced", "Why"),
        (
            (s.id, doubt.start, doubt.end or "its successor", "no" if doubt.successor_likely else "yes", doubt.note)
            for s in book.schedules
            for doubt in s.doubts
        ),
    )
    yield "## Purchased power adder"
    yield (
        "Adjustments were published apart from the schedules. Where none is known and `[[adder_notices]]` gives none, "
        "the base is expected, the report says so, and a billed rate that lawful notices could reach is undetermined."
    )
    yield table(("Schedule", "Base, per kWh", "Adjustment", "When", "Source"), _adder_rows(book))
    yield "## Corrected figures"
    yield "Most of the earlier texts are OCR of scans. These are the figures that we read otherwise than printed."
    yield table(("Schedule", "Term", "Printed", "Read as", "Why"), _correction_rows(book))
    yield "Misprinted dates and names, and other remarks on the texts:"
    yield table(("Schedule", "Remark"), _remark_rows(book))
    yield "## Figures from other documents"
    yield table(("Schedule", "Term", "Value", "Source"), _sourced_rows(book))
