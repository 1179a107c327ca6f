"""The kinds of value that contract.toml and events.toml hold."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StrictBool, StringConstraints

from auditor.core.clock import CENTRAL, FIRST_YEAR, LAST_YEAR, Month

MAX_WHOLE_DIGITS = 15
MAX_PLACES = 12


def _month(value: Any) -> Month:
    if isinstance(value, Month):
        return value
    return Month.of(_in_range(value)) if isinstance(value, date) else Month.parse(str(value))


def _in_range(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"{day} is outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct the year")
    return day


def _not_a_number(value: Any) -> Any:
    # Left alone, a bare number would be read as seconds since 1970.
    if isinstance(value, int | Decimal) or (isinstance(value, str) and "-" not in value[1:]):
        raise ValueError(f"'{value}' is not a date. Write it as 2025-06-01")
    return value


def _moment(moment: datetime) -> datetime:
    _in_range(moment)
    if moment.tzinfo:
        return moment
    first, second = moment.replace(tzinfo=CENTRAL), moment.replace(tzinfo=CENTRAL, fold=1)
    if first.utcoffset() != second.utcoffset():
        raise ValueError(f"{moment} falls in a clock change. Add its offset, -05:00 or -06:00")
    return first


def _sane(value: Decimal) -> Decimal:
    exponent = value.as_tuple().exponent
    if value.adjusted() >= MAX_WHOLE_DIGITS or not isinstance(exponent, int) or exponent < -MAX_PLACES:
        raise ValueError(f"has too many digits. Use at most {MAX_WHOLE_DIGITS} before the point and {MAX_PLACES} after")
    return value


Flag = StrictBool
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=10_000)]
Number = Annotated[Decimal, AfterValidator(_sane)]
NotNegative = Annotated[Decimal, Field(ge=0), AfterValidator(_sane)]
Positive = Annotated[Decimal, Field(gt=0), AfterValidator(_sane)]
Percent = Annotated[Decimal, Field(ge=0, le=100), AfterValidator(_sane)]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
MonthKey = Annotated[Month, PlainValidator(_month)]
Day = Annotated[date, BeforeValidator(_not_a_number), AfterValidator(_in_range)]
Moment = Annotated[datetime, BeforeValidator(_not_a_number), AfterValidator(_moment)]
