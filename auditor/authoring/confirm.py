"""`schedules confirm`: the user vouches for a term or a section. The file keeps its comments and its layout."""

from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from auditor.audit.catalogue import catalogue
from auditor.authoring.entered import entered_steps
from auditor.authoring.folder import book_with, user_files
from auditor.authoring.lint.arithmetic import days_of_change, figures_on, ratio_checks
from auditor.authoring.toml_text import toml_value
from auditor.core.errors import InputError, Problem, suggest
from auditor.core.tomlfile import decode_toml
from auditor.rulebook.file import parse_schedule_file
from auditor.rulebook.schedule import Schedule, Step
from auditor.system.outputs import write_outputs

Entry = MutableMapping[str, Any]
_AS_PRINTED = "Confirmed by the user, although it breaks the usual ratio."


def confirm(
    folder: Path, name: str, terms: Mapping[str, str | None] | None = None, sections: Iterable[str] = ()
) -> Path:
    """`terms` holds what the user typed for each, or None to take the value that the file has."""
    files = user_files(folder)
    schedule = book_with(files).get(name)
    if not schedule.from_user:
        cure = "Only your own schedules need confirming. Give --rules their folder."
        raise InputError([Problem(str(folder), "", f"holds no file for {schedule.id}", cure)])
    path = folder / schedule.file
    entered, keys = _checked(schedule, terms or {}, [key.removeprefix("§").strip() for key in sections])
    document = tomlkit.parse(decode_toml(path.read_bytes()))
    for term, steps in entered.items():
        _vouch(_entry(document, "terms", term), steps)
    for term in _irregular(schedule, entered):
        _entry(document, "terms", term)["why"] = _AS_PRINTED
    for key in keys:
        _entry(document, "sections", key)["unconfirmed"] = False
    content = tomlkit.dumps(document).encode()
    book_with([*(file for file in files if file.name != path.name), parse_schedule_file(content, path.name)])
    write_outputs(folder, {path.name: content})
    return path


def _checked(
    schedule: Schedule, terms: Mapping[str, str | None], keys: list[str]
) -> tuple[dict[str, tuple[Step, ...] | None], list[str]]:
    entered: dict[str, tuple[Step, ...] | None] = {}
    problems = []
    for name, text in terms.items():
        if name not in schedule.terms:
            cure = suggest(name, schedule.terms)
            cure = (
                cure if cure.startswith("Did") else "Name a section with --section. 'schedules review' lists the terms."
            )
            problems.append(Problem(schedule.file, "", f"has no term '{name}'", cure))
            continue
        try:
            entered[name] = None if text is None else entered_steps(text, catalogue().terms[name], schedule.start)
        except ValueError as error:
            problems.append(Problem(schedule.file, f"term {name}", f"cannot take the value '{text}'", str(error)))
    for key in keys:
        if key not in schedule.sections:
            cure = suggest(key, schedule.unconfirmed_sections) or "No section is unconfirmed."
            problems.append(Problem(schedule.file, "", f"has no section '{key}'", cure))
    if not terms and not keys:
        cure = f"Name the terms, or a --section. 'swpa-audit schedules review {schedule.id}' lists what is unconfirmed."
        problems.append(Problem("", "", "Nothing was named to confirm", cure))
    if problems:
        raise InputError(problems)
    return entered, keys


def _entry(document: Entry, table: str, key: str) -> Entry:
    """The table of a term or a section, made where the file inherits it or gives a bare value."""
    entries = document.setdefault(table, tomlkit.table())
    if not isinstance(entries.get(key), MutableMapping):
        made: InlineTable = tomlkit.inline_table()
        if key in entries:
            made["value"] = tomlkit.value(entries.item(key).as_string())
        entries[key] = made
    entry: Entry = entries[key]
    return entry


def _vouch(entry: Entry, steps: tuple[Step, ...] | None) -> None:
    if steps is None:
        entry["unconfirmed"] = False
        return
    dated = [{"from": step.start, "value": step.value} for step in steps]
    key = "steps" if steps[0].start else "value"
    entry[key] = tomlkit.value(toml_value(dated if steps[0].start else steps[0].value))
    # What was recorded of the old figure does not hold for the new one.
    for outdated in {"value", "steps", "unconfirmed", "printed", "why", "source"} - {key}:
        entry.pop(outdated, None)


def _irregular(schedule: Schedule, entered: Mapping[str, tuple[Step, ...] | None]) -> list[str]:
    """The terms whose ratio is broken by a figure that the user takes as printed. A typed one is left to the lint."""
    terms = {**schedule.terms}
    for name, steps in entered.items():
        terms[name] = replace(terms[name], steps=steps or terms[name].steps, unconfirmed="")
    as_printed = {name for name, steps in entered.items() if steps is None}
    checks = (
        each for day in days_of_change(terms.values(), schedule.start) for each in ratio_checks(figures_on(terms, day))
    )
    return list(dict.fromkeys(each.term for each in checks if not each.holds and as_printed.intersection(each.names)))
