"""What the label of a row or a column of a monthly statement says of its figures."""

import re
from typing import NamedTuple

from auditor.case.readers.layout.names import Points, product_named, spelling
from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.readers.spellings.statuses import is_received, is_register
from auditor.case.readers.spellings.units import Unit, unit_in, without_unit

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
    total: bool = False
    other_figure: bool = False
    rest: str = ""

    @property
    def says_something(self) -> bool:
        return bool(self.product or self.point or self.unit or self.peak or self.metered)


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
        total=any(word.endswith(("total", "totals")) for word in words),
        other_figure=bool(other or (not product and is_received(bare))),
        rest=" ".join(word for word in re.findall(r"[^\W_]+", text) if word.casefold() in rest or word.isdigit())
        if rest
        else "",
    )
