"""Months whose schedule the book lacks."""

from collections.abc import Iterator
from decimal import Decimal

from auditor.case.invoices import InvoiceLine
from auditor.case.terms.needs import interpretation
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, dollars
from auditor.core.needs import Need, RecordKind
from auditor.core.text import listed
from auditor.core.workings import Quantity
from auditor.engine.choice import FAMILY_CHARGES, families_named
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import MissingSchedule, ServiceMonth
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import places
from auditor.measures.ratchets import ratchet
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Family

from ..energy.determinants import billing_demand, delivered_energy
from ..transmission.transformation import LOOKBACK
from .facts import Unpriced, UnpricedCharge
from .pricing import billed_as

_TRANSMISSION = {"network": "network_transmission", "firm": "firm_transmission", "interconnection": "interconnection"}
_PRODUCTS = {
    "peaking_energy": "peaking",
    "purchased_power_adder": "peaking",
    "supplemental_energy": "supplemental",
    "excess_energy": "excess",
}
_TEXT = RecordKind(
    "schedule-text",
    "The text of {subject}.",
    "The rule book lacks {name}.",
    "Run 'swpa-audit schedules import FILE --rules DIR' on it, and then audit with --rules DIR.",
    ("schedules",),
    "public",
)
_RATCHETS = interpretation(
    "ratchet",
    "Word of whether Southwestern ratchets the points apart or together.",
    "The points may be ratcheted together, on their combined load.",
)


def text_needed(given: Given, family: Family, name: str) -> Need:
    notices = given.book.notices_for(family, given.month)
    where = f", which is probably in the Federal Register, in {listed(notices)}" if notices else ""
    return _TEXT.need(given.month, subject=name + where, name=name)


@rule(Stage.ELIGIBILITY, common=True)
def missing_schedule(
    given: Given, service: ServiceMonth, missing: MissingSchedule
) -> Iterator[Observation | Unpriced | UnpricedCharge]:
    """A service whose schedule the book lacks is never priced under a neighbouring schedule.

    Its amounts are undetermined, but the contract still gives the demand, and the records the energy.
    """
    family = missing.family
    lines = tuple(line for line in service.lines or () if _belongs(given, line, missing))
    contracted = getattr(given.contract, family) is not None and not given.hourly.service.begins_after(given.month)
    if not contracted and not lines:
        return
    name = " or ".join(missing.names) or f"the {family.replace('_', ' ')} schedule before {_nearest(given, missing)}"
    need = text_needed(given, family, name)
    why = missing.gap.note if missing.gap else "The rule book holds no text of this schedule."
    cites = (Citation(missing.names[0] if missing.names else name, "Effective", "Effective", why),)
    unpriced = Unpriced(family, name, cites)
    yield unpriced
    single = missing.names[0] if len(missing.names) == 1 else None
    amount = Quantity("amount", Figure.unknown(need), "$", basis=f"the rule book lacks {name}")
    for charge in FAMILY_CHARGES[family]:
        certain = contracted and charge in _principal(given, missing)
        item = UnpricedCharge(
            charge, amount, amount.figure, of_family=family, named=single, certain=certain, because=(unpriced,)
        )
        yield _with_quantity(given, item) if contracted else item
    how = "which the invoice names" if missing.named else f"which was in force in {given.month}"
    billed = dollars(sum((line.amount for line in lines), ZERO))
    yield Observation(
        "missing-schedule",
        "undetermined",
        f"The rule book lacks {name}",
        f"The rule book has no text for {name}, {how}, so nothing under it is priced.",
        cause=why,
        effect=f"The rates behind at least {billed} of billing are unchecked." if lines else "",
        schedule=single,
        subject=family,
        needs=(need,),
        lines=lines,
        cites=cites,
    )


def _with_quantity(given: Given, item: UnpricedCharge) -> UnpricedCharge:
    """Every known schedule bills capacity on the contract's demand, and energy and its adder on the kWh delivered."""
    if item.charge == "capacity":
        billed_as(item, billing_demand(given))
    elif item.charge in _PRODUCTS and not _is_exempt(given, item.charge):
        energy = delivered_energy(given, _PRODUCTS[item.charge])
        billed_as(item, Quantity("energy", energy.total(), "kWh"))
        item.sources = energy.sources
        item.presumes = energy.presumes
    elif item.charge == "transformation" and (kw := _transformed_kw(given)):
        billed_as(item, kw)
    item.plain_quantity = item.quantity is not None
    return item


def _is_exempt(given: Given, charge: str) -> bool:
    terms = given.contract.peaking
    return charge == "purchased_power_adder" and terms is not None and terms.contract_support


def _transformed_kw(given: Given) -> Quantity | None:
    """Every known schedule has one ratchet for it. It is taken only where nothing else could set the demand."""
    contract = given.contract
    served = [point for point in contract.points if point.transformation is not False]
    terms = (each.terms.get(LOOKBACK) for each in given.book.of_family("peaking"))
    lookbacks = {term.steps[-1].value for term in terms if term}
    own_terms = any(p.transformation_kw is not None or p.transformation_ratchet_months is not None for p in served)
    sure = all(point.transformation for point in served) and not contract.is_unconfirmed("points")
    lookback = lookbacks.pop() if len(lookbacks) == 1 else None
    if not served or not sure or own_terms or contract.transmission or not isinstance(lookback, Decimal):
        return None
    separate = places(served, contract)
    kw = total(ratchet(given.hourly, place, given.month, int(lookback)).demand for place in separate)
    # The points may be ratcheted together, which can only lower the demand.
    return Quantity("ratcheted demand", kw.could_fall([_RATCHETS.need()]) if len(separate) > 1 else kw, "kW")


def _belongs(given: Given, line: InvoiceLine, missing: MissingSchedule) -> bool:
    if line.schedule:
        return missing.family in families_named(given.book, line.schedule, line.charge)
    return [family for family, charges in FAMILY_CHARGES.items() if line.charge in charges] == [missing.family]


def _principal(given: Given, missing: MissingSchedule) -> tuple[str, ...]:
    """The charges that any schedule of the family would have."""
    if missing.family == "peaking":
        return ("capacity", "peaking_energy")
    if missing.family == "transmission" and given.contract.transmission:
        return (_TRANSMISSION.get(given.contract.transmission.service, "nonfirm_transmission"),)
    return ("excess_energy",)


def _nearest(given: Given, missing: MissingSchedule) -> str:
    schedules = given.book.of_family(missing.family)
    return min(schedules, key=lambda s: abs(s.start - given.month.first_day)).id if schedules else "ID"
