"""Exhibits as tables, and as the CSV files that a PDF carries."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import NamedTuple, TypeAlias, assert_never

from auditor.audit.result import Audit
from auditor.core import exhibits
from auditor.core.clock import Month, hour_name
from auditor.core.exhibits import Exhibit
from auditor.core.money import EXACT, unscaled
from auditor.core.text import printable
from auditor.measures.power_factor import power_factor

# None is unknown.
Cell: TypeAlias = str | Decimal | int | None
HOUR = "Hour beginning"
_FACTOR_PLACES = Decimal("0.000001")
# A spreadsheet takes a cell that starts with one of these, or its full-width form, for a formula.
_FORMULA = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


class Table(NamedTuple):
    """`file` names the CSV that holds every exhibit of this kind."""

    file: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[Cell]]


def _plain(millionths: int | None) -> Decimal | None:
    return None if millionths is None else unscaled(millionths)


def exhibit_table(exhibit: Exhibit, *, beyond_band_only: bool = False) -> Table:
    """All the rows of an exhibit, or of deviations only the hours that left the band."""
    rows: list[Sequence[Cell]]
    match exhibit:
        case exhibits.Ratchet():
            rows = [
                (
                    *(str(peak.month), peak.kw.value, "" if peak.kw.value is not None else peak.kw.low or ""),
                    "" if peak.hour is None else hour_name(peak.hour),
                    str(peak.source or ""),
                    "yes" if peak is exhibit.set_by else "",
                )
                for peak in exhibit.peaks
            ]
            return Table("ratchets.csv", ("Peak month", "Peak kW", "At least kW", HOUR, "Source", "Highest"), rows)
        case exhibits.PowerFactorHours():
            rows = [
                (hour_name(low.hour), *map(_plain, low[1:]), power_factor(low).quantize(_FACTOR_PLACES, None, EXACT))
                for low in exhibit.hours
            ]
            return Table("power-factor-hours.csv", (HOUR, "kWh", "kVARh", "Power factor"), rows)
        case exhibits.OverrunHours():
            rows = [
                (
                    hour_name(each.hour),
                    *map(_plain, (each.load, each.resources, each.entitlement, each.kw)),
                    _plain(each.lmp) if exhibit.market_linked else "",
                )
                for each in exhibit.hours
            ]
            columns = (HOUR, "Load kW", "Resources kW", "Entitlement kW", "Overrun kW", "Price $/MWh")
            return Table("overrun-hours.csv", columns, rows)
        case exhibits.TieredHours():
            rows = [(hour_name(hour), _plain(kw)) for hour, kw in exhibit.hours]
            return Table("tiered-overrun-hours.csv", (HOUR, "Overrun kW"), rows)
        case exhibits.EnergyOverrun():
            rows = [(exhibit.period, hour_name(hour), _plain(lmp)) for hour, lmp in exhibit.prices]
            return Table("overrun-prices.csv", ("Limit", HOUR, "Price $/MWh"), rows)
        case exhibits.Deviations():
            each = exhibit.load, exhibit.resources, exhibit.deviation, exhibit.band, exhibit.beyond, exhibit.banked
            hours = zip(exhibit.beyond, exhibit.month.hours, *each, strict=True)
            rows = [
                (hour_name(hour), *map(_plain, kw)) for beyond, hour, *kw in hours if beyond or not beyond_band_only
            ]
            names = ("Load kW", "Resources kW", "Deviation kW", "Band kW", "Beyond band kW", "Inadvertent kW")
            return Table("deviations.csv", (HOUR, *names), rows)
        case exhibits.InadvertentBalances():
            rows = [(each.days, f"{each.hour_of_day:02d}:00", *each[2:]) for each in exhibit.balances]
            amounts = ("Opening kWh", "Flow kWh", "Penalised kWh", "Forfeited kWh", "Closing kWh")
            return Table("inadvertent-balances.csv", ("Days", HOUR, *amounts), rows)
        case exhibits.LossLedger():
            e = exhibit
            rows = [(str(e.incurred), e.transmitted_then, e.due, e.returned, e.transmitted_now, e.owed_later)]
            amounts = ("Transmitted then kWh", "Due kWh", "Returned kWh", "Transmitted now kWh", "Due later kWh")
            return Table("loss-ledger.csv", ("Incurred in", *amounts), rows)
    assert_never(exhibit)


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """A CSV that Excel opens as UTF-8. Text that it would take for a formula gets a leading apostrophe."""
    return codecs.BOM_UTF8 + _csv_lines(chain([columns], rows))


def _csv_lines(rows: Iterable[Sequence[Cell]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_csv_cell, row) for row in rows)
    return stream.getvalue().encode()


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        text = printable(cell)
        return f"'{text}" if text.lstrip().startswith(_FORMULA) else text
    return "unknown" if cell is None else f"{Decimal(cell):f}"


def evidence_files(dated: Iterable[tuple[Month, Exhibit]]) -> dict[str, bytes]:
    """One CSV for each kind of exhibit, by file name. Give each exhibit with its month; repeats are dropped."""
    # Each exhibit becomes text at once, since years of hours take ten times the memory as cells.
    parts: dict[str, list[bytes]] = {}
    for month, exhibit in {(month, id(exhibit)): (month, exhibit) for month, exhibit in dated}.values():
        table = exhibit_table(exhibit)
        first = (str(month), getattr(exhibit, "point", ""))
        if table.rows:
            lines = parts.setdefault(table.file, [csv_bytes(("Month", "Point", *table.columns), ())])
            lines.append(_csv_lines((*first, *row) for row in table.rows))
    return {file: b"".join(lines) for file, lines in sorted(parts.items())}


def audit_evidence(audit: Audit) -> dict[str, bytes]:
    """The CSV files of every exhibit in an audit."""
    return evidence_files((month.month, exhibit) for month in audit.months for exhibit in month.exhibits)
