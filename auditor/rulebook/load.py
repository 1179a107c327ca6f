"""Builds the rule book from the shipped schedule files and the user's own."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from auditor.core.errors import InputError, Problem, suggest
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.declarations import Declarations
from auditor.rulebook.file import Loaded, read_schedule_file
from auditor.rulebook.inherit import resolve
from auditor.rulebook.schedule import Schedule
from auditor.rulebook.soundness import unsound
from auditor.rulebook.sources import read_sources


def sound_book(declared: Declarations, rules: str | Path | None = None, texts: str | Path | None = None) -> RuleBook:
    """The shipped schedules with those in `rules`. A user's file that cannot be relied on is an InputError."""
    if rules is None:
        return _shipped_book(declared, _folder(texts, "--texts"))
    book, problems = read_book(declared, rules, texts)
    if problems := problems + user_faults(book, declared):
        raise InputError(problems)
    return book


def user_faults(book: RuleBook, declared: Declarations) -> list[Problem]:
    """Why the user's schedules cannot be relied on."""
    return [fault for each in book.schedules if each.from_user for fault in unsound(each, declared, book.schedules)]


def read_book(
    declared: Declarations, rules: str | Path | None = None, texts: str | Path | None = None
) -> tuple[RuleBook, list[Problem]]:
    """Every schedule that can be read, sound or not, and the faults of the files that cannot."""
    files, unread = _read_files([] if rules is None else _user_paths(rules), from_user=True)
    return book_of(declared, files, texts, unread)


def book_of(
    declared: Declarations, files: Sequence[Loaded], texts: str | Path | None = None, unread: Sequence[Problem] = ()
) -> tuple[RuleBook, list[Problem]]:
    """The shipped schedules with the user's `files`. `unread` tells of others that could not be read."""
    shipped, shipped_faults = _shipped_schedules(declared)
    schedules, faults = resolve_all(declared, files, shipped, unread=unread)
    sources = read_sources(declared.folder)
    book = RuleBook(schedules, sources.gaps, _folder(texts, "--texts"), sources.notices)
    return book, [*shipped_faults, *unread, *faults]


def schedule_paths(folder: Path) -> list[Path]:
    return sorted(p for p in folder.iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith((".", "~")))


def _user_paths(rules: str | Path) -> list[Path]:
    folder = _folder(rules, "--rules")
    assert folder
    try:
        paths = schedule_paths(folder)
        # Notepad adds this ending unasked, and the schedule would be left out in silence.
        misnamed = sorted(p for p in folder.iterdir() if p.name.lower().endswith(".toml.txt"))
    except OSError as error:
        raise InputError([Problem(str(folder), "", f"cannot be read ({error.strerror})", "Check the path.")]) from None
    if misnamed:
        raise InputError(Problem(p.name, "", "would not be read", f"Rename it {p.stem}.") for p in misnamed)
    if not paths:
        raise InputError([Problem(str(folder), "", "holds no .toml file", "Give --rules the schedule files' folder.")])
    return paths


def _read_files(paths: Iterable[Path], *, from_user: bool) -> tuple[list[Loaded], list[Problem]]:
    files: list[Loaded] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            files.append(read_schedule_file(path, from_user=from_user))
        except InputError as error:
            problems += error.problems
    return files, problems


def resolve_all(
    declared: Declarations, files: Sequence[Loaded], known: Iterable[Schedule] = (), *, unread: Sequence[Problem] = ()
) -> tuple[list[Schedule], list[Problem]]:
    """`known`, and each file filled in from the one that it extends. `unread` tells of files that could not be read."""
    earlier = {canonical(schedule.id): schedule for schedule in known}
    done = {
        key: schedule for key, schedule in earlier.items() if not any(_displaces(f, schedule, earlier) for f in files)
    }
    waiting, problems = _uniquely_named(files, done.values())
    names = [*(schedule.id for schedule in done.values()), *(file.content.id for file in waiting.values())]

    def base_of(file: Loaded) -> Schedule | None:
        """A file may extend the shipped schedule that it displaces."""
        key = canonical(file.content.extends or "")
        awaited = key in waiting and waiting[key] is not file
        return None if awaited else done.get(key) or earlier.get(key)

    while ready := [key for key, file in waiting.items() if not file.content.extends or base_of(file)]:
        for key in ready:
            base = base_of(waiting[key])
            try:
                done[key] = resolve(waiting.pop(key), base, declared)
            except InputError as error:
                problems += error.problems
    faulty = {canonical(name) for name in (*names, *(Path(problem.file).stem for problem in unread))}
    problems += [_without_base(file, names, faulty) for file in waiting.values()]
    return list(done.values()), [*problems, *_same_start(done.values())]


def _displaces(file: Loaded, shipped: Schedule, book: Mapping[str, Schedule]) -> bool:
    """A derived schedule only stands in for a missing text, so it yields to any file for its name or its dates."""
    content = file.content
    if canonical(content.id) == canonical(shipped.id):
        return content.replaces or bool(shipped.derived)
    if not shipped.derived or content.proposal or content.start != shipped.start:
        return False
    base = book.get(canonical(content.extends or ""))
    return shipped.family == (base.family if base else content.family)


def _without_base(file: Loaded, names: Iterable[str], faulty: set[str]) -> Problem:
    base = file.content.extends or ""
    if canonical(base) in faulty:
        cure = "Mend that file first. No file can extend itself, even by way of others."
        return Problem(file.name, "key extends", f"'{base}' cannot be extended", cure)
    cure = suggest(base, set(names) - {file.content.id})
    return Problem(file.name, "key extends", f"the rule book has no schedule '{base}'", cure)


def _uniquely_named(files: Iterable[Loaded], known: Iterable[Schedule]) -> tuple[dict[str, Loaded], list[Problem]]:
    """Bills vary a name's case and punctuation, so two names that differ in no more are one."""
    owners = {canonical(name): f"the shipped {s.file}" for s in known for name in (s.id, *s.aliases)}
    unique = {}
    problems = []
    for file in files:
        names = [file.content.id, *file.content.aliases]
        if taken := next((name for name in names if canonical(name) in owners), None):
            where = "key id" if taken == file.content.id else "key aliases"
            message = f"'{taken}' already names the schedule in {owners[canonical(taken)]}"
            problems.append(Problem(file.name, where, message, "Give this schedule a name of its own."))
        else:
            owners |= {canonical(name): f"{'' if file.from_user else 'the shipped '}{file.name}" for name in names}
            unique[canonical(file.content.id)] = file
    return unique, problems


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
        cure = f"Give {flag} the folder that holds it." if Path(given).exists() else f"Check the path given to {flag}."
        raise InputError([Problem(str(given), "", "is not a folder", cure)])
    return None if given is None else Path(given)


@cache
def _shipped_schedules(declared: Declarations) -> tuple[list[Schedule], list[Problem]]:
    files, unread = _read_files(schedule_paths(declared.folder / "schedules"), from_user=False)
    schedules, faults = resolve_all(declared, files, unread=unread)
    published = read_sources(declared.folder).published
    return [replace(each, published=published.get(each.id, "")) for each in schedules], [*unread, *faults]


@lru_cache(maxsize=2)
def _shipped_book(declared: Declarations, texts: Path | None) -> RuleBook:
    book, problems = read_book(declared, texts=texts)
    if problems:
        raise InputError(problems)
    return book
