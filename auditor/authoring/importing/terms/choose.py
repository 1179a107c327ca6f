"""The terms of the new schedule. One that its rules need, and that the text does not give, is unconfirmed."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal

from auditor.audit.catalogue import catalogue
from auditor.authoring.importing.matching import Matching
from auditor.authoring.importing.terms.checks import doubts
from auditor.authoring.importing.terms.evidence import Evidence
from auditor.authoring.importing.terms.search import may_be_absent
from auditor.authoring.importing.terms.services import priced_services
from auditor.authoring.lint.arithmetic import derivation_terms
from auditor.core.charges import ANCILLARY_SERVICES
from auditor.rulebook.schedule import Step, Term, Value
from auditor.rulebook.soundness import misfit

_NOT_FOUND = "It was not found in the text."


def chosen_terms(
    matching: Matching,
    homes: Mapping[str, str],
    found: Mapping[str, Evidence],
    period: tuple[date, date | None],
    *,
    is_scan: bool,
) -> dict[str, Term]:
    """`homes` gives each of the schedule's rules with the section that it cites first."""
    specs = catalogue().terms
    wanted = _wanted(matching, homes, found)
    given = {name: found[name] for name in wanted if name in found}
    doubted = doubts(given, matching.nearest, *period, is_scan=is_scan)
    terms = {}
    for name, section in wanted.items():
        evidence = given.get(name)
        steps = evidence.steps if evidence else ()
        if not steps or any(misfit(step.value, specs[name]) for step in steps):
            steps = (Step(None, _stand_in(name, matching, period[0])),)
        reason = doubted.get(name, "") if evidence else _NOT_FOUND
        terms[name] = Term(steps, specs[name].unit, section, reason, passage=evidence.passage if evidence else "")
    order = {part.key: at for at, part in enumerate(matching.parts)}
    return dict(sorted(terms.items(), key=lambda entry: order[entry[1].section]))


def _wanted(matching: Matching, homes: Mapping[str, str], found: Mapping[str, Evidence]) -> dict[str, str]:
    """Each term with its section: those that the rules read, and those that only show how a rate was derived."""
    rules = catalogue().rules
    old = matching.nearest.terms
    unpriced = tuple(f"{service}_" for service in ANCILLARY_SERVICES if service not in priced_services(matching))
    dropped = {name for rule in matching.nearest.rules if rule not in homes for name in rules[rule].terms}
    wanted: dict[str, str] = {}
    for rule, home in homes.items():
        for name in (*rules[rule].terms, *rules[rule].optional_terms):
            has_ended = name.startswith(unpriced) and catalogue().terms[name].unit.startswith("$/kW-")
            is_expected = name in rules[rule].terms or (name in old.keys() - dropped and not may_be_absent(name))
            if name in found or (is_expected and not has_ended):
                wanted.setdefault(name, home)
    for name in dict.fromkeys([*found, *old]):
        successor = matching.same.get(old[name].section) if name in old else None
        part = found[name].part if name in found else successor
        if part and (name in wanted or name in derivation_terms()):
            wanted[name] = part.key
    return wanted


def _stand_in(name: str, matching: Matching, day: date) -> Value:
    """A value that only holds the term's place: that of the nearest schedule that has the term."""
    for schedule in (matching.nearest, *reversed(matching.known.schedules)):
        if name in schedule.terms:
            return schedule.terms[name].on(day)
    spec = catalogue().terms[name]
    candidates: tuple[Value, ...] = (Decimal(spec.whole[0] if spec.whole else 1), False, time(0), ())
    return next(value for value in candidates if not misfit(value, spec))
