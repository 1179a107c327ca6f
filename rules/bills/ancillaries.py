"""What a billed demand proves of the ancillary services on the same bill."""

from decimal import Decimal

from auditor.case.invoices import InvoiceLine
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.figures import Figure, total
from auditor.core.money import CENT
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected, Yardstick
from auditor.engine.given import Given
from auditor.measures.records.billed import printed_quantity

from ..ancillary.provision_by_others import BY_OTHERS
from ..common.facts import Capacity, Provided, UnpricedCharge
from .evidence import DEMAND_CHARGES, allows, is_part_month, is_settled, printed, text_is_sure
from .ratchets import least_demand

_RESERVED = ("firm_transmission", "nonfirm_transmission")

Demand = tuple[Figure, tuple[InvoiceLine, ...]]


@rule(Stage.CORROBORATION, optional=[BY_OTHERS], corroborates=True)
def ancillaries_on_billed_demand(
    given: Given, provided: Provided, expected: list[Expected], unpriced: list[UnpricedCharge]
) -> Yardstick | None:
    """Where the records do not give the demand, a monthly ancillary charge is owed on that of the same bill."""
    charge = provided.charge
    items = [item for item in expected if item.charge == charge and not item.part]
    # A service under two schedules is measured once, under the first.
    if charge not in PRICED_ANCILLARY or not items or items[0].origin.schedule is not given.schedule:
        return None
    if all(is_settled(item.quantity) for item in items) or is_part_month(given) or _has_reservations(given, items):
        return None
    lines = given.billed.standing(given.month, charge)
    if not all(any(_is_monthly(line, item.rate) for item in items) for line in lines):
        return None
    known = [each for item in items if (each := _billed_demand(given, item))]
    if len(known) < len(items) or (not lines and not _would_have_a_line(given, provided, items)):
        return None
    if charge in PRICED_ANCILLARY[2:] and any(item.charge == charge for item in unpriced):
        return None
    certain = [kw for item, (kw, _) in zip(items, known, strict=True) if not item.in_doubt]
    least = total(certain).low if certain else min(kw.low or Decimal(0) for kw, _ in known)
    if any(item.in_doubt for item in items) and given.has(BY_OTHERS) and charge in given.words(BY_OTHERS):
        # An unconfirmed contract may let others provide part of the service.
        least = Decimal(0)
    if len(items) == 1 and _may_reach_both_services(given, charge):
        other = _transmission_demand(given)
        beyond = (printed_quantity(lines) or 0) - (known[0][0].high or 0)
        if other is None or beyond * 2 > other:
            return None
    stated = listed(kw.in_words("kW") for kw, _ in known)
    whose = "of the same bill" if all(kw.value is not None for kw, _ in known) else "that the bill should have"
    billed = lines or given.billed.may_hold_unseen(given.month, charge)
    return Yardstick(
        charge,
        "ancillary-kw-differs" if billed else "left-off",
        "An ancillary service is not on the billing demand of its bill" if billed else "A charge was left off",
        f"The billing demand {whose}, {stated}, is taken as the yardstick.",
        Figure(least, total(kw for kw, _ in known).high),
        "kW",
        tuple(line for _, own in known for line in own),
        because=tuple(items),
    )


def _may_reach_both_services(given: Given, charge: str) -> bool:
    """Until the contract confirms where the load and the generation lie, transmission may bear the service too."""
    terms = given.contract
    path = "load_in_balancing_area" if charge == "regulation" else "generation_in_balancing_area"
    return bool(terms.peaking and terms.transmission) and charge in PRICED_ANCILLARY[2:] and terms.is_unconfirmed(path)


def _transmission_demand(given: Given) -> Decimal | None:
    terms = given.contract.transmission
    stated = printed(given.billed, given.month, DEMAND_CHARGES.get(terms.service, "")) if terms else None
    return stated.quantity if stated else None


def _is_monthly(line: InvoiceLine, rate: Decimal | None) -> bool:
    """A weekly rate is a quarter of the monthly one, so a line at less than half of it may be for other service."""
    if rate is None:
        return False
    if line.rate is not None:
        return line.rate * 2 > rate
    return line.quantity is not None and abs(line.quantity * rate - line.amount) <= CENT


def _would_have_a_line(given: Given, provided: Provided, items: list[Expected]) -> bool:
    """Only the contract shows that a service with no line is owed, but a collective line shows that it is billed."""
    is_owed = all(item.family == "transmission" and not item.in_doubt for item in items)
    return is_owed or given.billed.may_hold_unseen(given.month, provided.charge)


def _capacity_of(item: Expected) -> Capacity | None:
    return next((fact for fact in item.premises if isinstance(fact, Capacity)), None)


def _billed_demand(given: Given, item: Expected) -> Demand | None:
    """The kW on which an ancillary amount is owed, where Southwestern provides all of the service."""
    capacity = _capacity_of(item)
    whole = all(fact.share == 1 and not fact.doubt for fact in item.premises if isinstance(fact, Provided))
    if capacity is None or not whole or not text_is_sure(given, item, item.charge):
        return None
    records = capacity.quantity.figure
    if records.widest.value is not None:
        return records.widest, ()
    if least := least_demand(given, capacity):
        return least.quantity, least.lines
    stated = printed(given.billed, given.month, DEMAND_CHARGES[capacity.service])
    return (Figure.exactly(stated.quantity), stated.lines) if stated and allows(records, stated.quantity) else None


def _has_reservations(given: Given, items: list[Expected]) -> bool:
    """The ancillary lines of such a bill may hold those of the reservations."""
    firm_agreement = any(each and each.service == "firm" for each in map(_capacity_of, items))
    lines = [line for charge in _RESERVED for line in given.billed.standing(given.month, charge)]
    return len(lines) > firm_agreement or any(given.billed.may_hold_unseen(given.month, each) for each in _RESERVED)
