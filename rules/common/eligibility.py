"""Whether a schedule is in force, and whether the customer is served under it."""

from collections.abc import Iterator
from dataclasses import dataclass

from auditor.case.records import FEDERAL
from auditor.case.terms.files import CONTRACT
from auditor.core.charges import ANCILLARY_SERVICES
from auditor.core.clock import hours_in_words
from auditor.core.needs import RecordKind
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.choice import FAMILY_CHARGES, MAIN_CHARGES, families_named
from auditor.engine.declare import Stage, rule, term
from auditor.engine.doubts import section_need, term_doubt
from auditor.engine.expectations import Contingent, Eligible, Ineligible, ServiceMonth
from auditor.engine.fact import Doubt, Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.rulebook.schedule import Family

from ..ancillary.services import SCOPES
from ..transmission.losses import LAG
from .contract import by_contract, contract_name, unconfirmed
from .missing_schedule import text_needed

MARKETING_AREA = term("marketing_area", "list", "The postal codes of the states in which the schedule is available.")

_PRODUCTS: dict[Family, tuple[str, ...]] = {"peaking": FEDERAL[:2], "transmission": (), "excess_energy": FEDERAL[2:]}
_LAST_LOSSES = RecordKind(
    "closing-losses",
    "The settlement of losses at the end of the contract.",
    "The contract has ended, and the losses of {months} fall due in this month.",
)


@dataclass(eq=False)
class InForce(Fact):
    imposed: bool

    def describe(self) -> str:
        return f"{self.schedule_id} {'was chosen to price' if self.imposed else 'is in force in'} this month."


@rule(Stage.ELIGIBILITY, sets=["period"])
def effective_period(given: Given, _: ServiceMonth) -> InForce:
    """A schedule prices the months from its start until a successor begins."""
    return InForce(given.schedule.family in given.setting.imposed)


@rule(Stage.ELIGIBILITY, optional=[LAG], sets=["eligibility"])
def contract_for_service(given: Given, in_force: InForce) -> Iterator[Eligible | Ineligible | Contingent]:
    """A schedule serves only a customer with a contract for its service, and only once that service has begun.

    Where a successor had probably replaced the schedule, it neither verifies nor accuses a charge.
    """
    family = given.schedule.family
    charges = FAMILY_CHARGES[family]
    provenance = by_contract(given, family, f"[{family}]", "service")
    if getattr(given.contract, family) is None:
        yield Ineligible(charges, f"the customer has no {contract_name(family)}", **provenance)
        yield from _owed_without_contract(given)
    elif given.hourly.service.begins_after(given.month):
        reason = f"service begins only on {given.contract.service_start}"
        yield Ineligible(charges, reason, sources=(Source(CONTRACT, "service_start"),))
    else:
        successor = () if in_force.imposed else _successor(given)
        yield Eligible(sources=provenance["sources"], doubts=(*provenance["doubts"], *successor))
        yield from (Contingent(charge, doubt.need) for doubt in successor for charge in charges)
        yield from _owed_under_unconfirmed_text(given)


def _successor(given: Given) -> tuple[Doubt, ...]:
    day = given.month.first_day
    if not any(each.successor_likely and each.start <= day <= (each.end or day) for each in given.schedule.doubts):
        return ()
    name = f"the schedule that probably had replaced {given.schedule.id}"
    return (Doubt("text", text_needed(given, given.schedule.family, name)),)


def _owed_without_contract(given: Given) -> Iterator[Contingent]:
    """A drafted contract may lack a service that a later bill shows, and losses may outlast a contract."""
    family = given.schedule.family
    if (needs := unconfirmed(given, family)) and _is_billed(given, family):
        yield from (Contingent(charge, needs[0]) for charge in FAMILY_CHARGES[family])
    if given.case.contract.amended:
        incurred = given.month.shift(-given.whole(LAG, cite=False) if given.has(LAG) else 0)
        if getattr(given.case.contract.on(incurred.first_day), family) is not None:
            yield Contingent("losses", _LAST_LOSSES.need(incurred))


def _is_billed(given: Given, family: Family) -> bool:
    return any(
        line.charge in MAIN_CHARGES[family]
        or (line.schedule and families_named(given.book, line.schedule, line.charge) == [family])
        for line in given.billed.of(given.month)
    )


def _owed_under_unconfirmed_text(given: Given) -> Iterator[Contingent]:
    """A section or a list of services that nobody has confirmed may make a charge owed that no rule expects."""
    schedule = given.schedule
    if not schedule.from_user:
        return
    for key, section in schedule.unconfirmed_sections.items():
        yield from (Contingent(charge, section_need(schedule, key)) for charge in section.governs)
    for name in schedule.unconfirmed_terms:
        if name in SCOPES.values():
            yield from (Contingent(charge, term_doubt(schedule, name).need) for charge in ANCILLARY_SERVICES)


@rule(Stage.ELIGIBILITY)
def period_in_doubt(given: Given, in_force: InForce, _: Eligible) -> Iterator[Observation]:
    """A month says so if its schedule is inferred, is past its printed end, or is derived from another's text."""
    schedule = given.schedule
    day = given.month.first_day
    if schedule.derived:
        title = f"{schedule.id} is derived from another schedule's text"
        yield Observation("schedule-derived", "note", title, schedule.derived)
    notes = [doubt.note for doubt in schedule.doubts if doubt.start <= day <= (doubt.end or day)]
    if given.is_past_printed_end():
        notes = [f"Its printed period ends on {schedule.end}, and the rule book knows of no extension or successor."]
    if notes and not in_force.imposed:
        yield Observation(
            "period-inferred",
            "note",
            f"It is inferred that {schedule.id} was in force",
            f"{given.month} is taken to fall under {schedule.id} by inference. {' '.join(notes)}",
            action="Confirm the schedule with Southwestern. If another was in force, add it with --rules.",
        )


@rule(Stage.ELIGIBILITY, terms=[MARKETING_AREA])
def marketing_area(given: Given, _: Eligible) -> Observation | None:
    """Federal power is sold within the marketing area. This is checked where the contract gives a state."""
    state = given.contract.state
    area = given.words(MARKETING_AREA)
    if state is None or state in area:
        return None
    return Observation(
        "outside-marketing-area",
        "violation",
        "The customer lies outside the marketing area",
        f"The contract places the customer in {state}, and {given.schedule.id} is available in {listed(area)}.",
        action="Check the state, or obtain the decision under which the customer is served.",
        sources=(Source(CONTRACT, "state"),),
    )


@rule(Stage.AVAILABILITY)
def scheduled_without_contract(given: Given, ineligible: Ineligible) -> Observation | None:
    """Federal energy may be scheduled only by a customer with a contract to buy it."""
    products = _PRODUCTS[given.schedule.family]
    if not given.schedules.ever(products):
        return None
    scheduled = given.schedules.energy(products, given.month)
    kwh = scheduled.total()
    if not kwh.widest.low:
        return None
    hours = [hour for hour, _ in scheduled.above_zero()]
    when = hours_in_words(hours) if hours else given.month
    return Observation(
        "scheduled-without-contract",
        "violation",
        "Federal energy was scheduled with no contract for it",
        f"{kwh.in_words('kWh')} of {' or '.join(products)} energy was scheduled in {when}, though {ineligible.reason}.",
        action="Add the contract to contract.toml if there is one; otherwise ask on what terms the energy was taken.",
        hours=tuple(hours),
        sources=scheduled.sources,
    )
