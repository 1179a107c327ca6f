"""Finds the cases of a portfolio."""

import os
from collections.abc import Iterator
from pathlib import Path

from auditor.case.readers.folder import is_part_of_a_case, survey
from auditor.case.readers.settings import NO_SETTINGS
from auditor.case.readers.sorting import sort_file
from auditor.case.records import TABLES
from auditor.case.terms.files import CONTRACT
from auditor.core.errors import InputError, Problem

# A portfolio keeps its own prices, so they do not mark a case.
_MARKS = {CONTRACT.partition(".")[0], *TABLES} - {"prices"}
_SYSTEM = ("lost+found", "__MACOSX", "System Volume Information")


def find_cases(portfolio: Path) -> list[str]:
    """Each case by its path within the portfolio, at any depth.

    Bills alone make a case. A folder that cannot be read counts too, so that it is reported.
    """
    if not portfolio.is_dir():
        raise InputError([Problem(str(portfolio), "", "is not a folder", "Name the folder that holds the cases.")])
    if names := sorted(path.relative_to(portfolio).as_posix() for path in _cases_under(portfolio, ())):
        return names
    cure = "Give each customer a folder in it that holds the bills."
    if is_case(portfolio):
        cure = "It is itself a case: use 'swpa-audit check', or name the folder above it."
    raise InputError([Problem(str(portfolio), "", "holds no case folder", cure)])


def is_case(folder: Path) -> bool:
    """By names alone: it holds a contract, a table, or loose files that may be bills."""
    found = survey(folder)
    return bool(CONTRACT in found.toml or found.tables.keys() & _MARKS or any(map(_may_be_a_bill, found.loose)))


def _may_be_a_bill(path: Path) -> bool:
    return not path.name.lower().endswith((".txt", ".html", ".htm"))


def _holds_a_bill(folder: Path) -> bool:
    """A PDF that cannot be read does not count: a folder of letters may stand among the cases."""
    taken = (sort_file(folder, path, NO_SETTINGS) for path in survey(folder).loose)
    return any(each.table == "invoices" and not each.unsure for each in taken)


def _cases_under(folder: Path, above: tuple[str, ...]) -> Iterator[Path]:
    if (real := os.path.realpath(folder)) in above:
        return
    for path in (folder / name for name in _names(folder) or ()):
        if not os.path.isdir(path):
            if os.path.islink(path) and not os.path.exists(path) and not path.suffix:
                yield path
            continue
        inside = _names(path)
        if inside is None or CONTRACT in map(str.lower, inside):
            yield path
        elif path.name.lower() in TABLES or os.path.realpath(path) in (*above, real):
            continue
        elif (deeper := list(_cases_under(path, (*above, real)))) and not _are_parts(path, deeper):
            yield from deeper
        elif deeper or any(_is_mark(path / name) for name in inside) or _holds_a_bill(path):
            yield path


def _are_parts(folder: Path, within: list[Path]) -> bool:
    """A customer's bills may be filed by year, and those folders are not customers."""
    return all(
        path.parent == folder and is_part_of_a_case(path.name) and CONTRACT not in survey(path).toml for path in within
    )


def _is_mark(path: Path) -> bool:
    return path.name.lower().partition(".")[0] in _MARKS and not os.path.exists(path / "audit.json")


def _names(folder: Path) -> list[str] | None:
    try:
        names = os.listdir(folder)
    except OSError:
        return None
    return [name for name in names if not name.startswith((".", "$")) and name not in _SYSTEM]
