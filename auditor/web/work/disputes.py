"""A dispute, as its screens show it, and its files."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from auditor.dispute.credits import Standing
from auditor.dispute.model import Claim, Dispute
from auditor.dispute.prepare import prepare_dispute
from auditor.dispute.record import Party
from auditor.reports.dispute import brief, cover, strength, words
from auditor.reports.dispute.bundle import dispute_files
from auditor.reports.shared.results import stand_in_notice
from auditor.web.work.audits import Downloads
from auditor.web.work.library import Book, CaseFiles, rule_book
from auditor.web.work.progress import Board


class Row(NamedTuple):
    """One error. `label` is its number in the letter, if it has one."""

    id: str
    label: str
    month: str
    subject: str
    amount: Decimal
    remark: str


class Group(NamedTuple):
    title: str
    rows: list[Row]


class Position(NamedTuple):
    """Where the dispute stands. `account` leads from the claims to the balance.

    `undated` holds the bills that would bear interest if their day of payment were known: each file, with its month.
    """

    headline: str
    claims: list[Group]
    left_aside: list[Row]
    offsets: list[Row]
    closed: list[Row]
    account: list[words.Line]
    warnings: list[str]
    parties: tuple[Party, Party]
    is_worth_sending: bool
    brief: Markup
    undated: dict[str, str]


@lru_cache(maxsize=2)
def _prepared(board: Board, case: CaseFiles, book: Book, as_of: date) -> Dispute:
    schedules = rule_book(board, book)
    board.start("Trying each claim under other interpretations")
    return prepare_dispute(case.path, schedules, as_of, watcher=board)


def position(board: Board, case: CaseFiles, book: Book, as_of: date) -> Position:
    dispute = _prepared(board, case, book, as_of)
    return Position(
        headline=brief.headline(dispute),
        claims=[Group(cause.title, _claims(cause.claims)) for cause in words.rows(dispute, dispute.claims)],
        left_aside=[_row(each, "", each.finding.title) for each in dispute.left_aside],
        offsets=[_row(each.standing, each.label, each.finding.title) for each in dispute.offsets],
        closed=[_row(each, "", each.how) for each in dispute.closed],
        account=words.account(dispute),
        warnings=list(dispute.warnings),
        parties=dispute.parties,
        is_worth_sending=cover.is_worth_sending(dispute),
        brief=brief.brief_markup(dispute),
        undated=_undated(dispute),
    )


def _undated(dispute: Dispute) -> dict[str, str]:
    """One day of payment can stand for a file only if the file is one bill."""
    claimed = {line.source.file for claim in dispute.without_interest for line in claim.finding.lines}
    files = (file for file in dispute.audit.inputs if file.name in claimed)
    bills = {file.name: {(line.invoice, line.billed_in or line.month) for line in file.lines} for file in files}
    return {name: str(month) for name, held in bills.items() if len(held) == 1 for _, month in held}


def _claims(claims: Iterable[Claim]) -> list[Row]:
    return [_row(claim.standing, claim.label, strength.verdict([claim])) for claim in claims]


def _row(error: Standing, label: str, remark: str) -> Row:
    finding = error.finding
    amount = (error.open or error.put_right).copy_abs()
    return Row(finding.id, label, str(finding.month), words.subject(finding), amount, remark)


def documents(board: Board, case: CaseFiles, book: Book, as_of: date, pdf: bool) -> Downloads:
    dispute = _prepared(board, case, book, as_of)
    board.start("Writing the letter and the brief")
    files = dispute_files(dispute, dispute.to_dict(), pdf=pdf, html=True, xlsx=True)
    return Downloads(files, stand_in_notice(files))
