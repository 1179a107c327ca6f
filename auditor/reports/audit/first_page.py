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
_ROOM = 445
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
_FINDING = 52
_MONTHS = 20
_AMOUNT = 15
_RECORD = 64
_CHARGES = 40
_AVOIDED = 60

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
    """The tables take a row each in turn while there is room. The errors take two at each turn."""
    tables = [
        [_cause_height(cause) for cause in summary.errors],
        [
            _height((clipped(record_in_brief(each), RECORD_LETTERS), _RECORD), (words.waiting_charges(each), _CHARGES))
            for each in summary.records
        ],
        [_cause_height(cause) for cause in summary.questions],
        [
            _height((charge_at(run.charge, run.point), _CHARGES), (avoidable.avoided_by(run), _AVOIDED))
            for run in summary.penalties
        ],
    ]
    # Demand that a ratchet held shares the table of penalties.
    held = [
        _height((avoidable.held_name(each), _CHARGES), (avoidable.peak_in_words(each), _AVOIDED))
        for each in summary.held_demand
    ]
    tables[3] += held
    room = (
        _ROOM - _above(summary) - _FRAME * sum(map(bool, tables)) - _ROW * (bool(summary.minor) + bool(tables[0][1:]))
    )
    shown = [min(len(rows), 1) for rows in tables]
    for _ in range(max(map(len, tables))):
        before = list(shown)
        for index in (0, 0, 1, 2, 3):
            most = _MOST_RECORDS if index == 1 else len(tables[index])
            more = [min(count + (at == index), len(tables[at])) for at, count in enumerate(shown)]
            if more[index] <= most and _taken(tables, more) <= room:
                shown = more
        if shown == before:
            break
    penalties = min(shown[3], len(summary.penalties))
    chart = room - _taken(tables, shown) >= _MONTHS_CHART
    return FirstPage(shown[0], shown[1], shown[2], penalties, shown[3] - penalties, chart)


def _taken(tables: Sequence[Sequence[float]], shown: Sequence[int]) -> float:
    """A table that is cut short has one more row, for the rest."""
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
