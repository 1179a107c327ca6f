"""The library's results, which the worker remembers for as long as the files stay as they are."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from auditor.audit.catalogue import catalogue, load_book
from auditor.audit.run import audit_case
from auditor.case.load import Inspection, inspect_case
from auditor.core.errors import InputError
from auditor.rulebook.book import RuleBook
from auditor.summary.summary import Summary
from auditor.web.work.progress import Board


class CaseFiles(NamedTuple):
    """`state` changes whenever a file does."""

    path: Path
    state: str


class Book(NamedTuple):
    rules: Path | None
    state: str
    texts: Path | None


def warm_up(board: Board) -> None:
    """Loads the rules while the user is still choosing files."""
    board.start("Loading the rules")
    catalogue()


@lru_cache(maxsize=1)
def rule_book(board: Board, book: Book) -> RuleBook:
    board.start("Loading the rate schedules")
    return load_book(book.rules, book.texts)


@lru_cache(maxsize=2)
def inspected(board: Board, files: CaseFiles) -> Inspection:
    board.start("Reading the files")
    return inspect_case(files.path)


@lru_cache(maxsize=2)
def audited(board: Board, files: CaseFiles, book: Book) -> Summary:
    inspection = inspected(board, files)
    if inspection.case is None:
        raise InputError(inspection.problems)
    schedules = rule_book(board, book)
    board.start("Checking the bills against the rate schedules")
    return Summary(audit_case(inspection.case, schedules))
