"""What rests on something unconfirmed proves nothing. A doubt passes from a fact to all that follow from it."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from auditor.core.checks import Check
from auditor.core.figures import Figure
from auditor.core.needs import Need, RecordKind, merged
from auditor.core.workings import Quantity
from auditor.engine.expectations import Contingent, Expected, NotOwed
from auditor.engine.fact import Doubt, Fact, Reach
from auditor.engine.outcomes import Observation
from auditor.rulebook.schedule import Schedule

_UNCONFIRMED_TERM = RecordKind(
    "confirmed-schedule",
    "The official text of {subject}.",
    "Nobody has confirmed the {term} of {subject} against its text.",
    "'swpa-audit schedules review {subject}' shows what is left to confirm, and 'schedules confirm' settles it.",
    ("schedules",),
    "public",
)
_UNCONFIRMED_SECTION = _UNCONFIRMED_TERM.because(
    "The section '{heading}' of {subject} is new or reworded, and nobody has confirmed what it changes."
)
_CARRIED_OVER = RecordKind(
    "carried-over-rate",
    "The official text of {subject}.",
    "The {term} of {subject} is carried over from {origin}, and has not been checked against the text.",
    "State the rate in the schedule's file.",
    ("schedules",),
    "public",
)
_SUCCESSOR = RecordKind(
    "successor-schedule",
    "The order that extended or replaced {subject}.",
    "The printed period of {subject} ended on {end}, so a successor may have set other rates.",
    "If another schedule was in force, add it with 'swpa-audit schedules import'.",
    ("schedules",),
    "public",
)

_CHECKS: dict[Reach, frozenset[Check]] = {
    "service": frozenset({"owed"}),
    "owed": frozenset({"owed"}),
    "quantity": frozenset({"quantity"}),
    "rate": frozenset({"rate"}),
    "text": frozenset({"owed", "rate", "quantity"}),
}


def weighed(fact: Fact, own: Iterable[Doubt]) -> Fact:
    """The fact as far as it holds, given the doubts of the rule that derived it and those of its premises."""
    inherited = [doubt for premise in fact.premises for doubt in premise.doubts]
    if fact.shows_service:
        inherited = [doubt for doubt in inherited if doubt.reach != "service"]
    fact.doubts = tuple(dict.fromkeys([*fact.doubts, *own, *inherited]))
    if not fact.doubts:
        return fact
    if isinstance(fact, Expected):
        _open(fact)
    elif isinstance(fact, NotOwed) and (needs := _needs(fact.doubts, "owed", "quantity", "rate", "text")):
        return _contingent(fact, needs[0])
    elif isinstance(fact, Contingent) and _needs(fact.doubts, "rate", "text"):
        fact.rates = fact.lawful_rates = ()
    elif isinstance(fact, Observation):
        _qualify(fact)
    return fact


def under_review(fact: Fact, schedule: Schedule) -> Fact:
    """A section that nobody has confirmed may change the charges that it governs, so these are only presumed."""
    charge = fact.charge if isinstance(fact, Expected | NotOwed | Observation) else None
    cited = {citation.section for citation in fact.origin.citations}
    needs = [
        section_need(schedule, key)
        for key, section in schedule.unconfirmed_sections.items()
        if charge in section.governs or (isinstance(fact, Observation) and key in cited)
    ]
    if not needs:
        return fact
    if isinstance(fact, NotOwed):
        return _contingent(fact, needs[0])
    if isinstance(fact, Observation) and fact.kind == "violation":
        fact.kind = "undetermined"
        fact.needs = merged((fact.needs, needs))
    if isinstance(fact, Expected):
        anything = Figure.unknown(*needs)
        fact.amount = fact.amount.presuming(anything)
        fact.quantity = fact.quantity and fact.quantity.presuming(anything)
        fact.rate_bounds = None if fact.rate is None else anything
    return fact


def term_doubt(schedule: Schedule, name: str) -> Doubt:
    reach: Reach = "rate" if schedule.terms[name].unit.startswith("$/") else "text"
    return Doubt(reach, _UNCONFIRMED_TERM.need(subject=schedule.id, term=name.replace("_", " ")))


def section_need(schedule: Schedule, key: str) -> Need:
    return _UNCONFIRMED_SECTION.need(subject=schedule.id, heading=schedule.sections[key].heading)


def successor_need(schedule: Schedule) -> Need:
    return _SUCCESSOR.need(subject=schedule.id, end=schedule.end)


def carried_over(schedule: Schedule, name: str) -> Need:
    return _CARRIED_OVER.need(
        subject=schedule.id, term=name.replace("_", " "), origin=schedule.terms[name].carried_from
    )


def _contingent(fact: NotOwed, need: Need) -> Contingent:
    contingent = Contingent(fact.charge, need, sources=fact.sources, because=fact.because, doubts=fact.doubts)
    contingent.origin = fact.origin
    return contingent


def _needs(doubts: Sequence[Doubt], *reaches: Reach) -> tuple[Need, ...]:
    return tuple(doubt.need for doubt in doubts if doubt.reach in reaches)


def _open(item: Expected) -> None:
    """Leaves the amount unknown, and keeps the quantity and the rate wherever no doubt reaches them."""
    needs = merged(([doubt.need for doubt in item.doubts], item.amount.needs))
    checks = frozenset[Check]().union(*(_CHECKS[doubt.reach] for doubt in item.doubts))
    if item.plain_quantity and not _needs(item.doubts, "quantity"):
        checks -= {"quantity"}
    nothing = item.amount.value == 0
    if nothing and (checks == {"owed"} or ("quantity" not in checks and item.quantity and item.quantity.value == 0)):
        return
    item.in_doubt = checks
    if checks == {"owed"}:
        item.amount = _with_zero(item.amount.widest, needs)
        item.remark = "that holds if the charge is owed at all"
        item.quantity = item.quantity and item.quantity.could_fall(_needs(item.doubts, "service", "owed"))
        return
    item.amount = Figure.unknown(*needs)
    if "quantity" in checks and item.quantity:
        item.quantity = Figure.unknown(*needs)
    if "rate" in checks:
        item.rate = item.rate_bounds = None
    item.formula = Quantity("amount", item.amount, "$")
    item.remark = ""
    item.exhibits = ()


def _with_zero(amount: Figure, needs: tuple[Need, ...]) -> Figure:
    low = None if amount.low is None else min(amount.low, Decimal(0))
    high = None if amount.high is None else max(amount.high, Decimal(0))
    return Figure.between(low, high, needs)


def _qualify(observation: Observation) -> None:
    if observation.kind == "violation":
        observation.kind = "undetermined"
        observation.needs = merged((observation.needs, [doubt.need for doubt in observation.doubts]))
    else:
        observation.presumes = merged((observation.presumes, _needs(observation.doubts, "quantity", "rate")))
