"""Gives a role to a column whose heading is unknown or misleading, where its cells leave no doubt of it."""

import re
from collections.abc import Callable

from auditor.case.readers.layout.candidates import kind_of_cells
from auditor.case.readers.layout.grid import Column, Grid, is_total
from auditor.case.readers.layout.names import Points, product_named
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.layout.packed import distinct
from auditor.case.readers.spellings.dates import minutes_in
from auditor.case.readers.spellings.headings import HOURLY_TABLES, Heading, roles_of, squashed
from auditor.case.readers.spellings.statuses import (
    LETTERED_FLOWS,
    flagged_status,
    is_delivered,
    is_received,
    is_register,
    is_southwestern,
    status_meaning,
    type_meaning,
)
from auditor.case.readers.spellings.units import UNITS

_VENDOR = re.compile(r"(?:vendor|supplier|payee)(?: name)?: *(.{2,80})", re.IGNORECASE)
_MOST_CODES = 50
# A table has one column at most of each of these roles.
_SINGLE = ("unit", "zone", "product", "point", "meter", "channel", "component", "repeated")


def codes_of(column: Column) -> set[str]:
    """The distinct cells, less blanks, totals and the heading where it comes again."""
    cells = distinct(column.cells) - {column.heading.name}
    return {cell for cell in cells if (not is_blank(cell) or "missing" in cell.lower()) and not is_total(cell)}


def recognise(grid: Grid, points: Points | None = None) -> None:
    if grid.is_plain:
        return
    settings = grid.log.settings
    ignored = set(map(squashed, settings.ignore))
    for column in grid.columns:
        heading = column.heading
        if heading.hour or heading.name in settings.columns.values():
            continue
        if squashed(heading.name) in ignored:
            column.heading = heading._replace(role=None)
        elif heading.role in ("time", "minutes") and grid.log.table in HOURLY_TABLES:
            column.heading = heading._replace(role=_length_or_time(column))
        elif heading.role in ("hour_beginning", "hour_ending") and re.search(r"(?i)read(?:ing)?$", heading.name):
            # Start Reading is the register's, unless it holds times.
            column.heading = heading._replace(role=None) if kind_of_cells(column.cells) == "number" else heading
        elif heading.role == "invoice" and "bill" in map(type_meaning, codes_of(column)):
            # 'Document' heads a number in one ledger, and a type in another.
            column.heading = heading._replace(role="side")
        elif squashed(heading.name) == "sink" and points and not _names_a_point(column, points):
            # A tag's sink is most often the customer's name in the registry of tags.
            column.heading = heading._replace(role=None)
        elif heading.role is None and not heading.unit and (role := _role_by_cells(grid, column, points)):
            free = role not in settings.columns and not (role in _SINGLE and grid.having(role))
            if free and role in roles_of(grid.log.table):
                column.heading = heading._replace(role=role)
    if grid.log.table == "invoices" and not grid.having("party"):
        _add_vendors_of_headings(grid)
    parties = grid.having("party")
    named = [column for column in parties if any(map(is_southwestern, codes_of(column)))]
    for column in parties:
        # Beside the vendor's name, its number adds nothing.
        if named and column is not named[0]:
            column.heading = column.heading._replace(role="unused")
        else:
            _fill_down_groups(grid, column)


def _names_a_point(column: Column, points: Points) -> bool:
    return len(points.ids or ()) > 1 or any(points.named(code) or points.meter(code) for code in codes_of(column))


def _add_vendors_of_headings(grid: Grid) -> None:
    """A ledger may name each vendor in a title or a heading, as 'Vendor: …', and have no column for it."""
    above = next((found[1] for title in reversed(grid.titles) if (found := _VENDOR.fullmatch(title.strip()))), "")
    vendors = []
    for at in range(len(grid.rows)):
        found = _VENDOR.fullmatch(" ".join(filter(None, grid.cells(at))).strip())
        above = found[1] if found else above
        vendors.append(above)
    if any(vendors):
        grid.columns.append(Column(Heading("Vendor", "party"), vendors, derived=True))


def _length_or_time(column: Column) -> str | None:
    """'Interval' heads a time in one export, and a length such as 15min in another."""
    cells = [cell for cell in column.cells[:30] if not is_blank(cell)]
    if column.heading.role == "minutes":
        return "minutes" if cells and all(map(minutes_in, cells)) else None
    return "minutes" if cells and all(minutes_in(cell) and not cell.strip().isdigit() for cell in cells) else "time"


def _role_by_cells(grid: Grid, column: Column, points: Points | None) -> str | None:
    table = grid.log.table
    name = column.heading.name
    if flagged_status(table, name):
        return "status"
    codes = codes_of(column)
    if table == "invoices" and any(map(is_southwestern, codes)) and not re.search("(?i)memo|note|desc|acc|comm", name):
        return "party"
    if not codes or len(codes) > _MOST_CODES:
        return None
    statuses = [status_meaning(table, name, code, codes) for code in codes if len(code) > 3]
    types = set(map(type_meaning, codes)) if table == "invoices" else set()
    if (statuses and all(statuses) and len(statuses) == len(codes)) or (
        "void" in statuses and len(codes) < 8 and all(len(code.split()) < 3 for code in codes)
    ):
        return "status"
    if "bill" in types or (None not in types and not types.isdisjoint(("payment", "credit")) and "count" in types):
        return "side"
    tests: dict[str, Callable[[str], object]] = {
        "unit": lambda code: squashed(code) in UNITS and len(code.strip()) > 1,
        "zone": lambda code: re.fullmatch("[ecmp][sd]t|utc|gmt", code.strip().lower()),
        "product": product_named,
        "repeated": lambda code: squashed(code) in ("dst", "std"),
        "component": lambda code: re.fullmatch(
            "(?:dam?|rt|rtb?m|dayahead|realtime|exante|expost|lmp)+", squashed(code)
        ),
        "channel": lambda code: _is_flow(code) or set(map(squashed, codes)) in LETTERED_FLOWS,
        "meter": lambda code: points and points.meter(code),
        "point": lambda code: table == "meters" and points and points.ids and points.named(code),
    }
    return next((role for role, test in tests.items() if role in roles_of(table) and all(map(test, codes))), None)


def _is_flow(code: str) -> bool:
    named = is_received(code) or is_delivered(code) or is_register(code) or squashed(code) in ("net", "interval")
    return named and len(code.split()) < 3


def _fill_down_groups(grid: Grid, party: Column) -> None:
    """A ledger that is grouped by vendor names each one once, in a row of its own above its entries."""
    named = [at for at, cell in enumerate(party.cells) if cell.strip() and not is_total(cell)]
    if any(sum(map(bool, grid.cells(at))) > 1 for at in named):
        return
    filled = []
    above = ""
    for cell in party.cells:
        above = cell if cell.strip() else above
        filled.append(above)
    party.cells = filled
