"""The regulation purchased adder."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated

from auditor.case.events import RegulationAdder
from auditor.case.terms import CONTRACT, EVENTS
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Contingent, Expected, NotOwed
from auditor.money import dollars, number
from auditor.source import Source
from auditor.unknown import Figure, Need

from .facts import Assessed, Available, Provided
from .pricing import equals, rounded, undetermined

CHARGE = "regulation_adder"
PAYMENTS = term(
    "regulation_adder_payments", "count", "The equal payments that a year's share is split into.", positive=True
)


def adder_inputs(given: Given) -> RegulationAdder | None:
    return next((entry for entry in given.events.regulation_adder if entry.year == given.month.year), None)


def inputs_needed(given: Given) -> Need:
    year = given.month.year
    return Need(
        f"The inputs of the regulation purchased adder for {year} are not on file.",
        f"Southwestern's figures for {year} (the customer's MW, the total MW and the total cost), for events.toml.",
    )


@rule(Stage.AVAILABILITY, sets=["regulation adder applicability"])
def regulation_adder_applicability(given: Given, regulation: Annotated[Provided, "regulation"]) -> Iterator[Fact]:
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


@rule(Stage.CHARGES, terms=[PAYMENTS], sets=[CHARGE])
def regulation_adder_charge(given: Given, _: Annotated[Assessed, CHARGE]) -> Expected:
    """The year's cost is shared by peak ratio and paid in equal parts. A node's share is split again among its members."""
    return regulation_share(given, Decimal(1))


def regulation_share(given: Given, fraction: Decimal) -> Expected:
    """A month's payment toward `fraction` of the year's cost."""
    entry = adder_inputs(given)
    if entry is None:
        return undetermined(CHARGE, [inputs_needed(given)])
    sources = (Source(EVENTS, f"regulation_adder for {entry.year}"),)
    if entry.monthly_amount is not None:
        amount = rounded(given, Figure.exactly(entry.monthly_amount))
        return Expected(CHARGE, amount, f"the amount that the contract fixes{equals(amount)}", sources=sources)
    assert entry.customer_mw is not None and entry.total_mw and entry.total_cost is not None
    ratios = [(entry.customer_mw, entry.total_mw)]
    if entry.node_mw is not None and entry.node_members_mw:
        ratios = [(entry.customer_mw, entry.node_members_mw), (entry.node_mw, entry.total_mw)]
    payments = given.number(PAYMENTS)
    top, bottom = entry.total_cost * fraction, payments
    for part, whole in ratios:
        top, bottom = top * part, bottom * whole
    amount = rounded(given, Figure.exactly(top / bottom))
    shares = " × ".join(f"({number(part)} ÷ {number(whole)} MW)" for part, whole in ratios)
    phase = "" if fraction == 1 else f" × {number(fraction * 100)}%"
    workings = f"{shares} × {dollars(entry.total_cost)}{phase} ÷ {number(payments)}{equals(amount)}"
    return Expected(CHARGE, amount, workings, sources=sources)
