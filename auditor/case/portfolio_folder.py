"""Finds the cases of a portfolio."""

import os
from collections.abc import Iterator
from pathlib import Path

from auditor.case.readers.folder import TABLES
from auditor.case.terms import CONTRACT
from auditor.core.errors import InputError, Problem

# A portfolio keeps its own prices, so they do not mark a case.
_MARKS = {CONTRACT.partition(".")[0], *TABLES} - {"prices"}
_SYSTEM = ("lost+found", "__MACOSX", "System Volume Information")


def find_cases(portfolio: Path) -> list[str]:
    """Each case by its path within the portfolio, at any depth.

    A folder that has lost its contract, or that cannot be read, still counts, so that it is reported.
    """
    if not portfolio.is_dir():
        raise InputError([Problem(str(portfolio), "", "is not a folder", "Name the folder that holds the cases.")])
    if names := sorted(path.relative_to(portfolio).as_posix() for path in _cases_under(portfolio, ())):
        return names
    cure = f"Give each customer a folder in it, with a {CONTRACT}; 'swpa-audit init' writes one."
    if os.path.exists(portfolio / CONTRACT):
        cure = "It is itself a case: use 'swpa-audit check', or name the folder above it."
    raise InputError([Problem(str(portfolio), "", "holds no case folder", cure)])


def is_case(folder: Path) -> bool:
    return os.path.exists(folder / CONTRACT)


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
        elif deeper := list(_cases_under(path, (*above, real))):
            yield from deeper
        elif any(name.lower().partition(".")[0] in _MARKS and not _is_result(path / name) for name in inside):
            yield path


def _is_result(path: Path) -> bool:
    return os.path.exists(path / "audit.json")


def _names(folder: Path) -> list[str] | None:
    try:
        names = os.listdir(folder)
    except OSError:
        return None
    return [name for name in names if not name.startswith((".", "$")) and name not in _SYSTEM]
