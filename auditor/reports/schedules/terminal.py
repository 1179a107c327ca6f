"""What `schedules list`, `show`, `diff`, `rules` and `terms` print."""

from collections.abc import Sequence

from rich.console import Group as Lines
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from auditor.audit.catalogue import catalogue
from auditor.authoring.diff import Diff, TermChange, as_confirmed, summary
from auditor.core.text import counted, listed
from auditor.reports.compare.impact import change_in_percent, cited
from auditor.reports.shared.console import PlainConsole, styled, table
from auditor.reports.shared.formats import price
from auditor.rulebook.book import RuleBook
from auditor.rulebook.schedule import FAMILIES, Schedule

_COVERAGE = {"input": "Taken as input", "not_checkable": "Not checkable"}


def print_list(book: RuleBook) -> None:
    console = PlainConsole()
    for family in FAMILIES:
        rows = [(s.start, s.id, _until(book, s), _standing(book, s)) for s in book.schedules if s.family == family]
        rows += [
            (gap.start, ", ".join(lacking), str(gap.end), "no text in the book; its months are undetermined")
            for gap in book.gaps
            if gap.family == family and (lacking := book.lacking(gap))
        ]
        cells = [(name, str(start), *rest) for start, name, *rest in sorted(rows)]
        made = table((family.replace("_", " ").capitalize(), "From", "To", "Remark"), cells)
        made.columns[0].width = 14
        made.columns[1].no_wrap = made.columns[2].no_wrap = True
        console.print(made)
        console.print()
    console.print(f"{counted(len(book.schedules), 'schedule')}. 'swpa-audit schedules show ID' gives one in full.")
    if notices := dict.fromkeys(str(notice) for notice in book.notices):
        console.print(f"Texts that the book lacks are probably in {listed(notices)}.")
        console.print("'swpa-audit schedules import FILE' adds them.")


def _until(book: RuleBook, schedule: Schedule) -> str:
    return str(book.last_day(schedule) or schedule.end or "")


def _standing(book: RuleBook, schedule: Schedule) -> str:
    last = book.last_day(schedule)
    unconfirmed = len(schedule.unconfirmed_terms) + len(schedule.unconfirmed_sections)
    remarks = {
        f"your own file, {schedule.file}": schedule.from_user,
        "a proposal, never in force": schedule.proposal,
        f"approved to {schedule.end}": last and schedule.end and last != schedule.end,
        "partly by inference": schedule.doubts,
        f"derived from {schedule.extends}": schedule.derived,
        f"{unconfirmed} to confirm": unconfirmed,
    }
    return "; ".join(remark for remark, holds in remarks.items() if holds)


def indented(console: PlainConsole, text: str, style: str = "") -> None:
    console.print(Padding(styled(text, style), (0, 0, 0, 2), expand=False))


def print_schedule(book: RuleBook, schedule: Schedule) -> None:
    console = PlainConsole()
    console.print(styled(f"{schedule.id}: {schedule.title}", "bold"))
    facts = [
        f"From {schedule.start}{f' to {until}' if (until := _until(book, schedule)) else ''}",
        _standing(book, schedule),
        f"supersedes {listed(schedule.supersedes)}" if schedule.supersedes else "",
    ]
    console.print(f"{'; '.join(filter(None, facts))}.")
    for sentence in filter(None, (schedule.derived, schedule.published and f"Published: {schedule.published}.")):
        console.print(sentence)
    for doubt in schedule.doubts:
        console.print(f"In doubt from {doubt.start}: {doubt.note}")
    for known in schedule.adder_adjustments:
        console.print(f"Adder adjusted by {price(known.adjustment)} from {known.start} ({known.source}). {known.doubt}")
    if schedule.terms:
        rows = [(name, as_confirmed(schedule, term), term.unit, term.section) for name, term in schedule.terms.items()]
        made = table(("Term", "Value", "Unit", "Section"), rows)
        made.columns[0].no_wrap = True
        console.print()
        console.print(made)
    for key, _ in schedule.sections_in_order():
        console.print()
        _print_section(console, book, schedule, key)


