"""The questions that several readers ask. A log says which file each is about."""

from collections.abc import Iterable, Mapping

from auditor.case.questions import Choice, Question, Typed
from auditor.case.records import MARKETS, PRODUCTS, TABLES


def options(text: str, key: str, values: Mapping[str, str] | Iterable[str]) -> Question:
    """A question that one key decides. `values` may give a label for each value."""
    labels = values if isinstance(values, Mapping) else {value: value for value in values}
    return Question(text, tuple(Choice(label, {key: value}) for value, label in labels.items()))


def product_label(product: str) -> str:
    return "non-Federal energy" if product == "non_federal" else product


SKIP = Question("Is it one of the case's files?", (Choice("it is to be passed over", {"skip": True}),))
TABLE = Question("Which table does it hold?", (*options("", "table", TABLES).choices, *SKIP.choices))
MONTH = Question("Which month is it for?", typed=Typed("month", "2025-07"))
PRODUCT = options("Which product does it schedule?", "product", {each: product_label(each) for each in PRODUCTS})
MARKET = options("Which market is it for?", "market", MARKETS)
UNIT = options("In which unit are its figures?", "unit", ("kWh", "MWh", "kW", "MW"))
DECIMAL = options("Which mark stands before the decimals?", "decimal", {".": "a point", ",": "a comma"})
STAMPS = options("Which end of its interval does each time mark?", "stamps", ("beginning", "ending"))
ZONE = options(
    "Which clock do its times keep?",
    "zone",
    {"CST": "Central Standard Time all year", "UTC": "UTC", "Central": "Central time with its clock changes"},
)
MIDNIGHT = options(
    "Does 00:00 start or end the day of its date?",
    "midnight",
    {"starts_day": "it starts the day", "ends_day": "it ends the day"},
)
HOUR_NUMBERS = options(
    "How are the hours numbered on a day when the clock changes?",
    "hour_numbers",
    {"in_sequence": "from 1 to 23 or 25", "by_clock": "by the clock, with 25 for the repeated hour"},
)
REPEATED_HOUR = options(
    "Which of autumn's two like hours comes first in the file?",
    "repeated_hour",
    {"daylight_first": "the earlier, in daylight time", "standard_first": "the later, in standard time"},
)
