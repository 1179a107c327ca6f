"""Writes docs/timeline.md, docs/coverage.md and docs/rules.md from the rule book."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby, takewhile
from pathlib import Path

from auditor.audit.catalogue import catalogue, load_book, rules_folder
from auditor.core.clock import Month
from auditor.core.text import listed
from auditor.engine.declare import Rule
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Family, Gap, Schedule, in_words

DOCS = Path(__file__).resolve().parent.parent / "docs"
NOTICE = "<!-- Written from the rule book by `python scripts/reference_pages.py`. Edit rules/, not this page. -->"
TITLES: dict[Family, str] = {
    "peaking": "Hydro peaking power",
    "transmission": "Non-Federal transmission and interconnection",
    "excess_energy": "Excess energy",
}
COVERAGE = {"encoded": "encoded", "input": "taken as input", "not_checkable": "not checkable"}


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(" ".join(str(cell).replace("|", r"\|").split()) for cell in cells) + " |"

    body = [line(row) for row in rows]
    return "\n".join([line(head), line(["---"] * len(head)), *body]) if body else "None."


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def runs(book: RuleBook, chosen: Iterable[Schedule]) -> str:
    """Schedules by name, with three or more in succession as 'first to last'. A proposal is named apart."""
    wanted = set(chosen)
    if wanted == set(book.schedules):
        return "all"
    names = []
    for family in FAMILIES:
        for inside, group in groupby(book.of_family(family), lambda schedule: schedule in wanted):
            ids = [schedule.id for schedule in group]
            if inside:
                names += [f"{ids[0]} to {ids[-1]}"] if len(ids) > 2 else ids
        names += [s.id for s in book.schedules if s.proposal and s.family == family and s in wanted]
    return ", ".join(names)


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
        "undetermined and is never priced under a neighbour; a schedule file of your own, passed with `--rules`, "
        "fills it. A month after the last schedule's printed end is priced, and the report says that it is past it."
    )
    for family in FAMILIES:
        yield f"## {TITLES[family]}"
        yield table(("From", "Until", "Schedule", "Stated end", "Note"), _in_force_rows(book, family))
        if proposals := [s.id for s in book.schedules if s.proposal and s.family == family]:
            yield f"Never in force, but can be named in `compare`: {listed(proposals)}."
    yield "## Inferences"
    yield "No text says that these schedules ran in these months. Each such month is priced, with a note."
    yield table(
        ("Schedule", "From", "Until", "Why"),
        ((s.id, doubt.start, doubt.end or "its successor", doubt.note) for s in book.schedules for doubt in s.doubts),
    )
    yield "## Purchased power adder"
    yield (
        "Adjustments were published apart from the schedules. Where none is known and `[[adder_notices]]` gives none, "
        "the base is expected, the report says so, and a billed rate that a notice could explain is undetermined."
    )
    yield table(("Schedule", "Base, per kWh", "Adjustment", "When", "Source"), _adder_rows(book))
    yield "## Corrected figures"
    yield "Most of the earlier texts are OCR of scans. These are the figures that we read otherwise than printed."
    yield table(("Schedule", "Term", "Printed", "Read as", "Why"), _correction_rows(book))
    yield "Misprinted dates and names, and other remarks on the texts:"
    yield table(("Schedule", "Remark"), _remark_rows(book))
    yield "## Figures from other documents"
    yield table(("Schedule", "Term", "Value", "Source"), _sourced_rows(book))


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


def _rule_row(book: RuleBook, rule: Rule) -> Sequence[object]:
    terms = [code(rule.terms), f"optional: {code(rule.optional_terms)}" if rule.optional_terms else ""]
    users = "every audit" if rule.common else runs(book, (s for s in book.schedules if rule.name in s.rules))
    return code([rule.name]), rule.about, "; ".join(filter(None, terms)), users or "none"


def _topic(rule: Rule) -> str:
    module = rule.body.__module__.rpartition(".")[2]
    return "Rules of every audit" if rule.common else module.replace("_", " ").capitalize()


def rules(book: RuleBook) -> Iterator[str]:
    known = catalogue()
    yield "# Rules"
    yield (
        "A schedule file lists under `[rules]` the rules that it uses, and under `[terms]` the figures that they read. "
        "Where logic differs between versions there is a rule for each. Rules marked 'every audit' are not listed in "
        "any file. Within a topic, a rule stands after those of earlier stages."
    )
    ordered = sorted(known.rules.values(), key=lambda rule: (rule.common, _topic(rule), rule.stage))
    for topic, group in groupby(ordered, _topic):
        yield f"## {topic}"
        yield table(("Rule", "What it holds", "Terms", "Schedules"), (_rule_row(book, rule) for rule in group))
    yield "## Terms"
    yield "`swpa-audit schedules show ID` gives their values."
    yield table(
        ("Term", "Unit", "Meaning"),
        (
            (code([spec.name]), spec.unit, f"{spec.about} {f'Any of {code(spec.choices)}.' if spec.choices else ''}")
            for spec in known.terms.values()
        ),
    )


def pages(book: RuleBook) -> dict[str, str]:
    return {f"{page.__name__}.md": "\n\n".join([NOTICE, *page(book)]) + "\n" for page in (timeline, coverage, rules)}


def main() -> None:
    for name, text in pages(load_book()).items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
        sys.stdout.write(f"Wrote docs/{name}\n")


if __name__ == "__main__":
    main()
