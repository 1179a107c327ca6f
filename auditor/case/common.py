"""What a portfolio keeps once for all its cases: prices and notices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from auditor.case import limits
from auditor.case.inputs import DataNote, InputFile
from auditor.case.opened import Folder
from auditor.case.readers.folder import survey
from auditor.case.readers.hourly.runs import in_words
from auditor.case.readers.tables import Tables
from auditor.case.records import RecordDoubt
from auditor.case.series import Series
from auditor.case.terms.events import Events
from auditor.case.terms.files import EVENTS
from auditor.core.errors import Problem
from auditor.core.money import number, unscaled

# Before the name of each shared file, since a case may have one of the same name.
PREFIX = "../"
NOTICES = ("adder_notices", "submission_time_notices")


@dataclass(frozen=True)
class Common:
    events: Events
    prices: Mapping[str, Series]
    inputs: list[InputFile]
    notes: list[DataNote]
    problems: list[Problem]
    doubts: list[RecordDoubt]


NOTHING_SHARED = Common(Events.model_construct(), {}, [], [], [], [])


def read_common(folder: Path) -> Common:
    """Read once in a process, for as long as its files stay as they are."""
    found = survey(folder, shared=True)
    return _read(folder.absolute(), *map(_state, found.files))


def _state(path: Path) -> tuple[object, ...]:
    try:
        status = path.stat()
    except OSError:
        return (path,)
    return (path, status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


@lru_cache(maxsize=1)
def _read(path: Path, *_states: object) -> Common:
    folder = Folder(survey(path, shared=True), PREFIX)
    events = folder.events(None)
    for key in sorted(events.model_fields_set - {"format", *NOTICES}):
        message = "is about one customer, and only notices can be shared"
        folder.problems.append(Problem(PREFIX + EVENTS, f"key {key}", message, f"Move it to each case's {EVENTS}."))
    prices = Tables(folder.journal, path, folder.tables).prices(None)
    journal = folder.journal
    return Common(events, prices, journal.inputs(), journal.all_notes(), folder.all_problems(), journal.doubts)


def with_notices(own: Events, shared: Events, problems: list[Problem]) -> Events:
    merged = {}
    for key in NOTICES:
        by_day = {notice.start: notice for notice in getattr(own, key)}
        for notice in getattr(shared, key):
            if by_day.setdefault(notice.start, notice) != notice:
                message = f"has a notice from {notice.start} that differs from the one in {PREFIX}{EVENTS}"
                problems.append(Problem(EVENTS, f"key {key}", message, "Remove or correct the wrong one."))
        if getattr(shared, key):
            merged[key] = [by_day[day] for day in sorted(by_day)]
    return own.model_copy(update=merged)


def with_prices(own: Mapping[str, Series], shared: Mapping[str, Series], problems: list[Problem]) -> dict[str, Series]:
    both = {market: _merged(market, own[market], shared[market], problems) for market in own.keys() & shared.keys()}
    return dict(sorted({**shared, **own, **both}.items()))


def _merged(market: str, own: Series, shared: Series, problems: list[Problem]) -> Series:
    offset = len(own.files)
    entries = dict(zip(own.hours, zip(own.values, own.file_numbers, own.rows, strict=True), strict=True))
    differing = []
    for hour, value, file, row in zip(shared.hours, shared.values, shared.file_numbers, shared.rows, strict=True):
        if entries.setdefault(hour, (value, file + offset, row))[0] != value:
            differing.append((hour, value))
    for hour, value in differing[: limits.REPEATS_LISTED]:
        mine, file, row = entries[hour]
        said = f"{market} $/MWh for {in_words(hour, hour)} is {number(unscaled(mine))} here"
        message = f"{said}, and {number(unscaled(value))} in {shared.source(hour)}"
        problems.append(Problem(own.files[file], f"row {row}", message, "Remove or correct the wrong one."))
    hours = sorted(entries)
    values, files, rows = ([entries[hour][n] for hour in hours] for n in range(3))
    return Series(hours, values, [*own.files, *shared.files], files, rows)
