"""Capacity overrun where the rate rises with the size of the deviation, and peaking power has a band."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from auditor.core.clock import Hour
from auditor.core.exhibits import TieredHours
from auditor.core.figures import Figure
from auditor.core.money import number, price, scaled, unscaled
from auditor.core.needs import Need, merged
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed, Tolerance
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.imbalance import BAND_KW, BAND_PERCENT, Deviated, band_of, deviations_from
from ..common.pricing import equals, hourly_sum, rounded
from .capacity_overrun import CHARGE, BandApplies, PeakingOverrun, apparent_overrun, owed_overrun, with_note
from .imbalance_penalty import SPARES_SURPLUS, not_priced_as_peaking, overscheduled_energy_forfeited, shortfall_note

FIRST_KW = term("overrun_first_tier_kw", "kW", "The top of the first range of overrun.")
FIRST_RATE = term("overrun_first_tier_rate", "$/kWh", "The capacity overrun rate in the first range.")
SECOND_RATE = term("overrun_second_tier_rate", "$/kWh", "The capacity overrun rate above the first range.")
TIERS = (FIRST_KW, FIRST_RATE, SECOND_RATE)


@rule(Stage.DETERMINANTS, terms=[BAND_PERCENT, BAND_KW], sets=["overrun hours"])
def peaking_overrun_beyond_band(
    given: Given, _: Eligible, bands: list[BandApplies]
) -> Iterator[Contingent | NotOwed | Observation | PeakingOverrun]:
    """Overrun is load less non-Federal resources above contract demand, where it also passes the imbalance band."""
    return owed_overrun(given, bands, _beyond_band)


def _beyond_band(given: Given) -> PeakingOverrun:
    overrun, band = apparent_overrun(given), band_of(given, given.number(BAND_PERCENT), given.number(BAND_KW))
    widths = [max(int(each.load * band.percent / 100), scaled(band.kw)) for each in overrun.hours]
    overrun.hours = [
        each if band.whole else each._replace(entitlement=each.entitlement + width)
        for each, width in zip(overrun.hours, widths, strict=True)
        if each.kw > width
    ]
    return overrun


@rule(Stage.PENALTIES, terms=[BAND_PERCENT, BAND_KW], optional=[SPARES_SURPLUS])
def peaking_surplus_forfeited(given: Given, _: Eligible, bands: list[BandApplies]) -> Iterator[Observation]:
    """Southwestern keeps what a peaking customer inside the balancing area schedules beyond the band."""
    if bands or not given.contract.load_in_balancing_area:
        return
    for deviated in deviations_from(given, band_of(given, given.number(BAND_PERCENT), given.number(BAND_KW))):
        if found := overscheduled_energy_forfeited(given, deviated, []):
            found.effect = "No payment or return is owed for it, unless Southwestern scheduled the resources."
            found.exhibits, found.sources = deviated.exhibits, deviated.sources
            yield found


def _tiered(given: Given, by_hour: Mapping[Hour, int], needs: tuple[Need, ...], **details: Any) -> Expected:
    """`by_hour` is each hour's overrun, in millionths of a kW."""
    short = list(by_hour.values())
    top, low_rate, high_rate = scaled(given.number(FIRST_KW)), given.number(FIRST_RATE), given.number(SECOND_RATE)
    whole = any(kw > top for kw in short) and given.interpretation("overrun_tiers") == "whole_hour"
    low = [kw if kw <= top else 0 if whole else top for kw in short]
    costs = (unscaled(a) * low_rate + unscaled(kw - a) * high_rate for a, kw in zip(low, short, strict=True))
    amount = rounded(given, Figure.at_least(hourly_sum(given, costs), needs))
    first, second = unscaled(sum(low)), unscaled(sum(short) - sum(low))
    workings = f"{number(first)} kWh × {price(low_rate)} + {number(second)} kWh × {price(high_rate)}"
    rate: Decimal | None = None if needs or (first and second) else high_rate if second else low_rate
    tiers, each_hour = (given.number(FIRST_KW), low_rate, high_rate), given.interpretation("rounding") == "each_hour"
    exhibit = TieredHours(details.get("point", ""), *tiers, whole, list(by_hour.items()), each_hour)
    return Expected(
        CHARGE,
        amount,
        f"{workings}{equals(amount)}, beyond the band in {number(len(short))} h",
        Figure.at_least(first + second, needs),
        "kWh",
        rate,
        scheduled_in=(given.month,),
        exhibits=(exhibit,) if short else (),
        **details,
    )


@rule(Stage.PENALTIES, terms=TIERS, sets=[CHARGE])
def capacity_overrun_by_size(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each hour's overrun costs one rate within the first range, and a higher one above it."""
    return with_note(given, _tiered(given, {each.hour: each.kw for each in overrun.hours}, overrun.needs), overrun)


@rule(Stage.PENALTIES, terms=TIERS, sets=[CHARGE])
def imbalance_penalty_by_size(
    given: Given, deviated: Deviated, all_places: list[Deviated], peaking: list[PeakingOverrun]
) -> Iterator[Expected | Observation]:
    """Each hour's shortfall beyond the band costs one rate within the first range, and a higher one above it."""
    place, short = deviated.place, not_priced_as_peaking(deviated, all_places, peaking)
    needs = merged([deviated.measured.needs, *(overrun.needs for overrun in peaking)])
    item = _tiered(given, short, needs, point=place.id, covers=place.points, because=tuple(peaking))
    if deviated.band_in_doubt:
        each = zip(given.month.hours, deviated.measured.deviations.deviation, strict=True)
        unbanded = {hour: kwh for hour, kwh in each if kwh and kwh > 0}
        most = _tiered(given, unbanded, needs).amount.high
        item.tolerance = Tolerance(Figure.between(item.amount.low, most, [deviated.band_in_doubt, *needs]))
    yield item
    if short:
        yield shortfall_note(given, item, list(short))
