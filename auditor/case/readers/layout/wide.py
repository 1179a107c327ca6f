"""Turns a sheet with a column for each hour, or for each day, into one with a row for each value."""

from itertools import chain

from auditor.case import limits
from auditor.case.readers.layout.grid import Column, Grid, is_total
from auditor.case.readers.layout.numbers import is_blank
from auditor.case.readers.spellings.dates import stamp_or_none
from auditor.case.readers.spellings.headings import Heading

_VALUE_ROLES = ("kwh", "kvarh", "lmp")


def is_wide(grid: Grid) -> bool:
    return any(column.heading.hour for column in grid.columns)


def lengthen(grid: Grid, role: str) -> None:
    """The values come to stand in one column of this role."""
    spread = [column for column in grid.columns if column.heading.hour]
    numbers = [column.heading.hour or "" for column in spread]
    if 28 <= len(spread) <= 31 and numbers == [str(n + 1) for n in range(len(spread))]:
        grid.log.layout += ", a column for each day"
        labels = numbers
        label = Heading("the day", "date")
    elif spread:
        grid.log.layout += ", a column for each hour"
        labels = [column.heading.hour or "" for column in spread]
        label = Heading("the hour", next((c.heading.role for c in spread if c.heading.role != "hour"), "hour"))
    elif len(spread := [column for column in grid.columns if _is_day(column.heading)]) and not grid.having("date"):
        grid.log.layout += ", a column for each day"
        labels = [column.heading.name for column in spread]
        label = Heading("the date", "date")
    else:
        return
    others = [column for column in grid.columns if not any(column is each for each in spread)]
    grid.log.account.column(f"{spread[0].heading.name} to {spread[-1].heading.name}", "used", role)
    filled = [at for at in range(len(grid.rows)) if not all(is_blank(column.cells[at]) for column in spread)]
    grid.keep(filled, "no values")
    grid.log.within(len(grid.rows) * len(spread), limits.ROWS, "values")
    units = {column.heading.unit for column in spread} - {None}
    totals = {column.heading.unit for column in others if is_total(column.heading.name)} - {None}
    units = units or (totals if len(spread) <= 25 else set())
    _fill_dates(grid, others)
    value = Heading("the value", role, units.pop() if len(units) == 1 else None)
    count = len(spread)
    grid.columns = [
        *(Column(_aside(column.heading), [cell for cell in column.cells for _ in range(count)]) for column in others),
        Column(label, labels * len(grid.rows), derived=True),
        Column(value, list(chain.from_iterable(zip(*(column.cells for column in spread), strict=True))), derived=True),
    ]
    grid.rows = [row for row in grid.rows for _ in range(count)]


def _fill_dates(grid: Grid, others: list[Column]) -> None:
    """One merged cell gives the date of a day's several products or points."""
    names = [column for column in others if column.heading.role in ("product", "point", "meter", "unit", "channel")]
    for column in (column for column in others if column.heading.role == "date" and "" in column.cells):
        filled: list[str] = []
        for at, cell in enumerate(column.cells):
            filled.append(filled[-1] if filled and not cell and any(each.cells[at] for each in names) else cell)
        column.cells = filled
        grid.log.remark("A row with no date takes that of the row above.")


def _is_day(heading: Heading) -> bool:
    return heading.role is None and bool(stamp_or_none(heading.name) or stamp_or_none(heading.name, True))


def _aside(heading: Heading) -> Heading:
    """Beside the hours, a column of figures is a row's total, and MISO's Value says which price the row holds."""
    if heading.role == "value":
        return heading._replace(role="component")
    return Heading(heading.name) if heading.role in _VALUE_ROLES else heading
