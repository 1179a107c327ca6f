"""A table's header and the cells beneath it, column by column, whatever kind of file held them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import groupby
from operator import itemgetter
from typing import NoReturn, TypeVar, cast

from auditor.case.questions import Question
from auditor.case.readers.layout import candidates
from auditor.case.readers.layout.packed import Packed, PackedColumn, Positions
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.headings import (
    Heading,
    squashed,
)
from auditor.core.text import listed

_SUMMARY = re.compile(r"(?<![a-z])(?:(?:sub|grand)?totals?|sum|average|avg|max(?:imum)?|min(?:imum)?)(?![a-z])|^peak\b")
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
    if isinstance(items, range) and isinstance(positions, Positions):
        return cast("Sequence[Item]", positions.among(items))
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
