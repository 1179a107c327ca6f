"""`schedules lint`: everything that can be proved about the schedule files without a case."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from auditor.audit.catalogue import catalogue
from auditor.authoring.lint.arithmetic import arithmetic_remarks
from auditor.authoring.lint.periods import period_remarks
from auditor.authoring.lint.remark import Remark, fault, note
from auditor.authoring.lint.texts import text_remarks
from auditor.core.text import counted, listed
from auditor.rulebook.book import RuleBook
from auditor.rulebook.load import read_book
from auditor.rulebook.schedule import PERIOD, PLACEHOLDER, Schedule, Value, in_words
from auditor.rulebook.soundness import unsound

FORMAT = 1
# A slipped decimal point moves a rate about tenfold.
_SUSPECT_FACTOR = 5


@dataclass(frozen=True)
class Lint:
    schedules: tuple[Schedule, ...]
    remarks: tuple[Remark, ...]
    with_texts: bool

    @property
    def problems(self) -> list[Remark]:
        return [remark for remark in self.remarks if remark.fails]

    @property
    def notes(self) -> list[Remark]:
        return [remark for remark in self.remarks if not remark.fails]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "schedules": [schedule.id for schedule in self.schedules],
            "texts": self.with_texts,
            "problems": [{"check": remark.check, **asdict(remark.problem)} for remark in self.problems],
            "notes": [{"check": remark.check, **asdict(remark.problem)} for remark in self.notes],
        }


def lint(rules: str | Path | None = None, texts: str | Path | None = None, names: Iterable[str] = ()) -> Lint:
    """Checks the schedules in `names`, or all. A file that cannot be read is a problem whatever is named."""
    book, unreadable = read_book(catalogue(), rules, texts)
    remarks = [Remark("file", problem) for problem in unreadable]
    named = [book.get(name) for name in names if book.find(name) or not unreadable]
    chosen = list(dict.fromkeys(named)) if names else book.schedules
    files = {schedule.file for schedule in chosen}
    for schedule in chosen:
        remarks += schedule_remarks(schedule, book)
    remarks += [remark for remark in period_remarks(book) if not names or remark.problem.file in files]
    return Lint(tuple(chosen), tuple(remarks), book.texts is not None)


def schedule_remarks(schedule: Schedule, book: RuleBook) -> list[Remark]:
    if faults := unsound(schedule, catalogue(), book.schedules):
        # The other checks would only repeat these, or trip over them.
        return [Remark("soundness", problem) for problem in faults]
    return [
        *arithmetic_remarks(schedule),
        *_inherited_dates(schedule, book),
        *(text_remarks(schedule, book.texts) if book.texts else ()),
        *_corrections(schedule),
        *_idle_terms(schedule),
        *_jumps(schedule, book),
        *_carried_over(schedule),
        *_unconfirmed(schedule),
    ]


def _inherited_dates(schedule: Schedule, book: RuleBook) -> Iterator[Remark]:
    """A finding that cited this section would tell the dates of another schedule."""
    base = book.find(schedule.extends) if schedule.extends else None
    if base is None or base.period == schedule.period:
        return
    for name, cited in schedule.rules.items():
        for key in cited if "period" in catalogue().rules[name].sets else ():
            words = schedule.sections[key].provision
            if key in base.sections and words == base.sections[key].provision and f"{{{PERIOD}}}" not in words:
                cure = f'State this schedule\'s own, such as provision = "In force {{{PERIOD}}}."'
                yield fault("citation", schedule, f'sections."{key}"', f"still tells the dates of {base.id}", cure)


def _corrections(schedule: Schedule) -> Iterator[Remark]:
    for name, term in schedule.terms.items():
        for step in term.steps:
            if step.printed:
                message = f"is printed '{step.printed}' and read as {in_words(step.value, term.unit)}"
                yield note("correction", schedule, f"terms.{name}", message, step.why or "")
            if step.source:
                message = f"is {in_words(step.value, term.unit)}, which the schedule does not print"
                yield note("source", schedule, f"terms.{name}", message, step.source)


def _idle_terms(schedule: Schedule) -> Iterator[Remark]:
    rules = [catalogue().rules[name] for name in schedule.rules if not catalogue().rules[name].corroborates]
    used = {name for rule in rules for name in (*rule.terms, *rule.optional_terms)}
    readable = {name for rule in catalogue().rules.values() for name in (*rule.terms, *rule.optional_terms)}
    quoted = {name for section in schedule.sections.values() for name in PLACEHOLDER.findall(section.provision)}
    for name in schedule.terms:
        if name not in used and (name not in quoted or (name in readable and schedule.from_user)):
            cure = "List a rule that uses it, or drop it."
            yield note("unused", schedule, f"terms.{name}", "is used by no rule here, so it moves no amount", cure)


def is_jump(old: Value, new: Value) -> bool:
    """Whether a rate has moved so far that a decimal point may have slipped."""
    if not (isinstance(old, Decimal) and isinstance(new, Decimal)) or not old:
        return False
    return min(old, new) * _SUSPECT_FACTOR <= max(old, new)


def _jumps(schedule: Schedule, book: RuleBook) -> Iterator[Remark]:
    base = book.find(schedule.extends or schedule.nearest or "") if schedule.from_user else None
    for name, term in schedule.terms.items():
        if base and name in base.terms and term.unit.startswith("$") and not term.unconfirmed:
            old = base.terms[name].on(schedule.start)
            new = term.on(schedule.start)
            if new and is_jump(old, new):
                message = f"is {in_words(new, term.unit)}, against {in_words(old, term.unit)} in {base.id}"
                yield note("jump", schedule, f"terms.{name}", message, f"Check that it is in {term.unit}.")


def _carried_over(schedule: Schedule) -> Iterator[Remark]:
    """A rate that the analyst forgot to enter looks like any other, and would call a right bill wrong."""
    rates = {name: term for name, term in schedule.terms.items() if term.unit.startswith("$") and not term.unconfirmed}
    if same := [name for name, term in rates.items() if term.carried_from]:
        message = f"has the same {listed(same, len(same))} as {schedule.extends}"
        yield note("inherited", schedule, "", message, f"Check each against the text of {schedule.id}.")


def _unconfirmed(schedule: Schedule) -> Iterator[Remark]:
    cure = f"'swpa-audit schedules review {schedule.id}' shows each, and 'schedules confirm' settles it."
    if terms := schedule.unconfirmed_terms:
        message = f"has {counted(len(terms), 'unconfirmed term')}, and prices nothing that needs {listed(terms)}"
        yield note("unconfirmed", schedule, "", message, cure)
    if sections := schedule.unconfirmed_sections:
        message = f"has {counted(len(sections), 'unconfirmed section')}, and accuses no bill under {listed(sections)}"
        yield note("unconfirmed", schedule, "", message, cure)
