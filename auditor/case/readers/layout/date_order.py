"""Whether a file's dates, such as 03/04/2025, put the month or the day first."""

import re
from collections.abc import Callable, Iterable

from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import dates_in, stamp_or_none
from auditor.core.clock import Month

_NUMERIC = re.compile(r"(?<![0-9./:-])([0-9]{1,2})([-/.])([0-9]{1,2})\2(?:[0-9]{4}|[0-9]{2})(?![0-9])")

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
    day_first, month_first = sum(a > 12 >= b for a, b in pairs), sum(b > 12 >= a for a, b in pairs)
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
    if lead < 0:
        cure = log.setting('date_order = "month_first"', 'date_order = "day_first"')
        log.refuse(f"the date {quoted(doubtful[0])} could put the month or the day first", cure)
    said = f"Its dates are read with the {'day' if customary else 'month'} first; the setting date_order decides it."
    (log.remark if lead or custom else log.assume)(said)
    return customary
