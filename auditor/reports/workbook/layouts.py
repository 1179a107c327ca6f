"""What each sheet that both workbooks have says of itself, and its columns."""

from collections.abc import Sequence

from auditor.reports.workbook.spreadsheet import Column

_PLACE = (Column("Month", width=9), Column("Point"))
_HOUR = Column("Hour beginning", width=23)
ROW = (_PLACE[0], Column("Charge", width=30), Column("Schedule", width=10), _PLACE[1])
AGREES = (Column("In the audit", "money"), Column("Agrees", width=8))


def money(*headings: str) -> list[Column]:
    return [Column(heading, "money") for heading in headings]


def _numbers(*headings: str) -> list[Column]:
    return [Column(heading, "number") for heading in headings]


SHEETS: dict[str, tuple[str, Sequence[Column]]] = {
    "Summary": (
        "Shaded cells are formulas: change a read, a price or a rate, and what rests on it follows.",
        [Column("Item", "prose", 46), Column("Dollars", "money", 17), Column("Remark", "prose", 95)],
    ),
    "Figures": (
        "The figures in each amount that is more than quantity × rate, in the order of its workings.",
        [_PLACE[0], Column("Charge", width=34), Column("As written", width=20), *_numbers("Value")],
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
            _PLACE[0],
            _HOUR,
            *_numbers("Load", "Resources", "Entitlement", "Overrun kW", "Floor", "Price", "Rate", "Cost"),
        ],
    ),
    "MonthlyPowerFactor": (
        "A penalty on the month's peak, for the shortfall of one hour to the nearest whole percent.",
        [*_PLACE, _HOUR, *_numbers("Percent short", "Factor per percent", "Peak kW", "Rate", "Cost")],
    ),
    "TieredOverrun": (
        "Each hour of overrun beyond the band, where the rate rises with its size.",
        [
            *_PLACE,
            _HOUR,
            *_numbers("Overrun kW", "First tier kW", "In first tier", "First rate", "Second rate", "Cost"),
        ],
    ),
    "EnergyLimits": (
        "Peaking energy beyond each limit. A kWh penalised in an earlier month or under another limit is left out.",
        [
            *(_PLACE[0], Column("Limit for the")),
            *_numbers("Scheduled kWh", "Limit kWh", "Penalised kWh", "Floor", "Mean price", "Less", "Rate", "Cost"),
        ],
    ),
    "Prices": (
        "The highest day-ahead prices, in $/MWh, whose mean prices an energy overrun.",
        [_PLACE[0], Column("Limit for the"), _HOUR, *_numbers("Price")],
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
            *(_PLACE[0], Column("Incurred in")),
            *_numbers("Transmitted then", "Due", "Returned", "Shortfall", "Transmitted now", "Due later"),
        ],
    ),
}
