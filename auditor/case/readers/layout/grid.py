"""A table's header and the cells beneath it, column by column, whatever kind of file held them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import groupby, islice, zip_longest
from operator import itemgetter
from typing import NoReturn, TypeVar, cast

from auditor.case import limits
from auditor.case.questions import Question
from auditor.case.readers import asking
from auditor.case.readers.layout import candidates
from auditor.case.readers.layout.packed import Packed, PackedColumn
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.headings import (
    CLOCK_ROLES,
    Heading,
    header_score,
    headings,
    month_heading,
    roles_of,
    squashed,
)
from auditor.case.readers.spellings.units import UNITS, unit_in
from auditor.case.readers.spellings.wording import charge_of
from auditor.core.errors import suggest
from auditor.core.text import listed

# A score that no title row reaches, so the search for the header can stop.
SURE = 13

_EXAMPLES = {
    "invoices": "month, charge, amount",
    "meters": "point, hour_beginning, kwh, kvarh",
    "scheduling": "hour_beginning, product, kwh",
    "reservations": "id, service, increment, start, count, kw",
    "prices": "market, hour_beginning, lmp",
}


_SUMMARY = re.compile(r"(?<![a-z])(?:(?:sub|grand)?totals?|sum|average|avg|max(?:imum)?|min(?:imum)?)(?![a-z])|^peak\b")
_UNIT_ROW = {
    *UNITS,
    *("", "usd", "dollars", "permwh", "perkwh", "usdmwh", "cst", "cdt", "cpt", "utc", "est"),
    # The second line of a heading such as Hour Ending.
    *("beginning", "ending", "start", "end", "date", "time", "delivered", "received", "lagging", "leading"),
}
Item = TypeVar("Item")


def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.search(cell[:100].strip().lower()))


def is_sentence(cells: Sequence[str]) -> bool:
    """A label and its text, which commas may have split: 'Type of readings: Electricity, kWh'."""
    labelled = bool(cells) and bool(re.match(r"[^0-9]+:", cells[0]))
    return labelled and not any(map(candidates.NUMBER.fullmatch, cells))


def is_total(cell: str) -> bool:
    """For a row that has its time, and this in place of its point or product."""
    return bool(re.search(r"(?i)(?<![a-z])(?:sub|grand)?totals?(?![a-z])", cell[:100]))


def pick(items: Sequence[Item], positions: Sequence[int]) -> Sequence[Item]:
    if isinstance(items, PackedColumn):
        return items.take(positions)
    if isinstance(positions, range):
        return items if len(positions) == len(items) else items[positions.start : positions.stop : positions.step]
    return list(itemgetter(*positions)(items)) if len(positions) > 1 else [items[at] for at in positions]


def _constant(cells: Sequence[str]) -> bool:
    return cells[0] == cells[-1] and cells.count(cells[0]) == len(cells)


def _positions(keys: Sequence[object]) -> Iterable[Sequence[int]]:
    """Rows that stand in one block for each key, as most do, become ranges, which cost nothing to pick by."""
    blocks: dict[object, range] = {}
    start = 0
    for key, block in groupby(keys):
        if key in blocks:
            break
        blocks[key] = range(start, start := start + len(list(block)))
    else:
        return blocks.values()
    scattered = defaultdict[object, list[int]](list)
    for at, key in enumerate(keys):
        scattered[key].append(at)
    return scattered.values()


@dataclass
class Column:
    heading: Heading
    cells: Sequence[str]
    # Made by a reader from other columns, so that the file has none by its name.
    derived: bool = False


@dataclass
class Grid:
    """`rows` holds each row's number in the file, and `titles` the rows above the header."""

    log: FileLog
    titles: list[str]
    columns: list[Column]
    rows: Sequence[int]
    separator: str = ""
    # False where no cell can hold one, which spares a search.
    has_commas: bool = True
    # Footnotes, and what a workbook's sheets of text say.
    notes: Sequence[str] = ()
    # It is one of several tables in its sheet.
    stacked: bool = False
    # The numbers of the rows that a workbook hides, by hand or by a filter.
    hidden: frozenset[int] = frozenset()

    @property
    def is_plain(self) -> bool:
        """Whether it is in our own format, which needs no search for what people add to a sheet."""
        return not self.titles and all(column.heading.name == column.heading.role for column in self.columns)

    def place(self, at: int) -> str:
        return f"row {self.rows[at]}"

    def having(self, *roles: str | None) -> list[Column]:
        return [column for role in roles for column in self.columns if column.heading.role == role]

    def column(self, *roles: str) -> Column | None:
        """The column of the first of these roles that has one. Two that disagree are refused."""
        for role in roles:
            if found := self.having(role):
                exact = [column for column in found if squashed(column.heading.name) == squashed(role)]
                first, *others = exact or found
                if any(other.cells != first.cells for other in others):
                    self.refuse_rivals(role, [first, *others])
                return first
        return None

    def refuse_rivals(self, role: str, rivals: Sequence[Column]) -> NoReturn:
        names = [column.heading.name for column in rivals]
        cure: str | Question = "Rename or remove all but one."
        if len(set(names)) == len(names):
            cure = candidates.column_question(role, {each.heading.name: each.cells for each in rivals}, by_kind=False)
        self.log.refuse(f"the columns {listed(map(quoted, names))} could each be {role}", cure, "header")

    def keep(self, positions: Sequence[int], reason: str = "") -> None:
        """`reason` is why the other rows are set aside, unless they have been accounted for."""
        if len(positions) < len(self.rows):
            before = self.rows
            self.rows = pick(self.rows, positions)
            if reason:
                self.log.account.rows("set aside", reason, set(before).difference(self.rows))
            for column in self.columns:
                column.cells = pick(column.cells, positions)

    def set_aside(self, positions: Sequence[int], reason: str) -> None:
        self.log.account.rows("set aside", reason, pick(self.rows, positions))

    def cells(self, at: int) -> list[str]:
        return [column.cells[at].strip() for column in self.columns]

    def is_furniture(self, at: int) -> bool:
        """Whether a row that is not data is harmless: blank, a total, the header again, or a footnote."""
        filled = [cell for cell in self.cells(at) if cell.strip("-=_*` ")]
        names = {column.heading.name for column in self.columns}
        if any(map(is_summary, filled)) or is_sentence(filled) or sum(cell in names for cell in filled) > 1:
            return True
        worded = [cell for cell in filled if re.search(r"[^\W\d]{3}", cell) and not cell[0].isdigit()]
        return len(filled) <= 2 and len(worded) == len(filled)

    def groups(self, *columns: Column | None) -> dict[tuple[str, ...], Sequence[int]]:
        """The positions of the rows, by their cells in these columns. An absent column counts as blank."""
        count = len(self.rows)
        varied = [column.cells for column in columns if column and count and not _constant(column.cells)]
        found: Iterable[Sequence[int]] = [range(count)] if count else []
        if varied and all(isinstance(cells, Packed) for cells in varied):
            found = cast(Packed, varied[0]).positions(varied[1:])
        elif varied:
            found = _positions(varied[0] if len(varied) == 1 else [*zip(*varied, strict=True)])
        return {tuple(column.cells[ats[0]] if column else "" for column in columns): ats for ats in found}

    def missing(self, role: str, otherwise: Question | None = None) -> None:
        """Logs that a needed column is absent. `otherwise` asks for a setting that can stand in for it."""
        unknown = {column.heading.name: column.cells for column in self.having(None) if column.heading.name}
        near = get_close_matches(role, {name.lower() for name in unknown}, n=1, cutoff=0.6)
        names = sorted(unknown, key=lambda name: name.lower() not in near)
        question = candidates.column_question(role, {name: unknown[name] for name in names})
        if otherwise:
            question = replace(otherwise, choices=(*otherwise.choices, *question.choices))
        lead = f"Did you mean '{role}' by {quoted(names[0])}?" if near else f"Add a column '{role}'."
        self.log.problem("a missing column", "header", f"has no column for {role}", question.advising(lead))


