"""Energy imbalance: whom the band reaches, and each hour's deviation against it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress
from typing import Annotated

from auditor.case.terms.files import CONTRACT
from auditor.case.terms.needs import contract_term
from auditor.core.clock import Hour
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.core.text import counted
from auditor.engine.declare import Stage, rule, term
from auditor.engine.expectations import Contingent, NotOwed
from auditor.engine.fact import Doubt, Fact
from auditor.engine.given import Given
from auditor.measures.imbalance import Band, Measured, deviations
from auditor.measures.places import Place, combined, physical_points, places

from ..common.contract import by_contract, unconfirmed
from ..common.facts import Agreement, Provided
from ..penalties.capacity_overrun import CHARGE, BandApplies

BAND_PERCENT = term("imbalance_band_percent", "%", "The band, as a share of the hour's load.")
BAND_KW = term("imbalance_band_kw", "kW", "The least width of the band.")
EXEMPT_BEFORE = term(
    "band_exempt_before_year", "year", "Firm agreements older than this year have no band.", whole=range(1, 9999)
)

_AGREEMENT_DATE = contract_term(
    "transmission.in_effect_since",
    "The date on which the firm agreement took effect.",
    "The contract does not say whether the agreement took effect before {year}, and so has no band.",
)


@dataclass(eq=False)
class Deviated(Fact):
    """A month of deviations at one place, which is one of `among` that share the customer's schedules."""

    place: Place
    among: int
    measured: Measured
    band_in_doubt: Need | None = None

    def beyond(self, sign: int) -> dict[Hour, int]:
        """The hours short (+1) or over-scheduled (−1) beyond the band, with the size of each."""
        table = self.measured.deviations
        outside = zip(compress(table.month.hours, table.beyond), filter(None, table.beyond), strict=True)
        return {hour: kwh * sign for hour, kwh in outside if kwh * sign > 0}

    def describe(self) -> str:
        short, over = (counted(len(self.beyond(sign)), "hour") for sign in (1, -1))
        return f"At {self.place.id}, resources fell short beyond the band in {short}, and ran over it in {over}."


@rule(Stage.AVAILABILITY, sets=["band applicability"])
def imbalance_band_applicability(
    given: Given, agreement: Agreement, provided: Annotated[Provided, "energy_imbalance"]
) -> BandApplies | NotOwed | Contingent:
    """The band, and its penalty, reach load in the balancing area that takes imbalance service from Southwestern."""
    if not given.contract.load_in_balancing_area:
        provenance = by_contract(given, "load_in_balancing_area")
        return NotOwed(CHARGE, "the penalty reaches only load inside the balancing area", **provenance)
    if agreement.service == "interconnection":
        return NotOwed(CHARGE, "Interconnection Facilities Service carries no scheduled deliveries")
    if provided.share:
        return BandApplies()
    if provided.doubt:
        return Contingent(CHARGE, provided.doubt)
    return NotOwed(CHARGE, "others provide the customer's energy imbalance service")


@rule(Stage.AVAILABILITY, terms=[EXEMPT_BEFORE], sets=["band applicability"])
def imbalance_band_except_older_agreements(
    given: Given, agreement: Agreement, provided: Annotated[Provided, "energy_imbalance"]
) -> BandApplies | NotOwed | Contingent:
    """The band reaches load in the area, but an older long-term firm agreement has none: every kW short is overrun."""
    found = imbalance_band_applicability(given, agreement, provided)
    terms = given.contract.transmission
    if not isinstance(found, BandApplies) or terms is None or terms.service != "firm":
        return found
    year = given.whole(EXEMPT_BEFORE)
    if since := terms.in_effect_since:
        return BandApplies(since.year < year, sources=(Source(CONTRACT, "transmission.in_effect_since"),))
    if given.contract.service_start and given.contract.service_start.year >= year:
        return found
    return BandApplies(doubt=_AGREEMENT_DATE.need(year=year))


@rule(Stage.DETERMINANTS, terms=[BAND_PERCENT, BAND_KW], sets=["deviations"])
def imbalance_deviations(given: Given, applies: BandApplies) -> Iterator[Deviated]:
    """Each hour's load, with transformer losses, less the resources scheduled is set against the band at each point."""
    band = band_of(given, given.number(BAND_PERCENT), given.number(BAND_KW))
    return deviations_from(given, Band(Decimal(0), Decimal(0)) if applies.exempt else band, applies.doubt)


def deviations_from(given: Given, band: Band, doubt: Need | None = None) -> Iterator[Deviated]:
    separate = places(physical_points(given.case, given.contract), given.contract) or [combined([])]
    for place in separate:
        measured = deviations(given.hourly, place, given.month, band, len(separate))
        yield Deviated(
            place,
            len(separate),
            measured,
            doubt,
            exhibits=(measured.deviations,),
            sources=measured.sources,
            presumes=measured.presumes,
            doubts=tuple(Doubt("quantity", need) for need in unconfirmed(given, "points")),
        )


def band_of(given: Given, percent: Decimal, kw: Decimal) -> Band:
    return Band(percent, kw, given.interpretation("imbalance_excess") == "whole_deviation")
