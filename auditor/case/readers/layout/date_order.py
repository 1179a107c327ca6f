"""Whether a file's dates, such as 03/04/2025, put the month or the day first."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date

from auditor.case.questions import Choice, Question
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import dates_in, stamp_or_none
from auditor.core.clock import Month

_NUMERIC = re.compile(r"(?<![0-9./:-])([0-9]{1,2})([-/.])([0-9]{1,2})\2(?:[0-9]{4}|[0-9]{2})(?![0-9])")
_DAY_NUMBERS = {"mmddyy": "month, day and year", "spreadsheet": "a count of days"}
_YEARS_OF_SERVICE = range(1995, 2045)

# Given an order (True for day first), how much sense the file makes when read so.
Sense = Callable[[bool], int]


def is_day_first(
    log: FileLog, cells: Iterable[str], *senses: Sense, consecutive: bool = False, custom: bool = False
) -> bool:
    """A part above 12 proves the order. Short of that only the customary order is taken, and never against evidence.

    The days of a `consecutive` file, such as one of meter reads, should lie close together. With `custom`, its
    publisher is known to keep the customary order.
    """
    if log.settings.date_order:
        return log.settings.date_order == "day_first"
    spelt = {found[0]: found for cell in cells if (found := _NUMERIC.search(cell[:100]))}
    pairs = [(int(found[1]), int(found[3])) for found in spelt.values()]
    day_first = sum(a > 12 >= b for a, b in pairs)
    month_first = sum(b > 12 >= a for a, b in pairs)
    if day_first > month_first:
        log.remark("Its dates put the day first.")
    doubtful = sorted(text for text, (a, b) in zip(spelt, pairs, strict=True) if a != b and 1 <= min(a, b) <= 12)
    if day_first or month_first or not doubtful:
        return day_first > month_first

    def days(texts: Iterable[str], order: bool) -> set[int]:
        return {stamp.day for text in texts if (stamp := stamp_or_none(text, order))}

    def named(order: bool) -> int:
        return len(days(spelt, order) & days((text for text in dates_in(log.name) if not _NUMERIC.match(text)), order))

    def close(order: bool) -> int:
        found = days(spelt, order) if consecutive else set()
        return min(found, default=0) - max(found, default=0)

    def invoiced(order: bool) -> int:
        stamps = filter(None, (stamp_or_none(text, order) for text in spelt))
        return sum(Month.of(stamp.date) in log.journal.invoiced for stamp in stamps)

    customary = "." in doubtful[0]
    leads = (sense(customary) - sense(not customary) for sense in (*senses, named, close, invoiced))
    lead = next(filter(None, leads), 0)
    question = _order_question(doubtful[0])
    if lead < 0:
        log.refuse(f"the date {quoted(doubtful[0])} could put the month or the day first", question)
    said = f"Its dates are read with the {'day' if customary else 'month'} first"
    (log.remark if lead or custom else log.assume)(said, question=question)
    return customary


def _order_question(example: str) -> Question:
    choices = []
    for order in ("month_first", "day_first"):
        stamp = stamp_or_none(example, order == "day_first")
        shown = (f"{example} is {stamp.date:%B} {stamp.date.day}",) if stamp else ()
        choices.append(Choice(f"the {order.replace('_', ' ')}", {"date_order": order}, shown))
    return Question("Do its dates put the month or the day first?", tuple(choices))


def with_zeros_restored(log: FileLog, cells: Sequence[str]) -> Sequence[str]:
    """A spreadsheet saves the date 071425 as 71425, which is also its own number for a day of 2095."""
    figures = {cell for cell in map(str.strip, set(cells)) if cell[:1].isdigit()}
    if not all(re.fullmatch("[0-9]{5,6}", cell) for cell in figures) or all(len(cell) == 6 for cell in figures):
        return cells
    spelt = {cell: f"{cell[:-4]}/{cell[-4:-2]}/{cell[-2:]}" for cell in figures}
    ways = {"mmddyy": _days(spelt.values()), "spreadsheet": _days(figures)}
    way = log.settings.day_numbers
    if not way and ways["mmddyy"]:
        choices = (
            Choice(_DAY_NUMBERS[name], {"day_numbers": name}, (str(days[0]),)) for name, days in ways.items() if days
        )
        question = Question("Are its dates MMDDYY, or a spreadsheet's day numbers?", tuple(choices))
        restored, numbered = (_likelihood(log, days) for days in ways.values())
        if restored == numbered:
            log.refuse(f"the date {min(figures)} could be MMDDYY that has lost its leading zero", question)
        if restored > numbered:
            log.remark("Its dates are read as MMDDYY that has lost its leading zero", question)
            way = "mmddyy"
    return [spelt.get(cell.strip(), cell) for cell in cells] if way == "mmddyy" else cells


def _days(cells: Iterable[str]) -> list[date]:
    """Empty unless every cell is a date."""
    stamps = list(map(stamp_or_none, cells))
    return sorted(stamp.date for stamp in stamps if stamp) if all(stamps) else []


def _likelihood(log: FileLog, days: list[date]) -> tuple[bool, bool, int]:
    """Days are the likelier for lying in years of service, in months that are billed, and close together."""
    if not days:
        return False, False, -(10**6)
    in_service = days[0].year in _YEARS_OF_SERVICE and days[-1].year in _YEARS_OF_SERVICE
    return in_service, any(Month.of(day) in log.journal.invoiced for day in days), (days[0] - days[-1]).days
