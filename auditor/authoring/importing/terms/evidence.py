"""A term as the text gives it: one value, or one for each period, with the passage that it stands in."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from auditor.authoring.importing.matching import Part
from auditor.authoring.importing.terms.figures import Figure, PrintedDate, dates_of_rates
from auditor.core.text import listed
from auditor.rulebook.schedule import Step, Value

# How far from a rate, in characters, a sentence may give its dates.
_REACH = 130
_NOT_MONTHLY = re.compile(
    r" ?(?:per |/|for each )(?:kilowatt ?hour|kwh|(?:(?:kilowatt|kw) ?(?:per |a |/)?)?(?:year|annum|week|day)\b)"
)
_LOOKS_BACK = re.compile(r"\b(?:before|prior to|until then|earlier|previously|formerly|(?:up|down) from)\b")


@dataclass(frozen=True)
class Evidence:
    """`doubt` says why the value cannot be taken as it is. `steps` is then a best guess, or empty."""

    part: Part
    passage: str
    steps: tuple[Step, ...]
    doubt: str = ""
    figures: tuple[Figure, ...] = ()

    @property
    def is_repeated(self) -> bool:
        """Whether the text prints the same figure more than once."""
        return len(self.figures) > 1 and len({figure.value for figure in self.figures}) == 1


def stated(part: Part, value: Value, start: int = 0, end: int = 0) -> Evidence:
    """For a flag or a list, which is read from words and not from a figure."""
    return Evidence(part, part.passage.around(start, end or min(len(part.passage.plain), 160)), (Step(None, value),))


def from_figures(
    found: Sequence[Figure], unit: str, begins: date, scope: int = 0, echoes: Sequence[Figure] = ()
) -> Evidence:
    """`begins` is the schedule's first day. `scope` is where, in the first figure's section, the term's text begins."""
    first = found[0]
    values = [figure.value for figure in found if figure.value is not None]
    columns = _column_starts(found, scope) if unit.startswith("$") or unit == "kW" else []
    is_stepped = len(set(values)) > 1 or len(columns) > 1
    last = found[-1] if is_stepped and found[-1].part is first.part else first
    passage = first.part.passage.around(first.start, min(last.end, first.end + 400))
    guess = tuple(Step(None, value) for value, _ in Counter(values).most_common(1))
    every = (*found, *echoes)
    doubt = _damage(every, unit)
    if doubt or not is_stepped:
        steps = guess
    elif not (steps := _steps(found, columns, begins)):
        doubt = f"The text gives {_quoted(found)} here, and no period can be told for each."
    if not doubt and any(echo.value not in values for echo in echoes):
        doubt = f"The text gives it in more than one way: {_quoted(every)}."
    return Evidence(first.part, passage, steps or guess, doubt, every)


def _quoted(found: Sequence[Figure]) -> str:
    return listed(dict.fromkeys(f"'{figure.printed}'" for figure in found), 6)


def _damage(found: Sequence[Figure], unit: str) -> str:
    counts = Counter(figure.value for figure in found)
    for figure in found:
        if figure.value is None:
            return f"The text prints '{figure.printed}', which is no figure."
        # A figure that is printed again elsewhere outweighs its own brackets.
        is_repeated = unit.startswith("$") and counts[figure.value] > 1
        if figure.aside is not None and figure.aside != figure.value and not is_repeated:
            return f"The text prints '{figure.printed}', whose two figures differ."
        if unit == "$/kW-month" and _NOT_MONTHLY.match(figure.following):
            return f"The text does not give '{figure.printed}' for each kW and month."
    return ""


def _column_starts(found: Sequence[Figure], scope: int) -> list[date]:
    """The first days of the last run of periods before the figures, as a table's head gives them."""
    printed = dates_of_rates(found[0].part.passage.plain, scope, found[0].start)
    run: list[date] = []
    for each in printed:
        if not each.is_end:
            day = each.value or date.min
            run = [*run, day] if run and day > run[-1] else [day]
    return run


def _steps(found: Sequence[Figure], columns: list[date], begins: date) -> tuple[Step, ...]:
    """Empty unless each figure has a period, and the periods follow one another from the schedule's first day."""
    part = found[0].part
    if any(figure.part is not part for figure in found):
        return ()
    printed = dates_of_rates(part.passage.plain)
    starts = columns if len(columns) == len(found) else _starts_nearby(found, printed, begins)
    if len(starts) != len(found) or starts[0] > begins or any(day.day != 1 for day in starts[1:]):
        return ()
    days_after = {each.value + timedelta(days=1) for each in printed if each.is_end and each.value}
    if starts is columns and days_after and not days_after.issuperset(starts[1:]):
        return ()
    steps: list[Step] = []
    for day, figure in zip(starts, found, strict=True):
        if figure.value is not None and not (steps and steps[-1].value == figure.value):
            steps.append(Step(day.replace(day=1), figure.value))
    return tuple(steps) if len(steps) > 1 else (Step(None, steps[0].value),)


def _starts_nearby(found: Sequence[Figure], printed: Sequence[PrintedDate], begins: date) -> list[date]:
    """From a sentence or from rows, where each figure stands beside its dates, in the order of time."""
    near = [each for each in printed if found[0].start - _REACH <= each.start <= found[-1].end + _REACH]
    # 'Until October 1' ends on the same day as 'through September 30'.
    days = [each.value + timedelta(days=each.is_end and each.day != 1) for each in near if each.value]
    if days != sorted(days) or len(days) < len(near):
        return []
    starts = sorted(set(days))
    if starts and starts[0] > begins:
        if not near[0].is_end and _is_later_rate_first(found, near[0]):
            return []
        starts.insert(0, begins)
    # The last period's end begins nothing.
    return starts[:-1] if len(starts) > len(found) and near[-1].is_end else starts


def _is_later_rate_first(found: Sequence[Figure], change: PrintedDate) -> bool:
    """As in 'From October 1, $6; before then, $5'. The first figure is then not that of the first period."""
    plain = found[0].part.passage.plain
    if plain[: change.start].endswith("before "):
        return any(change.start > each.start for each in found[1:])
    return change.start < found[0].start or bool(_LOOKS_BACK.search(plain, change.start, found[-1].end + _REACH))
