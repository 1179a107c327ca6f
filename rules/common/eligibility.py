"""Whether a schedule is in force, whether the customer is served under it, and which schedule takes a shared charge."""

from dataclasses import dataclass

from auditor.case.records import FEDERAL
from auditor.case.terms import CONTRACT
from auditor.core.charges import charge_name
from auditor.core.clock import hours_in_words
from auditor.core.needs import worded
from auditor.core.source import Source
from auditor.core.text import listed
from auditor.engine.choice import FAMILY_CHARGES, families_named
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Ineligible, NotOwed, ServiceMonth
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.rulebook.schedule import FAMILIES, Family

from ..transmission.losses import LAG
from .facts import Assessed, Available, Unpriced

MARKETING_AREA = term("marketing_area", "list", "The postal codes of the states in which the schedule is available.")

CONTRACTS: dict[Family, str] = {
    "peaking": "Power Sales Contract",
    "transmission": "Service Agreement for non-Federal service",
    "excess_energy": "contract to buy excess energy",
}
_PRODUCTS: dict[Family, tuple[str, ...]] = {"peaking": FEDERAL[:2], "transmission": (), "excess_energy": FEDERAL[2:]}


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
def contract_for_service(given: Given, _: InForce) -> Eligible | Ineligible | list[Contingent | Eligible | Ineligible]:
    """A schedule serves only a customer with a contract for its service, and only once that service has begun."""
    family = given.schedule.family
    sources = (Source(CONTRACT, f"[{family}]"),)
    if getattr(given.contract, family) is None:
        ineligible = Ineligible(FAMILY_CHARGES[family], f"the case shows no {CONTRACTS[family]}", sources=sources)
        return [ineligible, *_losses_left(given)]
    if given.hourly.before_service(given.month):
        reason = f"service begins only on {given.contract.service_start}"
        return Ineligible(FAMILY_CHARGES[family], reason, sources=(Source(CONTRACT, "service_start"),))
    return Eligible(sources=sources)


def _losses_left(given: Given) -> list[Contingent]:
    """Losses fall due some months late, and so may outlast the contract."""
    incurred = given.month.shift(-given.whole(LAG, cite=False) if given.has(LAG) else 0)
    if getattr(given.case.contract.on(incurred.first_day), given.schedule.family) is None:
        return []
    missing = f"The contract has ended, and the losses of {incurred} fall due in this month."
    return [Contingent("losses", worded(missing, "The settlement of losses at the end of the contract."))]


@rule(Stage.ELIGIBILITY)
def period_in_doubt(given: Given, in_force: InForce, _: Eligible) -> Observation | None:
    """A month that rests on an inference, or lies past the schedule's printed end, is priced and says so."""
    schedule, day = given.schedule, given.month.first_day
    notes = [doubt.note for doubt in schedule.doubts if doubt.start <= day <= (doubt.end or day)]
    if not notes and schedule.end and day > schedule.end:
        notes = [f"Its printed period ends on {schedule.end}, and the rule book knows of no extension or successor."]
    if in_force.imposed or not notes:
        return None
    return Observation(
        "period-inferred",
        "note",
        f"It is inferred that {schedule.id} was in force",
        f"{given.month} is priced under {schedule.id} by inference. {' '.join(notes)}",
        action="Confirm the schedule with Southwestern. If another was in force, add it with --rules.",
    )


@rule(Stage.ELIGIBILITY, terms=[MARKETING_AREA])
def marketing_area(given: Given, _: Eligible) -> Observation | None:
    """Federal power is sold within the marketing area. Checked where the contract gives a state."""
    state, area = given.contract.state, given.words(MARKETING_AREA)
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
    if not given.hourly.ever_scheduled(products):
        return None
    scheduled = given.hourly.scheduled(products, given.month)
    if not (hours := [hour for hour, _ in scheduled.above_zero()]):
        return None
    return Observation(
        "scheduled-without-contract",
        "violation",
        "Federal energy was scheduled with no contract for it",
        f"{scheduled.total().in_words('kWh')} of {' or '.join(products)} energy was scheduled in {hours_in_words(hours)},"
        f" though {ineligible.reason}.",
        action="Add the contract to contract.toml if there is one; otherwise ask on what terms the energy was taken.",
        hours=tuple(hours),
        sources=scheduled.sources,
    )


@rule(Stage.ASSIGNMENT, sets=["assignment"])
def charged_once(
    given: Given, available: Available, carriers: list[Available], unpriced: list[Unpriced]
) -> Assessed | NotOwed | None:
    """A charge that two schedules carry is owed once. It is priced under the peaking schedule if there is one."""
    charge = available.charge
    # The provisions that bear on it are those of the charge itself, under each schedule.
    given.cite_nothing()
    if any(_may_be_under(given, missing.family, charge) for missing in unpriced):
        return None
    first = min((other for other in carriers if other.charge == charge), key=_precedence)
    if first is available:
        return Assessed(charge)
    if charge in ("transformation", "power_factor") and given.interpretation("shared_charges") == "each_schedule":
        return Assessed(charge)
    reason = (
        f"{first.schedule_id} and {given.schedule.id} both provide for '{charge_name(charge)}', and it is owed once"
    )
    return NotOwed(charge, reason, "charged-twice", because=(first,))


def _precedence(available: Available) -> int:
    assert available.origin.schedule
    return FAMILIES.index(available.origin.schedule.family)


def _may_be_under(given: Given, missing: Family, charge: str) -> bool:
    """Whether a shared charge could belong to a schedule that the book lacks, and so must not be priced here."""
    if charge not in FAMILY_CHARGES[missing]:
        return False
    names = {line.schedule for line in given.case.invoices if line.month == given.month and line.charge == charge}
    billed_under = {family for name in names if name for family in families_named(given.book, name, charge)}
    own = given.schedule.family
    return missing in billed_under or (own not in billed_under and FAMILIES.index(missing) < FAMILIES.index(own))
