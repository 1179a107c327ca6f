"""The rows of a PDF's table, and the wording that runs over more than one line."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise, takewhile

from auditor.case.readers.formats.pages import Line
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.named_points import BY_POINT
from auditor.case.readers.invoices.pdf.labels import printed_kind
from auditor.case.readers.spellings.bill_facts import heading_month
from auditor.case.readers.spellings.wording import charge_of, charges_in, words_of

# A cell whose heading gives it no role has this and its column's number as its key.
OTHER = "other "
SCHEDULE = re.compile(r"(?<![\w-])[A-Z]{1,5}-[0-9]{2}[A-Z]?(?![\w-])")
_NOT_A_DETAIL = re.compile(r"\b(?:late|interest|fees?|tax(?:es)?|surcharges?|prior|previous)\b", re.IGNORECASE)
_CUT_SHORT = re.compile(r"(?:\b(?:for|of|and|in)|&) *$", re.IGNORECASE)
_INDENT = 3
_ALTERING = frozenset(("overrun", "adder", "penalty", "supplemental", "nonfirm"))


@dataclass
class Row:
    """`cells` are by role. A row with no amount is text: a fact about the bill, a heading, or the rest of a wording."""

    line: Line
    cells: dict[str, str]
    amount: Decimal | None = None
    in_table: bool = True
    is_header: bool = False
    names: dict[str, str] = field(default_factory=dict)

    @property
    def wording(self) -> str:
        return self.cells.get("description", "")

    @property
    def other_cells(self) -> list[str]:
        return [text for role, text in self.cells.items() if role.startswith(OTHER)]


def has_amount(row: Row) -> bool:
    return row.amount is not None


def unwrapped(rows: list[Row], bills: Bills) -> list[Row]:
    """Joins a wording that runs over several lines to the line that holds its amount."""
    kept: list[Row] = []
    at = 0
    while at < len(rows):
        loose = list(takewhile(lambda row: _may_run_on(row, bills), rows[at : at + 6]))
        if not loose:
            kept.append(rows[at])
            at += 1
            continue
        at += len(loose)
        above, below = (
            row if row and is_line(row) else None for row in (next(reversed(kept), None), next(iter(rows[at:]), None))
        )
        headings = [row for row in loose if _is_heading(row, above, below)]
        ups = _reach(above, loose[: loose.index(headings[0])] if headings else loose)
        downs = _reach(below, loose[::-1])
        if (cut := _widest_gap(above, loose, below)) is not None:
            # An amount with no wording beside it takes at least the line above.
            cut = min(cut, len(loose) - bool(below and not below.wording and loose[-1].wording))
            ups = min(ups, cut)
            downs = min(downs, len(loose) - cut)
        shares = [(up, down) for up in range(ups + 1) for down in range(min(downs, len(loose) - up) + 1)]
        up, down = max(shares, key=lambda share: _merit(bills, above, below, loose, *share))
        for row, parts in ((above, [above, *loose[:up]]), (below, [*loose[len(loose) - down :], below])):
            if row:
                roles = dict.fromkeys(role for part in parts if part for role in part.cells)
                row.cells = {r: _run_on([part.cells.get(r, "") for part in parts if part]) for r in roles}
        # A heading that was joined to its first line still heads the others.
        for row in (row for n, row in enumerate(loose) if up <= n < len(loose) - down or row in headings):
            row.cells = {"description": row.line.text}
            kept.append(row)
    return _with_sections_ended(kept)


def _may_run_on(row: Row, bills: Bills) -> bool:
    """A heading that gives a month, a labelled point or a schedule holds for more than one line."""
    if not row.in_table or has_amount(row):
        return False
    text = row.line.text
    dated = (heading_month(text) and len(text.split()) > 2) or re.match(r"(?i)current (?:month|period|charges)", text)
    labelled = re.match(r"(?i)(?:delivery |metering )?point\b", text) and bills.named.in_heading(text)
    scheduled = SCHEDULE.search(text) and (charges_in(text) or text.lower().startswith("rate schedule"))
    return not (dated or labelled or (scheduled and not charge_of(text)))


def _is_heading(row: Row, above: Row | None, below: Row | None) -> bool:
    """Set apart from the lines round it by its bold face, or by their indent."""
    if not below or not below.wording:
        return False
    bold = row.line.bold and not below.line.bold and not (above and above.line.bold)
    scheduled = bool(SCHEDULE.search(row.line.text) and charges_in(row.line.text))
    return (
        bold
        or scheduled
        or (_margin(row) < _margin(below) - _INDENT and not (above and _margin(row) > _margin(above) + _INDENT))
    )


def _margin(row: Row) -> float:
    """Where the wording begins. A line's number or its quantity may stand before that."""
    worded = (phrase for phrase in row.line.phrases if not phrase[0].text[0].isdigit())
    return next((phrase[0].left for phrase in worded), float("inf"))


