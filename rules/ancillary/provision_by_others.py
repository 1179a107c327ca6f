"""Ancillary services that the customer provides itself or buys elsewhere."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal

from auditor.case.terms.contract import SelfProvided
from auditor.case.terms.files import CONTRACT
from auditor.case.terms.needs import contract_term
from auditor.core.charges import ANCILLARY_SERVICES, charge_name
from auditor.core.clock import Month
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.facts import Ancillary, Provided

BY_OTHERS = term("ancillary_by_others", "list", "Services that others may provide.", choices=ANCILLARY_SERVICES)
NOTICE_DAYS = term("ancillary_notice_days", "days", "The notice that a change of provider takes.", whole=range(3661))
EXIT_MONTH = term("regulation_notice_month", "month", "The month by which notice to leave is due.", whole=range(1, 13))
EXIT_DAY = term("regulation_notice_day", "day", "The day by which notice to leave is due.", whole=range(1, 29))

_APPROVAL = contract_term(
    "self_provided.approved",
    "Southwestern's decision on the election to have others provide {subject}.",
    "No decision is on file on the election to have others provide {subject}.",
)._replace(holder="southwestern")
_METERS_MOVED = contract_term(
    "self_provided.meters_moved",
    "The date on which the meters were moved to another balancing area.",
    "Regulation is owed until the meters leave the balancing area, and no such date is on file.",
)

# The earliest days that an election could take effect, each with the condition that sets it.
Conditions = Callable[[Given, SelfProvided], list[tuple[date, str]]]


@rule(Stage.AVAILABILITY, terms=[BY_OTHERS], optional=[NOTICE_DAYS], sets=["provider"])
def provision_by_others(given: Given, ancillary: Ancillary) -> Iterator[NotOwed | Observation | Provided]:
    """With approval, others may provide a service from the first month that starts after notice and any equipment."""
    return _provider(given, ancillary, _usual)


@rule(Stage.AVAILABILITY, terms=[BY_OTHERS, NOTICE_DAYS, EXIT_MONTH, EXIT_DAY], sets=["provider"])
def provision_by_others_or_leaving(given: Given, ancillary: Ancillary) -> Iterator[NotOwed | Observation | Provided]:
    """With approval and notice, others may provide a service. Load in the area drops regulation only by leaving it.

    Notice by the yearly deadline takes effect the next calendar year, and the charge runs until the meters have moved.
    """
    leaving = ancillary.charge == "regulation" and given.contract.load_in_balancing_area
    return _provider(given, ancillary, _leaving if leaving else _usual)


def _usual(given: Given, election: SelfProvided) -> list[tuple[date, str]]:
    days = given.whole(NOTICE_DAYS) if given.has(NOTICE_DAYS) else 0
    found = [(election.notice + timedelta(days=days), f"notice given on {election.notice} takes {days} days")]
    if election.equipment_ready:
        found.append((election.equipment_ready, f"the equipment was ready only on {election.equipment_ready}"))
    return found


def _leaving(given: Given, election: SelfProvided) -> list[tuple[date, str]]:
    deadline = date(election.notice.year, given.whole(EXIT_MONTH), given.whole(EXIT_DAY))
    year = deadline.year + (1 if election.notice <= deadline else 2)
    reason = f"notice is due by {deadline:%B} {deadline.day} for the next calendar year, and came on {election.notice}"
    found = [*_usual(given, election), (date(year, 1, 1), reason)]
    if election.meters_moved:
        found.append((election.meters_moved, f"the meters left the balancing area only on {election.meters_moved}"))
    return found


def _provider(given: Given, ancillary: Ancillary, conditions: Conditions) -> Iterator[NotOwed | Observation | Provided]:
    service = ancillary.charge
    day = given.month.first_day
    share = Decimal(1)
    doubt = None
    sources = []
    for election in sorted(given.contract.self_provided, key=lambda e: (e.start, e.notice)):
        if election.service != service or not election.start <= day <= (election.until or day):
            continue
        sources.append(Source(CONTRACT, f"self_provided {service} from {election.start}"))
        if obstacle := _obstacle(given, election, conditions):
            yield _not_yet(given, election, obstacle, sources[-1])
            continue
        share = min(share, 1 - election.percent / 100)
        doubt = doubt or _doubt(election, leaving=conditions is _leaving)
    provided = Provided(service, ancillary, share, doubt, sources=tuple(sources))
    if not sources:
        # With no election on file, the provisions on notice have no part in the amount.
        given.cite_nothing()
    yield provided
    if not share and not doubt:
        yield NotOwed(service, "others provide it, with notice given and approval on file", sources=tuple(sources))


def _obstacle(given: Given, election: SelfProvided, conditions: Conditions) -> str | None:
    if election.service not in given.words(BY_OTHERS):
        return "the schedule does not let others provide it"
    if election.approved is False:
        return "Southwestern has not approved it"
    earliest, reason = max(conditions(given, election))
    if earliest <= given.month.first_day:
        return None
    return f"{reason}, so it takes effect in {Month.of(earliest).shift(earliest.day > 1)}"


def _doubt(election: SelfProvided, *, leaving: bool) -> Need | None:
    if election.approved is None:
        return _APPROVAL.need(subject=charge_name(election.service).lower())
    return _METERS_MOVED.need() if leaving and election.meters_moved is None else None


def _not_yet(given: Given, election: SelfProvided, obstacle: str, source: Source) -> Observation:
    return Observation(
        "self-provision-not-in-effect",
        "note",
        "An election to self-provide is not in effect",
        f"The customer elected to have others provide {charge_name(election.service).lower()} from {election.start},"
        f" but in {given.month} it is still taken from Southwestern: {obstacle}.",
        charge=election.service,
        subject=str(election.start),
        sources=(source,),
    )
