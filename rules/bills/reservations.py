"""What the reservations on a bill prove of its ancillary services."""

from decimal import Decimal
from typing import NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.case.records import Increment
from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.figures import Figure
from auditor.core.money import CENT, ZERO, dollars
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Yardstick
from auditor.engine.given import Given
from auditor.measures.records.billed import printed_quantity
from auditor.measures.records.coverage import reservations_needed

from ..ancillary.services import RATES
from ..common.facts import Ancillary
from ..transmission.long_term import FIRM_RATES
from ..transmission.reservations import NONFIRM_DIVISORS, NONFIRM_PERCENT, NONFIRM_RATES
from .evidence import DEMAND_CHARGES, is_part_month, text_is_sure

_CHARGES = ("firm_transmission", "nonfirm_transmission", "network_transmission")
# A rate that comes of a division may be printed this share off.
_ROUNDING = Decimal("0.01")


@rule(Stage.CORROBORATION, corroborates=True)
def ancillaries_on_billed_reservations(given: Given, service: Ancillary) -> Yardstick | None:
    """A service that goes with every delivery is owed on each reservation billed, at the rate of its increment."""
    if (
        service.charge not in PRICED_ANCILLARY
        or service.follows != "delivery"
        or not reservations_needed(given.case, given.month)
    ):
        return None
    lines = [line for line in given.billed.of(given.month) if line.charge in _CHARGES and line.amount]
    if not _shows_all_service(given, service, lines):
        return None
    standing = {line for charge in _CHARGES for line in given.billed.standing(given.month, charge)}
    least = ZERO
    most = ZERO
    for line in lines:
        reserved = _reserved(given, line)
        rate = reserved and _rate(given, RATES[service.charge, reserved.increment])
        if not reserved or not rate or (len(lines) == 1 and _may_be_long_term(line, reserved)):
            return None
        most += reserved.quantity * rate
        # An hourly service may be billed on the energy delivered, and a line that stands twice may be a duplicate.
        if reserved.increment != "hourly" and line in standing:
            least += reserved.quantity * rate
    called_for = dollars(most) if least == most else f"between {dollars(least)} and {dollars(most)}"
    return Yardstick(
        service.charge,
        "ancillary-reservations-differ",
        "An ancillary service does not follow the reservations of its bill",
        f"The transmission lines of the same bill are taken as the yardstick, and they call for {called_for}.",
        Figure(least, most),
        "$",
        tuple(lines),
    )


def _shows_all_service(given: Given, service: Ancillary, lines: list[InvoiceLine]) -> bool:
    billed = given.billed
    if not lines or is_part_month(given) or billed.standing(given.month, "interconnection"):
        return False
    unseen = any(billed.may_hold_unseen(given.month, charge) for charge in (*_CHARGES, service.charge))
    agreement = given.contract.transmission.service if given.contract.transmission else None
    long_term = DEMAND_CHARGES.get(agreement or "")
    lacks_agreement = long_term is not None and all(line.charge != long_term for line in lines)
    return not unseen and not lacks_agreement and text_is_sure(given, service, service.charge)


class _Reserved(NamedTuple):
    increment: Increment
    quantity: Decimal


def _may_be_long_term(line: InvoiceLine, reserved: _Reserved) -> bool:
    """Such a line is a billing demand, which another rule measures."""
    return reserved.increment == "monthly" and line.charge != "nonfirm_transmission"


def _reserved(given: Given, line: InvoiceLine) -> _Reserved | None:
    """The increment whose rate a line prints, and the kW times the number of increments that its amount is for."""
    if not line.rate or not line.quantity or printed_quantity([line]) is None or line.invoice in given.billed.replaced:
        return None
    quantity = line.quantity * round(line.amount / (line.quantity * line.rate))
    if abs(quantity * line.rate - line.amount) > (Decimal("0.5") if given.billed.in_whole_dollars(line) else CENT):
        return None
    if line.charge == "network_transmission":
        return _Reserved("monthly", printed_quantity([line]) or quantity)
    rates = _nonfirm_rates(given) if line.charge == "nonfirm_transmission" else _firm_rates(given)
    near = (each for each, rate in rates.items() if rate and abs(line.rate - rate) <= rate * _ROUNDING)
    return next((_Reserved(increment, quantity) for increment in near), None)


def _rate(given: Given, name: str) -> Decimal | None:
    term = given.schedule.terms.get(name)
    value = None if term is None or term.unconfirmed else term.on(given.month.first_day)
    return value if isinstance(value, Decimal) else None


def _firm_rates(given: Given) -> dict[Increment, Decimal | None]:
    return {increment: _rate(given, name) for increment, name in FIRM_RATES.items()}


def _nonfirm_rates(given: Given) -> dict[Increment, Decimal | None]:
    percent = _rate(given, NONFIRM_PERCENT)
    firm = _firm_rates(given)["monthly"]
    if percent is None or firm is None:
        return {increment: _rate(given, name) for increment, name in NONFIRM_RATES.items()}
    divisors = {increment: _rate(given, name) for increment, name in NONFIRM_DIVISORS.items()}
    monthly = firm * percent / 100
    return {"monthly": monthly, **{increment: each and monthly / each for increment, each in divisors.items()}}
