"""Turns a clerk's sheet of amounts, with a column for each month or for each charge, into a row for each line."""

import re
from collections.abc import Sequence

from auditor.case import limits
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.layout.grid import Column, Grid, is_total
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.headings import Heading

_NO_MONEY = re.compile(r"#|\b(?:no|number|ref|year|fy|days?|date|notes?|comments?|[km]wh?|rate)\b", re.IGNORECASE)


def uncross(grid: Grid, bills: Bills) -> None:
    months = [column for column in grid.having(None) if month_or_none(column.heading.name)]
    if months and not grid.having("month", "billing_month", "amount"):
        order = [(at, column) for column in months for at in range(len(grid.rows))]
        _lengthen(grid, "month", order, [*months, *grid.having("total")])
    elif not grid.having("charge", "description", "item"):
        named = [column for column in grid.having(None) if not _NO_MONEY.search(column.heading.name)]
        charges = [column for column in named if column.heading.name and _holds_figures(column.cells)]
        if any(bills.charge(column.heading.name) for column in charges):
            _by_charge(grid, charges)


def _holds_figures(cells: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[-($ ]*[0-9][0-9,.]*\)?(?: ?CR)?", cell.strip()) for cell in cells)


def _by_charge(grid: Grid, charges: list[Column]) -> None:
    grid.log.assume("Each column that is named after a charge is read as its amount in dollars.")
    totals = grid.having("total", "amount")[-1:]
    for column in totals:
        column.heading = Heading("Total")
    labels = [column for column in grid.columns if column.heading.role in ("month", "billing_month", "invoice", "year")]
    rows = [at for at in range(len(grid.rows)) if not any(is_total(column.cells[at]) for column in labels)]
    order = [(at, column) for at in rows for column in (*charges, *totals)]
    _lengthen(grid, "charge", order, [*charges, *totals, *grid.having("quantity", "rate")])


def _lengthen(grid: Grid, role: str, order: list[tuple[int, Column]], gone: list[Column]) -> None:
    """Each cell's heading comes to stand in a column of this role. A blank is no line."""
    grid.log.layout += f", a column for each {role}"
    order = [(at, column) for at, column in order if not is_blank(column.cells[at].replace("$", ""))]
    grid.log.within(len(order), limits.INVOICE_LINES, "invoice lines")
    spread = {id(column) for _, column in order}
    for column in gone:
        used = id(column) in spread
        grid.log.account.column(
            column.heading.name, "used" if used else "set aside", "amount" if used else "no amounts of its own"
        )
    grid.log.account.rows("set aside", "no amounts", set(grid.rows) - {grid.rows[at] for at, _ in order})
    others = [column for column in grid.columns if not any(column is each for each in gone)]
    grid.columns = [
        *(Column(column.heading, [column.cells[at] for at, _ in order]) for column in others),
        Column(Heading(role, role), [column.heading.name for _, column in order], derived=True),
        Column(Heading("amount", "amount"), [column.cells[at] for at, column in order], derived=True),
    ]
    grid.rows = [grid.rows[at] for at, _ in order]
