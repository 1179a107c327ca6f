"""An audit's screens. An audit holds its whole trace, so it stays in the worker and only markup and figures leave."""

from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from markupsafe import Markup

from auditor.audit.result import added
from auditor.core.errors import InputError, Problem
from auditor.core.money import ZERO
from auditor.core.needs import Need
from auditor.explain.trace import steps_from
from auditor.reports.audit import words
from auditor.reports.audit.bundle import audit_files
from auditor.reports.audit.overview import overview as report_parts
from auditor.reports.shared.results import stand_in_notice
from auditor.summary.causes import by_cause, members
from auditor.summary.records import open_charges
from auditor.summary.summary import Summary
from auditor.web.markup import render
from auditor.web.work.library import Book, CaseFiles, audited
from auditor.web.work.progress import Board


class Wanted(NamedTuple):
    """`waiting` is what was billed for the charges that have this need.

    It `is_pressing` if a charge that was billed, or an error that was found, depends on it.
    """

    need: Need
    waiting: Decimal
    charges: tuple[str, ...]
    is_pressing: bool


class Overview(NamedTuple):
    """`proven` is the share of the dollars billed. `wanted` has the most dollars first.

    `waiting` holds the dollars that wait on each record as a whole, by its id.
    """

    verdict: Markup
    split: Markup
    causes: Markup
    proven: Decimal
    wanted: list[Wanted]
    waiting: dict[str, Decimal]


class Downloads(NamedTuple):
    """`notice` says how to get PDFs, where HTML stands in for them."""

    files: dict[str, bytes]
    notice: str


def overview(board: Board, case: CaseFiles, book: Book) -> Overview:
    summary = audited(board, case, book)
    sizes = [part.copy_abs() for part in summary.total.split]
    whole = added(sizes) or Decimal(1)
    widths = [size * 100 / whole for size in sizes]
    bar = zip(words.shares(summary), accumulate([Decimal(0), *widths]), widths, strict=False)
    split = render("results/split", bar=list(bar))
    return Overview(
        verdict=render("results/verdict", summary=summary, words=words, split=split),
        split=split,
        causes=render("results/causes", summary=summary),
        proven=sizes[0] / whole,
        wanted=_wanted(summary),
        waiting={record.id: record.waiting for record in summary.records},
    )


def _wanted(summary: Summary) -> list[Wanted]:
    """The ranking of records, taken down to each term, since the page asks for one at a time."""
    charges = [(each.row, {need.identity for need in each.needs}) for each in open_charges(summary.audit)]
    doubtful = members([*summary.errors, *summary.questions])
    behind_errors = {need.identity for finding in doubtful for need in (*finding.needs, *finding.presumes)}
    wanted = {}
    for need in (need for record in summary.records for need in record.needs):
        rows = [row for row, needs in charges if need.identity in needs]
        waiting = added(row.billed.copy_abs() for row in rows if row.billed)
        is_pressing = bool(waiting) or need.identity in behind_errors
        wanted[need.identity] = Wanted(need, waiting, tuple(dict.fromkeys(row.charge for row in rows)), is_pressing)
    for finding in summary.presuming:
        for need in finding.presumes:
            wanted.setdefault(need.identity, Wanted(need, ZERO, tuple(filter(None, [finding.charge])), True))
    for each in summary.scope.untested:
        for need in each.needs:
            wanted.setdefault(need.identity, Wanted(need, ZERO, (each.charge,), False))
    return sorted(wanted.values(), key=lambda each: (each.is_pressing, each.waiting), reverse=True)


def findings(board: Board, case: CaseFiles, book: Book) -> Markup:
    summary = audited(board, case, book)
    return render("results/findings", **report_parts(summary), waiting=by_cause(summary.waiting))


def finding(board: Board, case: CaseFiles, book: Book, finding_id: str) -> Markup:
    audit = audited(board, case, book).audit
    found = next((each for each in audit.findings if each.id == finding_id), None)
    if found is None:
        cure = "An answer or a file has settled or changed it. Open Findings for those that stand."
        raise InputError([Problem("", "", "The audit no longer has this finding", cure)])
    chosen = [each for each in audit.interpretations if each.interpretation.name in found.interpretations]
    return render("results/finding", finding=found, trace=steps_from([found.fact])[0], interpretations=chosen)


def report(board: Board, case: CaseFiles, book: Book, pdf: bool) -> Downloads:
    audit = audited(board, case, book).audit
    board.start("Writing the report")
    files = audit_files(audit, audit.to_dict(), pdf=pdf, html=True, xlsx=True)
    return Downloads(files, stand_in_notice(files))
