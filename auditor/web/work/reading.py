"""What each file of a case was taken for, what was read from it, and what is in doubt."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from auditor.case.inputs import InputFile
from auditor.case.questions import Question
from auditor.core.errors import InputError, Problem
from auditor.core.source import Source
from auditor.web.work.library import CaseFiles, inspected
from auditor.web.work.progress import Board
from auditor.web.work.sources import Row, excerpt

TAKEN_FOR = {
    "invoices": "Bills",
    "meters": "Meter data",
    "scheduling": "Energy schedules",
    "reservations": "Reservations",
    "prices": "Market prices",
    "contract": "Contract terms",
    "events": "Notices and events",
    "inputs": "Answers about the files",
    "disputes": "The dispute",
}

_MOST_PREVIEWS = 8
_ROWS_PREVIEWED = 5


@dataclass
class FileRead:
    """One file of the folder. A zip or a workbook has a part for each member or sheet.

    `set_aside` says why a bill in it could not be relied on. `head` holds its first rows, if it has a question.
    """

    name: str
    table: str = ""
    reason: str = ""
    parts: list[InputFile] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)
    set_aside: str = ""
    head: list[Row] = field(default_factory=list)

    @property
    def taken_for(self) -> str:
        return TAKEN_FOR.get(self.table, "Not read")

    @property
    def pressing_questions(self) -> dict[str, Question]:
        """While it cannot be used, what it merely assumes can wait."""
        return {token: each for token, each in self.questions.items() if each.blocking} or self.questions

    def ask(self, question: Question) -> None:
        self.questions[hashlib.sha256(repr(question).encode(errors="replace")).hexdigest()[:16]] = question


@dataclass(frozen=True)
class Reading:
    """`problems` belong to no one file. `drafted` holds the contract's terms with what the bills suggest."""

    files: list[FileRead]
    problems: list[Problem]
    is_usable: bool
    has_bills: bool
    drafted: dict[str, Any]

    @property
    def questions(self) -> dict[str, Question]:
        return {token: question for file in self.files for token, question in file.questions.items()}


def reading(board: Board, case: CaseFiles, names: tuple[str, ...]) -> Reading:
    inspection = inspected(board, case)
    files = {name: FileRead(name, "disputes" if name.lower() == "disputes.toml" else "") for name in names}

    def holder(name: str) -> FileRead | None:
        parts = name.split("/")
        return next(filter(None, (files.get("/".join(parts[:end])) for end in range(len(parts), 0, -1))), None)

    for taken in inspection.sorted:
        if file := holder(taken.name):
            file.reason = taken.reason
            if taken.question:
                file.ask(taken.question)
    for part in inspection.inputs:
        if file := holder(part.name):
            file.table = part.table
            file.parts.append(part)
            for question in part.questions:
                file.ask(question)
    general: list[Problem] = []
    for problem in inspection.problems:
        file = holder(problem.file)
        (file.problems if file else general).append(problem)
    for bill in inspection.case.set_aside if inspection.case else ():
        if file := holder(bill.file):
            file.set_aside = bill.need.missing
    for file in [file for file in files.values() if file.questions and not file.name.lower().endswith(".pdf")][
        :_MOST_PREVIEWS
    ]:
        with suppress(InputError):
            source = Source(next(iter(file.questions.values())).file)
            file.head = excerpt(board, case, file.name, source).rows[:_ROWS_PREVIEWED]
    return Reading(
        files=sorted(files.values(), key=_urgency),
        problems=general,
        is_usable=inspection.case is not None,
        has_bills=bool(inspection.case and (inspection.case.invoices or inspection.case.set_aside)),
        drafted=inspection.contract.original.stated() if inspection.contract else {},
    )


def _urgency(file: FileRead) -> tuple[object, ...]:
    return not file.problems, not file.set_aside, not file.questions, [*TAKEN_FOR, ""].index(file.table)
