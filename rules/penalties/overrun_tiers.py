"""Capacity overrun where the rate rises with the size of the deviation, and peaking power has a band."""

from collections.abc import Iterator
from typing import Unpack

from auditor.core.exhibits import TieredHours
from auditor.core.money import scaled, unscaled
from auditor.core.workings import Column
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, Eligible, Expected, NotOwed
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..ancillary.imbalance import BAND_KW, BAND_PERCENT, Deviated, band_of, deviations_from
from ..common.pricing import Details, billed_as, owed, rounds_each_hour, sum_over
from .capacity_overrun import CHARGE, BandApplies, PeakingOverrun, apparent_overrun, owed_overrun, with_note
from .imbalance_penalty import (
    SPARES_SURPLUS,
    Shortfall,
    not_priced_as_peaking,
    overscheduled_energy_forfeited,
    shortfall_note,
)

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
    overrun = apparent_overrun(given)
    band = band_of(given, given.number(BAND_PERCENT), given.number(BAND_KW))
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
            found.exhibits = deviated.exhibits
            found.sources = deviated.sources
            yield found


def _tiered(given: Given, short: Shortfall, **details: Unpack[Details]) -> Expected:
    top = scaled(given.number(FIRST_KW))
    first_rate = given.term(FIRST_RATE, "first rate")
    second_rate = given.term(SECOND_RATE, "second rate")
    each = short.by_hour.values()
    whole = any(kw > top for kw in each) and given.interpretation("overrun_tiers") == "whole_hour"
    within = [kw if kw <= top else 0 if whole else top for kw in each]
    first = Column("kW in the first range", within, unscaled)
    cost = first * first_rate + (short.each_hour - first) * second_rate
    item = owed(given, CHARGE, sum_over(given, list(short.by_hour), cost, short.needs, short.presumption), **details)
    if short.by_hour:
        tiers = given.number(FIRST_KW), given.number(FIRST_RATE), given.number(SECOND_RATE)
        hours = list(short.by_hour.items())
        item.exhibits = (TieredHours(item.point or "", *tiers, whole, hours, rounds_each_hour(given)),)
    one_rate = first_rate if sum(within) == sum(each) else None if any(within) else second_rate
    return billed_as(item, short.kwh, None if short.needs else one_rate)


@rule(Stage.PENALTIES, terms=TIERS, sets=[CHARGE])
def capacity_overrun_by_size(given: Given, overrun: PeakingOverrun) -> Iterator[Expected | Observation]:
    """Each hour's overrun costs one rate within the first range, and a higher one above it."""
    short = Shortfall({each.hour: each.kw for each in overrun.hours}, overrun.needs, overrun.presumption)
    return with_note(_tiered(given, short), overrun)


@rule(Stage.PENALTIES, terms=TIERS, sets=[CHARGE])
def imbalance_penalty_by_size(
    given: Given, deviated: Deviated, all_places: list[Deviated], peaking: list[PeakingOverrun]
) -> Iterator[Expected | Observation]:
    """Each hour's shortfall beyond the band costs one rate within the first range, and a higher one above it."""
    short = not_priced_as_peaking(deviated, all_places, peaking)
    item = _tiered(given, short, point=deviated.place.id, covers=deviated.place.points, because=tuple(peaking))
    if deviated.band_in_doubt:
        each = zip(given.month.hours, deviated.measured.deviations.deviation, strict=True)
        without_band = _tiered(given, short._replace(by_hour={hour: kwh for hour, kwh in each if kwh and kwh > 0}))
        item.amount = item.amount.could_rise([deviated.band_in_doubt], without_band.amount.high)
        item.quantity = item.quantity and item.quantity.could_rise([deviated.band_in_doubt])
    yield item
    if short.by_hour:
        yield shortfall_note(item, list(short.by_hour))
