"""Real power losses paid in money, and the election to supply them instead."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated

from auditor.case.records import TRANSMITTED
from auditor.case.terms.events import LossElection
from auditor.case.terms.files import EVENTS
from auditor.case.terms.needs import event
from auditor.core.clock import Month
from auditor.core.figures import Figure
from auditor.core.money import KW_PER_MW, number, scaled, unscaled
from auditor.core.needs import RecordKind
from auditor.core.source import Source
from auditor.core.workings import Quantity
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation
from auditor.measures.places import physical_points

from ..common.facts import Assessed
from ..common.pricing import owed
from .losses import CHARGE, PERCENT, LossesOnMeteredFlow, shows_no_transmission, transmitted

_MONTHS = range(1, 13)
_YEARS = range(1, 9999)
YEAR_STARTS = term("loss_rate_month", "month", "The month in which a new loss rate begins.", whole=_MONTHS)
RATE = term("loss_rate", "$/kWh", "The rate for losses, where one year's is known.")
RATE_YEAR = term("loss_rate_year", "year", "The year in which the known loss rate ends.", whole=_YEARS)
ELECTION_MONTH = term(
    "loss_election_month", "month", "Loss elections are due before this month of the year before.", whole=_MONTHS
)
FIRST_YEAR = term(
    "loss_election_first_year", "year", "The first year of loss elections, due on its first day.", whole=_YEARS
)
FIRST_MONTH = term(
    "loss_election_first_month",
    "month",
    "The month in which the first year's loss elections take effect.",
    whole=_MONTHS,
)
CARRIED_MW = term("loss_election_mw", "count", "One MW of losses is supplied for this many carried.", positive=True)

_POSTED_RATE = event(
    "loss_rates",
    "Southwestern's posted loss rate from {subject}.",
    "The rate for losses from {subject} was posted apart from the schedule, and is not on file.",
)
_ELECTION = event(
    "loss_elections",
    "Any agreement to supply the losses of {subject}.",
    "Losses were scheduled in {months}, and no election to supply them is in effect.",
)
_SHORTFALL_TERMS = RecordKind(
    "loss-agreement",
    "The agreement to supply losses, and what it says of a shortfall.",
    "The schedule sets no price for elected losses that were not supplied.",
    holder="customer",
)


@rule(Stage.CHARGES, terms=[PERCENT, YEAR_STARTS], optional=[RATE, RATE_YEAR], sets=[CHARGE, "loss balance"])
def losses_in_money(
    given: Given, _: Annotated[Assessed, CHARGE], metered: list[LossesOnMeteredFlow]
) -> Expected | Contingent | NotOwed:
    """A share of the month's non-Federal energy is billed at the year's posted rate, which is an input."""
    energy = transmitted(given, given.month, metered=bool(metered))
    terms = given.contract.transmission
    carries_energy = metered or given.contract.peaking or energy.kwh.figure.low
    if terms and terms.service == "interconnection" and not carries_energy:
        return NotOwed(CHARGE, "the schedule puts no losses on the flow through an interconnection")
    if energy.kwh.figure.needs and shows_no_transmission(given):
        return Contingent(CHARGE, energy.kwh.figure.needs[0])
    losses = (energy.kwh * given.term(PERCENT)).named("losses", "kWh")
    rate, posted = _posted_rate(given)
    sources = (*energy.sources, *posted)
    return owed(given, CHARGE, losses * rate, sources=sources, presumes=energy.presumes, because=tuple(metered))


def _posted_rate(given: Given) -> tuple[Quantity, tuple[Source, ...]]:
    first = given.month.shift(-((given.month.number - given.whole(YEAR_STARTS)) % len(_MONTHS)))
    if posted := [each for each in given.events.loss_rates if first.first_day <= each.start <= given.month.first_day]:
        latest = max(posted, key=lambda each: each.start)
        return Quantity("loss rate", latest.rate, "$/kWh"), (Source(EVENTS, f"loss_rates from {latest.start}"),)
    if given.has(RATE) and given.has(RATE_YEAR) and given.whole(RATE_YEAR) == first.shift(len(_MONTHS) - 1).year:
        return given.term(RATE), ()
    return Quantity("loss rate", Figure.at_least(0, [_POSTED_RATE.need(subject=str(first))]), "$/kWh"), ()


@rule(
    Stage.CHARGES,
    terms=[PERCENT, YEAR_STARTS, ELECTION_MONTH, CARRIED_MW],
    optional=[RATE, RATE_YEAR, FIRST_YEAR, FIRST_MONTH],
    sets=[CHARGE, "loss balance"],
)
def losses_in_money_unless_elected(
    given: Given, assessed: Annotated[Assessed, CHARGE], metered: list[LossesOnMeteredFlow]
) -> Iterator[Contingent | Expected | NotOwed | Observation]:
    """Losses are billed at the year's posted rate, unless the customer elected in time to supply them that year."""
    election = next((each for each in given.events.loss_elections if each.year == given.month.year), None)
    sources = (Source(EVENTS, f"loss_elections for {election.year}"),) if election else ()
    obstacle = _obstacle(given, election) if election else None
    if election and not obstacle:
        yield from _supplied(given, election, sources, metered=bool(metered))
        return
    item = losses_in_money(given, assessed, metered)
    if isinstance(item, Expected) and given.schedules.energy(("losses",), given.month).total().low:
        item.amount = item.amount.could_fall([_ELECTION.need(given.month, subject=str(given.month.year))])
    yield item
    if election:
        found = f"The customer elected on {election.made} to supply the losses of {election.year}, but {obstacle}."
        title = "An election to supply losses is not in effect"
        yield Observation("loss-election-not-in-effect", "note", title, found, charge=CHARGE, sources=sources)


