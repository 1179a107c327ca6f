"""Interest on a claim. The schedules set none, so its basis is the claimant's choice."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from auditor.core.money import CENT, EXACT, number

# A leap year too: February 29 is one more day of interest at the same daily rate.
DAYS_A_YEAR = 365

# FERC published it, we derived it by FERC's method, or the claimant gave it.
RateOrigin = Literal["published", "derived", "claimant"]


class Quarter(NamedTuple):
    year: int
    number: int

    @classmethod
    def parse(cls, text: object) -> "Quarter":
        if parts := re.fullmatch(r"([0-9]{4})[- ]?Q([1-4])", str(text).strip().upper()):
            return cls(int(parts[1]), int(parts[2]))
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


class QuarterlyRate(NamedTuple):
    percent: Decimal
    origin: RateOrigin = "claimant"


class Period(NamedTuple):
    """Days at one yearly rate. `start` counts and `end` does not."""

    start: date
    end: date
    percent: Decimal
    origin: RateOrigin = "claimant"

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

    rates: Mapping[Quarter, QuarterlyRate]
    at_ferc_rates: bool = False

    def lacking(self, start: date, end: date) -> list[Quarter]:
        """The quarters between two days for which there is no rate."""
        return [quarter for quarter, _, _ in _quarters(start, end) if quarter not in self.rates]

    def periods(self, start: date, end: date) -> list[Period]:
        return [Period(first, last, *self.rates[quarter]) for quarter, first, last in _quarters(start, end)]

    def __str__(self) -> str:
        rates = "FERC's refund rates" if self.at_ferc_rates else "each calendar quarter's own yearly rate"
        return f"interest at {rates}, actual days over {DAYS_A_YEAR}, compounded quarterly as in 18 CFR 35.19a"


Basis: TypeAlias = Simple | Compounded


def _quarters(start: date, end: date) -> list[tuple[Quarter, date, date]]:
    """Each quarter between two days, with the part of it that they span."""
    spans = []
    while start < end:
        quarter = Quarter.of(start)
        stop = min(quarter.end, end)
        spans.append((quarter, start, stop))
        start = stop
    return spans


def accrued(principal: Decimal, periods: Iterable[Period]) -> Decimal:
    """Worked in exact fractions, and rounded once, half up, to the cent."""
    interest = Fraction(principal) * (math.prod(period.growth for period in periods) - 1)
    return EXACT.multiply(math.floor(interest * 100 + Fraction(1, 2)), CENT)
