"""The regulation purchased adder."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.terms.events import RegulationAdder
from auditor.case.terms.files import CONTRACT, EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import KW_PER_MW
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.core.workings import Expression, Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, NotOwed
from auditor.engine.given import Given

from ..common.contract import by_contract
from ..common.facts import Assessed, Available, Provided
from ..common.pricing import owed, undetermined
from ..energy.peaking import SUPPLEMENTAL_RATE

CHARGE = "regulation_adder"
PAYMENTS = term(
    "regulation_adder_payments", "count", "The equal payments that a year's share is split into.", positive=True
)
PHASE = term("regulation_adder_phase", "%", "Where stated, the share of the year's stored energy that is recovered.")

_INPUTS = event(
    "regulation_adder",
    "Southwestern's figures for the regulation adder of {subject}: the customer's MW, the total MW and the total cost.",
    "The inputs of the regulation purchased adder for {subject} are not on file.",
)
_NET_COST = event(
    "regulation_adder",
    "Southwestern's net cost of regulation for {subject}.",
    "The cost is net of a supplemental energy rate, and the rule book lacks the schedule that sets it.",
    aside="Give it as total_cost, in place of mwh and price.",
)
_WHICH_YEAR = _NET_COST.because(
    "The schedule does not say which year's supplemental energy rate is taken off the purchases."
)


def adder_inputs(given: Given) -> RegulationAdder | None:
    return next((entry for entry in given.events.regulation_adder if entry.year == given.month.year), None)


def inputs_needed(given: Given) -> Need:
    return _INPUTS.need(subject=str(given.month.year))


@rule(Stage.AVAILABILITY, sets=["regulation adder applicability"])
def regulation_adder_applicability(
    given: Given, regulation: Annotated[Provided, "regulation"]
) -> Iterator[Available | Contingent | NotOwed]:
    """The adder is owed by a customer with load in the balancing area that takes regulation from Southwestern."""
    terms = given.contract.transmission
    provenance = by_contract(given, "load_in_balancing_area")
    interconnection = given.schedule.family == "transmission" and terms and terms.service == "interconnection"
    if not given.contract.load_in_balancing_area:
        yield NotOwed(CHARGE, "it is recovered only from load inside the balancing area", "not-available", **provenance)
    elif not regulation.share and not regulation.doubt:
        yield NotOwed(CHARGE, "the customer no longer takes regulation from Southwestern")
    elif (not regulation.share or interconnection) and adder_inputs(given) is None:
        # Neither takes regulation as a rule, so only Southwestern's figures could show that a share is owed.
        yield Contingent(CHARGE, inputs_needed(given))
    elif not regulation.share and regulation.doubt:
        yield Contingent(CHARGE, regulation.doubt)
    else:
        yield Available(CHARGE, **provenance)


@rule(Stage.AVAILABILITY, sets=["regulation adder applicability"])
def regulation_adder_when_determined(
    given: Given, regulation: Annotated[Provided, "regulation"]
) -> Iterator[Available | Contingent | NotOwed]:
    """Load in the area that takes regulation owes the adder, in a year for which Southwestern has determined one.

    A customer that gave notice to leave the area pays that year's costs during the next, wherever its load then lies.
    """
    year = given.month.year
    entry = adder_inputs(given)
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
    entry = adder_inputs(given)
    if entry is None or entry.mwh is None or entry.price is None:
        return _payment(given, entry)
    rate = _highest_supplemental_rate(given, given.month.year - 1)
    cost = Quantity("stored energy", entry.mwh, "MWh") * _net_price(given, entry.price, rate)
    return _payment(given, entry, given.term(PHASE, "share recovered") * cost if given.has(PHASE) else cost)


def _highest_supplemental_rate(given: Given, year: int) -> Decimal | None:
    """None where the book lacks a peaking schedule of that year."""
    rates = []
    for month in Month(year, 1).through(Month(year, 12)):
        schedule = given.schedule_in(month, "peaking")
        rate = given.term_in(schedule, SUPPLEMENTAL_RATE, month) if schedule else None
        if not isinstance(rate, Decimal):
            return None
        rates.append(rate)
    return max(rates)


@rule(Stage.CHARGES, terms=[PAYMENTS], sets=[CHARGE])
def regulation_adder_on_purchases(given: Given, _: Annotated[Assessed, CHARGE]) -> Expected:
    """What regulation purchases cost above the supplemental energy rate is shared by peak ratio, in equal parts.

    The rate is this month's. The purchases are last year's, so a bill that its rate would explain is undetermined.
    """
    rate = given.borrow("peaking", SUPPLEMENTAL_RATE)
    entry = adder_inputs(given)
    if entry is None or entry.mwh is None or entry.price is None:
        return _payment(given, entry)
    net = _net_price(given, entry.price, rate)
    earlier = _net_price(given, entry.price, _highest_supplemental_rate(given, given.month.year - 1))
    if net.value is not None and earlier.value is not None:
        low, high = sorted((net.value, earlier.value))
        either = Figure.between(low, high, [_WHICH_YEAR.need(subject=str(entry.year))])
        net = net.with_figure(net.figure.presuming(either))
    return _payment(given, entry, net * Quantity("purchases", entry.mwh, "MWh"))


def _net_price(given: Given, per_mwh: Decimal, supplemental_rate: Decimal | None) -> Quantity:
    unknown = Figure.unknown(_NET_COST.need(subject=str(given.month.year)))
    rate = Quantity("supplemental energy rate", unknown if supplemental_rate is None else supplemental_rate, "$/kWh")
    return (Quantity("price", per_mwh, "$/MWh") - rate * KW_PER_MW).named("net price", "$/MWh")


def _payment(given: Given, entry: RegulationAdder | None, cost: Expression | None = None) -> Expected:
    """A month's payment, on the year's `cost` where the notice does not state that."""
    if entry is None:
        return undetermined(CHARGE, [inputs_needed(given)])
    sources = (Source(EVENTS, f"regulation_adder for {entry.year}"),)
    if entry.monthly_amount is not None:
        fixed = Quantity("fixed amount", entry.monthly_amount, "$", basis="the amount that the contract fixes")
        return owed(given, CHARGE, fixed, sources=sources)
    assert entry.customer_mw is not None and entry.total_mw
    customer = Quantity("L Customer", entry.customer_mw, "MW")
    everyone = Quantity("L Total", entry.total_mw, "MW")
    ratio = customer / everyone
    if entry.node_mw is not None and entry.node_members_mw:
        members = Quantity("members' loads", entry.node_members_mw, "MW")
        ratio = customer / members * Quantity("node's load", entry.node_mw, "MW") / everyone
    total = cost.named("RP Total", "$") if cost else Quantity("RP Total", entry.total_cost or 0, "$")
    return owed(given, CHARGE, ratio * total / given.term(PAYMENTS, "payments"), sources=sources)
