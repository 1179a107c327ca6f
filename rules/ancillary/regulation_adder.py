"""The regulation purchased adder."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.events import RegulationAdder
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import dollars, number, price
from auditor.core.needs import Need, worded
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, NotOwed, Tolerance
from auditor.engine.given import Given

from ..common.facts import Assessed, Available, Provided
from ..common.pricing import equals, rounded, undetermined
from ..energy.peaking import SUPPLEMENTAL_RATE
from ..penalties.capacity_overrun import KW_PER_MW

CHARGE = "regulation_adder"
PAYMENTS = term(
    "regulation_adder_payments", "count", "The equal payments that a year's share is split into.", positive=True
)
PHASE = term("regulation_adder_phase", "%", "Where stated, the share of the year's stored energy that is recovered.")


def adder_inputs(given: Given) -> RegulationAdder | None:
    return next((entry for entry in given.events.regulation_adder if entry.year == given.month.year), None)


def inputs_needed(given: Given) -> Need:
    year = given.month.year
    return worded(
        f"The inputs of the regulation purchased adder for {year} are not on file.",
        f"Southwestern's figures for {year} (the customer's MW, the total MW and the total cost), for events.toml.",
    )


@rule(Stage.AVAILABILITY, sets=["regulation adder applicability"])
def regulation_adder_applicability(
    given: Given, regulation: Annotated[Provided, "regulation"]
) -> Iterator[Available | Contingent | NotOwed]:
    """The adder is owed by a customer with load in the balancing area that takes regulation from Southwestern."""
    terms, source = given.contract.transmission, (Source(CONTRACT, "load_in_balancing_area"),)
    interconnection = given.schedule.family == "transmission" and terms and terms.service == "interconnection"
    if not given.contract.load_in_balancing_area:
        yield NotOwed(
            CHARGE, "it is recovered only from load inside the balancing area", "not-available", sources=source
        )
    elif not regulation.share and not regulation.doubt:
        yield NotOwed(CHARGE, "the customer no longer takes regulation from Southwestern")
    elif (not regulation.share or interconnection) and adder_inputs(given) is None:
        # Neither takes regulation as a rule, so only Southwestern's figures could show that a share is owed.
        yield Contingent(CHARGE, inputs_needed(given))
    elif not regulation.share and regulation.doubt:
        yield Contingent(CHARGE, regulation.doubt)
    else:
        yield Available(CHARGE, sources=source)


@rule(Stage.AVAILABILITY, sets=["regulation adder applicability"])
def regulation_adder_when_determined(
    given: Given, regulation: Annotated[Provided, "regulation"]
) -> Iterator[Available | Contingent | NotOwed]:
    """Load in the area that takes regulation owes the adder, in a year for which Southwestern has determined one.

    A customer that gave notice to leave the area pays that year's costs during the next, wherever its load then lies.
    """
    year, entry = given.month.year, adder_inputs(given)
    left = [e for e in given.contract.self_provided if e.service == "regulation" and e.notice.year == year - 1]
    found: Iterable[Available | Contingent | NotOwed] = regulation_adder_applicability(given, regulation)
    if left:
        found = [Available(CHARGE, sources=(Source(CONTRACT, f"self_provided regulation from {left[0].start}"),))]
    for fact in found:
        yield Contingent(CHARGE, inputs_needed(given)) if isinstance(fact, Available) and entry is None else fact


@rule(Stage.CHARGES, terms=[PAYMENTS], optional=[PHASE], sets=[CHARGE])
def regulation_adder_charge(given: Given, _: Annotated[Assessed, CHARGE]) -> Expected:
    """The value of the year's stored energy is shared by peak ratio, and paid in equal parts.

    The energy is valued net of the previous year's highest supplemental energy rate. A node's share is split again
    among its members. During a phase-in, only part of the energy is recovered.
    """

    def stored(mwh: Decimal, per_mwh: Decimal) -> tuple[Decimal, str] | None:
        rate = _highest_supplemental_rate(given, given.month.year - 1)
        if rate is None:
            return None
        percent = given.number(PHASE) if given.has(PHASE) else Decimal(100)
        phase = "" if percent == 100 else f"{number(percent)}% × "
        net = f"({price(per_mwh)} − {price(rate * KW_PER_MW)})"
        return mwh * (per_mwh - rate * KW_PER_MW) * percent / 100, f"{phase}{number(mwh)} MWh × {net}"

    return _share(given, stored)


def _highest_supplemental_rate(given: Given, year: int) -> Decimal | None:
    """None where the book lacks a peaking schedule of that year."""
    rates = []
    for month in Month(year, 1).through(Month(year, 12)):
        schedule = given.schedule_in(month, "peaking")
        stated = schedule.terms.get(SUPPLEMENTAL_RATE) if schedule else None
        if stated is None or not isinstance(rate := stated.on(month.first_day), Decimal):
            return None
        rates.append(rate)
    return max(rates)


@rule(Stage.CHARGES, terms=[PAYMENTS], sets=[CHARGE])
def regulation_adder_on_purchases(given: Given, _: Annotated[Assessed, CHARGE]) -> Expected:
    """What regulation purchases cost above the supplemental energy rate is shared by peak ratio, in equal parts.

    The rate is this month's. The purchases are last year's, so a bill that its rate would explain is undetermined.
    """

    def above(rate: Decimal | None) -> Expected:
        def purchased(mwh: Decimal, per_mwh: Decimal) -> tuple[Decimal, str] | None:
            if rate is None:
                return None
            net = f"({price(per_mwh)} − {price(rate * KW_PER_MW)})"
            return (per_mwh - rate * KW_PER_MW) * mwh, f"{net} × {number(mwh)} MWh"

        return _share(given, purchased)

    item = above(given.borrow("peaking", SUPPLEMENTAL_RATE))
    other = above(_highest_supplemental_rate(given, given.month.year - 1)).amount.value
    if item.amount.value is not None and other is not None and other != item.amount.value:
        missing = "The schedule does not say which year's supplemental energy rate is taken off the purchases."
        need = worded(missing, f"Southwestern's net cost for {given.month.year}, as total_cost in events.toml.")
        item.tolerance = Tolerance(Figure.between(min(item.amount.value, other), max(item.amount.value, other), [need]))
    return item


def _share(given: Given, valued: Callable[[Decimal, Decimal], tuple[Decimal, str] | None]) -> Expected:
    """A month's payment. `valued` gives the year's cost, and its workings, from its MWh and their price."""
    entry = adder_inputs(given)
    if entry is None:
        return undetermined(CHARGE, [inputs_needed(given)])
    sources = (Source(EVENTS, f"regulation_adder for {entry.year}"),)
    if entry.monthly_amount is not None:
        amount = rounded(given, Figure.exactly(entry.monthly_amount))
        return Expected(CHARGE, amount, f"the amount that the contract fixes{equals(amount)}", sources=sources)
    assert entry.customer_mw is not None and entry.total_mw
    cost = None if entry.total_cost is None else (entry.total_cost, dollars(entry.total_cost))
    if entry.mwh is not None and entry.price is not None:
        cost = valued(entry.mwh, entry.price)
    if cost is None:
        need = worded(
            "The cost is net of a supplemental energy rate, and the rule book lacks the schedule that sets it.",
            f"Southwestern's net cost for {entry.year}, as total_cost in place of mwh and price in events.toml.",
        )
        return undetermined(CHARGE, [need], sources=sources)
    ratios = [(entry.customer_mw, entry.total_mw)]
    if entry.node_mw is not None and entry.node_members_mw:
        ratios = [(entry.customer_mw, entry.node_members_mw), (entry.node_mw, entry.total_mw)]
    payments = given.number(PAYMENTS)
    top, bottom = cost[0], payments
    for part, whole in ratios:
        top, bottom = top * part, bottom * whole
    amount = rounded(given, Figure.exactly(top / bottom))
    shares = " × ".join(f"({number(part)} ÷ {number(whole)} MW)" for part, whole in ratios)
    return Expected(CHARGE, amount, f"{shares} × {cost[1]} ÷ {number(payments)}{equals(amount)}", sources=sources)
