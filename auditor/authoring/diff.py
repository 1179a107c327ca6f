"""`schedules diff`: what one schedule sets or does that another does not."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from auditor.audit.catalogue import catalogue
from auditor.core.money import EXACT
from auditor.engine.declare import Rule
from auditor.rulebook.book import Citation, RuleBook
from auditor.rulebook.schedule import PERIOD, Schedule, Step, Term, in_words

How = Literal["added", "dropped", "changed"]
_TENTH = Decimal("0.1")


def percent(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    """The change, to a tenth; None where either is unknown or the old is zero."""
    if not old or new is None:
        return None
    return EXACT.divide(EXACT.multiply(EXACT.subtract(new, old), 100), abs(old)).quantize(_TENTH, context=EXACT) + 0


def steps_in_force(schedule: Schedule, term: Term) -> tuple[Step, ...]:
    """Without the steps that ended before the schedule began."""
    return term.steps[term.steps.index(term.step_on(schedule.start)) :]


def stated(schedule: Schedule, term: Term) -> str:
    """A term's value in words, with any later steps."""
    first, *later = steps_in_force(schedule, term)
    words = [
        in_words(first.value, term.unit) or "none",
        *(f"{in_words(s.value, term.unit)} from {s.start}" for s in later),
    ]
    return ", then ".join(words)


def as_confirmed(schedule: Schedule, term: Term) -> str:
    """An unconfirmed value may only hold the term's place, so it is not shown as the schedule's own."""
    return "unconfirmed" if term.unconfirmed else stated(schedule, term)


def _how(old: object, new: object) -> How:
    return "changed" if old and new else "added" if new else "dropped"


@dataclass(frozen=True)
class Stated:
    """A term as one schedule has it."""

    term: Term
    steps: tuple[Step, ...]
    words: str
    citation: Citation


@dataclass(frozen=True)
class TermChange:
    name: str
    old: Stated | None
    new: Stated | None

    @property
    def how(self) -> How:
        return _how(self.old, self.new)

    @property
    def about(self) -> str:
        return catalogue().terms[self.name].about

    @property
    def unit(self) -> str:
        return catalogue().terms[self.name].unit

    @property
    def is_rate(self) -> bool:
        return self.unit.startswith("$")

    @property
    def is_unconfirmed(self) -> bool:
        return any(side and side.term.unconfirmed for side in (self.old, self.new))

    @property
    def percent(self) -> Decimal | None:
        """From the old schedule's last value to the new one's first. Only for rates: a month has no percentage."""
        if not (self.is_rate and self.old and self.new) or self.is_unconfirmed:
            return None
        old = self.old.steps[-1].value
        new = self.new.steps[0].value
        return percent(old, new) if isinstance(old, Decimal) and isinstance(new, Decimal) else None

    @property
    def citations(self) -> tuple[tuple[Citation, ...], tuple[Citation, ...]]:
        return (self.old.citation,) if self.old else (), (self.new.citation,) if self.new else ()


@dataclass(frozen=True)
class RuleChange:
    """Rules that one schedule lists and the other does not. Those that set the same thing make one change."""

    old: tuple[Rule, ...]
    new: tuple[Rule, ...]
    citations: tuple[tuple[Citation, ...], tuple[Citation, ...]]

    @property
    def how(self) -> How:
        return _how(self.old, self.new)

    @property
    def name(self) -> str:
        return " → ".join(", ".join(rule.name for rule in side) for side in (self.old, self.new) if side)


@dataclass(frozen=True)
class SectionChange:
    old: Citation | None
    new: Citation | None

    @property
    def how(self) -> How:
        return _how(self.old, self.new)


@dataclass(frozen=True)
class Diff:
    old: Schedule
    new: Schedule
    terms: tuple[TermChange, ...]
    rules: tuple[RuleChange, ...]
    sections: tuple[SectionChange, ...]

    @property
    def rates(self) -> list[TermChange]:
        return [change for change in self.terms if change.is_rate]

    @property
    def conditions(self) -> list[TermChange]:
        return [change for change in self.terms if not change.is_rate]

    @property
    def principal_terms(self) -> list[TermChange]:
        """Without the conditions that come or go only with a rule that does."""
        shared = [catalogue().rules[name] for name in self.old.rules if name in self.new.rules]
        read = {name for rule in shared for name in (*rule.terms, *rule.optional_terms)}
        return [*self.rates, *(change for change in self.conditions if change.how == "changed" or change.name in read)]


