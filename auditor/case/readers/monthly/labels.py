"""What the label of a row or a column of a monthly statement says of its figures."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.measured import unit_of
from auditor.case.readers.layout.names import Points, product_named, spelling
from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.readers.spellings.statuses import is_received, is_register
from auditor.case.readers.spellings.units import UNITS, Unit, is_scaled, unit_in, units_in, without_unit

# Figures that a statement gives beside the energy and the metered peaks.
_OTHER_FIGURE = re.compile(
    r"[$%]|\b(?:ytd|to date|balance|remaining|avg|average|limit|entitlement|allocation|contract|billing|billed|ratchet"
    r"|coincident|cp|network|factor|pf|cost|dollars|usd|rate|price|charges?|kva|o(?:n|ff) ?peak|(?:15|30) ?min\w*"
    r"|forecast|budget|prior|previous|last year|days|hours|inadvertent|imbalance|variance|difference|min(?:imum)?"
    r"|date|time|hour|day)\b"
)
_PLAIN = {
    *("total", "totals", "subtotal", "grand", "monthly", "month", "delivered", "deliveries", "scheduled", "actual"),
    *("energy", "in", "of", "for", "at", "by", "the", "value", "quantity", "amount", "point", "delivery", "swpa"),
    *("this", "current"),
    *MONTH_NAMES,
}
_PEAK = {"peak", "peaks", "max", "maximum", "demand", "demands", "highest", "ncp"}
_METERED = {"metered", "meter", "load", "usage", "consumption"}


class Label(NamedTuple):
    """`rest` holds the words that are not understood."""

    product: str | None = None
    point: str | None = None
    unit: Unit | None = None
    peak: bool = False
    metered: bool = False
    energy: bool = False
    # Whether it says scheduled, or delivered.
    basis: str = ""
    total: bool = False
    other_figure: bool = False
    rest: str = ""

    @property
    def says_something(self) -> bool:
        return bool(self.product or self.point or self.unit or self.peak or self.metered or self.energy)


def label_of(text: str, points: Points) -> Label:
    text = " ".join(text[:200].replace("_", " ").split())
    names = points.mentioned(text) if text else []
    point = names[0] if len(names) == 1 else None
    bare = without_unit(re.sub(spelling(point), " ", text.casefold()) if point else text)
    words = re.findall(r"[^\W\d]+", bare)
    unit = unit_in(text)
    product = product_named(" ".join(word for word in words if word not in _PLAIN))
    other = _OTHER_FIGURE.search(re.sub(r"[^\w$%]+", " ", bare)) or is_register(bare) or (unit and unit.reactive)
    rest = [] if product else [word for word in words if word not in _PLAIN | _PEAK | _METERED]
    return Label(
        product,
        point,
        unit,
        peak=not _PEAK.isdisjoint(words),
        metered=not _METERED.isdisjoint(words),
        energy=not {"energy", "usage", "consumption"}.isdisjoint(words),
        basis=next((word for word in words if word in ("scheduled", "delivered")), ""),
        total=any(word.endswith(("total", "totals")) for word in words),
        other_figure=bool(other or (not product and is_received(bare))),
        rest=" ".join(word for word in re.findall(r"[^\W_]+", text) if word.casefold() in rest or word.isdigit())
        if rest
        else "",
    )


def unit_of_figure(grid: Grid, column: Column, labels: Sequence[Label]) -> Unit:
    """A statement may hold both kW and kWh, so the labels say which a figure is, whatever a setting or a title says."""
    own = next((label.unit for label in labels if label.unit), None)
    product = any(label.product for label in labels)
    peak = any(label.peak for label in labels) and not product
    energy = product or any(label.energy for label in labels)
    titled = units_in(" ".join(grid.titles))
    if own is None and not grid.log.settings.unit and (peak or energy):
        fitting = [unit for unit in titled if unit.power == peak and not unit.reactive]
        own = fitting[0] if len(fitting) == 1 and len(titled) > 1 else None
        if not titled and not any(map(units_in, grid.notes)) and not is_scaled(" ".join(grid.titles)):
            grid.log.assume(
                "Figures with no unit are read in kWh or kW",
                question=asking.options(asking.UNIT.text, "unit", ("kWh", "MWh")),
            )
            own = UNITS["kw" if peak else "kwh"]
    unit = unit_of(grid, Column(column.heading._replace(unit=own), column.cells))
    return unit._replace(power=peak or (own.power if own else unit.power and not energy))
