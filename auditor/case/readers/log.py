"""What is learnt while files are read: how each was understood, and every problem."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NoReturn, cast

from auditor.case import limits
from auditor.case.inputs import DataNote, InputFile
from auditor.case.invoices import InvoiceLine
from auditor.case.questions import Question
from auditor.case.readers.account import Account
from auditor.case.readers.settings import Settings
from auditor.case.records import Cover, RecordDoubt
from auditor.core.clock import Hour, Month, hour_name, month_of
from auditor.core.errors import Problem
from auditor.core.needs import Need
from auditor.core.source import Source
from auditor.core.text import counted, listed, printable


class Unreadable(Exception):
    """Ends the reading of one file, whose log already says why."""


def quoted(cell: str) -> str:
    """A cell for a message: on one line, and cut short."""
    text = printable(cell.strip())
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"


class FileLog:
    """One file, or one sheet of a workbook that has several."""

    def __init__(self, journal: "Journal", name: str, table: str, sha256: str) -> None:
        self.journal = journal
        self.name = name
        self.table = table
        self.sha256 = sha256
        self.settings = journal.settings.of(name)
        if journal.parts.get(name, table) != table:
            self.settings = self.settings.model_copy(update={"skip": True})
        self.layout = self.sheet = self.zone = self.hour_convention = self.span = ""
        self.rows = 0
        self.scanned = False
        self.units: dict[str, None] = {}
        self.totals: list[tuple[str, str]] = []
        self.gaps: list[str] = []
        self.overlaps: list[str] = []
        self.months: set[Month] = set()
        self.account = Account()
        self.covers: list[Cover] = []
        self.lines: Sequence[InvoiceLine] = ()
        # The points whose meter reads it holds, and the doubts on it: each with its months, if not all.
        self.points: set[str] = set()
        self.doubts: list[tuple[Need, frozenset[Month] | None, str | None, bool]] = []
        self.assumed: dict[str, Month | None] = {}
        self._ends: tuple[Hour, ...] = ()
        # Each remark, and the same without its advice on settings.
        self.remarks: dict[str, str] = {}
        self._questions: dict[str, Question] = {}
        self._problems: dict[Problem, None] = {}
        self._kinds: Counter[str] = Counter()

    def problem(self, kind: str, where: str | int, message: str, cure: str | Question = "") -> None:
        """`where` may be a row number. `kind` completes 'more rows with …' once there are too many to list."""
        if isinstance(cure, Question):
            cure = self.ask(replace(cure, blocking=True)).cure if self._kinds[kind] < limits.REPEATS_LISTED else ""
        problem = Problem(self.name, f"row {where}" if isinstance(where, int) else where, message, cure)
        if problem not in self._problems:
            self._kinds[kind] += 1
            if self._kinds[kind] <= limits.REPEATS_LISTED:
                self._problems[problem] = None

    def refuse(self, message: str, cure: str | Question, where: str | int = "") -> NoReturn:
        self.problem(message, where, message, cure)
        raise Unreadable

    def within(self, count: int, limit: int, what: str, cure: str = "Split it into smaller files.") -> None:
        if count > limit:
            self.refuse(f"has more than the limit of {limit:,} {what}", cure)

    def ask(self, question: Question) -> Question:
        """Keeps a question about this file, and returns it with the file's name filled in."""
        question = question.about(self.name, self.name.removeprefix(self.journal.prefix))
        if question.blocking or question.text not in self._questions:
            self._questions[question.text] = question
        return question

    def doubt(
        self, need: Need, months: Iterable[Month] | None = None, point: str | None = None, *, usable: bool = True
    ) -> None:
        """The file's records can prove no error, in some months or all. Unless they are `usable`, they are unknown."""
        self.doubts.append((need, None if months is None else frozenset(months), point, usable))

    def record_doubts(self) -> Iterator[RecordDoubt]:
        covered = {month for cover in self.covers for month in Month.of(cover.first).through(Month.of(cover.last))}
        for need, named, point, usable in self.doubts:
            months = frozenset(self.months | covered) if named is None else named
            points: Sequence[str | None] = [point] if point or not self.points else sorted(self.points)
            for each in points if months else ():
                dated = need._replace(months=tuple(sorted(months)))
                yield RecordDoubt(cast(Any, self.table), dated, months, each, usable)

    def holds(self, first: Hour, last: Hour) -> None:
        """Widens the file's span to these hours."""
        first, last = self._ends = min((first, *self._ends)), max((last, *self._ends))
        self.span = f"hours beginning {hour_name(first)} to {hour_name(last)}"
        self.months = set(month_of(first).through(month_of(last)))

    def remark(self, text: str, question: Question | None = None, *, advice: str = "") -> str:
        """With a `question`, the text has no full stop, and the remark goes on to name the setting that decides it."""
        if question is None:
            self.remarks[f"{text} {advice}".strip()] = text
            return f"{text} {advice}".strip()
        keys = question.keys
        advice = f"the setting {keys[0]} decides it" if len(keys) == 1 else f"the settings {listed(keys)} decide it"
        self.remarks[f"{text}; {advice}."] = f"{text}."
        return f"{text}; {advice}."

    def assume(self, text: str, month: Month | None = None, question: Question | None = None) -> None:
        """A remark on something that the file does not prove. It is also a note, on one month or all of its own.

        Its `question` is put to the user, as that of a mere remark is not.
        """
        if question:
            self.ask(question)
        self.assumed[self.remark(text, question)] = month

    @property
    def failed(self) -> bool:
        return bool(self._problems)

    def problems(self) -> Iterator[Problem]:
        yield from self._problems
        for kind, count in self._kinds.items():
            if count > limits.REPEATS_LISTED:
                yield Problem(self.name, "", f"has {counted(count - limits.REPEATS_LISTED, 'more row')} with {kind}")

    def withdraw_problems(self) -> list[Problem]:
        """The file is set aside, so its problems and its questions no longer stop the audit."""
        problems = list(self._problems)
        self._problems.clear()
        self._kinds.clear()
        self._questions = {text: replace(each, blocking=False) for text, each in self._questions.items()}
        return problems

    def described(self) -> InputFile:
        return InputFile(
            name=self.name,
            table=self.table,
            sha256=self.sha256,
            layout=self.layout,
            zone=self.zone,
            hour_convention=self.hour_convention,
            units=", ".join(self.units),
            rows=self.rows,
            scanned=self.scanned,
            span=self.span,
            totals=tuple(self.totals),
            gaps=tuple(self.gaps),
            overlaps=tuple(self.overlaps),
            remarks=tuple(self.remarks),
            plain_remarks=tuple(self.remarks.values()),
            columns=self.account.column_uses(),
            row_uses=() if self.failed else self.account.row_uses(self.rows),
            covers=tuple(self.covers),
            lines=tuple(self.lines),
            questions=tuple(self._questions.values()),
        )


