"""The inadvertent balances that flow within the band builds up."""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal

from auditor.case.terms.contract import OpeningBalances
from auditor.case.terms.files import CONTRACT
from auditor.case.terms.needs import contract_term
from auditor.core.clock import Month
from auditor.core.exhibits import InadvertentBalances
from auditor.core.money import number
from auditor.core.source import Source
from auditor.engine.declare import Stage, rule, term
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.measures.hourly import Hourly
from auditor.measures.imbalance import deviations
from auditor.measures.inadvertent import NO_BALANCES, Accounts, Banked, Banking, bank
from auditor.measures.memo import remembered
from auditor.measures.places import Place
from auditor.rulebook.schedule import Schedule

from .imbalance import BAND_KW, BAND_PERCENT, Deviated, band_of

LIMIT = term("inadvertent_limit_kwh", "kWh", "The most that an hour's month-end balance may hold.")
BY_CONTRACT = term("inadvertent_by_contract", "flag", "Whether a contract may set another limit or other days.")
UNNAMED_HOLIDAYS = term("inadvertent_holidays_unnamed", "flag", "Whether the schedule leaves its holidays unnamed.")

_OPENING = contract_term(
    "opening_balances",
    "Southwestern's 48 inadvertent balances at {point} at the start of {months}.",
    "The inadvertent balances at {point} at the start of {months} are not known.",
    aside="If service began then, give service_start.",
)._replace(holder="southwestern")


@dataclass(eq=False)
class Balanced(Fact):
    place: Place
    limit_kwh: Decimal
    banked: Banked

    def describe(self) -> str:
        short = self.banked.penalised_kwh.in_words("kWh")
        return (
            f"Month-end inadvertent balances at {self.place.id} are short by {short}"
            f" beyond their limit of {number(self.limit_kwh)} kWh each."
        )


@rule(Stage.DETERMINANTS, terms=[LIMIT], optional=[BY_CONTRACT, UNNAMED_HOLIDAYS], sets=["inadvertent balances"])
def inadvertent_balances(given: Given, deviated: Deviated) -> Balanced:
    """Flow within the band builds up by hour of day and category of day, from month to month, up to a limit."""
    given.number(LIMIT)
    banking = _banking(given, given.schedule, given.month)
    banked = bank(_opening(given, deviated, banking.limit_kwh), deviated.measured, banking)
    _openings(given, deviated.place)[given.month.shift(1)] = banked.closing
    exhibit = InadvertentBalances(deviated.place.id, banking.limit_kwh, banked.balances)
    stated = _stated(given, deviated.place, given.month)
    sources = (Source(CONTRACT, f"opening_balances for {given.month}"),) if stated else ()
    return Balanced(deviated.place, banking.limit_kwh, banked, exhibits=(exhibit,), sources=sources)


def _openings(given: Given, place: Place) -> dict[Month, Accounts]:
    """The balances that earlier months of this audit closed with, so that each month is worked out once."""
    # The earlier months' band bears on this month, even where its own deviations would be the same either way.
    given.interpretation("imbalance_excess")
    setting = given.setting
    return _ledger(given.hourly, place.id, (*sorted(setting.interpretations.items()), *setting.imposed.values()))


@remembered
def _ledger(_hourly: Hourly, _place: str, _terms: Hashable) -> dict[Month, Accounts]:
    return {}


def _banking(given: Given, schedule: Schedule, month: Month) -> Banking:
    """A month's rules, which an earlier month takes from its own schedule and contract."""

    def states(name: str) -> bool:
        return given.term_in(schedule, name, month) is True

    federal = states(UNNAMED_HOLIDAYS) and given.interpretation("unnamed_holidays") == "federal"
    cleared = given.interpretation("inadvertent_carry") == "cleared"
    banking = Banking(_figure(given, schedule, LIMIT, month), cleared=cleared, federal_holidays=federal)
    terms = given.case.contract.on(month.first_day).transmission
    if terms is None or not states(BY_CONTRACT):
        return banking
    limit = banking.limit_kwh if terms.inadvertent_limit_kwh is None else terms.inadvertent_limit_kwh
    return banking._replace(limit_kwh=limit, single=terms.inadvertent_day_categories == "single")


def _stated(given: Given, place: Place, month: Month) -> OpeningBalances | None:
    named = (place.id, None)
    return next((o for o in given.contract.opening_balances if o.month == month and o.point in named), None)


def _opening(given: Given, deviated: Deviated, limit: Decimal) -> Accounts:
    """Goes back to balances that are stated, known to be nil or past knowing, and carries them forward."""
    first = given.month
    while (accounts := _starting_point(given, deviated.place, first, limit)) is None:
        first = first.shift(-1)
    for month in first.through(given.month.shift(-1)):
        schedule = given.schedule_in(month)
        assert schedule
        percent, kw = (_figure(given, schedule, name, month) for name in (BAND_PERCENT, BAND_KW))
        measured = deviations(given.hourly, deviated.place, month, band_of(given, percent, kw), deviated.among)
        accounts = bank(accounts, measured, _banking(given, schedule, month)).closing
    return accounts


def _figure(given: Given, schedule: Schedule, name: str, month: Month) -> Decimal:
    value = given.term_in(schedule, name, month)
    assert isinstance(value, Decimal)
    return value


def _starting_point(given: Given, place: Place, month: Month, limit: Decimal) -> Accounts | None:
    """The balances at the start of a month, or None where they follow from the month before."""
    if stated := _stated(given, place, month):
        return Accounts.of([*stated.weekday_kwh, *stated.weekend_kwh])
    if carried := _openings(given, place).get(month):
        return carried
    before = month.shift(-1)
    terms = given.case.contract.on(before.first_day)
    schedule = given.schedule_in(before)
    idle = all(given.hourly.service.begins_after(before, point) for point in place.points or [""])
    if idle or not terms.transmission or not terms.load_in_balancing_area:
        return NO_BALANCES
    whole = (e for e in terms.self_provided if e.service == "energy_imbalance" and e.approved and e.percent == 100)
    if terms.transmission.service == "interconnection" or any(e.until and Month.of(e.until) == before for e in whole):
        return NO_BALANCES
    if schedule and not {"inadvertent-balances", "imbalance-deviations"} <= set(schedule.rules):
        return NO_BALANCES
    meters = [given.case.meters.get(point) for point in place.points]
    if schedule and any(meter and meter.kwh.count(before) for meter in meters):
        return None
    return Accounts.unknown(limit, _OPENING.need(month, point=place.id))
