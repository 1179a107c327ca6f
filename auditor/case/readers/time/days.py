"""The date of each row of an hourly table, where no one cell spells it in full."""

import re
from collections.abc import Sequence

from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.names import places_in_name
from auditor.case.readers.log import Unreadable
from auditor.case.readers.spellings.bill_facts import bare_month
from auditor.case.readers.spellings.dates import TIME_OF_DAY, dates_in, months_in, stamp_or_none
from auditor.case.readers.spellings.headings import CLOCK_ROLES, Heading, squashed

_BETWEEN = re.compile(r"\s(?:to|through|thru|-)\s|\s?[–—]\s?|(?<=[0-9mMZ])[-/]", re.IGNORECASE)
_BLOCK = re.compile(r"(?:he ?)?([0-9]{1,2})(?: ?(?:[-–]|to|through|thru) ?(?:he ?)?([0-9]{1,2}))?", re.IGNORECASE)
_BLOCK_ENDS = [
    re.compile(f"(?:{word})(?:he|hourending)|(?:he|hourending)(?:{word})")
    for word in ("start|begin|first|from", "end|stop|last|to|through|thru")
]
_WITH_HOUR = re.compile(r"(.{6,30}?),? (HE ?[0-9]{1,2}[*xX]?) *")


def holds_dates(column: Column) -> bool:
    return any(stamp_or_none(cell) or stamp_or_none(cell, True) for cell in (*column.cells[:30], *column.cells[-3:]))


def part_date_from_hour(grid: Grid) -> None:
    """As in '07/30/2025 HE01'."""
    for column in grid.having("hour_ending", "time", "date") if grid.rows and not grid.is_plain else ():
        if _WITH_HOUR.fullmatch(column.cells[0]):
            found = list(map(_WITH_HOUR.fullmatch, column.cells))
            hours = [each[2] if each else "" for each in found]
            column.cells = [each[1] if each else cell for each, cell in zip(found, column.cells, strict=True)]
            grid.columns.append(Column(column.heading._replace(role="hour_ending"), hours, derived=True))
            column.heading = column.heading._replace(role="date")


def part_range(grid: Grid) -> None:
    """A cell that gives an interval's start and end, as in '2025-07-14 00:00 to 2025-07-14 01:00', becomes two."""
    for column in (
        grid.having("time", "date", "hour", "hour_beginning", "hour_ending", None) if not grid.is_plain else ()
    ):
        if (column.heading.role or not grid.having(*CLOCK_ROLES)) and _holds_ranges(column.cells[:30]):
            pairs = {cell: _ends_of(cell) or (cell, "") for cell in set(column.cells)}
            ends = [pairs[cell][1] for cell in column.cells]
            column.cells = [pairs[cell][0] for cell in column.cells]
            column.heading = column.heading._replace(role="hour_beginning")
            grid.columns.append(Column(column.heading._replace(role="hour_ending"), ends, derived=True))
            return


def spell_out_blocks(grid: Grid) -> None:
    """A block given by its first and last hours ending, as 'HE14-HE17' or in two columns, runs from 13:00 to 17:00."""
    if grid.log.table != "scheduling" or grid.is_plain or not grid.rows:
        return
    free = grid.having("hour", "hour_ending", None)
    first, last = (next((c for c in free if name.fullmatch(squashed(c.heading.name))), None) for name in _BLOCK_ENDS)
    if first and last:
        blocks = [f"{a.strip()}-{b.strip()}".strip("-") for a, b in zip(first.cells, last.cells, strict=True)]
        grid.log.account.column(last.heading.name, "used", "hour_ending")
        grid.columns = [column for column in grid.columns if column is not last]
    elif first := next(filter(_holds_blocks, free), None):
        blocks = list(first.cells)
    else:
        return
    found = [_BLOCK.fullmatch(block.strip()) for block in blocks]
    first.cells = [f"{int(each[1]) - 1}:00" if each else block for each, block in zip(found, blocks, strict=True)]
    first.heading = first.heading._replace(role="hour_beginning")
    ends = [f"{each[2] or each[1]}:00" if each else "" for each in found]
    grid.columns.append(Column(first.heading._replace(role="hour_ending"), ends, derived=True))


def _holds_blocks(column: Column) -> bool:
    """'14-17' alone could be times of day, so its heading or its cells must say that they are hours ending."""
    blocks = [found for cell in column.cells[:200] if (found := _BLOCK.fullmatch(cell.strip())) and found[2]]
    return any(column.heading.role == "hour_ending" or found[0].lower().startswith("he") for found in blocks)


