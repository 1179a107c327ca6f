"""Interest on a claim. The schedules set none, so its basis is the user's choice."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from auditor.core.errors import InputError, Problem
from auditor.core.money import CENT, EXACT, number
from auditor.core.text import listed

DAYS_A_YEAR = 365


class Quarter(NamedTuple):
    year: int
    number: int

    @classmethod
    def parse(cls, text: object) -> "Quarter":
        if found := re.fullmatch(r"([0-9]{4})[- ]?Q([1-4])", str(text).strip().upper()):
            return cls(int(found[1]), int(found[2]))
        raise ValueError(f"'{text}' is not a calendar quarter. Write it as 2025-Q3")

    @classmethod
    def of(cls, day: date) -> "Quarter":
        return cls(day.year, (day.month + 2) // 3)

    def __str__(self) -> str:
        return f"{self.year}-Q{self.number}"

    @property
    def end(self) -> date:
        """The first day of the next quarter."""
        return date(self.year + self.number // 4, self.number % 4 * 3 + 1, 1)


class Period(NamedTuple):
    """Days at one yearly rate. `start` counts and `end` does not."""

    start: date
    end: date
    percent: Decimal

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def growth(self) -> Fraction:
        return 1 + Fraction(self.percent) / 100 * self.days / DAYS_A_YEAR


@dataclass(frozen=True)
class Simple:
    percent: Decimal

    def periods(self, start: date, end: date) -> list[Period]:
        return [Period(start, end, self.percent)] if start < end else []

    def __str__(self) -> str:
        return f"simple interest at {number(self.percent)}% a year, actual days over {DAYS_A_YEAR}"


@dataclass(frozen=True)
class Compounded:
    """Each calendar quarter has its own rate, and its interest joins the principal at its end."""

    percents: Mapping[Quarter, Decimal]
    file: str = ""

    def periods(self, start: date, end: date) -> list[Period]:
        """Raises InputError if the table lacks a quarter: a missing rate is not zero."""
        spans = []
        while start < end:
            quarter = Quarter.of(start)
            spans.append((quarter, start, start := min(quarter.end, end)))
        if missing := [quarter for quarter, _, _ in spans if quarter not in self.percents]:
            cure = "Add each quarter from the earliest payment to --as-of."
            raise InputError([Problem(self.file, "key interest.quarterly", f"has no rate for {listed(missing)}", cure)])
        return [Period(first, last, self.percents[quarter]) for quarter, first, last in spans]

    def __str__(self) -> str:
        return (
            f"interest at each calendar quarter's own yearly rate, actual days over {DAYS_A_YEAR},"
            " compounded quarterly as in 18 CFR 35.19a"
        )


Basis: TypeAlias = Simple | Compounded


def accrued(principal: Decimal, periods: Iterable[Period]) -> Decimal:
    """Worked in exact fractions, and rounded once, half up, to the cent."""
    interest = Fraction(principal) * (math.prod(period.growth for period in periods) - 1)
    return EXACT.multiply(math.floor(interest * 100 + Fraction(1, 2)), CENT)
