"""What fits on the PDF's first page, above the lines to sign on. Heights are estimates, in points."""

from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

from auditor.reports.audit import avoidable, words
from auditor.reports.shared.formats import clipped, month_span
from auditor.reports.shared.wording import charge_at, heading, record_in_brief, worth
from auditor.summary.causes import Cause
from auditor.summary.summary import Summary

# What is left of the page by the title, a verdict of two lines, the figures, the split and the signatures.
_ROOM = 478
_LINE = 11.5
_ROW_PADDING = 4.3
_ROW = _LINE + _ROW_PADDING
# A table's heading and its row of column names.
_FRAME = 48
_MONTHS_CHART = 128
_MOST_RECORDS = 4

# Letters to a line, of the page and of each kind of column.
_PAGE = 115
_TITLE = 80
_HEADLINE = 72
_FINDING = 50
_MONTHS = 20
_AMOUNT = 15
_RECORD = 64
_CHARGES = 40
_AVOIDED = 54

RECORD_LETTERS = 190


class FirstPage(NamedTuple):
    """How many rows each table has, and whether the chart by month follows them."""

    errors: int
    records: int
    questions: int
    penalties: int
    held: int
    chart: bool


def first_page(summary: Summary) -> FirstPage:
    """The lists take a row each in turn while there is room. The errors take four at each turn."""
    lists = _row_heights(summary)
    errors, records, questions, penalties, held = lists
    tables = bool(errors or summary.minor) + bool(records) + bool(questions) + bool(penalties or held)
    room = _ROOM - _above(summary) - _FRAME * tables - _ROW * bool(summary.minor)
    most = [len(errors), min(len(records), _MOST_RECORDS), len(questions), len(penalties), len(held)]
    shown = [min(count, 1) for count in most]
    before = None
    while shown != before:
        before = shown
        for index in (0, 0, 0, *range(len(lists))):
            more = [count + (at == index) for at, count in enumerate(shown)]
            if more[index] <= most[index] and _taken(lists, more) <= room:
                shown = more
    chart = room - _taken(lists, shown) >= _MONTHS_CHART
    return FirstPage(shown[0], shown[1], shown[2], shown[3], shown[4], chart)


def _row_heights(summary: Summary) -> list[list[float]]:
    """Of each list, in the order of FirstPage."""
    records = ((clipped(record_in_brief(r), RECORD_LETTERS), words.waiting_charges(r)) for r in summary.records)
    penalties = ((charge_at(run.charge, run.point), avoidable.avoided_by(run)) for run in summary.penalties)
    held = ((avoidable.held_name(each), avoidable.peak_in_words(each)) for each in summary.held_demand)
    return [
        [_cause_height(cause) for cause in summary.errors],
        [_height((record, _RECORD), (charges, _CHARGES)) for record, charges in records],
        [_cause_height(cause) for cause in summary.questions],
        *([_height((name, _CHARGES), (way, _AVOIDED)) for name, way in rows] for rows in (penalties, held)),
    ]


def _taken(tables: Sequence[Sequence[float]], shown: Sequence[int]) -> float:
    """A list that is cut short has one more row, for the rest."""
    return sum(sum(rows[:count]) + _ROW * (count < len(rows)) for rows, count in zip(tables, shown, strict=True))


def _above(summary: Summary) -> float:
    audit = summary.audit
    verdict = words.verdict(summary)
    limits = f"{words.untested(summary)} {words.notes_to_see(summary)}".strip()
    lines = _lines(audit.note[:600], _PAGE) + _lines(audit.customer[:200], _TITLE) - 1 + len(audit.schedules) // 6
    lines += _lines(verdict.detail, _PAGE) - 1 + _lines(limits, _PAGE)
    lines += _lines(" ".join(words.cautions(summary)), _PAGE)
    boxes = bool(audit.note) + bool(words.cautions(summary)) + bool(limits)
    return 12.2 * lines + 11 * boxes + 17 * (_lines(verdict.headline, _HEADLINE) - 1)


def _lines(text: str, width: int) -> int:
    return len(wrap(text, width))


def _height(*cells: tuple[str, int]) -> float:
    return _LINE * max(_lines(*cell) for cell in cells) + _ROW_PADDING


def _cause_height(cause: Cause) -> float:
    findings = cause.findings
    return _height((heading(findings), _FINDING), (month_span(cause.months), _MONTHS), (worth(findings), _AMOUNT))