def _holds_ranges(cells: Sequence[str]) -> bool:
    """What follows 13:00- is an offset if it hardly changes from row to row, and could be one."""
    dated = [cell.strip() for cell in cells if ":" in cell and re.search("[0-9]", cell[:12])]
    if not dated or not _ends_of(dated[0]):
        return False
    ends = [pair[1] for cell in dated if (pair := _ends_of(cell))]
    return (
        len(set(ends)) > 2
        or not re.search("[0-9]-0[04-8]:00$", dated[0])
        or not all(re.fullmatch("0[04-8]:00", end) for end in ends)
    )


def _ends_of(cell: str) -> tuple[str, str] | None:
    for mark in _BETWEEN.finditer(cell[:100]):
        start = cell[: mark.start()].strip()
        end = cell[mark.end() :].strip()
        stamp = stamp_or_none(start) or stamp_or_none(start, True)
        if not stamp or stamp.seconds is None or ":" not in start:
            continue
        if (whole := stamp_or_none(end) or stamp_or_none(end, True)) and whole.seconds is not None and ":" in end:
            return start, end
        if TIME_OF_DAY.fullmatch(end):
            return start, end
    return None


def spell_out(grid: Grid, day: Column) -> None:
    """A day's number takes its month from other columns, a title or a name. A recorder writes 073025."""
    year = grid.column("year")
    month = grid.column("month")
    for column in filter(None, (year, month)):
        grid.log.account.column(column.heading.name, "used", column.heading.role or "")
    figures = {cell for cell in map(str.strip, set(day.cells)) if cell[:1].isdigit()}
    if figures and all(re.fullmatch("[0-9]{6}", cell) for cell in figures):
        _six_digits(grid, day, figures)
        return
    if figures and all(re.fullmatch("[01]?[0-9][0-3][0-9]20[0-9]{2}", cell) for cell in figures):
        day.cells = [f"{c[:-6]}/{c[-6:-4]}/{c[-4:]}" if c in figures else c for c in map(str.strip, day.cells)]
        return
    if month:
        months = (
            ["-".join(map(str.strip, each)) for each in zip(year.cells, month.cells, strict=True)]
            if year
            else [str(found[0][0]) if (found := months_in(cell)) else cell for cell in month.cells]
        )
        grid.columns = [column for column in grid.columns if column is not year and column is not month]
    elif figures and all(re.fullmatch("[0-9]{1,2}", cell) for cell in figures):
        months = [_month_of_file(grid)] * len(day.cells)
    else:
        return
    pairs = zip(months, map(str.strip, day.cells), strict=True)
    day.cells = [f"{of}-{cell}" if cell.isdigit() else cell or of.strip("-") * bool(month) for of, cell in pairs]


def _month_of_file(grid: Grid) -> str:
    named = (bare_month(texts) for texts in (grid.titles, *([place] for place in places_in_name(grid.log))))
    if (month := grid.log.settings.month or next(filter(None, named), None)) is None:
        grid.log.refuse("numbers its days, and does not say of which month", asking.MONTH)
    grid.log.remark(f"Its days are those of {month}", asking.MONTH)
    return str(month)


def _six_digits(grid: Grid, day: Column, figures: set[str]) -> None:
    """Read only where the year cannot be the first pair, or would scatter the days."""
    spelt = {cell: f"{cell[:2]}/{cell[2:4]}/{cell[4:]}" for cell in figures}
    year_first = [stamp_or_none(f"20{cell}") for cell in figures]
    years = {cell[4:] for cell in figures}
    if not all(year_first) or len(years) < len({cell[:4] for cell in figures}):
        day.cells = [spelt.get(cell.strip(), cell) for cell in day.cells]


def day_of_file(grid: Grid) -> Column:
    """A sheet of one day gives its date in a title, or else in its name."""
    titles = [title for title in grid.titles if not re.search(r"print|run|creat|generat|publish|export", title, re.I)]
    for texts in (titles, [grid.log.name.rpartition("/")[2]]):
        if len(days := {day for text in texts for day in dates_in(text)}) == 1:
            grid.log.remark(f"Its day, {min(days)}, is taken from its {'title' if texts is titles else 'name'}.")
            return Column(Heading("date", "date"), [days.pop()] * len(grid.rows), derived=True)
    grid.missing("date")
    raise Unreadable


def filled_down(grid: Grid, cells: Sequence[str], times: Sequence[object]) -> Sequence[str]:
    """A clerk writes the date once for each day."""
    if cells.count("") * 4 < len(cells) * 3:
        return cells
    grid.log.remark("A row with no date takes that of the row above.")
    filled = []
    above = ""
    for cell, time in zip(cells, times, strict=True):
        above = cell or above
        filled.append(above if time else cell)
    return filled
