"""What a billed demand proves of the ancillary services on the same bill."""

from decimal import Decimal

from auditor.core.figures import Figure
from auditor.core.money import number
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Expected, Yardstick
from auditor.engine.given import Given

from ..ancillary.provision_by_others import BY_OTHERS
from ..ancillary.services import PRICED
from ..common.facts import Capacity, Provided
from .evidence import DEMAND_CHARGES, Printed, allows, is_part_month, is_settled, printed, text_is_sure

_RESERVED = ("firm_transmission", "nonfirm_transmission")


@rule(Stage.CORROBORATION, optional=[BY_OTHERS], corroborates=True)
def ancillaries_on_billed_demand(given: Given, provided: Provided, expected: list[Expected]) -> Yardstick | None:
    """Where the records do not give the demand, a monthly ancillary charge is owed on that of the same bill."""
    charge = provided.charge
    items = [item for item in expected if item.charge == charge and not item.part]
    # A service under two schedules is measured once, under the first.
    if charge not in PRICED or not items or items[0].origin.schedule is not given.schedule:
        return None
    if all(is_settled(item.quantity) for item in items) or is_part_month(given):
        return None
    lines = given.billed.standing(given.month, charge)
    rates = {item.rate for item in items}
    demands = [_billed_demand(given, item) for item in items]
    if (
        not lines
        or any(line.rate is None or line.rate not in rates for line in lines)
        or _has_reservations(given, items)
    ):
        return None
    known = [each for each in demands if each]
    if len(known) < len(items):
        return None
    most = sum((each.quantity for each in known), Decimal(0))
    certain = [each.quantity for item, each in zip(items, known, strict=True) if not item.in_doubt]
    least = sum(certain, Decimal(0)) if certain else min(each.quantity for each in known)
    if any(item.in_doubt for item in items) and given.has(BY_OTHERS) and charge in given.words(BY_OTHERS):
        # An unconfirmed contract may let others provide part of the service.
        least = Decimal(0)
    stated = listed(f"{number(each.quantity)} kW" for each in known)
    return Yardstick(
        charge,
        "ancillary-kw-differs",
        "An ancillary service is not on the billing demand of its bill",
        f"The billing demand of the same bill, {stated}, is taken as the yardstick.",
        Figure(least, most),
        "kW",
        tuple(line for each in known for line in each.lines),
        because=tuple(items),
    )


def _capacity_of(item: Expected) -> Capacity | None:
    return next((fact for fact in item.premises if isinstance(fact, Capacity)), None)


def _billed_demand(given: Given, item: Expected) -> Printed | None:
    """The kW on which an ancillary amount is owed, where Southwestern provides all of the service."""
    capacity = _capacity_of(item)
    whole = all(fact.share == 1 and not fact.doubt for fact in item.premises if isinstance(fact, Provided))
    if capacity is None or not whole or not text_is_sure(given, item, item.charge):
        return None
    records = capacity.quantity.figure
    if records.widest.value is not None:
        return Printed(records.widest.value, ())
    stated = printed(given.billed, given.month, DEMAND_CHARGES[capacity.service])
    return stated if stated and allows(records, stated.quantity) else None


def _has_reservations(given: Given, items: list[Expected]) -> bool:
    """The ancillary lines of such a bill may hold those of the reservations."""
    firm_agreement = any(each and each.service == "firm" for each in map(_capacity_of, items))
    lines = [line for charge in _RESERVED for line in given.billed.standing(given.month, charge)]
    return len(lines) > firm_agreement or any(given.billed.may_hold_unseen(given.month, each) for each in _RESERVED)
