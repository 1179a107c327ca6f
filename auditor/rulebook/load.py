"""Builds the rule book from the shipped schedule files and the user's own."""

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from pydantic import Field

from auditor.case.fields import Day, Text
from auditor.engine.catalogue import rules_folder
from auditor.errors import InputError, Problem, suggest
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.file import Loaded, ScheduleId, read_schedule_file, resolve
from auditor.rulebook.schedule import Family, Gap, Schedule
from auditor.rulebook.soundness import unsound
from auditor.tomlfile import Table, read_toml, validate


class _GapEntry(Table):
    family: Family
    ids: list[ScheduleId]
    start: Day = Field(alias="from")
    to: Day
    note: Text


class _GapsFile(Table):
    format: Literal[1]
    gaps: list[_GapEntry]


def load_book(rules: str | Path | None = None, texts: str | Path | None = None) -> RuleBook:
    """The shipped schedules with those in `rules`. A user's file that cannot be relied on is an InputError."""
    if rules is None:
        return _shipped_book(_folder(texts, "--texts"))
    book, problems = read_book(rules, texts)
    problems += [problem for schedule in book.schedules if schedule.from_user for problem in unsound(schedule)]
    if problems:
        raise InputError(problems)
    return book


def read_book(rules: str | Path | None = None, texts: str | Path | None = None) -> tuple[RuleBook, list[Problem]]:
    """Every schedule that can be read, sound or not, and the faults of the files that cannot."""
    files, problems = list(_shipped_files()), []
    if folder := _folder(rules, "--rules"):
        paths = schedule_paths(folder)
        if not paths:
            problems.append(Problem(str(folder), "", "holds no .toml file", "Give --rules the schedule files' folder."))
        for path in paths:
            try:
                files.append(read_schedule_file(path, from_user=True))
            except InputError as error:
                problems += error.problems
    schedules, faults = resolve_all(files)
    return RuleBook(schedules, _gaps(), _folder(texts, "--texts")), [*problems, *faults]


def schedule_paths(folder: Path) -> list[Path]:
    return sorted(p for p in folder.iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith((".", "~")))


def resolve_all(files: Iterable[Loaded]) -> tuple[list[Schedule], list[Problem]]:
    """Fills in each file from the one that it extends."""
    waiting: dict[str, Loaded] = {}
    problems: list[Problem] = []
    for file in files:
        if (first := waiting.setdefault(canonical(file.content.id), file)) is not file:
            message = (
                f"'{file.content.id}' is already the id in {'' if first.from_user else 'the shipped '}{first.name}"
            )
            problems.append(Problem(file.name, "key id", message, "Give this schedule its own id."))
    names = [file.content.id for file in waiting.values()]
    done: dict[str, Schedule] = {}
    while ready := [key for key, f in waiting.items() if not f.content.extends or canonical(f.content.extends) in done]:
        for key in ready:
            file = waiting.pop(key)
            try:
                done[key] = resolve(file, done.get(canonical(file.content.extends or "")))
            except InputError as error:
                problems += error.problems
    for file in waiting.values():
        base = file.content.extends or ""
        known = canonical(base) in map(canonical, names)
        cure = (
            "Mend that file first; a file cannot extend itself, even by way of others."
            if known
            else suggest(base, names)
        )
        problems.append(Problem(file.name, "key extends", f"'{base}' cannot be extended", cure))
    return list(done.values()), [*problems, *_same_start(done.values())]


def _same_start(schedules: Iterable[Schedule]) -> Iterator[Problem]:
    seen: dict[object, Schedule] = {}
    for schedule in sorted(schedules, key=lambda s: (s.from_user, s.id)):
        if (
            not schedule.proposal
            and (first := seen.setdefault((schedule.family, schedule.start), schedule)) != schedule
        ):
            message = f"overlaps {first.id}: both begin on {schedule.start}, so neither succeeds the other"
            yield Problem(schedule.file, "key from", message, "Change the date, or set proposal = true.")


def _folder(given: str | Path | None, flag: str) -> Path | None:
    if given is not None and not Path(given).is_dir():
        raise InputError([Problem(str(given), "", "is not a folder", f"Check the path given to {flag}.")])
    return None if given is None else Path(given)


@cache
def _shipped_files() -> tuple[Loaded, ...]:
    return tuple(read_schedule_file(path, from_user=False) for path in schedule_paths(rules_folder() / "schedules"))


@cache
def _gaps() -> tuple[Gap, ...]:
    entries = validate(_GapsFile, read_toml(rules_folder() / "gaps.toml", "gaps.toml"), "gaps.toml").gaps
    return tuple(Gap(gap.family, tuple(gap.ids), gap.start, gap.to, gap.note) for gap in entries)


@lru_cache(maxsize=2)
def _shipped_book(texts: Path | None) -> RuleBook:
    # The shipped files' soundness is proved by the lint in CI, not on every start.
    book, problems = read_book(None, texts)
    if problems:
        raise InputError(problems)
    return book
