"""What a bill says of itself outside its lines: its number, its month of service and its rate schedule."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from auditor.case.readers.spellings.dates import dates_in, months_in, parse_month, stamp_or_none
from auditor.core.clock import Month

_NUMBER = re.compile(
    r"\b(?:invoice|bill|statement|credit (?:note|memo))(?: (?:no|number|num|id)\b\.?)? ?[:#]{0,2} ?"
    r"(?![0-9]{1,2}/)([a-z0-9][\w./-]*[0-9][\w-]*|[0-9])",
    re.IGNORECASE,
)
_PERIOD = re.compile(
    r"(?:\b(?:service|billing|bill|billed|delivery|usage|invoice|statement|for the|during the) (?:month|period)"
    r"|(?:^|(?<=[0-9;,|] ))(?:month|period)|\b(?:month|period)(?= ?:| of service| covered| end(?:ing|ed))"
    r"|\bservice dates?"
    r"|\b(?:services?|power|energy) (?:rendered|furnished|provided|delivered)(?: in| during| for)?(?: the month)?"
    r"|\b(?:invoice|bill|statement) for(?= [a-z]+ [0-9]{4} (?:service|power|deliveries|usage))"
    r"|\b(?:for|of) services?(?: rendered| furnished| provided)?(?: in| during)?|(?<!in )\bservices? (?:for|from|in))"
    r"(?: of service| of| covered)?\b\W{0,3}(?:from )?",
    re.IGNORECASE,
)
# Before a label, these make it that of another bill or of a ratchet's peak.
_ANOTHER = re.compile(
    r"\b(?:previous|prior|last|next|peak|ratchet|original|replaces|maximum|highest)\b[^:;0-9]{0,25}$", re.IGNORECASE
)
# These name the month in which a bill was made out, where another label gives the month of service.
_OF_THE_BILL = re.compile(r"(?:billing|bill|billed|invoice|statement) (?:(month)|period)(?! of service)", re.IGNORECASE)
_HEADING = re.compile(
    r"(?:\W|corrections?|adjustments?|rebill(?:ing)?|charges|services?|for|of|to|in|bill|invoice|power|swpa|southwestern|statement)*",
    re.IGNORECASE,
)
_RANGE = re.compile(r"[0-9][0-9/.-]{5,9} ?(?:[-–—]|to|through|thru) ?[0-9][0-9/.-]{5,9}", re.IGNORECASE)
_UP_TO = re.compile(
    r"(?: [0-9]{1,2}:?[0-9]{2}(?: ?[ap]m)?(?: [a-z]{3})?)? ?(?:[-–—]|(?:service |period )?(?:to|through|thru))",
    re.IGNORECASE,
)
_RATES = re.compile(r"\b(?:effective|contract|rates?)\b[^:]*period", re.IGNORECASE)
_SCHEDULE = re.compile(r"\b(?i:schedules?)\W{0,3}([A-Z]{1,5}-[0-9]{2}[A-Z]?)\b(.{0,6}[A-Z]-[0-9])?")
_OTHER_DATE = re.compile(r"\b(?:dated?|due|issued?|printed|pay|paid|since|effective|page|rev)\b", re.IGNORECASE)


class Facts(NamedTuple):
    """`month` is that of service. Where only a label such as 'Billing month' gives one, it is that."""

    invoice: str | None = None
    month: Month | None = None
    schedule: str | None = None
    # It gives a period, but one that runs over more than a month.
    straddles: bool = False
    # The month under a label such as 'Billing month'.
    billing_month: Month | None = None
    # How surely the label of `month` speaks of service: 2 'Service period', 1 'Billing period', 0 'Billing month'.
    rank: int = 2

    @property
    def billed_in(self) -> Month | None:
        """The month of the bill, where it is not the month of service."""
        return self.billing_month if self.billing_month != self.month else None

    def over(self, earlier: "Facts") -> "Facts":
        """These facts, with an earlier text's where they have none. A surer label of the month always stands."""
        own = self.month and (not earlier.month or self.rank >= earlier.rank)
        dated = self if own else earlier
        return Facts(
            self.invoice or earlier.invoice,
            dated.month,
            self.schedule or earlier.schedule,
            self.straddles or earlier.straddles,
            self.billing_month or earlier.billing_month,
            dated.rank,
        )


