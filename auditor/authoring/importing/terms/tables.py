"""Terms that stand in tables: rates by service and increment, rates by season, and the adder's phase-in."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from auditor.authoring.importing.known import plain_heading
from auditor.authoring.importing.matching import Part
from auditor.authoring.importing.terms.evidence import Evidence, from_figures, stated
from auditor.authoring.importing.terms.figures import MONTH, Figure, figures
from auditor.authoring.importing.terms.services import services_in
from auditor.rulebook.schedule import MONTH_NUMBERS, Step

_UNITS = {"monthly": "$/kW-month", "weekly": "$/kW-week", "daily": "$/kW-day", "hourly": "$/kW-hour"}
_PERIODS = dict(zip(("month", "week", "day", "hour"), _UNITS, strict=True))
_INCREMENT = re.compile(rf"\b(?:{'|'.join(_UNITS)})\b")
_INCREMENT_HEADS = re.compile(rf"(?:\b(?:{'|'.join(_UNITS)})\b(?: rate| charge)?\W*){{2,}}")
_PERIOD_AFTER = re.compile(
    r"(?:\b(?:one|per|a|each) |kilowatt|kw ?/?)(month|week|day)\b|\b(?:one |an |per |kilowatt ?)(hour)\b"
)
_MONTH_SPAN = re.compile(rf"({MONTH})(?: ?(?:through|to|-)? ?(?<![,a-z] )({MONTH})| (?:through|to) ({MONTH}))?")
_PHASE = re.compile(
    r"\b(20\d\d)(?: and thereafter)?[ |:$]+(?:(\d)/([1-9])|(\d{1,3}) ?(?:percent|%)|the (?:total|full))"
)


def rates_by_increment(
    parts: Sequence[Part], begins: date, service: str = "", usual: str = "monthly"
) -> dict[str, Evidence]:
    """With no `service`, each rate is that of the ancillary service last named. `usual` is the unstated increment."""
    found: dict[str, list[Figure]] = {}
    scopes: dict[str, int] = {}
    for name, part, start, end in _stretches(parts, service):
        money = list(figures("{money}", part, start, end, "$/kW"))
        for figure, increment in zip(money, _increments(money, start, end, usual), strict=True):
            found.setdefault(f"{name}_{increment}", []).append(figure)
            scopes.setdefault(f"{name}_{increment}", start)
    return {
        name: from_figures(each, _UNITS[name.rpartition("_")[2]], begins, scopes[name]) for name, each in found.items()
    }


def _stretches(parts: Sequence[Part], service: str) -> Iterator[tuple[str, Part, int, int]]:
    """Each service with the stretch of a section that gives its rates."""
    headed_key = None
    headed_service = ""
    for part in parts:
        plain = part.passage.plain
        headed = {name for _, name in services_in(plain_heading(part.heading))}
        if len(headed) == 1 and headed == {name for _, name in services_in(plain)}:
            headed_key = part.key
            [headed_service] = headed
        if service or f"{part.key}.".startswith(f"{headed_key}."):
            yield service or headed_service, part, 0, len(plain)
            continue
        named = services_in(plain)
        named = [each for at, each in enumerate(named) if not at or each[1] != named[at - 1][1]]
        ends = [*(start for start, _ in named[1:]), len(plain)]
        for (start, name), end in zip(named, ends, strict=False):
            yield name, part, start, end


def _increments(money: Sequence[Figure], start: int, end: int, usual: str) -> list[str]:
    """A label may head a column, stand before its rate or follow it. Words such as 'of one week' overrule it."""
    if not money:
        return []
    plain = money[0].part.passage.plain
    edges = zip([start, *(each.end for each in money)], [*(each.start for each in money), end], strict=True)
    gaps = [plain[left:right] for left, right in edges]
    labels = [_INCREMENT.findall(gap) for gap in gaps]
    heads = _INCREMENT_HEADS.findall(plain, 0, money[0].start)
    columns = _INCREMENT.findall(heads[-1]) if heads else []
    if len(columns) == len(money) and not any(labels[1:-1]):
        return columns
    labels_follow = not labels[0] and all(labels[1:])
    increments: list[str] = []
    for before, after, gap in zip(labels, labels[1:], gaps[1:], strict=False):
        period = _PERIOD_AFTER.search(_INCREMENT.split(gap)[0][:120])
        if period:
            increments.append(_PERIODS[period[1] or period[2]])
        else:
            increments.append(after[0] if labels_follow else (before or increments or [usual])[-1])
    return increments


def seasons(parts: Sequence[Part], prefix: str, unit: str, begins: date) -> dict[str, Evidence]:
    """The two rows of months, each with its rate. The high season is that with the higher rate.

    One rate with no month beside it holds all year.
    """
    for part in parts:
        plain = part.passage.plain
        money = list(figures("{money}", part, 0, len(plain), unit))
        rows = _rows_of_months(plain, money)
        if len(money) == 2 and rows and all(isinstance(each.value, Decimal) for each in money):
            low, high = sorted(zip(money, rows, strict=True), key=lambda row: Decimal(str(row[0].value)))
            return {
                f"{prefix}_high_months": stated(part, tuple(sorted(high[1])), high[0].start, high[0].end),
                f"{prefix}_high_rate": from_figures([high[0]], unit, begins),
                f"{prefix}_low_rate": from_figures([low[0]], unit, begins),
            }
    money = [each for part in parts for each in figures("{money}", part, 0, len(part.passage.plain), unit)]
    if len(money) != 1 or any(
        re.search(rf"\b(?!may\b)(?:{MONTH}|months associated|season)", p.passage.plain) for p in parts
    ):
        return {}
    return {
        f"{prefix}_high_months": stated(money[0].part, tuple(MONTH_NUMBERS.values()), money[0].start, money[0].end),
        f"{prefix}_high_rate": from_figures(money, unit, begins),
        f"{prefix}_low_rate": from_figures(money, unit, begins),
    }


def _rows_of_months(plain: str, money: Sequence[Figure]) -> list[list[int]]:
    """Empty unless they hold each month once. A wrapped row has its rate in the middle, so the calendar parts them."""
    named: list[tuple[int, list[int]]] = []
    for span in _MONTH_SPAN.finditer(plain):
        first = MONTH_NUMBERS[span[1]]
        last = MONTH_NUMBERS[span[2] or span[3] or span[1]]
        if not re.match(r"may (?!and\b|through\b|to\b)[a-z]", plain[span.start() : span.start() + 14]):
            named.append((span.start(), [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]))
    months = [month for _, each in named for month in each]
    other = re.search(r"other months?|remaining months", plain)
    if other and months and len(set(months)) == len(months):
        rows = [months, [month for month in range(1, 13) if month not in months]]
        return rows if other.start() > named[0][0] else rows[::-1]
    if sorted(months) != list(range(1, 13)):
        return []
    falls = [at for at in range(1, len(named)) if named[at][1][0] < named[at - 1][1][0]]
    rates = [at for at in range(1, len(named)) if any(named[at - 1][0] < each.start < named[at][0] for each in money)]
    cuts = [at for at in rates if at in falls] or (falls if len(falls) == 1 else rates)
    if len(cuts) != 1:
        return []
    return [[month for _, each in row for month in each] for row in (named[: cuts[0]], named[cuts[0] :])]


def phase_in(parts: Sequence[Part], begins: date, ends: date | None) -> Evidence | None:
    """The share of the regulation adder that each year recovers. Nothing is recovered before the first."""
    for part in parts:
        plain = part.passage.plain
        if announced := re.search(r"phased? ?in\b", plain):
            rows = list(_PHASE.finditer(plain, announced.end()))
            steps = [Step(date(int(row[1]), 1, 1), _share(row)) for row in rows]
            years = [int(row[1]) for row in rows]
            if not rows or years != list(range(years[0], years[-1] + 1)) or steps[-1].value != 100:
                return Evidence(part, part.passage.around(*announced.span()), (), "Its table of years cannot be read.")
            if begins.year < years[0]:
                steps.insert(0, Step(begins, Decimal(0), source=f"The phase-in begins with {years[0]}."))
            within = tuple(step for step in steps if not (ends and step.start and step.start > ends))
            return Evidence(part, part.passage.around(rows[0].start(), rows[-1].end()), within)
    return None


def _share(row: re.Match[str]) -> Decimal:
    return Decimal(int(row[2]) * 100) / int(row[3]) if row[2] else Decimal(row[4] or 100)