def _print_section(console: PlainConsole, book: RuleBook, schedule: Schedule, key: str) -> None:
    section = schedule.sections[key]
    citation = book.cite(schedule, key, schedule.start)
    console.print(styled(key if section.heading == key else f"{key} {section.heading}", "bold"))
    indented(console, citation.provision)
    if section.unconfirmed:
        indented(console, f"Unconfirmed: {section.unconfirmed}", "yellow")
    if rules := [name for name, sections in schedule.rules.items() if key in sections]:
        indented(console, f"Rules: {', '.join(rules)}", "dim")
    if section.coverage in _COVERAGE:
        indented(console, f"{_COVERAGE[section.coverage]}: {section.reason}", "dim")
    for name, term in schedule.terms.items():
        for step in term.steps:
            if term.section == key and step.printed:
                indented(console, f"{name} is printed '{step.printed}'. {step.why}", "dim")
            if term.section == key and step.source:
                indented(console, f"{name} is not printed here. {step.source}", "dim")
    for line in (citation.quote or "").splitlines():
        if line.strip():
            indented(console, f"> {line}", "italic")


def print_diff(diff: Diff) -> None:
    console = PlainConsole()
    console.print(styled(f"{diff.old.id} ({diff.old.period}) → {diff.new.id} ({diff.new.period})", "bold"))
    logic = table(("Provision", "Logic"), ())
    wording = table(("Section", "Wording"), ())
    for change in diff.rules:
        lines: list[Text] = [styled(change.name, "bold")]
        for word, rules, citations in zip(("Old", "New"), (change.old, change.new), change.citations, strict=True):
            lines += [styled(f"{word}: {summary(rules)}"), styled(cited(citations), "dim")] if rules else []
        logic.add_row(change.how, Lines(*lines))
    for section in diff.sections:
        sides = [styled(f"{side}: {side.provision}") for side in (section.old, section.new) if side]
        wording.add_row(section.how, Lines(*sides))
    logic.columns[0].no_wrap = wording.columns[0].no_wrap = True
    for made in (_terms("Rate", diff, diff.rates), _terms("Condition", diff, diff.conditions), logic, wording):
        if made.row_count:
            console.print()
            console.print(made)
    counts = {"rate": diff.rates, "condition": diff.conditions, "provision": diff.rules}
    differing = listed(counted(len(changes), noun) for noun, changes in counts.items() if changes)
    console.print()
    console.print(
        styled(f"They differ in {differing}." if differing else "No rate, condition or logic differs.", "bold")
    )


def _terms(heading: str, diff: Diff, changes: Sequence[TermChange]) -> Table:
    made = table((heading, diff.old.id, diff.new.id, "Change"), (), figures=("Change",))
    made.columns[0].no_wrap = True
    for change in changes:
        sides = [
            Lines(s.words, styled(s.citation.place, "dim")) if s else "not stated" for s in (change.old, change.new)
        ]
        made.add_row(
            Lines(change.name, styled(change.unit, "dim")), *sides, change_in_percent(change.percent) or change.how
        )
    return made


def print_rules() -> None:
    console = PlainConsole()
    rules = [rule for rule in catalogue().rules.values() if not rule.common]
    for rule in rules:
        console.print(styled(rule.name, "bold"))
        indented(console, summary([rule]))
        rivals = [other.name for other in rules if other is not rule and set(other.sets) & set(rule.sets)]
        for label, names in (("Needs", rule.terms), ("May use", rule.optional_terms), ("In place of", rivals)):
            if names:
                indented(console, f"{label}: {', '.join(names)}", "dim")


def print_terms() -> None:
    made = table(("Term", "Unit", "Meaning"), ())
    made.columns[0].no_wrap = True
    for term in catalogue().terms.values():
        made.add_row(
            term.name, term.unit, f"{term.about}{f' Any of: {listed(term.choices, 99)}.' if term.choices else ''}"
        )
    PlainConsole().print(made)