def summary(rules: Iterable[Rule]) -> str:
    return " ".join(rule.summary for rule in rules)


def diff(book: RuleBook, old: Schedule, new: Schedule) -> Diff:
    """A section that has only moved or been renumbered is no change."""
    terms = tuple(
        change
        for change in term_changes(book, old, new)
        if not (change.old and change.new and _values(change.old.steps[1:]) == _values(change.new.steps[1:]))
        or not is_same_value(change.old.steps[0].value, change.new.steps[0].value)
        or change.is_unconfirmed
    )
    return Diff(old, new, terms, tuple(rule_changes(book, old, new)), tuple(_section_changes(book, old, new)))


def term_changes(book: RuleBook, old: Schedule, new: Schedule) -> Iterator[TermChange]:
    """Terms that differ on any day, even one outside the schedules' periods."""

    def side(schedule: Schedule, name: str) -> Stated | None:
        if (term := schedule.terms.get(name)) is None:
            return None
        citation = book.cite(schedule, term.section, schedule.start)
        return Stated(term, steps_in_force(schedule, term), as_confirmed(schedule, term), citation)

    for name in dict.fromkeys([*new.terms, *old.terms]):
        change = TermChange(name, side(old, name), side(new, name))
        is_same = change.old and change.new and _values(change.old.term.steps) == _values(change.new.term.steps)
        if not is_same or (change.is_unconfirmed and old is not new):
            yield change


def _values(steps: Iterable[Step]) -> list[object]:
    return [(step.start, _comparable(step.value)) for step in steps]


def is_same_value(old: object, new: object) -> bool:
    return _comparable(old) == _comparable(new)


def _comparable(value: object) -> object:
    """The order of a list means nothing."""
    return frozenset(value) if isinstance(value, tuple) else value


def rule_changes(book: RuleBook, old: Schedule, new: Schedule) -> Iterator[RuleChange]:
    groups: list[list[Rule]] = []
    for name in dict.fromkeys([*new.rules, *old.rules]):
        if (name in old.rules) != (name in new.rules):
            rule = catalogue().rules[name]
            rivals = [group for group in groups if any(set(other.sets) & set(rule.sets) for other in group)]
            if rivals:
                rivals[0] += [*(other for group in rivals[1:] for other in group), rule]
                groups = [group for group in groups if group not in rivals[1:]]
            else:
                groups.append([rule])

    def cited(schedule: Schedule, rules: Iterable[Rule]) -> tuple[Citation, ...]:
        keys = dict.fromkeys(key for rule in rules for key in schedule.rules[rule.name])
        return tuple(book.cite(schedule, key, schedule.start) for key in keys)

    for group in groups:
        before, after = (tuple(rule for rule in group if rule.name in side.rules) for side in (old, new))
        yield RuleChange(before, after, (cited(old, before), cited(new, after)))


def _section_changes(book: RuleBook, old: Schedule, new: Schedule) -> Iterator[SectionChange]:
    """For reading back a user's file. Between shipped schedules, sections differ mostly in how they are divided."""
    shared = [key for key in old.sections if key in new.sections]
    alike = 2 * sum(old.sections[key].provision == new.sections[key].provision for key in shared) >= len(old.sections)
    if not (alike and (old.from_user or new.from_user)):
        return
    dates = {key for name, cited in new.rules.items() if PERIOD in catalogue().rules[name].sets for key in cited}
    for key in dict.fromkeys([*old.sections, *new.sections]):
        before, after = (book.cite(s, key, s.start) if key in s.sections else None for s in (old, new))
        if not (before and after) or (key not in dates and old.sections[key].provision != new.sections[key].provision):
            yield SectionChange(before, after)
