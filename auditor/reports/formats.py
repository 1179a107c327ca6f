"""How every report writes a value. None is unknown, and is never written as 0."""

from collections.abc import Iterable
from decimal import Decimal

from auditor import money
from auditor.clock import Hour, Month, local_time
from auditor.text import listed

UNKNOWN = "unknown"


def dollars(amount: Decimal | None) -> str:
    return UNKNOWN if amount is None else money.dollars(amount)


def signed(amount: Decimal | None) -> str:
    """A difference: +$12.00, -$12.00 or $0.00."""
    return f"+{dollars(amount)}" if amount is not None and amount > 0 else dollars(amount)


def number(value: Decimal | int | None) -> str:
    return UNKNOWN if value is None else money.number(value)


def price(rate: Decimal | None) -> str:
    return UNKNOWN if rate is None else money.price(rate)


def hour_name(hour: Hour) -> str:
    """The hour's start, such as 2025-11-02 01:00 CST. The zone tells the autumn's two 01:00s apart."""
    return local_time(hour).strftime("%Y-%m-%d %H:%M %Z")


def month_runs(months: Iterable[Month], most: int = 6) -> str:
    """'2025-01 to 2025-04 and 2025-07', cut short after `most` runs."""
    runs: list[list[Month]] = []
    for month in sorted(set(months)):
        if runs and runs[-1][-1].shift(1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return listed((f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs), most)


def clipped(text: str, most: int) -> str:
    """For a place of fixed width, such as a running header or a chart's label."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def sentence(text: str) -> str:
    """With a capital first letter; the rest is left alone."""
    return text[:1].upper() + text[1:]
