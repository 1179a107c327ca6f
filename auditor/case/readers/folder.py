"""Finds the files of a case folder, and those that look as if they were meant to be among them."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from auditor.case.readers.settings import INPUTS
from auditor.case.terms import CONTRACT, EVENTS
from auditor.core.errors import Problem

# A case's folder, or the files themselves.
CaseSource = Path | Sequence[Path]

TABLES = ("invoices", "meters", "scheduling", "reservations", "prices")
TOML_FILES = (CONTRACT, EVENTS, INPUTS)

_DATA = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml", ".zip", ".pdf", ".parquet", ".gz")
_LEFTOVERS = ("~", ".bak", ".tmp", ".swp", ".orig", ".md", ".lnk", ":zone.identifier")
# These come with a download of XML, and say only how to show it.
_STYLES = (".xsl", ".xslt", ".xsd", ".css")
_SYSTEM = ("thumbs.db", "desktop.ini", "__macosx")
_OTHER_NAMES = {
    **dict.fromkeys(("invoice", "bill", "bills"), "invoices"),
    **dict.fromkeys(("meter", "metering", "reads"), "meters"),
    **dict.fromkeys(("schedule", "schedules"), "scheduling"),
    **dict.fromkeys(("price", "pricing", "lmp", "lmps"), "prices"),
    "reservation": "reservations",
    **{table: table for table in TABLES},
}


@dataclass
class Survey:
    """A folder's files. `doubtful` holds, by name, a problem for each that looks like a misnamed input."""

    toml: dict[str, Path] = field(default_factory=dict)
    tables: dict[str, list[Path]] = field(default_factory=dict)
    doubtful: dict[str, Problem] = field(default_factory=dict)
    misnamed: list[Path] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    unrelated: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        return [*self.toml.values(), *(path for paths in self.tables.values() for path in paths)]


def is_clutter(name: str) -> bool:
    """Hidden files, Office's lock files, backups and notes to the reader."""
    name = name.lower()
    return name.startswith((".", "~$", "readme")) or name.endswith(_LEFTOVERS + _STYLES) or name in _SYSTEM


def case_folder(source: CaseSource) -> Path:
    """The folder itself, or the nearest one that holds all the files."""
    paths = [source] if isinstance(source, Path) else source
    if len(paths) == 1:
        return paths[0] if os.path.isdir(paths[0]) else paths[0].parent
    return Path(os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in paths]))


def survey(folder: Path, *, shared: bool = False) -> Survey:
    """With `shared`, the folder is a portfolio's: it holds only prices and events, and its folders are cases."""
    found = Survey()
    tables, toml = (("prices",), (EVENTS, INPUTS)) if shared else (TABLES, TOML_FILES)
    for path in _entries(folder, found):
        name = path.name.lower()
        stem = name.partition(".")[0].strip()
        if name in toml and name not in found.toml:
            found.toml[name] = path
        elif shared and os.path.exists(path / CONTRACT):
            continue
        elif stem in tables:
            found.tables.setdefault(stem, []).extend(_files_under(path, found, ()))
        elif doubt := _doubt(path, tables, toml):
            found.doubtful[path.name] = doubt
            found.misnamed += _files_under(path, Survey(), ())
        else:
            found.unrelated.append(path.name)
    return found


def _entries(folder: Path, found: Survey) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if not is_clutter(name)]
    except OSError as error:
        found.problems.append(Problem(str(folder), "", f"cannot be read ({error.strerror})", "Check the path."))
        return []


def _files_under(path: Path, found: Survey, above: tuple[str, ...]) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    if (real := os.path.realpath(path)) in above:
        return []
    return [file for entry in _entries(path, found) for file in _files_under(entry, found, (*above, real))]


def _doubt(path: Path, tables: tuple[str, ...], toml: tuple[str, ...]) -> Problem | None:
    name = path.name.lower()
    stem = name.partition(".")[0]
    words = re.findall(r"[a-z]+", stem) or [stem]
    skip = f'If it is not an input, name it in {INPUTS}, under [[files]] with match = "{path.name}" and skip = true.'
    stems = [file.partition(".")[0] for file in toml]
    if ".tom" in name or (stem in stems and name.endswith((".txt", ".tml", ".csv", ".yaml", ".yml", ".ini"))):
        if near := get_close_matches(words[0], stems, n=1, cutoff=0.75):
            return Problem(path.name, "", "is not a name that is read", f"Did you mean '{near[0]}.toml'? {skip}")
        return None
    near = get_close_matches(stem, _OTHER_NAMES, n=1, cutoff=0.8)
    table = next((_OTHER_NAMES[word] for word in (*near, *words) if word in _OTHER_NAMES), None)
    if table not in tables:
        return None
    if os.path.isdir(path):
        holds_data = any(file.name.lower().endswith(_DATA) for file in _files_under(path, Survey(), ()))
        # A folder of results may be named after what was checked.
        if not holds_data or any(os.path.exists(path / result) for result in ("audit.json", "dispute.json")):
            return None
    elif not name.endswith(_DATA) and not (near and name.endswith(".txt")):
        return None
    cure = f"Did you mean '{table}{path.suffix}'? Rename it, or move it into a folder named '{table}'. {skip}"
    return Problem(path.name, "", f"looks like the {table} table, but is not a name that is read", cure)