def _with_sections_ended(rows: list[Row]) -> list[Row]:
    """A heading over indented lines does not hold for one that is back at its margin."""
    margin = None
    for above, row in pairwise(rows):
        if above.in_table and not has_amount(above) and is_line(row):
            margin = _margin(above) if _margin(row) > _margin(above) + _INDENT else None
        elif margin is not None and is_line(row) and _margin(row) <= margin + _INDENT:
            row.cells["category"] = "-"
            margin = None
    return rows


def _run_on(texts: list[str]) -> str:
    return re.sub(r"(?<=\w-) ", "", " ".join(filter(None, texts))) if sum(map(bool, texts)) > 1 else "".join(texts)


def is_line(row: Row) -> bool:
    return has_amount(row) and not printed_kind(row.wording)


def _reach(row: Row | None, loose: list[Row]) -> int:
    """How many of the loose lines follow on from a row with no more than a line's space between."""
    count = 0
    for one, other in pairwise([row, *loose]) if row else ():
        near = one.line.page == other.line.page and abs(one.line.top - other.line.top) < 1.7 * one.line.height
        if not near or "amount" in other.cells:
            break
        count += 1
    return count


def _widest_gap(above: Row | None, loose: list[Row], below: Row | None) -> int | None:
    """How many loose lines stand before the one gap that is plainly the widest, which parts two rows of the table."""
    if not above or not below or above.line.page != below.line.page:
        return None
    gaps = [other.line.top - one.line.top for one, other in pairwise([above, *loose, below])]
    *_, second, widest = sorted(gaps)
    return gaps.index(widest) if widest > 1.1 * second else None


def _merit(
    bills: Bills, above: Row | None, below: Row | None, loose: list[Row], up: int, down: int
) -> tuple[int, int, float]:
    """Best is to strand no word that alters a charge, then to name the most charges, then to join the nearest."""
    upper = loose[:up]
    lower = loose[len(loose) - down :]
    rest = loose[up : len(loose) - down]
    texts = [" ".join(row.wording for row in rows if row) for rows in ([above, *upper], [*lower, below])]
    named = sum(bool(bills.charge(text.strip())) for text in texts if text.strip() and not _CUT_SHORT.search(text))
    # A point's name goes with a charge that is billed by point.
    named += sum(bills.charge(text) in BY_POINT and bool(bills.named.within(text)) for text in map(str.strip, texts))
    ends = ((above, upper[:1]), (below, lower[-1:]))
    distance = sum(abs(row.line.top - each.line.top) for row, near in ends for each in near if row)
    stranded = sum(_belongs(row, above, below) for row in rest)
    # An amount with no wording on its own line must be given one.
    named -= sum(bool(row) and not text.strip() for row, text in zip((above, below), texts, strict=True))
    return named - 2 * stranded, -len(rest), -distance


def _belongs(row: Row, above: Row | None, below: Row | None) -> bool:
    """A line that hugs one neighbour is part of it. If it could alter the charge, it may not be left out."""
    gaps = [abs(row.line.top - each.line.top) for each in (above, below) if each and each.line.page == row.line.page]
    hugs = bool(gaps) and min(gaps) < 1.7 * row.line.height and (len(gaps) == 2 and min(gaps) < 0.85 * max(gaps))
    telling = _NOT_A_DETAIL.search(row.wording) or not words_of(row.wording).isdisjoint(_ALTERING)
    return hugs and bool(telling)
