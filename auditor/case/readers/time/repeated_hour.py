"""The flags and marks by which a file tells autumn's two like hours apart."""

import re
from collections.abc import Sequence

from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.headings import Heading, squashed
from auditor.case.readers.spellings.statuses import FALSE, TRUE
from auditor.case.readers.spellings.zones import DAY, HOUR, PREVAILING, Zone, moments, steady_offset
from auditor.core.needs import RecordKind

_WHICH_CLOCK = RecordKind(
    "clock-of-the-records",
    "Word of whether the {subject} records for {months} keep daylight time.",
    "The records mark no day of summer as daylight time.",
    "{cure}",
    ("inputs.files.zone",),
    "customer",
)
_MARK = re.compile(r"(?<=[0-9m]) ?(?:\*|[xb]|\(2\)|\(?(?:dst|dup|rep(?:eat(?:ed)?)?|2nd)\)?)$", re.IGNORECASE)
_MARKED_ENDS = frozenset("*xXbB)tTpPdD")
_DAYLIGHT = TRUE | {"d", "dst", "cdt", "daylight"}
_STANDARD = FALSE | {"s", "std", "cst", "standard"}


def part_marks(grid: Grid) -> None:
    """A mark after a time, as in '02:00*' or '02:00 DST', becomes a column of flags."""
    for column in grid.having("repeated"):
        if not {cell.strip().lower() for cell in set(column.cells) - {column.heading.name}} <= _DAYLIGHT | _STANDARD:
            column.heading = column.heading._replace(role=None)
    if grid.is_plain or grid.having("repeated"):
        return
    for column in grid.having("hour_beginning", "hour_ending", "time", "hour"):
        ended = (cell for cell in set(column.cells) if cell[-1:] in _MARKED_ENDS)
        # A numbered hour with a mark of one letter is read with the numbers.
        marked = {cell for cell in ended if _MARK.search(cell) and not re.fullmatch(r"\D*[0-9]{1,2} ?.", cell)}
        if marked:
            flags = ["y" if cell in marked else "n" for cell in column.cells]
            column.cells = [_MARK.sub("", cell) if cell in marked else cell for cell in column.cells]
            grid.columns.append(Column(Heading("repeated hour", "repeated"), flags, derived=True))
            return


def _names_the_hour(flags: Column) -> bool:
    return bool(re.search("dstflag|repeat|duplicate|extra|fold", squashed(flags.heading.name)))


def check_summer(log: FileLog, flags: Column, walls: Sequence[int], zone: Zone) -> None:
    """A column that denies daylight time all summer may mean that the file keeps standard time."""
    if log.settings.zone or zone is not PREVAILING or _names_the_hour(flags):
        return
    denied = _DAYLIGHT.isdisjoint(cell.strip().lower() for cell in set(flags.cells))
    if denied and any(steady_offset(zone.rules, day) == -5 * HOUR for day in {wall // DAY for wall in walls}):
        log.remark(f"Its column {quoted(flags.heading.name)} marks no day of summer as daylight time", asking.ZONE)
        log.doubt(_WHICH_CLOCK.need(subject=log.table, cure=log.ask(asking.ZONE).cure))


def second_hours(flags: Column, walls: Sequence[int], zone: Zone, ending: bool) -> set[int]:
    """The rows of the second of the two hours. A flag marks either that hour alone, or all of daylight time."""
    raised = {at for at, cell in enumerate(flags.cells) if cell.strip().lower() in _DAYLIGHT}

    def repeats(at: int, back: int = 0) -> bool:
        return len(moments(zone.rules, walls[at] - ending - back)) == 2

    marks_the_hour = all(repeats(at) or repeats(at, HOUR) for at in raised)
    if marks_the_hour and not _names_the_hour(flags):
        # Under a heading such as DST, only a row of daylight time with no flag shows which is meant.
        first = min((walls[at] for at in range(len(walls)) if repeats(at)), default=0)
        marks_the_hour = any(first - 24 * HOUR < wall < first for wall in walls)
    return raised if marks_the_hour else {at for at in range(len(walls)) if at not in raised and repeats(at)}
