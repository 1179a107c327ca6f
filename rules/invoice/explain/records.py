"""Differences that a record which the case lacks could explain. Each is undetermined."""

from collections.abc import Iterator
from decimal import ROUND_HALF_UP, Decimal

from auditor.case.terms.needs import contract_term, event, interpretation
from auditor.core.charges import CREDITS, ENERGY
from auditor.core.clock import Month
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO
from auditor.core.needs import Need, merged
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Ineligible
from auditor.engine.given import Given
from auditor.measures.records.billed import printed_quantity

from ...common.facts import UnpricedCharge
from ..group.entries import Entry, at_presumed_rates, outside, under_its_schedule
from ..group.search import FEW, grouped
from ..identify.figures import DAYS_OF_A_STANDARD_MONTH, Restated, may_be_a_part_month
from ..kinds import AFTER_THE_FACT, BY_RESERVATION, MAIN_CHARGE
from .differences import ON_ITS_FACE, Differing, Doubted, Part

_PART_MONTH = interpretation(
    "part_month",
    "The contract's rule for a part month.",
    "The line is prorated by days, and the schedule does not say how a part month is billed.",
)
_DEMAND_IN_KILOWATTS = contract_term(
    "peaking.contract_demand_kw",
    "The contract demand, in kW.",
    "The contract demand on file is {kw:number} kW, a thousandth of the demand billed, so it may be in MW.",
)
_KILO = 1000
_REDUCTION = event(
    "reductions",
    "Southwestern's record of any reduction in service in {months}.",
    "The line may be net of a credit for a reduction in service.",
)


def _allows(bounds: Figure, value: Decimal, slack: Decimal) -> tuple[Need, ...]:
    return () if outside(bounds, value, slack) else bounds.needs


@rule(Stage.DOUBTS, common=True)
def within_tolerance(given: Given, differences: Differing) -> Iterator[Doubted]:
    """An amount that rests on a presumption, such as a file being complete, proves no error within its tolerance."""
    wholes: dict[str, Entry] = {}
    for part in differences.parts:
        found = part.found
        if part.cause == "extra" and found.charge not in wholes:
            wholes[found.charge] = Entry(found.account.items, found.account.billed)
        if needs := _tolerating(part, wholes[found.charge] if part.cause == "extra" else found.entry):
            yield Doubted(part, needs)


def _tolerating(part: Part, entry: Entry) -> tuple[Need, ...]:
    compared = part.found.compared
    right = compared.right
    if part.cause in ("repeated", "bounds", "bills") or (part.cause == "arithmetic" and not compared.corrected):
        return ()
    if part.cause == "not-owed":
        return tuple(doubt.need for doubt in entry.reason.doubts) if isinstance(entry.reason, Ineligible) else ()
    if part.cause == "unbilled":
        return _allows(at_presumed_rates(entry), ZERO, ZERO)
    if compared.corrected and entry.owed.value is not None:
        # Corrections state no rate or quantity of the whole, so only the sum can be judged.
        return _allows(entry.allowed, entry.amount, entry.slack)
    if part.cause == "rate" and compared.wrong_rates:
        return right.rate_bounds.needs if right.rate_bounds and compared.rates_within_bounds else ()
    if part.cause == "quantity" and right.quantity and compared.quantity is not None:
        # A product of which the records show none may share the line, if it has the same rate.
        none = (i.quantity for i in entry.items[:FEW] if i.quantity and i.amount.value == 0 and i.rate == right.rate)
        bounds = total([right.quantity, *(none if len(entry.charges) > 1 else ())]).widest
        return _allows(bounds, compared.quantity, Decimal("0.5"))
    if part.cause == "quantity":
        return _allows(at_presumed_rates(entry), entry.amount, entry.slack)
    if part.cause == "rate" and compared.quantity:
        return (
            _allows(right.rate_bounds.times(compared.quantity), entry.amount, entry.slack) if right.rate_bounds else ()
        )
    return () if part.cause == "arithmetic" else _allows(entry.allowed, entry.amount, entry.slack)