def labelled_facts(texts: Iterable[str], day_first: bool = False) -> Facts:
    """Only what stands after a label, such as 'Service month'; the first of each."""
    facts = Facts()
    for text in texts:
        text = " ".join(text[:500].split())
        number = next(_own(_NUMBER, text), None)
        own = Facts()
        straddles = False
        for label in _own(_PERIOD, text):
            period = text[label.end() :]
            straddles = straddles or bool(_RANGE.match(period))
            if month := _period(period, day_first):
                of_bill = _OF_THE_BILL.match(label[0])
                rank = 2 if not of_bill else 0 if of_bill[1] else 1
                own = own.over(Facts(month=month, billing_month=month if of_bill else None, rank=rank))
        straddles = straddles and not own.month and not _RATES.search(text)
        facts = facts.over(
            own._replace(invoice=number[1] if number else None, schedule=schedule_in(text), straddles=straddles)
        )
    return facts


def _own(label: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    return (found for found in label.finditer(text) if not _ANOTHER.search(text[: found.start()]))


def heading_month(text: str) -> Month | None:
    """The month of a heading such as 'Corrections for May 2025'. A remark such as 'Peak set in May 2025' has none."""
    if len(text) >= 60:
        return None
    if (day := stamp_or_none(text)) and day.date.day == 1 and "-" in text:
        # A sheet keeps a month as its first day.
        return Month.of(day.date)
    if len(dates := dates_in(text)) == 2 and _RANGE.fullmatch(text):
        return _whole_month(dates)
    found = months_in(text)
    return found[0][0] if found and _HEADING.fullmatch(text.replace(found[0][1], "")) else None


def schedule_in(text: str) -> str | None:
    found = _SCHEDULE.search(text)
    return found[1] if found and not found[2] else None


def _period(text: str, day_first: bool) -> Month | None:
    """The month that a text begins with. A period that runs into another month is none."""
    if ending := re.match(r"end(?:ing|ed|s)?(?: date| on)?\W+(.*)", text, re.IGNORECASE):
        last = next(
            (stamp_or_none(date, day_first) for date in dates_in(ending[1]) if ending[1].startswith(date)), None
        )
        return Month.of(last.date) if last and last.date == Month.of(last.date).last_day else None
    dates = dates_in(text)
    with suppress(ValueError):
        if dates and text.startswith(dates[0]):
            two = dates[1:] and _UP_TO.match(text, len(dates[0]))
            return parse_month(" to ".join(dates[:2]) if two else dates[0], day_first)
    return next((month for month, spelt in months_in(text) if text.startswith(spelt)), None)


def bare_month(texts: Iterable[str]) -> Month | None:
    """The one month that some texts name with no label, leaving aside a date of issue or of payment."""
    texts = list(texts)
    plain = (_NUMBER.sub(lambda found: "" if re.search("[A-Za-z]", found[1]) else found[0], text) for text in texts)
    months = {
        month for text in plain if not _OTHER_DATE.search(text) and not dates_in(text) for month, _ in months_in(text)
    }
    months = months or {month for text in texts if (month := _whole_month(dates_in(text)))}
    months = months or {month for text in texts if (month := labelled_facts([text]).month)}
    return months.pop() if len(months) == 1 else None


def _whole_month(dates: list[str]) -> Month | None:
    """The month whose first and last days stand side by side."""
    days = [stamp.date for date in dates if (stamp := stamp_or_none(date))]
    return next((Month.of(a) for a, b in pairwise(days) if a.day == 1 and b == Month.of(a).last_day), None)
