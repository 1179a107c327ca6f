"""What is learnt while files are read: how each was understood, and every problem."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from auditor.case import limits
from auditor.case.inputs import DataNote, InputFile
from auditor.case.readers.settings import INPUTS, Settings
from auditor.core.clock import Hour, Month, hour_name, month_of
from auditor.core.errors import Problem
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
        self.journal, self.name, self.table, self.sha256 = journal, name, table, sha256
        self.settings = journal.settings.of(name)
        self.layout = self.sheet = self.zone = self.hour_convention = self.span = ""
        self.rows = 0
        self.units: dict[str, None] = {}
        self.totals: list[tuple[str, str]] = []
        self.gaps: list[str] = []
        self.overlaps: list[str] = []
        self.months: set[Month] = set()
        self.assumed: dict[str, Month | None] = {}
        self._ends: tuple[Hour, ...] = ()
        self._remarks: dict[str, None] = {}
        self._problems: dict[Problem, None] = {}
        self._kinds: Counter[str] = Counter()

    def problem(self, kind: str, where: str | int, message: str, cure: str = "") -> None:
        """`where` may be a row number. `kind` completes 'more rows with …' once there are too many to list."""
        problem = Problem(self.name, f"row {where}" if isinstance(where, int) else where, message, cure)
        if problem not in self._problems:
            self._kinds[kind] += 1
            if self._kinds[kind] <= limits.REPEATS_LISTED:
                self._problems[problem] = None

    def refuse(self, message: str, cure: str, where: str | int = "") -> NoReturn:
        self.problem(message, where, message, cure)
        raise Unreadable

    def within(self, count: int, limit: int, what: str, cure: str = "Split it into smaller files.") -> None:
        if count > limit:
            self.refuse(f"has more than the limit of {limit:,} {what}", cure)

    def setting(self, *choices: str) -> str:
        """A cure that names the setting which decides a doubt."""
        name = self.name.removeprefix(self.journal.prefix).replace('"', "?")
        return f'In {INPUTS}, under [[files]] with match = "{name}", set {" or ".join(choices)}.'

    def holds(self, first: Hour, last: Hour) -> None:
        """Widens the file's span to these hours."""
        first, last = self._ends = min((first, *self._ends)), max((last, *self._ends))
        self.span = f"hours beginning {hour_name(first)} to {hour_name(last)}"
        self.months = set(month_of(first).through(month_of(last)))

    def remark(self, text: str) -> None:
        self._remarks[text] = None

    def assume(self, text: str, month: Month | None = None) -> None:
        """A remark on a reading that the file does not prove. It is also a note, on one month or all of its own."""
        self._remarks[text], self.assumed[text] = None, month

    @property
    def failed(self) -> bool:
        return bool(self._problems)

    def problems(self) -> Iterator[Problem]:
        yield from self._problems
        for kind, count in self._kinds.items():
            if count > limits.REPEATS_LISTED:
                yield Problem(self.name, "", f"has {counted(count - limits.REPEATS_LISTED, 'more row')} with {kind}")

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
            span=self.span,
            totals=tuple(self.totals),
            gaps=tuple(self.gaps),
            overlaps=tuple(self.overlaps),
            remarks=tuple(self._remarks),
        )


class Journal:
    """The logs of one folder. `prefix` goes before its files' names."""

    def __init__(self, settings: Settings, prefix: str = "") -> None:
        self.settings, self.prefix = settings, prefix
        self.logs: dict[str, FileLog] = {}
        self.notes: list[DataNote] = []
        # The months of the invoices, which are read first and help to tell a date's day from its month.
        self.invoiced: set[Month] = set()

    def open(self, name: str, table: str, sha256: str = "") -> FileLog:
        while name in self.logs:
            # A zip can hold two members of one name.
            name += " (again)"
        self.logs[name] = FileLog(self, name, table, sha256)
        return self.logs[name]

    def problems(self) -> list[Problem]:
        return [problem for log in self.logs.values() for problem in log.problems()]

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
