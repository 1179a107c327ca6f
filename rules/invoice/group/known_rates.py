"""Where a wrong rate may have come from. It holds no rule."""

from collections.abc import Iterator
from decimal import Decimal

from auditor.core.clock import Month
from auditor.core.money import cents
from auditor.engine.declare import TERMS
from auditor.engine.expectations import Expected
from auditor.engine.given import Given
from auditor.rulebook.schedule import Schedule


def implied_rate(given: Given, item: Expected, quantity: Decimal, amount: Decimal) -> Decimal | None:
    """A known rate that gives the amount of a line that prints none."""
    return next((rate for rate, _ in _known_rates(given, item) if cents(rate * quantity) == amount), None)


def rate_origin(given: Given, item: Expected, rate: Decimal) -> str:
    """Where a wrong rate may have come from, as a sentence; empty if it is no known rate."""
    return next((about for known, about in _known_rates(given, item) if known == rate), "")


def _known_rates(given: Given, item: Expected) -> list[tuple[Decimal, str]]:
    key = _known_rates, item.origin.schedule, item.rate_term, item.charge, item.rate
    if key not in given.memo:
        given.memo[key] = list(_candidates(given, item))
    rates: list[tuple[Decimal, str]] = given.memo[key]
    return rates


def _candidates(given: Given, item: Expected) -> Iterator[tuple[Decimal, str]]:
    """Rates that could be taken for the right one, likeliest first, each with what it is."""
    schedule = item.origin.schedule
    name = item.rate_term
    if schedule is None or name is None:
        return
    others = [other for other in given.book.of_family(schedule.family) if other is not schedule]
    earlier = given.book.predecessors(schedule)
    # The book may lack the schedule that came just before.
    previous = given.book.in_force(schedule.family, Month.of(schedule.start).shift(-1))
    if isinstance(previous, Schedule):
        yield from _rates(previous, name, f"This is the previous schedule's rate, that of {previous.id}.")
    if len(schedule.terms[name].steps) > 1:
        yield from _rates(schedule, name, f"This is the rate of {schedule.id} for another period.")
    elif item.charge == "purchased_power_adder":
        yield from _rates(schedule, name, f"This is the rate of {schedule.id} without its adjustment.")
    else:
        floors = _rates(schedule, name, f"This is only the least rate that {schedule.id} sets.")
        yield from ((rate, about) for rate, about in floors if item.rate and rate < item.rate)
    for sibling in schedule.terms:
        if sibling != name and sibling.split("_")[0] == name.split("_")[0] and TERMS[sibling].unit.startswith("$/"):
            yield from _rates(schedule, sibling, _sibling_in_words(schedule, name, sibling))
    for other in earlier:
        yield from _rates(other, name, f"This is an earlier schedule's rate, that of {other.id}.")
    for other in others[len(earlier) :]:
        yield from _rates(other, name, f"This is the rate of {other.id}, which began only on {other.start}.")


def _sibling_in_words(schedule: Schedule, name: str, sibling: str) -> str:
    if name.replace("_high_", "_low_") == sibling.replace("_high_", "_low_"):
        return f"This is the rate of {schedule.id} for the other season."
    about = TERMS[sibling].about
    return f"This is another rate of {schedule.id}: {about[0].lower()}{about[1:]}"


def _rates(schedule: Schedule, term: str, about: str) -> Iterator[tuple[Decimal, str]]:
    steps = schedule.terms[term].steps if term in schedule.terms else ()
    return ((step.value, about) for step in steps if isinstance(step.value, Decimal))
