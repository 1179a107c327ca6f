"""Finds a table's header among its first rows, and reads it."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest
from typing import NoReturn

from auditor.case import limits
from auditor.case.questions import Question
from auditor.case.readers import asking
from auditor.case.readers.layout import candidates
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.headings import (
    CLOCK_ROLES,
    Heading,
    has_months_across,
    header_score,
    headings,
    heads_labels,
    month_heading,
    roles_of,
    squashed,
)
from auditor.case.readers.spellings.units import UNITS, unit_in
from auditor.case.readers.spellings.wording import charge_of
from auditor.core.errors import suggest

# A score that no title row reaches, so the search for the header can stop.
SURE = 13
_EXAMPLES = {
    "invoices": "month, charge, amount",
    "meters": "point, hour_beginning, kwh, kvarh",
    "scheduling": "hour_beginning, product, kwh",
    "reservations": "id, service, increment, start, count, kw",
    "prices": "market, hour_beginning, lmp",
}
_UNIT_ROW = {
    *UNITS,
    *("", "usd", "dollars", "permwh", "perkwh", "usdmwh", "cst", "cdt", "cpt", "utc", "est"),
    # The second line of a heading such as Hour Ending.
    *("beginning", "ending", "start", "end", "date", "time", "delivered", "received", "lagging", "leading"),
}


def _is_crosstab(row: Sequence[str]) -> bool:
    """Charges down the side and months across, or the other way about."""
    roles = {heading.role for heading in headings("invoices", row, {})}
    if not roles.isdisjoint(("month", "billing_month")):
        return sum(bool(charge_of(cell)) for cell in row) > 1
    worded = not roles.isdisjoint(("charge", "description", "item"))
    return worded and has_months_across(row) and any(map(month_or_none, row))


def _is_monthly(table: str, row: Sequence[str]) -> bool:
    """Months across; or months, products or points down the side, beside a column of energy or of peaks."""
    found = headings(table, row, {})
    roles = {heading.role for heading in found}
    months = sum(bool(month_heading(cell)) for cell in row)
    if not roles.isdisjoint(CLOCK_ROLES):
        return False
    if not roles.isdisjoint(("month", "billing_month")):
        return not months and sum(map(bool, row)) > 1 and not any(cell[:1].isdigit() for cell in row)
    named = not roles.isdisjoint(("product", "point")) or any(map(heads_labels, row[:1]))
    return has_months_across(row) or (named and (months == 1 or not roles.isdisjoint(("kwh", "peak_kw"))))


def best_header(log: FileLog, rows: Iterable[Sequence[str]]) -> tuple[int, int]:
    """The score and position of the row that looks most like the header."""
    if candidates.names_by_number(log.settings.columns):
        head = list(islice(rows, limits.HEADER_ROW))
        first = candidates.first_row_of_figures(head)
        return (0, 0) if first is None else (SURE, first)
    best = (0, 0)
    for at, row in zip(range(limits.HEADER_ROW), rows, strict=False):
        score = header_score(log.table, headings(log.table, row[: limits.COLUMNS], log.settings.columns))
        if log.table == "invoices" and score < SURE and _is_crosstab(row[: limits.COLUMNS]):
            score = SURE - 1
        if log.table in ("meters", "scheduling") and score < SURE - 1 and _is_monthly(log.table, row[: limits.COLUMNS]):
            score = SURE - 1 if any(unit_in(cell) or month_heading(cell) for cell in row) else SURE - 2
        if score > best[0]:
            best = (score, at)
        if score >= SURE:
            break
    return best


def refuse_headerless(log: FileLog, head: Sequence[Sequence[str]] = ()) -> NoReturn:
    """`head` holds the file's first rows, from which the columns are proposed."""
    choices = (*candidates.header_choices(log.table, head), *asking.SKIP.choices)
    advice = f"A header should name its columns in their own order, with names such as {_EXAMPLES[log.table]}."
    message = f"has no header of a {log.table} table in its first {limits.HEADER_ROW} rows"
    log.refuse(message, Question("What does each of its columns hold?", choices, advice=advice))


def read_header(log: FileLog, head: Sequence[Sequence[str]], at: int) -> tuple[list[str], list[Heading], int]:
    """The titles, the headings, and how many rows they take. A row of units beneath the header is part of it."""
    names = list(head[at])
    taken = at + 1
    log.within(len(names), limits.COLUMNS, "columns")
    if candidates.names_by_number(log.settings.columns) and not any(
        name.lower().startswith("column") for name in names
    ):
        names = candidates.numbered_headings(len(names))
        taken = at
    if at and len(set(filter(None, names))) < len(list(filter(None, names))) and sum(map(bool, head[at - 1])) > 1:
        # Headings that repeat are told apart by those above them, each of which spans its group.
        spans = [next(filter(None, reversed(head[at - 1][: n + 1])), "") for n in range(len(names))]
        repeats = {name for name in names if name and names.count(name) > 1 and not name[-1].isdigit()}
        grouped = [f"{group} {name}" if name in repeats else name for group, name in zip(spans, names, strict=False)]
        names = grouped if len(set(grouped)) > len(set(names)) else names
    below = [squashed(cell) for cell in head[taken]] if taken < len(head) else []
    if below and any(map(str.strip, head[taken])) and all(cell in _UNIT_ROW for cell in below):
        names = [" ".join(pair) for pair in zip_longest(names, head[taken], fillvalue="")]
        taken += 1
    stated = log.settings.columns
    present = {squashed(name): name.strip() for name in names}
    for role, name in stated.items():
        if role not in roles_of(log.table):
            cure = suggest(role, roles_of(log.table))
            log.refuse(f"inputs.toml gives it a column for '{role}', which a {log.table} table does not have", cure)
        if name and squashed(name) not in present:
            log.refuse(f"has no column {quoted(name)}, which inputs.toml names", suggest(name, present.values()))
    titles = [re.sub(r"\s+", " ", " ".join(row)[:500]).strip() for row in head[:at]]
    return list(filter(None, titles)), headings(log.table, names, stated), taken