def _is_crosstab(row: Sequence[str]) -> bool:
    """Charges down the side and months across, or the other way about."""
    roles = {heading.role for heading in headings("invoices", row, {})}
    if not roles.isdisjoint(("month", "billing_month")):
        return sum(bool(charge_of(cell)) for cell in row) > 1
    worded = not roles.isdisjoint(("charge", "description", "item"))
    return worded and sum(bool(month_or_none(cell)) for cell in row) > 1


def _is_monthly(table: str, row: Sequence[str]) -> bool:
    """Months across; or months, products or points down the side, beside a column of energy or of peaks."""
    found = headings(table, row, {})
    roles = {heading.role for heading in found}
    months = sum(bool(month_heading(cell)) for cell in row)
    if not roles.isdisjoint(CLOCK_ROLES):
        return False
    if not roles.isdisjoint(("month", "billing_month")):
        return not months and sum(map(bool, row)) > 1 and not any(cell[:1].isdigit() for cell in row)
    named = not roles.isdisjoint(("product", "point"))
    return months > 1 or (named and (months == 1 or not roles.isdisjoint(("kwh", "peak_kw"))))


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
    stated, present = log.settings.columns, {squashed(name): name.strip() for name in names}
    for role, name in stated.items():
        if role not in roles_of(log.table):
            cure = suggest(role, roles_of(log.table))
            log.refuse(f"inputs.toml gives it a column for '{role}', which a {log.table} table does not have", cure)
        if name and squashed(name) not in present:
            log.refuse(f"has no column {quoted(name)}, which inputs.toml names", suggest(name, present.values()))
    titles = [re.sub(r"\s+", " ", " ".join(row)[:500]).strip() for row in head[:at]]
    return list(filter(None, titles)), headings(log.table, names, stated), taken