class Journal:
    """The logs of one folder. `prefix` goes before its files' names."""

    def __init__(self, settings: Settings, prefix: str = "") -> None:
        self.settings = settings
        self.prefix = prefix
        self.logs: dict[str, FileLog] = {}
        # The table of each member or sheet of a file that holds more than one thing. None is for no table.
        self.parts: dict[str, str | None] = {}
        self.notes: list[DataNote] = []
        # The months of the invoices, which are read first and help to tell a date's day from its month.
        self.invoiced: set[Month] = set()

    def open(self, name: str, table: str, sha256: str = "") -> FileLog:
        if self.parts.get(name, table) != table or (name in self.logs and self.logs[name].table != table):
            # Another table's part is skipped, and the file that holds them both already has its log.
            return FileLog(self, name, table, sha256)
        while name in self.logs:
            # A zip can hold two members of one name.
            name += " (again)"
        self.logs[name] = FileLog(self, name, table, sha256)
        return self.logs[name]

    def problems(self) -> list[Problem]:
        return [problem for log in self.logs.values() for problem in log.problems()]

    @property
    def doubts(self) -> list[RecordDoubt]:
        return list(dict.fromkeys(doubt for log in self.logs.values() for doubt in log.record_doubts()))

    def covers(self, table: str) -> list[Cover]:
        return [cover for log in self.logs.values() if log.table == table for cover in log.covers]

    def all_notes(self) -> list[DataNote]:
        files: dict[tuple[Month, str], list[str]] = {}
        for log in self.logs.values():
            for text, only in log.assumed.items():
                for month in [only] if only else log.months:
                    files.setdefault((month, text), []).append(log.name)
        assumed = (
            DataNote("assumed-layout", month, f"{listed(names, 3)}: {text}", tuple(map(Source, names)))
            for (month, text), names in sorted(files.items())
        )
        return [*self.notes, *assumed]

    def inputs(self) -> list[InputFile]:
        return [log.described() for log in self.logs.values()]


@contextmanager
def library_reading(log: FileLog, kind: str, cure: str) -> Iterator[None]:
    """Libraries raise all manner of errors on a damaged file, and a Rust panic is not even an Exception."""
    try:
        yield
    except (Unreadable, KeyboardInterrupt, SystemExit, GeneratorExit, ImportError):
        raise
    except BaseException as error:
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        log.refuse(f"cannot be read as {kind}: it is damaged, cut short or locked ({quoted(reason)[1:-1]})", cure)
