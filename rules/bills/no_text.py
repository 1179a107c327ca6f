"""What two lines must agree on under every known schedule, for a month whose own text the book lacks."""

from collections.abc import Iterator

from auditor.core.charges import PRICED_ANCILLARY
from auditor.core.figures import Figure
from auditor.core.money import number
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import MissingSchedule, Yardstick
from auditor.engine.given import Given

from ..common.facts import UnpricedCharge
from ..energy import adder
from .energy import adder_yardstick
from .evidence import allows, is_part_month, is_settled, printed

_EVERY_TEXT = "The month's schedule has no text, but every known schedule has this rule."


@rule(Stage.CORROBORATION, common=True)
def agreeing_without_text(given: Given, missing: MissingSchedule, items: list[UnpricedCharge]) -> Iterator[Yardstick]:
    """With no text, the adder is still held to the peaking kWh billed, and an ancillary service to the demand."""
    own = {item.charge: item for item in items if item.family == missing.family == "peaking"}
    for charge, item in own.items():
        yardstick = None
        if charge == adder.CHARGE and not is_settled(item.quantity):
            yardstick = adder_yardstick(given, item, is_owed=False)
        elif charge in PRICED_ANCILLARY[2:]:
            yardstick = _on_peaking_demand(given, item, own["capacity"])
        if yardstick:
            yardstick.basis += f" {_EVERY_TEXT}"
            yield yardstick


def _on_peaking_demand(given: Given, item: UnpricedCharge, capacity: UnpricedCharge) -> Yardstick | None:
    """A second line may be the daily charge on generation, and others may provide part of the service."""
    lines = given.billed.standing(given.month, item.charge)
    contract = given.contract
    if len(lines) != 1 or contract.transmission or contract.generation_in_balancing_area or is_part_month(given):
        return None
    stated = printed(given.billed, given.month, "capacity")
    if stated is None or (capacity.quantity and not allows(capacity.quantity, stated.quantity)):
        return None
    return Yardstick(
        item.charge,
        "ancillary-kw-differs",
        "An ancillary service is not on the billing demand of its bill",
        f"The billing demand of the same bill, {number(stated.quantity)} kW, is taken as the yardstick.",
        Figure(None, stated.quantity),
        "kW",
        stated.lines,
    )
