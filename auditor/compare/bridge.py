"""The way from one set of schedules to another, one change at a time, so that each change can be priced."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from auditor.audit.catalogue import catalogue
from auditor.authoring.diff import RuleChange, TermChange, rule_changes, summary, term_changes
from auditor.rulebook.book import Citation, RuleBook
from auditor.rulebook.schedule import Family, Schedule
from auditor.rulebook.supply import rules_that_cannot_fire

Effect = Literal["rates", "rules"]
Change = TermChange | RuleChange


@dataclass(frozen=True, eq=False)
class Span:
    """One change of provision, and the schedules as they stand once it and all before it are made."""

    effect: Effect
    name: str
    what: str
    old: tuple[Citation, ...]
    new: tuple[Citation, ...]
    schedules: Mapping[Family, Schedule]


def bridge(book: RuleBook, old: Mapping[Family, Schedule], new: Mapping[Family, Schedule]) -> list[Span]:
    """Rates move first, under the old rules; then the rules move, at the new rates."""
    standing = dict(old)
    spans = []
    for moves in (_rates, _rules):
        for family in old:
            for span in moves(book, standing[family], old[family], new[family]):
                standing |= span.schedules
                spans.append(replace(span, schedules=dict(standing)))
    return spans


def _rates(book: RuleBook, standing: Schedule, old: Schedule, new: Schedule) -> Iterator[Span]:
    standing = replace(standing, sections={**old.sections, **new.sections})
    for change in term_changes(book, old, new):
        if change.is_rate and change.how == "changed":
            standing = _made(standing, change, new)
            yield _span("rates", [change], standing)
    # A notice adjusts the schedule in whose time it was given, so the dates carry rates of their own.
    what = f"Notices and published adjustments belong to one schedule's time: {old.id}'s give way to {new.id}'s."
    standing = replace(new, rules=standing.rules, terms=standing.terms, sections=standing.sections)
    yield Span("rates", "notices", what, (), (), {new.family: standing})


def _rules(book: RuleBook, standing: Schedule, old: Schedule, new: Schedule) -> Iterator[Span]:
    """Ordered so that no rule is ever without its terms. One that could not yet fire waits for what feeds it."""
    terms = [change for change in term_changes(book, old, new) if not (change.is_rate and change.how == "changed")]
    rules = list(rule_changes(book, old, new))
    coming = sorted((change for change in rules if change.new), key=lambda change: change.new[0].stage)
    going = sorted((change for change in rules if not change.new), key=lambda change: -change.old[0].stage)
    held: list[Change] = []
    changes: list[Change] = [*(c for c in terms if c.new), *coming, *going]
    for change in changes:
        for group in ([change], [*held, change]):
            trial = standing
            for each in group:
                trial = _made(trial, each, new)
            if not any(rules_that_cannot_fire(trial, catalogue())):
                standing = trial
                held = [each for each in held if each not in group]
                yield _span("rules", group, standing)
                break
        else:
            held.append(change)
    dropped: list[list[Change]] = [[change] for change in terms if not change.new]
    for rest in [held, *dropped] if held else dropped:
        for each in rest:
            standing = _made(standing, each, new)
        yield _span("rules", rest, standing)


def _made(schedule: Schedule, change: Change, new: Schedule) -> Schedule:
    if isinstance(change, TermChange):
        terms = {name: term for name, term in schedule.terms.items() if name != change.name}
        return replace(schedule, terms=terms | ({change.name: change.new.term} if change.new else {}))
    gone = {rule.name for rule in change.old}
    rules = {name: cited for name, cited in schedule.rules.items() if name not in gone}
    return replace(schedule, rules=rules | {rule.name: new.rules[rule.name] for rule in change.new})


def _span(effect: Effect, changes: Sequence[Change], standing: Schedule) -> Span:
    old, new = (tuple(dict.fromkeys(c for change in changes for c in change.citations[side])) for side in (0, 1))
    name = ", ".join(change.name for change in changes)
    what = " ".join(map(_what, changes))
    return Span(effect, name, what, old, new, {standing.family: standing})


def _what(change: Change) -> str:
    if isinstance(change, TermChange):
        old, new = (side.words if side else "not stated" for side in (change.old, change.new))
        return f"{change.about} Was {old}; becomes {new}."
    if change.how == "changed":
        return f"Was: {summary(change.old)} Becomes: {summary(change.new)}"
    return f"{change.how.capitalize()}: {summary(change.new or change.old)}"
