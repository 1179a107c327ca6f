"""What a schedule must have before any month is priced under it."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import time
from decimal import Decimal
from itertools import combinations

from auditor.core.errors import Problem, suggest
from auditor.rulebook.declarations import Declarations, TermSpec
from auditor.rulebook.schedule import FAMILIES, PERIOD, PLACEHOLDER, Family, Schedule, Value
from auditor.rulebook.services import is_unlisted_rate
from auditor.rulebook.supply import rules_that_cannot_fire


def unsound(schedule: Schedule, declared: Declarations, book: Iterable[Schedule]) -> list[Problem]:
    """Unknown rules, terms or units; a rule without its terms or citation; two rules that set one amount."""
    shipped = [each for each in book if not each.from_user]
    served = {family: {name for each in shipped if each.family == family for name in each.rules} for family in FAMILIES}
    faults = [*_rule_faults(schedule, declared, served), *_term_faults(schedule, declared), *_section_faults(schedule)]
    return [Problem(schedule.file, f"key {key}", message, cure) for key, message, cure in faults]


def _nearest(name: str, known: Iterable[str], listing: str) -> str:
    cure = suggest(name, known)
    return cure if cure.startswith("Did") else f"'swpa-audit schedules {listing}' lists them."


def _rule_faults(
    schedule: Schedule, declared: Declarations, served: Mapping[Family, set[str]]
) -> Iterator[tuple[str, str, str]]:
    """`served` holds the rules that each family's shipped schedules list.

    A rule of another family would read a part of the contract that the customer may not have.
    """
    known = {name: rule for name, rule in declared.rules.items() if not rule.common}
    for name, cited in schedule.rules.items():
        key = f"rules.{name}"
        if name not in known:
            yield key, "is not a known rule", _nearest(name, known, "rules")
            continue
        if schedule.from_user and name not in served[schedule.family] and any(name in each for each in served.values()):
            yield key, f"is not a rule for a {schedule.family.replace('_', ' ')} schedule", "Remove it."
            continue
        if not cited:
            yield key, "cites no section", "List the sections that it encodes."
        for section in cited:
            if section not in schedule.sections:
                yield key, f"cites section '{section}', which has no entry", "Add it under [sections]."
        for term in known[name].terms:
            if term not in schedule.terms and not is_unlisted_rate(term, schedule.terms, declared):
                yield key, f"needs the term '{term}'", "Add it under [terms], or drop the rule."
    for first, second in combinations([known[name] for name in schedule.rules if name in known], 2):
        for amount in sorted(set(first.sets) & set(second.sets)):
            yield f"rules.{second.name}", f"sets '{amount}', as {first.name} does", "Drop one of the two."
    for name, feeders in rules_that_cannot_fire(schedule, declared):
        usual = [feeder for feeder in feeders if feeder in served[schedule.family]] or feeders
        yield f"rules.{name}", f"can never fire without {' or '.join(usual)}", "List that too, or drop this rule."
    for slot in declared.required:
        if not any(slot in known[name].sets for name in schedule.rules if name in known):
            choices = " or ".join(name for name, rule in known.items() if slot in rule.sets)
            yield "rules", f"has no rule for '{slot}'", f"List {choices}."


def _term_faults(schedule: Schedule, declared: Declarations) -> Iterator[tuple[str, str, str]]:
    specs = declared.terms
    for name, term in schedule.terms.items():
        key = f"terms.{name}"
        if name not in specs:
            yield key, "is not a known term", _nearest(name, specs, "terms")
            continue
        if term.unit != specs[name].unit:
            yield key, f"has the unit '{term.unit}'", f"State it in '{specs[name].unit}'."
        if term.section not in schedule.sections:
            yield key, f"cites section '{term.section}', which has no entry", "Add it under [sections]."
        if (first := term.steps[0].start) and first > schedule.start:
            yield key, f"has no value before {first}", f"Add a step from {schedule.start}, when the schedule begins."
        for step in term.steps:
            if cure := misfit(step.value, specs[name]):
                yield key, f"cannot take the value {step.value}", cure


def misfit(value: Value, spec: TermSpec) -> str | None:
    """The cure for a value of the wrong kind, or None if it fits."""
    if spec.unit == "flag":
        return None if isinstance(value, bool) else "Write true or false."
    if spec.unit == "time":
        return None if isinstance(value, time) else "Write a time with no quotes, such as 08:30:00."
    if spec.unit == "months of the year":
        fits = isinstance(value, tuple) and all(month in range(1, 13) for month in value)
        return None if fits else "Write a list of month numbers, such as [1, 2, 6]."
    if spec.unit == "list":
        fits = isinstance(value, tuple) and all(isinstance(i, str) and i in (spec.choices or (i,)) for i in value)
        return None if fits else f"Write a list of {', '.join(spec.choices) or 'words in quotes'}."
    if not isinstance(value, Decimal) or value < 0:
        return "Write a number that is not negative, with no quotes, commas or $."
    if spec.unit == "%" and value > 100:
        return "Write a percentage from 0 to 100."
    if spec.whole and (value != int(value) or int(value) not in spec.whole):
        return f"Write a whole number from {spec.whole[0]} to {spec.whole[-1]}."
    return "Write a number above zero." if spec.positive and not value else None


def _section_faults(schedule: Schedule) -> Iterator[tuple[str, str, str]]:
    for name, section in schedule.sections.items():
        key = f'sections."{name}"'
        if not section.provision:
            yield key, "has no provision", "State it in plain words."
        if section.coverage != "encoded" and not section.reason:
            yield key, f"is marked {section.coverage} with no reason", "Add reason."
        for term in PLACEHOLDER.findall(section.provision):
            if term != PERIOD and term not in schedule.terms:
                yield key, f"quotes the term '{term}', which the schedule lacks", "Add the term, or drop the section."
