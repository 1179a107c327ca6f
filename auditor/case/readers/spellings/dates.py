"""Dates, times and months in their usual spellings. Each parser raises ValueError or returns None on any other."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from auditor.case.readers.spellings.zones import DAY, EPOCH, HOUR, zone_named
from auditor.core.clock import FIRST_YEAR, LAST_YEAR, Month

_NAMES = "january february march april may june july august september october november december"
MONTH_NAMES = {name[:size]: n for n, name in enumerate(_NAMES.split(), 1) for size in (3, 9)} | {"sept": 9}
_EXCEL_EPOCH = 25569
_FIRST_DAY = EPOCH.date()

_SECOND = timedelta(seconds=1)

_ISO = re.compile(
    r"(?:19[7-9]|20[0-9])[0-9]-[0-9]{2}-[0-9]{2}[T ](?:[01][0-9]|2[0-3])(?::[0-9]{2}){1,2}(?:Z|[-+][01][0-9]:[0-5]0)?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR = r"(?P<y>[0-9]{4}|[0-9]{2})"
_ORDINAL = r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?"
_DAYS = [
    re.compile(pattern + r"(?![0-9:])")
    for pattern in (
        r"(?P<y>[0-9]{4})[-/. ](?P<m>[0-9]{1,2}|[a-z]{3,9})[-/. ](?P<d>[0-9]{1,2})",
        rf"(?P<a>[0-9]{{1,2}})(?P<mark>[-/.])(?P<b>[0-9]{{1,2}})(?P=mark){_YEAR}",
        rf"{_ORDINAL}[-/. ]*(?P<m>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?P<m>[a-z]{{3,9}})[-/.]{_ORDINAL}[-/, ]+{_YEAR}",
        rf"(?P<m>[a-z]{{3,9}})[-/. ]+{_ORDINAL}(?:[/, ]+|-(?=[0-9]{{4}})){_YEAR}",
    )
] + [
    re.compile(
        r"(?P<y>(?:19|20)[0-9]{2})(?P<m>[01][0-9])(?P<d>[0-3][0-9])(?=$|[t ]|[0-9]{4}(?:[0-9]{2})? ?[a-z]{0,3}$)"
    )
]
_TIME = re.compile(
    r"([0-9]{1,2})(?:[:.]?([0-5][0-9])(?:[:.]?([0-5][0-9])(?:[.,]([0-9]{1,9}))?)?)? ?(?:([ap])\.?m\.?)? ?(.*)"
)
TIME_OF_DAY = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?", re.IGNORECASE)
_NAMED_TIMES = re.compile(r"^(?:12(?::00)? ?)?(noon|midnight)")
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<m>0[1-9]|1[0-2])(?P<y>20[0-9]{2})",
        r"(?P<y>[0-9]{4})(?:[-/. ]|(?=[0-9]{2}$)|m)(?P<m>[0-9]{1,2}|[a-z]{3,9})",
        rf"(?P<m>[a-z]{{3,9}})[-/.,'’ ]*{_YEAR}",
        r"(?P<m>[0-9]{1,2})[-/.](?P<y>[0-9]{4})",
    )
]
_THROUGH = re.compile(r" (?:-|to|through|thru) | ?[–—] ?|(?<=/[0-9]{4})-|(?<=/[0-9]{2})-|(?<=-[0-9]{2})/(?=[0-9]{4})")
_NAME = f"(?:{'|'.join(sorted(MONTH_NAMES, key=len, reverse=True))})"
_NTH = r"[0-3]?[0-9](?:st|nd|rd|th)?"
_TO = " ?(?:[-–—]|to|through|thru) ?"
# July 1-31, 2025; 1 to 31 July 2025; 7/1-7/31/2025.
_DAYS_OF_MONTH = re.compile(
    rf"(?<![a-z0-9/-])(?:(?P<m1>{_NAME})\.?[ _]{_NTH}{_TO}(?:(?P=m1)\.? )?{_NTH},?[ _](?P<y1>[0-9]{{4}})"
    rf"|{_NTH}{_TO}{_NTH} (?P<m2>{_NAME})\.?,? (?P<y2>[0-9]{{4}})"
    rf"|(?P<m3>[01]?[0-9])/{_NTH}{_TO}(?:(?P=m3)/)?{_NTH}/(?P<y3>[0-9]{{4}}|[0-9]{{2}}))(?![0-9/:])",
    re.IGNORECASE,
)
_DATE_IN_TEXT = re.compile(
    r"(?<![0-9])(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})"
    rf"|{_NAME}\.? [0-9]{{1,2}},? [0-9]{{4}}|[0-9]{{1,2}}[- ]{_NAME}[- ](?:[0-9]{{4}}|[0-9]{{2}})"
    r"|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9](?=[0-9]{4}|))(?![0-9](?![0-9]{3}))",
    re.IGNORECASE,
)
_MONTH_IN_TEXT = re.compile(
    rf"(?<![a-z0-9/])(?:{_NAME}(?:[-_., ]{{0,2}}(?:19|20)[0-9]{{2}}|(?:-| ?['’]) ?[0-9]{{2}})"
    r"|(?:19|20)[0-9]{2}[-_]?[01][0-9]|[01]?[0-9]/(?:19|20)[0-9]{2})(?![-/]?[0-9])",
    re.IGNORECASE,
)


class Stamp(NamedTuple):
    """A day counted from 1970, the seconds into it if a time is given (24:00 is 86,400), and any offset from UTC."""

    day: int
    seconds: int | None = None
    offset: int | None = None

    @property
    def wall(self) -> int:
        return self.day * DAY + (self.seconds or 0)

    @property
    def date(self) -> date:
        return _FIRST_DAY + timedelta(days=self.day)


def _tidy(text: str) -> str:
    return _WEEKDAY.sub("", " ".join(text[:100].lower().split()).strip("'=\"").replace("−", "-"))


def _day_match(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(text) for pattern in _DAYS)), None)


def _year_and_month(year: str, month: str) -> Month:
    full = int(year) if len(year) == 4 else FIRST_YEAR + (int(year) - FIRST_YEAR) % 100
    number = int(month) if month.isdigit() else MONTH_NAMES.get(month, 0)
    if not FIRST_YEAR <= full <= LAST_YEAR or not 1 <= number <= 12:
        raise ValueError(month)
    return Month(full, number)


@lru_cache(maxsize=1 << 12)
def parse_time(text: str) -> tuple[int, int | None]:
    """Seconds into the day, and the offset if one follows."""
    if re.fullmatch(r"0[.,][0-9]{3,20}|0[.,][0-9]", text.strip()):
        # Excel's fraction of a day.
        return round(Decimal(text.strip().replace(",", ".")) * 1440) * 60, None
    found = _TIME.fullmatch(_NAMED_TIMES.sub(lambda name: "12 pm" if name[1] == "noon" else "12 am", _tidy(text)))
    if not found or (found[5] and not 1 <= int(found[1]) <= 12):
        raise ValueError(text)
    hours = int(found[1]) % 12 + 12 * (found[5] == "p") if found[5] else int(found[1])
    seconds = hours * HOUR + int(found[2] or 0) * 60 + int(found[3] or 0) + ((found[4] or "0") >= "5")
    if seconds > DAY:
        raise ValueError(text)
    if not found[6]:
        return seconds, None
    name = re.sub(r"\[.*\]$|(?<=[0-9]) [a-z]{3}$", "", found[6]).strip("() ")
    # OASIS gives a zone two letters: CD, CS, UT.
    zone = zone_named("utc" if name == "ut" else f"{name}t" if re.fullmatch("[ecmp][sd]", name) else name)
    if zone is None:
        raise ValueError(text)
    offset = zone.rules.utcoffset(None)
    if offset is None and "Central" not in zone.name:
        raise ValueError(text)
    return seconds, None if offset is None else int(offset.total_seconds())


@lru_cache(maxsize=1 << 17)
def parse_stamp(cell: str, day_first: bool = False) -> Stamp:
    """A date with or without a time; also Excel's serial number, and seconds since 1970."""
    if _ISO.fullmatch(cell):
        moment = datetime.fromisoformat(cell)
        offset = moment.utcoffset()
        seconds = moment.hour * HOUR + moment.minute * 60 + moment.second
        return Stamp((moment.date() - _FIRST_DAY).days, seconds, None if offset is None else offset // _SECOND)
    text = _tidy(cell)
    if re.fullmatch(r"[2-7][0-9]{4}([.,][0-9]+)?", text):
        # To the minute, since a sheet shows too few places for the second.
        minutes = round((Decimal(text.replace(",", ".")) - _EXCEL_EPOCH) * 1440)
        stamp = Stamp(minutes // 1440, minutes % 1440 * 60 or None)
    elif re.fullmatch(r"1[0-8][0-9]{8}(000)?", text):
        stamp = Stamp(*divmod(int(text[:10]), DAY), 0)
    elif found := _day_match(text):
        parts = found.groupdict()
        if "a" in parts:
            parts["d"], parts["m"] = (parts["a"], parts["b"]) if day_first else (parts["b"], parts["a"])
        day = date(*_year_and_month(parts["y"], parts["m"]), int(parts["d"]))
        rest = re.sub(r"^(?:t|_|,? (?:at )?)", "", text[found.end() :])
        stamp = Stamp((day - _FIRST_DAY).days, *(parse_time(rest) if rest else ()))
    else:
        raise ValueError(cell)
    if not FIRST_YEAR <= stamp.date.year <= LAST_YEAR:
        raise ValueError(cell)
    return stamp


def instant_or_none(cell: str) -> int | None:
    """Seconds from 1970, of a stamp that begins with its year and has its offset."""
    if _ISO.fullmatch(cell):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return None
        return int(moment.timestamp()) if moment.tzinfo else None
    stamp = stamp_or_none(cell) if cell[:4].isdigit() else None
    return None if stamp is None or stamp.offset is None else stamp.wall - stamp.offset


@lru_cache(maxsize=1 << 12)
def stamp_or_none(cell: str, day_first: bool = False) -> Stamp | None:
    try:
        return parse_stamp(cell, day_first)
    except ValueError:
        return None


def minutes_in(cell: str) -> int | None:
    """The length of an interval, as in 15, '15 min' or '1 hour'."""
    found = re.fullmatch(r"([0-9]{1,2}) ?-?(?:(h|hrs?|hours?)|m|mins?|minutes?)?", cell.strip().lower())
    minutes = int(found[1]) * (60 if found[2] else 1) if found else 0
    return minutes if minutes in (5, 10, 15, 20, 30, 60) else None


def period_ends(cell: str) -> list[str]:
    return _THROUGH.split(_tidy(cell), maxsplit=1)


@lru_cache(maxsize=1 << 10)
def parse_month(cell: str, day_first: bool = False) -> Month:
    """2025-07, Jul-25, July 2025, a date, or a period that lies within one month."""
    text = _tidy(cell)
    if found := _DAYS_OF_MONTH.fullmatch(text):
        year, month = (next(filter(None, found.group(*names))) for names in (("y1", "y2", "y3"), ("m1", "m2", "m3")))
        return _year_and_month(year, month)
    for pattern in _MONTHS:
        if found := pattern.fullmatch(text):
            named = _year_and_month(found["y"], found["m"])
            if re.fullmatch(rf"[a-z]+\.? (?:01|{named.last_day.day})", text):
                # 'July 31' is the month's last day with no year, and not July 2031.
                raise ValueError(cell)
            return named
    first, *rest = (parse_stamp(end, day_first).date for end in period_ends(text))
    if rest and first == Month.of(first).last_day and rest[0] == Month.of(first).shift(1).last_day:
        # A period may run from one month's closing read to the next.
        return Month.of(rest[0])
    month = Month.of(first)
    if rest and not (first <= rest[0] <= month.last_day or (first.day == 1 and rest[0] == month.shift(1).first_day)):
        raise ValueError(cell)
    return month


@lru_cache(maxsize=1 << 10)
def month_or_none(cell: str, day_first: bool = False) -> Month | None:
    try:
        return parse_month(cell, day_first)
    except ValueError:
        return None


def whole_month(cell: str, day_first: bool = False) -> Month | None:
    """The month that a cell stands for as a whole: its name, its range of days, or its first or last day."""
    if (month := month_or_none(cell, day_first)) is None:
        return None
    if found := _DAYS_OF_MONTH.fullmatch(_tidy(cell)):
        days = {int(day) for day in re.findall("[0-9]+", re.sub("[0-9]{4}$|^[0-9]+/", "", found[0]))}
        return month if {1, month.last_day.day} <= days else None
    stamps = [stamp for end in period_ends(cell) if (stamp := stamp_or_none(end, day_first))]
    ends = [stamp.date for stamp in stamps]
    whole = (
        [],
        [month.first_day],
        [month.last_day],
        *([month.first_day, month.last_day + timedelta(n)] for n in (0, 1)),
    )
    return month if ends in whole and not any(stamp.seconds for stamp in stamps[:1]) else None


def month_number(cell: str) -> int | None:
    """Of a month with no year: July, Jul or 7."""
    text = cell.strip().rstrip(".").lower()
    return int(text) if re.fullmatch("0?[1-9]|1[0-2]", text) else MONTH_NAMES.get(text)


def dates_in(text: str) -> list[str]:
    """What is spelt like a date within a title or a file's name."""
    return [found[0] for found in _DATE_IN_TEXT.finditer(_DAYS_OF_MONTH.sub(" ", text))]


def months_in(text: str) -> list[tuple[Month, str]]:
    """Each month that a text names with its year, such as June 2025, Jun-25 or 2025-06, and how it is spelt."""
    months = []
    ranges = list(_DAYS_OF_MONTH.finditer(text))
    rest = _DAYS_OF_MONTH.sub(lambda found: " " * len(found[0]), text) if ranges else text
    for found in sorted([*ranges, *_MONTH_IN_TEXT.finditer(rest)], key=re.Match.start):
        with suppress(ValueError):
            months.append((parse_month(found[0].replace("_", "-")), found[0]))
    return months
