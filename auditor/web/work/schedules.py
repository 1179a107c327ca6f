"""A schedule change: importing its text, reviewing its figures, and pricing it."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from auditor.authoring.confirm import confirm
from auditor.authoring.diff import How
from auditor.authoring.importing.run import Overrides, import_schedules
from auditor.authoring.review import SectionRow, TermRow, review
from auditor.compare.comparison import Comparison
from auditor.compare.run import compare
from auditor.core.errors import Problem
from auditor.reports.compare import impact
from auditor.reports.compare.bundle import comparison_files
from auditor.reports.shared.results import stand_in_notice
from auditor.rulebook.book import Citation
from auditor.rulebook.schedule import Schedule
from auditor.web.markup import render
from auditor.web.work.audits import Downloads
from auditor.web.work.library import Book, CaseFiles, rule_book
from auditor.web.work.progress import Board


class Listed(NamedTuple):
    """`file` is set for the user's own. `to_confirm` counts its terms and sections that price nothing yet."""

    id: str
    title: str
    family: str
    period: str
    is_proposal: bool
    file: str
    to_confirm: int


class Imported(NamedTuple):
    ids: list[str]
    notes: list[str]
    refused: tuple[Problem, ...]


class Reviewed(NamedTuple):
    """`old` is the id of the schedule that it is compared with, if there is one. `rules` are those that differ."""

    schedule: Listed
    old: str
    terms: list[TermRow]
    sections: list[SectionRow]
    rules: list[tuple[How, Citation]]


def listing(board: Board, book: Book) -> list[Listed]:
    return [_listed(schedule) for schedule in rule_book(board, book).schedules]


def _listed(schedule: Schedule) -> Listed:
    file = Path(schedule.file).name if schedule.from_user else ""
    to_confirm = len(schedule.unconfirmed_terms) + len(schedule.unconfirmed_sections)
    return Listed(schedule.id, schedule.title, schedule.family, schedule.period, schedule.proposal, file, to_confirm)


def import_text(board: Board, text: Path, folder: Path, overrides: Overrides, overwrite: bool) -> Imported:
    board.start("Reading the official text")
    done = import_schedules(text, folder, overrides, overwrite=overwrite)
    return Imported([each.id for each in done.written], [n for each in done.written for n in each.notes], done.refused)


def reviewed(board: Board, book: Book, schedule_id: str) -> Reviewed:
    schedules = rule_book(board, book)
    found = review(schedules, schedules.get(schedule_id))
    rules = dict.fromkeys((each.how, cited) for each in found.rules for cited in each.citations[bool(each.new)][:1])
    old = found.old.id if found.old else ""
    return Reviewed(_listed(found.schedule), old, list(found.terms), list(found.sections), list(rules))


def confirm_figures(
    board: Board, folder: Path, schedule_id: str, terms: dict[str, str | None], sections: list[str]
) -> None:
    confirm(folder, schedule_id, terms, sections)


@lru_cache(maxsize=1)
def _compared(board: Board, case: CaseFiles, book: Book, old: str, new: str) -> Comparison:
    schedules = rule_book(board, book)
    board.start("Pricing the same months under both schedules")
    return compare(case.path, schedules, [old], [new])


def cost(board: Board, case: CaseFiles, book: Book, old: str, new: str) -> Markup:
    comparison = _compared(board, case, book, old, new)
    return render("results/cost", comparison=comparison, impact=impact, chart=impact.chart(comparison))


def cost_report(board: Board, case: CaseFiles, book: Book, old: str, new: str, pdf: bool) -> Downloads:
    comparison = _compared(board, case, book, old, new)
    board.start("Writing the report")
    files = comparison_files(comparison, pdf=pdf)
    return Downloads(files, stand_in_notice(files))
