"""What a billed demand proves of the same demand on later bills."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from auditor.core.charges import charge_name
from auditor.core.clock import Month
from auditor.core.exhibits import Ratchet
from auditor.core.figures import Figure
from auditor.core.money import number
from auditor.core.needs import RecordKind
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Yardstick
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from ..common.contract import unconfirmed
from ..common.facts import Capacity
from ..transmission.transformation import TransformationDemand, Transformed
from .evidence import DEMAND_CHARGES, Printed, is_part_month, is_settled, printed, text_is_sure

_MONTHS_OF_CREDITS = 12
_RATCHET_STANDS = RecordKind(
    "points",
    "The contract, for any term that replaces the ratchet.",
    "This takes the contract not to replace the schedule's ratchet.",
    keys=("contract.points",),
    holder="customer",
)


@rule(Stage.CORROBORATION, corroborates=True)
def transformation_on_earlier_bills(
    given: Given, demand: TransformationDemand, transformed: list[Transformed]
) -> Yardstick | None:
    """A transformation demand that an earlier bill shows to be a new peak holds for the months of the ratchet."""
    place = demand.place
    names = {place.id, *place.points, *([None] if len(transformed) == 1 else [])}

    def billed_in(month: Month) -> Printed | None:
        lines = given.billed.standing(month, "transformation")
        if len(transformed) > 1 and any(line.point is None for line in lines):
            return None
        own = [line for line in lines if line.point in names]
        return printed(given.billed, month, "transformation", own) if len(own) == 1 else None

    ratchets = [each for each in demand.exhibits if isinstance(each, Ratchet)]
    # While it is in doubt whether the charge is owed, the records alone accuse no line.
    if not ratchets or (is_settled(demand.kw.figure) and not demand.doubts):
        return None
    point = place.points[0] if len(place.points) == 1 else None
    yardstick = _held(given, demand, "transformation", ratchets, billed_in, point, one_place=len(place.points) == 1)
    if yardstick:
        yardstick.point = place.id
        yardstick.presumes = (_RATCHET_STANDS.need(),) if unconfirmed(given, "points") else ()
    return yardstick


@rule(Stage.CORROBORATION, corroborates=True)
def demand_on_earlier_bills(given: Given, capacity: Capacity) -> Iterator[Yardstick | Observation]:
    """A ratcheted transmission demand that an earlier bill shows to be a new peak holds, and is in whole steps."""
    ratchets = _open_ratchets(capacity)
    if not ratchets:
        return
    # The provisions that bear on it are those of the ratchet.
    given.cite_nothing()
    charge = DEMAND_CHARGES[capacity.service]
    if yardstick := least_demand(given, capacity):
        yield yardstick
    step = ratchets[0].step_kw
    stated = _billed_demand(given, capacity, given.month)
    off_step = step and stated and stated.quantity % step and stated.quantity not in _reserved_kw(given)
    if step and stated and off_step and not is_part_month(given) and text_is_sure(given, capacity, charge):
        yield Observation(
            "demand-not-rounded",
            "note",
            "A billing demand is not in whole steps",
            f"{charge_name(charge)} is billed on {number(stated.quantity)} kW, and the schedule rounds the peak up to a"
            f" multiple of {number(step)} kW.",
            effect="The demand cannot be right, and only the meter reads can show by how much.",
            charge=charge,
            lines=stated.lines,
            needs=capacity.quantity.figure.needs,
        )


def _open_ratchets(capacity: Capacity) -> list[Ratchet]:
    """None where the records give the demand, or where a firm line may be for a reservation or have no ratchet."""
    figure = capacity.quantity.figure
    if is_settled(figure) or (capacity.service == "firm" and (capacity.doubts or figure.tolerance)):
        return []
    return [each for each in capacity.exhibits if isinstance(each, Ratchet)]


def _billed_demand(given: Given, capacity: Capacity, month: Month) -> Printed | None:
    stated = printed(given.billed, month, DEMAND_CHARGES[capacity.service])
    terms = given.case.contract.on(month.first_day).transmission
    if stated is None or terms is None or terms.service != capacity.service:
        return None
    return None if capacity.service == "firm" and len(stated.lines) > 1 else stated


def least_demand(given: Given, capacity: Capacity) -> Yardstick | None:
    """What an earlier bill or the capacity reserved makes a transmission demand at least, where less is billed."""
    ratchets = _open_ratchets(capacity)
    if not ratchets:
        return None
    charge = DEMAND_CHARGES[capacity.service]
    billed_in = partial(_billed_demand, given, capacity)
    one_place = len(ratchets) == 1 and bool(given.contract.points or given.case.meters)
    held = _held(given, capacity, charge, ratchets, billed_in, None, one_place=one_place)
    terms = given.contract.transmission
    if capacity.service != "firm" or terms is None:
        return held
    if held and held.quantity.low not in _reserved_kw(given) and (held.quantity.low or 0) > (terms.reserved_kw or 0):
        return held
    now = billed_in(given.month)
    if not now or now.quantity >= (terms.reserved_kw or 0) or is_part_month(given):
        return None
    return Yardstick(
        charge,
        "below-reserved-capacity",
        "Firm service is billed on less than the capacity reserved",
        f"The contract reserves {number(terms.reserved_kw or Decimal(0))} kW, which is taken as the yardstick.",
        Figure(terms.reserved_kw, None),
        "kW",
        (),
    )


def _reserved_kw(given: Given) -> set[Decimal | None]:
    return {terms.transmission.reserved_kw for terms in given.case.contract.versions if terms.transmission}


def _held(
    given: Given,
    determinant: Fact,
    charge: str,
    ratchets: list[Ratchet],
    billed_in: Callable[[Month], Printed | None],
    point: str | None,
    *,
    one_place: bool,
) -> Yardstick | None:
    """The highest earlier demand whose peak is known to lie within this month's ratchet.

    That is so if service began within it, or, at one place, if the demand rose within it. Several places' demands can
    rise in sum while an old peak at one of them is about to lapse.
    """
    window = [peak.month for peak in ratchets[0].peaks]
    now = billed_in(given.month)
    if now is None or not text_is_sure(given, determinant, charge):
        return None
    before = window[0].shift(-1)
    began_within = given.hourly.service.begins_after(before, point)
    earlier = {
        month: stated
        for month in before.shift(1 - len(window)).through(given.month.shift(-1))
        if _same_ratchet(given, month, determinant) and (stated := billed_in(month))
    }
    best: tuple[Month, Printed] | None = None
    for month, stated in earlier.items():
        lower = [each for each in earlier if month.shift(-len(window)) <= each < month]
        rose = one_place and any(each >= before for each in lower)
        rose = rose and all(earlier[each].quantity < stated.quantity for each in lower)
        higher = stated.quantity > (best[1] if best else now).quantity
        counts = month in window and higher and (began_within or rose) and not _is_corrected(given, month, charge)
        if counts and _meters_allow(ratchets, month, stated.quantity):
            best = month, stated
    if best is None:
        return None
    month, stated = best
    why = "after service began" if began_within else "when the demand rose"
    return Yardstick(
        charge,
        "ratchet-falls-too-soon",
        "A ratcheted demand falls too soon",
        f"The {number(stated.quantity)} kW billed for {month}, {why}, still counts and is taken as the yardstick.",
        Figure(stated.quantity, None),
        "kW",
        stated.lines,
    )


def _is_corrected(given: Given, month: Month, charge: str) -> bool:
    """A credit on any later bill may have taken back that month's demand."""
    later = (each for each in given.billed.months if month < each <= month.shift(_MONTHS_OF_CREDITS))
    return any(line.amount < 0 for each in later for line in given.billed.standing(each, charge))


def _same_ratchet(given: Given, month: Month, determinant: Fact) -> bool:
    """Whether an earlier month's demand was set by the same rule."""
    own = determinant.origin.schedule
    schedule = own and given.schedule_in(month, own.family)
    return schedule is not None and determinant.origin.rule in schedule.rules


def _meters_allow(ratchets: list[Ratchet], month: Month, kw: Decimal) -> bool:
    """Where the meters show that an earlier bill was too high, it is that bill which is wrong."""
    most = Decimal(0)
    for ratchet in ratchets:
        highs = [peak.kw.widest.high for peak in ratchet.peaks if peak.month <= month]
        if None in highs:
            return True
        most += max(filter(None, highs), default=Decimal(0)) + (ratchet.step_kw or 0)
    return kw <= most
