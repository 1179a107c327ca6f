"""Sorts copies of a user's files into the layout of a case."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from auditor.case.answers import with_answer
from auditor.case.drafting.text import draft_text
from auditor.case.load import inspect_case
from auditor.case.readers.asking import SKIP
from auditor.case.readers.folder import is_period, survey
from auditor.case.readers.settings import INPUTS
from auditor.case.readers.sorting import Sorted
from auditor.case.terms.files import CONTRACT
from auditor.core.errors import InputError, Problem
from auditor.core.text import printable


@dataclass(frozen=True)
class Gathered:
    """`files` holds what to write, by its name within the case. `sorted` says what each original was taken for."""

    files: dict[str, bytes]
    sorted: list[Sorted]
    drafted: bool


def gather(originals: Sequence[Path], folder: Path) -> Gathered:
    """Writes nothing. An original that already lies in `folder` is read where it is, and gets no copy."""
    found = survey(originals)
    if found.problems:
        raise InputError(found.problems)
    inspection = inspect_case(originals)
    tables = {path: table for table, paths in found.tables.items() for path in paths}
    taken = [Sorted(found.name_of(path), table, "its name says so") for path, table in tables.items()]
    loose = dict(zip(found.loose, inspection.sorted, strict=False))
    # A file that holds several tables stays loose.
    tables |= {path: "" if each.tables[1:] else each.table for path, each in loose.items() if each.table}
    if not tables or inspection.contract is None:
        raise InputError(inspection.problems or [Problem("", "--from", "names no bill or record", "Name the bills.")])
    own = set(survey(folder).files) if folder.is_dir() else set()
    present = {path.resolve() for path in own}
    files = {name: _content(path) for name, path in found.toml.items() if path.resolve() not in present}
    copies = _names({path: table for path, table in tables.items() if path.resolve() not in present})
    files |= {name: _content(path) for path, name in copies.items()}
    for path, each in loose.items():
        for stray in each.strays if path in copies and tables[path] else ():
            # In a table's own folder, every member of a zip would be read.
            question = SKIP.about(copies[path] + stray.removeprefix(each.name))
            text = files[INPUTS].decode("utf-8-sig", "replace") if INPUTS in files else None
            files[INPUTS] = with_answer(text, question, question.choices[0]).encode()
    drafted = CONTRACT not in found.toml
    if drafted:
        terms = inspection.contract.original
        if not any(each.customer for each in inspection.sorted):
            terms = terms.model_copy(update={"customer": printable(folder.resolve().name).strip() or terms.customer})
        files[CONTRACT] = draft_text(terms).encode()
    return Gathered(files, [*taken, *inspection.sorted], drafted)


def _names(tables: dict[Path, str]) -> dict[Path, str]:
    """A copy keeps as much of its path as tells it from the others, and any folder that gives its period."""
    names: dict[Path, str] = {}
    used: set[str] = set()
    for path, table in tables.items():
        parts = path.parts[1:]
        start = len(parts) - 1
        while start and (is_period(parts[start - 1]) or _joined(table, parts[start:]).lower() in used):
            start -= 1
        names[path] = _joined(table, parts[start:])
        used.add(names[path].lower())
    return names


def _joined(table: str, parts: Sequence[str]) -> str:
    return "/".join((table, *parts)) if table else " ".join(parts)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError([Problem(str(path), "", f"cannot be read ({error.strerror})", "Check the path.")]) from None
