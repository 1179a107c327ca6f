"""Which column of a table of invoice lines holds what."""

import re
from collections import Counter

from auditor.case.readers.invoices.line_figures import detail_in
from auditor.case.readers.layout.date_order import with_zeros_restored
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.numbers import foreign_currency, is_blank
from auditor.case.readers.log import Unreadable
from auditor.case.readers.spellings.dates import stamp_or_none
from auditor.case.readers.spellings.headings import Heading
from auditor.case.readers.spellings.units import unit_in

WORDING = ("charge", "description", "item")
OPTIONAL = ("invoice", "month", "schedule", "point", "quantity", "rate", "paid")
ROLES = (*WORDING, *OPTIONAL, "amount", "credit", "unit", "currency", "year", "category", "billing_month")
DOLLARS_ONLY = "Obtain the bill in US dollars."


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+($\s]*[0-9][0-9.,\s]*\)?(?: ?CR)?\s*", cell))


def _numeric(column: Column) -> bool:
    filled = Counter(filter(str.strip, column.cells))
    return sum(count for cell, count in filled.items() if is_number(cell)) * 2 > filled.total()


def columns_of(grid: Grid) -> dict[str, Column]:
    """Some headings mean one thing over words and another over figures: Charge, Item, Units and Paid."""
    for column in grid.having("charge", "item", "unit", "paid"):
        role = column.heading.role or ""
        if role not in grid.log.settings.columns and _numeric(column) and not (role == "paid" and _dated(column)):
            other = {"charge": "total", "unit": "quantity"}.get(role)
            column.heading = column.heading._replace(role=other if other and not grid.having(other) else "unused")
    for role in ("quantity", "rate"):
        _merge_by_unit(grid, role)
    for column in grid.having(None) if not grid.having(*WORDING) else ():
        if re.fullmatch(r"(?i)(?:line )?memo(?:\W+description)?|narration|narrative", column.heading.name):
            column.heading = column.heading._replace(role="description")
    for column in grid.having("category", "side")[:1] if not grid.having(*WORDING) else ():
        column.heading = column.heading._replace(role="charge")
    for column in grid.having("reference")[:1] if not grid.having("invoice") else ():
        column.heading = column.heading._replace(role="invoice")
    columns = {role: found for role in ROLES if (found := grid.column(role))}
    if "month" not in columns and "billing_month" in columns:
        columns["month"] = columns["billing_month"]
    if "month" in columns:
        columns["month"].cells = with_zeros_restored(grid.log, columns["month"].cells)
    if "year" in columns and "month" in columns:
        _add_years(columns["month"], columns["year"])
    if "amount" not in columns and (total := grid.column("total")):
        columns["amount"] = total
    if "amount" not in columns:
        grid.missing("amount")
    if columns.keys().isdisjoint(WORDING):
        grid.missing("charge")
    if grid.log.failed:
        raise Unreadable
    for text in (*grid.titles, *(column.heading.name for column in grid.columns)):
        if currency := foreign_currency(text):
            grid.log.refuse(f"is in {currency}, and only US dollars can be audited", DOLLARS_ONLY)
    return columns


def _dated(column: Column) -> bool:
    """Serial numbers and 25.07.2025 are dates; 45852.10 is an amount."""
    return all(
        cell.count(".") == 2 or (stamp_or_none(cell) and "." not in cell) for cell in filter(str.strip, column.cells)
    )


def _merge_by_unit(grid: Grid, role: str) -> None:
    """A sheet may keep kW and kWh in columns of their own, and fill one of them in each row."""
    rivals = grid.having(role)
    if len(rivals) < 2 or not all(column.heading.unit for column in rivals):
        return
    units = ["/" * (role == "rate") + column.heading.unit.name for column in rivals if column.heading.unit]
    rows = [
        [
            f"{cell} {unit}" if is_number(cell) else cell
            for cell, unit in zip(cells, units, strict=True)
            if not is_blank(cell)
        ]
        for cells in zip(*(column.cells for column in rivals), strict=True)
    ]
    if all(len(row) < 2 for row in rows) and not any(
        re.search("(?i)mill|cent|¢", each.heading.name) for each in rivals
    ):
        for column in rivals:
            grid.log.account.column(column.heading.name, "used", role)
        grid.columns = [column for column in grid.columns if column.heading.role != role]
        grid.columns.append(Column(Heading(role, role), list(map("".join, rows)), derived=True))


def _add_years(month: Column, year: Column) -> None:
    """For a month that is only a name or a number."""
    month.cells = [
        f"{of.strip()}-{cell.strip()}"
        if of.strip() and re.fullmatch(r"[A-Za-z]{3,9}|[0-9]{1,2}", cell.strip())
        else cell
        for cell, of in zip(month.cells, year.cells, strict=True)
    ]


def wordings(cells: dict[str, str]) -> list[str]:
    """Takes 'N kW @ $R' out of a wording, and a label such as Tax out of a column of figures."""
    if not cells["quantity"] and not cells["rate"]:
        for role in WORDING:
            if " " in cells[role] and (detail := detail_in(text := " ".join(cells[role].split()))):
                cells["quantity"] = detail.quantity
                cells["rate"] = detail.rate
                cells[role] = f"{text[: detail.start]} {text[detail.end :]}".strip(" -:,")
    if not any(cells[role] for role in WORDING):
        for role in ("quantity", "unit", "rate"):
            if re.match("[A-Za-z]{3}", cells[role]) and not unit_in(cells[role]):
                cells["description"] = cells[role]
                cells[role] = ""
    return [" ".join(cells[role].split()) for role in WORDING if cells[role]]