@rule(Stage.DOUBTS, common=True)
def may_hold_more(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A line could also hold an amount that rests on a record which the case lacks."""
    over = {part.found.charge for part in differences.parts if part.amount > 0 and _shows_no_kilowatts(part)}
    reserved = over.intersection(BY_RESERVATION)
    for part in differences.parts:
        # Several charges that are too high by no number of kW look like those of a reservation.
        if len(reserved) > 1 and part.found.charge in reserved and (reasons := part.found.account.contingent):
            yield Doubted(part, (reasons[0].need,))
        has_room = part.found.entry.billed and part.found.entry.items
        if has_room and (
            needs := merged([_more_of_its_charge(part), _more_of_another(given, part), _more_energy(part)])
        ):
            yield Doubted(part, needs)


def _shows_no_kilowatts(part: Part) -> bool:
    rate = part.found.compared.right.rate
    return part.cause == "amount" and (not rate or bool(part.amount % rate))


def _more_of_its_charge(part: Part) -> Iterator[Need]:
    found = part.found
    compared = found.compared
    printed = part.cause == "arithmetic" or (part.cause == "rate" and compared.wrong_rates)
    if part.falls_short or part.cause == "bills" or (printed and not compared.corrected):
        return
    if part.cause == "quantity" and found.item and found.item.plain_quantity and "rate" in found.item.in_doubt:
        # Another text could set another rate, but not another contract demand or other kWh.
        return
    for reason in found.account.contingent:
        # One that speaks only for lines at its rates would have a line of its own.
        lines = found.entry.billed[:FEW] if len(compared.lines) > 1 or not reason.only_at_rates else ()
        if any(under_its_schedule(each, reason) and reason.explains(each.line) for each in lines):
            yield reason.need


def _more_of_another(given: Given, part: Part) -> Iterator[Need]:
    """Only a line that its own figures do not give has room for a sum of another charge."""
    found = part.found
    named = {charge for each in found.entry.billed[:FEW] for charge in each.charges}
    by_figures = part.cause != "arithmetic" and found.compared.quantity is not None and found.compared.right.rate
    if by_figures and (found.entry.owed.value is not None or len(named) < 2 or part.cause == "bills"):
        return
    folded = {charge for charge in ("regulation_adder", "service_reduction") if MAIN_CHARGE[charge] in named}
    counted = found.entry.charges if part.cause == "quantity" else (found.charge,)
    for charge in sorted({*named, *folded}.difference(counted)):
        account = found.statement.account(charge)
        if account.billed or (part.amount < 0) != (charge in CREDITS):
            continue
        if charge == "service_reduction" and charge not in named:
            yield from _unknown_reduction(given, part)
            continue
        yield from (reason.need for reason in account.contingent if not reason.only_at_rates)
        yield from (need for item in account.items if isinstance(item, UnpricedCharge) for need in item.amount.needs)


def _more_energy(part: Part) -> Iterator[Need]:
    """Where the rates are not known, peaking energy that is too high may hold supplemental energy that has no line."""
    account = part.found.statement.account("supplemental_energy")
    if part.found.charge == "peaking_energy" and part.cause == "quantity" and part.amount > 0 and not account.billed:
        unpriced = (item for item in account.items if item.rate is None and item.quantity and item.quantity.low)
        yield from (need for item in unpriced for need in item.amount.needs)


def _unknown_reduction(given: Given, part: Part) -> Iterator[Need]:
    """With a contract on file and no reduction, a capacity line that falls short is taken at its word."""
    items = part.found.statement.account("service_reduction").items
    priced = any(not isinstance(item, UnpricedCharge) for item in items)
    # With no text, a credit that came a month late cannot be priced either.
    months = (given.month, given.month.shift(-1)) if items else (given.month,)
    reduced = any(Month.of(reduction.start) in months for reduction in given.events.reductions)
    if not priced and (reduced or not given.case.contract.on_file):
        yield _REDUCTION.need(given.month)


@rule(Stage.DOUBTS, common=True)
def may_be_prorated(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A line that is only prorated by the days of a part month is no error, unless the case says how to bill one."""
    by_rate = grouped(differences.parts, lambda part: _days_in_rate(given, part))
    for days, parts in by_rate.items():
        known = days and may_be_a_part_month(given, len(parts)) and (len(parts) > 1 or given.case.contract.on_file)
        if known and given.interpretation("part_month") == "open":
            yield from (Doubted(part, (_PART_MONTH.need(given.month),)) for part in parts)
    for part in differences.parts:
        lines = part.found.entry.billed[:FEW]
        prorated = any(isinstance(fact, Restated) and fact.prorated for each in lines for fact in each.basis)
        printed = sum((each.line.quantity or ZERO for each in lines), ZERO)
        if prorated and part.cause not in ON_ITS_FACE and part.found.compared.right.known_quantity in (None, printed):
            undecided = given.interpretation("part_month") == "open"
            yield from [Doubted(part, (_PART_MONTH.need(given.month),))] if undecided else ()


def _days_in_rate(given: Given, part: Part) -> int | None:
    """The number of days for which a printed rate is the right one's share."""
    compared = part.found.compared
    right = compared.right.rate
    if part.cause != "rate" or not right or not compared.wrong_rates or part.found.charge in (*ENERGY, *AFTER_THE_FACT):
        return None
    rate = compared.wrong_rates[0]
    for length in (given.month.last_day.day, DAYS_OF_A_STANDARD_MONTH):
        days = round(rate / right * length)
        if 0 < days < length and (right * days / length).quantize(rate, ROUND_HALF_UP) == rate:
            return days
    return None


@rule(Stage.DOUBTS, common=True)
def contract_may_be_in_megawatts(given: Given, differences: Differing) -> Iterator[Doubted]:
    """A contract demand of which every bill prints just 1,000 times is in doubt, and the bills are not."""
    terms = given.contract.peaking
    if terms is None or terms.contract_demand_kw >= _KILO:
        return
    billed = {printed_quantity(given.billed.standing(month, "capacity")) for month in given.billed.months}
    if billed - {None} == {terms.contract_demand_kw * _KILO}:
        need = _DEMAND_IN_KILOWATTS.need(kw=terms.contract_demand_kw)
        yield from (Doubted(part, (need,)) for part in differences.resting_on_records)