def _obstacle(given: Given, election: LossElection) -> str | None:
    """A new customer elects as it contracts; any other, by the yearly deadline."""
    start = given.contract.service_start
    if given.has(FIRST_YEAR) and given.has(FIRST_MONTH) and election.year == given.whole(FIRST_YEAR):
        begins = Month(election.year, given.whole(FIRST_MONTH))
        due = date(election.year, 1, 1)
        if start and due < start and election.made <= start:
            return None
        if election.made > due:
            return f"that year's elections were due by {due}"
        return f"that year's elections took effect only in {begins}" if given.month < begins else None
    closes = date(election.year - 1, given.whole(ELECTION_MONTH), 1)
    on_time = election.made < closes or (start is not None and closes <= start and election.made <= start)
    return None if on_time else f"elections had to be made before {closes}"


def _supplied(
    given: Given, election: LossElection, sources: tuple[Source, ...], *, metered: bool
) -> Iterator[Contingent | NotOwed | Observation]:
    """Whole MW may be counted hour by hour or over the month; only falling short of both is a breach."""
    ratio = given.number(CARRIED_MW)
    mw = scaled(Decimal(KW_PER_MW))
    energy = given.schedules.energy(TRANSMITTED, given.month)
    returned = given.schedules.energy(("losses",), given.month)
    if metered:
        points = tuple(point.id for point in physical_points(given.case, given.contract))
        energy = given.meters.load(points, given.month)
    each = [abs(kwh) for kwh in energy.each if kwh and (metered or kwh > 0)]
    block = int(ratio * mw) or 1
    by_hour = unscaled(sum(kwh // block for kwh in each) * mw)
    by_month = unscaled(sum(each) // block * mw)
    back = returned.total().value
    if election.own_terms or back is None or back >= by_month:
        yield NotOwed(CHARGE, f"the customer elected to supply the losses of {election.year}", sources=sources)
        return
    yield Contingent(CHARGE, _SHORTFALL_TERMS.need())
    doubts = (*returned.total().widest.needs, *energy.presumption.may_fall)
    yield Observation(
        "elected-losses-short",
        "note" if back >= by_hour else "undetermined" if doubts else "violation",
        "Fewer losses were supplied than elected",
        f"{number(unscaled(sum(each)))} kWh was carried, which at 1 MW for every {number(ratio)} calls for"
        f" {number(by_month)} kWh of losses ({number(by_hour)} kWh if each hour counts alone), and {number(back)} kWh"
        " was scheduled.",
        effect="The schedule sets no price for the shortfall.",
        action="If the agreement sets another way to schedule them, add own_terms = true to the election.",
        charge=CHARGE,
        needs=doubts,
        sources=(*sources, *energy.sources, *returned.sources),
        presumes=returned.presumes,
    )
