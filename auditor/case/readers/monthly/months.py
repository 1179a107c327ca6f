"""Tells a table of monthly figures from an hourly one, and finds the month of each row or column."""

import re
from collections.abc import Sequence

from auditor.case.readers import asking
from auditor.case.readers.layout.candidates import kind_of_cells
from auditor.case.readers.layout.date_order import is_day_first
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.layout.wide import is_wide
from auditor.case.readers.spellings.bill_facts import bare_month, labelled_facts
from auditor.case.readers.spellings.dates import month_number, months_in, stamp_or_none, whole_month
from auditor.case.readers.spellings.headings import CLOCK_ROLES, heads_labels, month_heading
from auditor.core.clock import Month

_SAMPLE = 400
_OTHER_YEAR = re.compile(r"fiscal|\bfy|contract year|water year", re.IGNORECASE)


def month_columns(grid: Grid) -> list[Column]:
    return [column for column in grid.having(None, "kwh", "peak_kw") if month_heading(column.heading.name)]


def month_column(grid: Grid) -> Column | None:
    """The month of service; or else a column of periods or dates, each of which stands for a whole month."""
    if found := grid.column("month", "billing_month"):
        return found
    for column in grid.having("date", "time", "start_date", "hour_beginning", None):
        cells = {cell for cell in column.cells[:_SAMPLE] if re.search("[0-9]", cell) and "otal" not in cell}
        months = {whole_month(cell) for cell in cells}
        # One first of a month may be a day.
        proven = len(months) > 1 or not any(map(stamp_or_none, cells)) or _end_column(grid)
        timed = column.heading.role == "hour_beginning" and any(":" in cell for cell in cells)
        if months and None not in months and proven and not timed and kind_of_cells(cells) != "number":
            return column
    return None


def _end_column(grid: Grid) -> Column | None:
    return next((each for each in grid.having("end_date", "hour_ending") if kind_of_cells(each.cells) == "date"), None)


def is_monthly(grid: Grid) -> bool:
    if is_wide(grid) or (grid.is_plain and not grid.having("month")):
        return False
    clocks = grid.having(*CLOCK_ROLES)
    if not clocks and month_columns(grid):
        return True
    column = month_column(grid)
    others = {kind_of_cells(each.cells) for each in grid.having(*CLOCK_ROLES, None) if each is not column}
    if column is None:
        labelled = any(heads_labels(each.heading.name) for each in grid.columns[:1])
        named = (labelled or grid.having("product", "point", "peak_kw")) and len(grid.rows) < _SAMPLE
        return bool(named and not clocks and others.isdisjoint(("stamp", "date", "time")))
    timed = others & {"stamp", "time"} or any(kind_of_cells(each.cells) == "number" for each in clocks)
    # A statement may say when each peak fell. Hourly rows are many to the month.
    few = len(grid.rows) <= len(grid.groups(column, *grid.having("point", "meter", "product"))) + 2
    return few and bool(grid.having("peak_kw")) if timed else few or "date" not in others


def months_of_rows(grid: Grid, column: Column) -> list[Month | None]:
    """None for a row that gives no month. A blank takes the month above, as under a merged cell."""
    years = grid.column("year")
    end = _end_column(grid) if column.heading.role in CLOCK_ROLES else None
    for used in filter(None, (years, end)):
        grid.log.account.column(used.heading.name, "used", "month")
    day_first = is_day_first(grid.log, column.cells, lambda order: _firsts(column.cells, order))
    cells = [cell.strip() for cell in column.cells]
    if years:
        cells = [
            f"{year.strip()}-{cell}" if month_number(cell) else cell
            for year, cell in zip(years.cells, cells, strict=True)
        ]
    elif end:
        cells = [f"{cell} to {last}" if last.strip() else cell for cell, last in zip(cells, end.cells, strict=True)]
    grid.columns = [each for each in grid.columns if each is not years and each is not end]
    months = with_years(grid, cells, day_first=day_first)
    for at in range(1, len(months)):
        months[at] = months[at] if cells[at] else months[at - 1]
    return months


def _firsts(cells: Sequence[str], day_first: bool) -> int:
    return sum(stamp.date.day == 1 for cell in cells if (stamp := stamp_or_none(cell, day_first)))


def with_years(grid: Grid, texts: Sequence[str], *, day_first: bool = False) -> list[Month | None]:
    """Months that are only named run on from the setting month, or from the year that the title gives."""
    numbers = [month_number(text) for text in texts]
    if not any(numbers):
        return [whole_month(text, day_first) for text in texts]
    first = grid.log.settings.month
    if first is None:
        titles = " ".join(grid.titles) or " ".join(places_in_name(grid.log))
        lead = next(filter(None, numbers))
        if (year := _first_year(titles, lead, wraps=lead > min(filter(None, numbers)))) is None:
            question = asking.MONTH.advising("Add the year to each month, or give the first of them.")
            grid.log.refuse("names its months, and does not say of which years", question)
        first = Month(year, lead)
        grid.log.remark(f"Its months are read as running on from {first}", asking.MONTH)
    start = first
    return [
        start.shift((number - start.number) % 12) if number else whole_month(text, day_first)
        for text, number in zip(texts, numbers, strict=True)
    ]


def _first_year(titles: str, lead: int, *, wraps: bool) -> int | None:
    """Months that pass a new year need the first one named, a span such as 2025-26, or the Federal fiscal year."""
    if named := [month for month, _ in months_in(titles) if wraps and month.number == lead]:
        return named[0].year
    spelt = re.sub(r"\b(20)([0-9]{2}) ?[-–/] ?([2-9][0-9])\b", r"\1\2 \1\3", titles)
    years = sorted({int(year) for year in re.findall(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", spelt)})
    if not wraps:
        return years[0] if len(years) == 1 and not _OTHER_YEAR.search(titles) else None
    if len(years) == 2 and years[1] == years[0] + 1:
        return years[0]
    return years[0] - 1 if len(years) == 1 and lead == 10 and re.search(r"(?i)fiscal|\bfy", titles) else None


def month_of_statement(grid: Grid) -> Month:
    named = (bare_month(texts) for texts in (grid.titles, *([place] for place in places_in_name(grid.log))))
    month = grid.log.settings.month or labelled_facts(grid.titles).month or next(filter(None, named), None)
    if month is None:
        question = asking.MONTH.advising(
            "Add a column 'hour_beginning' for hourly rows, or 'month' for monthly totals."
        )
        grid.log.refuse("has no column for hour_beginning or month", question, "header")
    grid.log.remark(f"Its figures are those of {month}", asking.MONTH)
    return month
