"""The sheets that both workbooks have: what each says of itself, and its columns."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.reports.workbook.spreadsheet import Book, Column, Formula, Sheet

_MONTH = Column("Month", width=9)
_PLACE = (_MONTH, Column("Point"))
_HOUR = Column("Hour beginning", width=23)
ROW = (_MONTH, Column("Charge", width=30), Column("Schedule", width=10), Column("Point"))
AGREES = (Column("In the audit", "money"), Column("Agrees", width=8))


class Link(NamedTuple):
    """What an exhibit's rows come to, as a formula that another sheet can use. Dollars are not yet rounded."""

    unit: str
    formula: Formula


def links(unit: str, text: str, value: Decimal | None) -> list[Link]:
    """One link, or none where the value is unknown."""
    return [] if value is None else [Link(unit, Formula(text, value))]


def sheet_of(book: Book, name: str) -> Sheet:
    """It is added when it is first asked for."""
    return book.sheets.get(name) or book.sheet(name, *_SHEETS[name])


def money(*headings: str) -> list[Column]:
    return [Column(heading, "money") for heading in headings]


def _numbers(*headings: str) -> list[Column]:
    return [Column(heading, "number") for heading in headings]


_SHEETS: dict[str, tuple[str, Sequence[Column]]] = {
    "Summary": (
        "Shaded cells are formulas: change a read, a price or a rate, and what rests on it follows.",
        [Column("Item", "prose", 46), Column("Dollars", "money", 17), Column("Remark", "prose", 95)],
    ),
    "Workings": (
        "How each right amount comes about. A figure that is not shaded is entered as it stands.",
        [
            *(*ROW, *_numbers("Quantity"), Column("Unit", width=10), *_numbers("Rate", "Unrounded"), *money("Amount")),
            *(*AGREES, Column("Provisions", width=24), Column("Workings", width=110)),
        ],
    ),
    "Figures": (
        "The further figures in each amount's formula.",
        [_MONTH, Column("Charge", width=34), Column("Figure", width=36), *_numbers("Value"), Column("Unit")],
    ),
    "Ratchets": (
        "Each month's peak that a ratchet looks back on, and then the demand that they set.",
        [*_PLACE, Column("Peak of", width=15), *_numbers("kW", "Step kW"), _HOUR, Column("Source", width=45)],
    ),
    "PowerFactor": (
        "Each hour of low lagging power factor.",
        [*_PLACE, _HOUR, *_numbers("kWh", "kVARh", "Power factor", "Required", "kW short", "Rate", "Cost")],
    ),
    "Overrun": (
        "Each hour of peaking capacity overrun. Prices are day-ahead, in $/MWh.",
        [
            *(_MONTH, _HOUR),
            *_numbers("Load", "Resources", "Entitlement", "Overrun kW", "Floor", "Price", "Rate", "Cost"),
        ],
    ),
    "TieredOverrun": (
        "Each hour of overrun beyond the band, where the rate rises with its size.",
        [
            *(*_PLACE, _HOUR),
            *_numbers("Overrun kW", "First tier kW", "In first tier", "First rate", "Second rate", "Cost"),
        ],
    ),
    "EnergyLimits": (
        "Peaking energy beyond each limit. A kWh that is penalised under another limit is left out.",
        [_MONTH, Column("Limit for the"), *_numbers("Scheduled kWh", "Limit kWh", "Penalised kWh")],
    ),
    "Prices": (
        "The highest day-ahead prices, in $/MWh, whose mean prices an energy overrun.",
        [_MONTH, Column("Limit for the"), _HOUR, *_numbers("Price")],
    ),
    "Deviations": (
        "Each hour's load less resources against the band, in kW. Positive is under-scheduled.",
        [
            *(*_PLACE, _HOUR, Column("Days", width=10)),
            *_numbers("Hour", "Load", "Resources", "Deviation", "Band", "Beyond", "Inadvertent"),
        ],
    ),
    "Balances": (
        "The inadvertent account of each hour of the day, in kWh. Positive is owed by the customer.",
        [
            *(*_PLACE, Column("Days", width=10)),
            *_numbers("Hour", "Opening", "Flow", "Limit", "Penalised", "Forfeited", "Closing"),
        ],
    ),
    "Losses": (
        "Losses in kind, in kWh. A negative shortfall is a surplus.",
        [
            *(_MONTH, Column("Incurred in")),
            *_numbers("Transmitted then", "Due", "Returned", "Shortfall", "Transmitted now", "Due later"),
        ],
    ),
}
