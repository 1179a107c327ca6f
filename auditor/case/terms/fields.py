"""The kinds of value that contract.toml and events.toml hold."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StrictBool, StringConstraints

from auditor.core.clock import CENTRAL, FIRST_YEAR, LAST_YEAR, Month

MAX_WHOLE_DIGITS = 15
MAX_PLACES = 12
# How a form words the choices whose stored spelling is not plain enough by itself.
CHOICE_LABELS = {
    "none": "Neither",
    "network": "Network service",
    "firm": "Firm point-to-point service",
    "interconnection": "Interconnection facilities only",
    "reservations": "Short-term reservations only",
    "weekday_weekend": "Weekdays and weekends apart",
    "single": "One balance for all days",
    "pool_level": "Low reservoir level",
}


def asks(title: str, question: str, **options: Any) -> Any:
    """A key with the label and the question that a form shows for it. `options` are those of pydantic's Field."""
    return Field(title=title, description=question, **options)


def choice_label(choice: str) -> str:
    return CHOICE_LABELS.get(choice) or choice[0].upper() + choice[1:].replace("_", " ")


def any_case(choices: Any) -> BeforeValidator:
    """Lets the choices of a Literal be written in any letter case."""
    spellings = {choice.lower(): choice for choice in get_args(choices)}
    return BeforeValidator(lambda word: spellings.get(word.strip().lower(), word) if isinstance(word, str) else word)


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
    first = moment.replace(tzinfo=CENTRAL)
    second = first.replace(fold=1)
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
