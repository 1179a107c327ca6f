"""How a schedule prints money, numbers, times and dates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import cache

from auditor.authoring.importing.matching import Part
from auditor.authoring.lint.texts import NUMBER_WORDS
from auditor.rulebook.schedule import MONTH_NUMBERS, Value

MONTH = "|".join(MONTH_NUMBERS)
_WORD = "|".join(sorted(NUMBER_WORDS, key=len, reverse=True))
# Takes in a scan's stray marks, so that a damaged figure is seen whole and refused, and not read in part.
_NUMERAL = r"(?:[.\d]|[il](?=\d))(?:[\d.,:]|[a-z](?=[\d.]*\d))*(?<=\d)(?:[oils]\b)?"
_HALF = " and (?:one|a)[ -]?half"
_FIGURES = {
    "money": rf"\$ ?{_NUMERAL}(?:\.? (?=\d+ per)\d+| \.\d+)?(?: million)?(?: \({_NUMERAL} mills\))?"
    rf"|(?<![\d.]){_NUMERAL} (?:mills|cents)\b|\bno (?:monthly )?charge\b",
    "number": rf"\b(?:{_WORD})\b(?:[ -]?(?:{_WORD})\b)?(?:{_HALF})?(?: \(\d+(?:\.\d+)?\))?"
    rf"|(?<![\w.,$/]){_NUMERAL}",
    "time": r"(?<![\d:])\d\d?(?::\d\d)? ?[ap]\.? ?m\b|(?:12:00 )?noon",
    "month": rf"\b(?:{MONTH})\b",
    "step": rf"(?:{_NUMERAL} )?(?:(?:mega|kilo)watt|[mk]w)",
}
_UNITS = {"kwh": r"(?:kilowatt ?hours?|kwh)", "kw": r"(?:kilowatts?|kw)\b"}
_WELL_FORMED = re.compile(r"(?:\d{1,3}(?:,\d{3}){1,4}|\d{1,12})(?:\.\d{1,10})?|\.\d{1,10}")
_SCALES = {"million": Decimal(1_000_000), "mills": Decimal("0.001"), "cents": Decimal("0.01")}
_PER_MEGA = re.compile(r" ?(?:per |/|for each |a )(?:megawatt|mw)")
_MEGA = re.compile(r" ?(?:megawatt|mw)")
_DATE = re.compile(
    rf"\b(?:(?P<name>{MONTH}|(?:jan|feb|mar|apr|jun|jul|aug|sept?|oct|nov|dec)\.?) (?:(?P<day>\d\d?)[,.]? ?)?"
    r"|(?P<month>\d\d?)/(?P<slashed_day>\d\d?)/)(?P<year>(?:19|20)\d{2,3})\b"
)
_FISCAL_YEAR = re.compile(r"\b(?:fiscal year|fy) ?(20\d\d)\b")
_BEFORE_AN_END = re.compile(r"(?:\b(?:through|thru|to|until|ending|ends)(?: on| and including)?|[-~]),? ?$")


@dataclass(frozen=True)
class Figure:
    """A figure where it stands in a section. `value` is None where it is too damaged to read.

    `aside` is what the text gives in brackets after it, as in "four (4)" or "$0.0087 (8.7 mills)".
    """

    part: Part
    start: int
    end: int
    value: Value | None
    aside: Decimal | None = None

    @property
    def printed(self) -> str:
        return self.part.passage.between(self.start, self.end)

    @property
    def following(self) -> str:
        return self.part.passage.plain[self.end : self.end + 60]


@dataclass(frozen=True)
class PrintedDate:
    """The year is kept as printed, since a scan may have damaged it."""

    start: int
    year: str
    month: int
    day: int
    is_end: bool

    def in_year(self, year: str) -> date | None:
        try:
            return date(int(year), self.month, self.day) if len(year) == 4 else None
        except ValueError:
            return None

    @property
    def value(self) -> date | None:
        return self.in_year(self.year)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    for name, words in _UNITS.items():
        pattern = pattern.replace(f"{{{name}}}", words)
    for name, words in _FIGURES.items():
        pattern = pattern.replace(f"{{{name}}}", f"(?P<{name}>(?>{words}))")
    return re.compile(pattern)


def figures(pattern: str, part: Part, start: int, end: int, unit: str) -> Iterator[Figure]:
    """What a pattern of rules/phrases.toml finds in a stretch of a section. With no placeholder, it finds a flag."""
    plain = part.passage.plain
    for found in _compiled(pattern).finditer(plain, start, end):
        kind = next(iter(found.groupdict()), None)
        if kind is None:
            yield Figure(part, *found.span(), True)
            continue
        words, _, bracketed = found[kind].partition(" (")
        value = _value(kind, words, plain[found.end(kind) : found.end(kind) + 30], unit)
        yield Figure(part, *found.span(kind), value, _amount(bracketed.rstrip(")")) if bracketed else None)


def _value(kind: str, words: str, following: str, unit: str) -> Value | None:
    if kind == "time":
        return clock_time(words)
    if kind == "month":
        return Decimal(MONTH_NUMBERS[words])
    if kind == "step":
        count, _, name = words.rpartition(" ")
        amount = _amount(count or "1")
        return amount and amount * (1000 if name[0] == "m" else 1)
    amount = Decimal(0) if words.startswith("no ") else _amount(words.lstrip("$ "))
    if amount is None:
        return None
    if unit.startswith("$/") and _PER_MEGA.match(following):
        return amount.scaleb(-3)
    if unit in ("kW", "kWh") and _MEGA.match(following):
        return amount * 1000
    # A formula gives a percentage as a fraction of one.
    return amount * 100 if unit == "%" and amount < 1 and not re.match(r" ?(percent|%)", following) else amount


def _amount(words: str) -> Decimal | None:
    whole = re.sub(_HALF, "", words)
    if spelled := re.findall(_WORD, whole):
        return Decimal(sum(NUMBER_WORDS[word] for word in spelled)) + (Decimal("0.5") if whole != words else 0)
    numeral, _, scale = words.partition(" ")
    if not _WELL_FORMED.fullmatch(numeral) or (scale and scale not in _SCALES):
        return None
    return Decimal(numeral.replace(",", "")) * _SCALES.get(scale, 1)


def clock_time(words: str) -> time | None:
    """From '8:30 a.m.', '2 pm', 'noon' or '14:30'."""
    if "noon" in words:
        return time(12)
    found = re.fullmatch(r"(\d\d?)(?::(\d\d))?(?::00)? ?(?:([ap])\.? ?m\.?)?", words)
    if not found or int(found[1]) > (12 if found[3] else 23) or int(found[2] or 0) > 59:
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return time(hour, int(found[2] or 0))


def dates(plain: str, start: int = 0, end: int | None = None) -> list[PrintedDate]:
    found = []
    for each in _DATE.finditer(plain, start, len(plain) if end is None else end):
        named = (count for name, count in MONTH_NUMBERS.items() if name[:3] == (each["name"] or "")[:3])
        month = next(named, 0) or int(each["month"])
        day = int(each["day"] or each["slashed_day"] or 1)
        found.append(PrintedDate(each.start(), each["year"], month, day, _is_end(each)))
    return found


def dates_of_rates(plain: str, start: int = 0, end: int | None = None) -> list[PrintedDate]:
    """A rate may also be dated by the Federal fiscal year, which ends in the September of the year that names it."""
    return dates(plain, start, end) or [
        PrintedDate(each.start(), each[1], 9, 30, True)
        if _is_end(each)
        else PrintedDate(each.start(), str(int(each[1]) - 1), 10, 1, False)
        for each in _FISCAL_YEAR.finditer(plain, start, len(plain) if end is None else end)
    ]


def _is_end(day: re.Match[str]) -> bool:
    return bool(_BEFORE_AN_END.search(day.string[max(0, day.start() - 30) : day.start()]))


def other_readings(printed: str) -> set[str]:
    """What a scan's figure may have been. A scan turns 6 or 9 into 8, or adds an 8."""
    return {
        printed[:at] + digit + printed[at + 1 :]
        for at, each in enumerate(printed)
        if each == "8"
        for digit in ("6", "9", "")
    }
