"""Imports every schedule in a file, and writes a schedule file for each."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.authoring.folder import book_with, user_files
from auditor.authoring.importing.draft import Draft, Overrides, draft
from auditor.authoring.importing.known import Known
from auditor.authoring.importing.text.formats import file_text
from auditor.authoring.importing.text.notice import MOST_SCHEDULES, ScheduleText, mentioned, schedule_texts
from auditor.authoring.importing.writing import file_content
from auditor.authoring.schema import SCHEMA_FILE, schedule_schema
from auditor.core.errors import InputError, Problem
from auditor.core.text import listed
from auditor.rulebook.book import RuleBook, canonical
from auditor.rulebook.file import Loaded, parse_schedule_file, valid_id
from auditor.system.outputs import write_outputs

__all__ = ["Import", "Overrides", "Written", "import_schedules"]


@dataclass(frozen=True)
class Written:
    """`gone` holds the keys of the nearest schedule's sections that the text lacks."""

    id: str
    path: Path
    notes: tuple[str, ...]
    gone: tuple[str, ...]


@dataclass(frozen=True)
class Import:
    written: tuple[Written, ...]
    refused: tuple[Problem, ...]


def import_schedules(
    path: Path, folder: Path, overrides: Overrides | None = None, *, overwrite: bool = False
) -> Import:
    """Writes to `folder`, which need not exist. It is an InputError if nothing can be written."""
    overrides = overrides or Overrides()
    texts = _chosen_texts(path, overrides)
    known = Known(load_book().schedules)
    files = user_files(folder)
    book_with(files)
    contents: dict[str, bytes] = {}
    written: list[Written] = []
    refused: list[Problem] = []
    for text in texts:
        try:
            made = draft(text, _book_without(files, overrides.id or text.id), known, overrides)
            name = _file_name(made, folder, files, contents, overwrite=overwrite)
            content = file_content(made, path.name).encode()
            with_it = [*(file for file in files if file.name != name), parse_schedule_file(content, name)]
            book_with(with_it)
        except InputError as error:
            refused += [problem if problem.file else replace(problem, file=str(path)) for problem in error.problems]
            continue
        files = with_it
        contents[name] = content
        written.append(Written(made.schedule.id, folder / name, made.notes, made.gone))
    if not written:
        raise InputError(refused)
    write_outputs(folder, {**contents, SCHEMA_FILE: json.dumps(schedule_schema(), indent=1).encode()})
    return Import(tuple(written), tuple(refused))


def _chosen_texts(path: Path, overrides: Overrides) -> list[ScheduleText]:
    try:
        if overrides.id is not None:
            valid_id(overrides.id)
    except ValueError as error:
        raise InputError([Problem("", "--id", str(error))]) from None
    raw = file_text(path)
    texts = schedule_texts(raw)
    if not texts:
        raise InputError([_no_schedule(path, raw)])
    if len(texts) > MOST_SCHEDULES:
        raise InputError(
            [Problem(str(path), "", f"has more than the limit of {MOST_SCHEDULES} schedules", "Split it.")]
        )
    held = listed(text.id or "one with no name" for text in texts)
    if absent := [name for name in overrides.only if canonical(name) not in (canonical(text.id) for text in texts)]:
        raise InputError([Problem(str(path), "", f"does not hold {listed(absent)}", f"It holds {held}.")])
    texts = [text for text in texts if not overrides.only or canonical(text.id) in map(canonical, overrides.only)]
    if len(texts) > 1 and (overrides.id or overrides.family or overrides.nearest):
        cure = "Choose the one that --id, --family or --from is meant for with --only."
        raise InputError([Problem(str(path), "", f"holds {held}", cure)])
    return texts


def _no_schedule(path: Path, raw: str) -> Problem:
    cure = (
        "A schedule has a title such as RATE SCHEDULE P-23, and then the headings Effective, Available and Applicable."
    )
    if "TIFF OMITTED" in raw:
        cure = (
            "This copy leaves out pages that were printed as pictures. Download Southwestern's own PDF of the schedule."
        )
    names = mentioned(raw)
    message = f"speaks of {listed(names, 6)}, but does not hold the text of any" if names else "holds no rate schedule"
    return Problem(str(path), "", message, cure)


def _book_without(files: Sequence[Loaded], name: str) -> RuleBook:
    """An earlier import of the same schedule must not stand in the new one's way, unless other files extend it."""
    try:
        return book_with([file for file in files if canonical(file.content.id) != canonical(name)])
    except InputError:
        return book_with(files)


def _file_name(made: Draft, folder: Path, files: Sequence[Loaded], fresh: dict[str, bytes], *, overwrite: bool) -> str:
    schedule = made.schedule.id
    name = next((file.name for file in files if canonical(file.content.id) == canonical(schedule)), f"{schedule}.toml")
    if name in fresh:
        cure = "The first was taken. To import the other, put it in a file of its own."
        raise InputError([Problem("", f"schedule {schedule}", "stands twice in the text", cure)])
    if (folder / name).exists() and not overwrite:
        cure = "Have it replaced, with all that was confirmed in it (--overwrite), or give another name (--id)."
        raise InputError([Problem(str(folder / name), "", "already exists, and was left as it is", cure)])
    return name
