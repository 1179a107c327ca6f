"""Finds the figures that may be misprints: by the lint's ratios, by their size, and by what a scan does to digits."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from auditor.audit.catalogue import catalogue
from auditor.authoring.importing.terms.evidence import Evidence
from auditor.authoring.importing.terms.figures import MONTH, Figure, dates_of_rates, other_readings
from auditor.authoring.lint.arithmetic import days_of_change, figures_on, ratio_checks
from auditor.authoring.lint.run import is_jump
from auditor.rulebook.schedule import Schedule, Term, Value, in_words
from auditor.rulebook.soundness import misfit

Figures = Mapping[str, Decimal]

# The rules of these rates take their months from other terms.
_SEASONAL = ("overrun_", "loss_")


def doubts(
    found: Mapping[str, Evidence], nearest: Schedule, begins: date, ends: date | None, *, is_scan: bool
) -> dict[str, str]:
    """By term, why its figure is shown and not taken."""
    specs = catalogue().terms
    doubted = {name: each.doubt for name, each in found.items() if each.doubt}
    for name, each in found.items():
        if any(misfit(step.value, specs[name]) for step in each.steps):
            doubted.setdefault(name, "The figure is not one that this term can have.")
        if ends and any(step.start and step.start > ends for step in each.steps):
            doubted.setdefault(name, "One of its periods begins after the schedule ends.")
        is_single_rate = specs[name].unit.startswith("$/") and len(each.steps) == len(each.figures) == 1
        if is_single_rate and not name.startswith(_SEASONAL) and _is_for_part(each.figures[0], begins, ends):
            doubted.setdefault(name, "The text gives it for only a part of the schedule's time.")
    terms = {name: Term(each.steps, specs[name].unit, "") for name, each in found.items() if name not in doubted}
    for day in days_of_change(terms.values(), begins):
        figures = figures_on(terms, day)
        changed = [name for name in figures if figures[name] not in _values(nearest, name)]
        for name, reason in (
            *_against_ratios(figures, found, changed),
            *_jumps(figures, changed, nearest, day),
            *(_misread(figures, changed, found) if is_scan else ()),
        ):
            doubted.setdefault(name, reason)
    return doubted


def _is_for_part(figure: Figure, begins: date, ends: date | None) -> bool:
    """Whether a rate's own sentence confines it to some days or some months."""
    passage = figure.part.passage
    start, end = next((each for each in passage.sentences() if each[0] <= figure.start < each[1]), (0, 0))
    # A list of rates has no full stops, and the dates beside another rate are not this one's.
    start = figure.start if "$" in passage.plain[start : figure.start] else start
    end = min(end, (passage.plain + "$").index("$", figure.end))
    if printed := dates_of_rates(passage.plain, start, end):
        days = [(each.value, each.is_end) for each in printed if each.value]
        return any(day < (ends or date.max) if is_end else day > begins for day, is_end in days)
    return bool(re.search(rf"\b(?!may\b)(?:{MONTH}|summer|winter)\b", passage.plain[start:end]))


def _values(schedule: Schedule, name: str) -> list[Value]:
    return [step.value for step in schedule.terms[name].steps] if name in schedule.terms else []


def _against_ratios(figures: Figures, found: Mapping[str, Evidence], changed: list[str]) -> Iterator[tuple[str, str]]:
    """Of the figures in a broken ratio, those with the least else to speak for them."""
    checks = list(ratio_checks(figures))

    def support(name: str) -> int:
        agrees = any(check.holds and name in check.names for check in checks)
        return 2 * agrees + 2 * found[name].is_repeated + (name not in changed)

    for check in checks:
        if not check.holds:
            least = min(map(support, check.names))
            reason = f"It may be a misprint: {check.term} is printed as {figures[check.term]:,f}, but {check.workings}."
            yield from ((name, reason) for name in check.names if support(name) == least)


def _jumps(figures: Figures, changed: list[str], nearest: Schedule, day: date) -> Iterator[tuple[str, str]]:
    agreeing = {name for check in ratio_checks(figures) if check.holds for name in check.names if figures[name]}
    for name in changed:
        old = nearest.terms.get(name)
        if old and old.unit.startswith("$") and name not in agreeing and is_jump(old.on(day), figures[name]):
            yield (
                name,
                f"It is far from the {in_words(old.on(day), old.unit)} of {nearest.id}; a point may have slipped.",
            )


def _misread(figures: Figures, changed: list[str], found: Mapping[str, Evidence]) -> Iterator[tuple[str, str]]:
    """An 8 in a scan is trusted only where the ratios rule out every other digit."""
    for name in changed:
        if any("8" in figure.printed and figure.value == figures[name] for figure in found[name].figures):
            others = [Decimal(each) for each in other_readings(f"{figures[name]:f}") if each.strip(".")]
            if any(_fits({**figures, name: other}, name) for other in others):
                yield (
                    name,
                    "The text is a scan, in which an 8 is often a 6 or a 9, and nothing else bears this one out.",
                )


def _fits(figures: Figures, name: str) -> bool:
    return all(check.holds for check in ratio_checks(figures) if name in check.names)
