"""Finds the files of a case by their names. None is opened here."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

from auditor.case import limits
from auditor.case.readers.settings import INPUTS
from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.records import TABLES
from auditor.case.terms.files import CONTRACT, EVENTS
from auditor.core.errors import InputError, Problem

# A case's folder, or the files themselves.
CaseSource = Path | Sequence[Path]

TOML_FILES = (CONTRACT, EVENTS, INPUTS)

_DATA = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml", ".zip", ".pdf", ".parquet", ".gz")
_LEFTOVERS = ("~", ".bak", ".tmp", ".swp", ".orig", ".md", ".lnk", ":zone.identifier")
# These come with a download of XML, and say only how to show it.
_STYLES = (".xsl", ".xslt", ".xsd", ".css")
_SYSTEM = ("thumbs.db", "desktop.ini", "__macosx")
_NEVER_TABLES = (".toml", ".json", ".py", ".sh", ".bat", ".ps1", ".log", ".exe", ".docx", ".doc", ".pptx")
_REPORT = re.compile(r"(?:audit|dispute|brief|compare|portfolio)(?:-print)?\.(?:pdf|html|xlsx)")
_RESULTS = ("audit.json", "dispute.json", "compare.json", "portfolio.json")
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
    """The files of a case, which all lie within `folder`.

    `tables` holds those named after their table. The `loose` ones have to be told by their content; each comes with
    the table that its name hints at, if any. `misnamed` holds a problem for each that looks like one of our TOML files.
    """

    folder: Path
    listed: bool = False
    toml: dict[str, Path] = field(default_factory=dict)
    tables: dict[str, list[Path]] = field(default_factory=dict)
    loose: dict[Path, str | None] = field(default_factory=dict)
    misnamed: dict[Path, Problem] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    unrelated: list[str] = field(default_factory=list)

    @property
    def files(self) -> list[Path]:
        """Every file that could bear on the case."""
        named = (path for paths in self.tables.values() for path in paths)
        return [*self.toml.values(), *named, *self.loose, *self.misnamed]

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()


def is_clutter(name: str) -> bool:
    """Hidden files, Office's lock files, backups and notes to the reader."""
    name = name.lower()
    return name.startswith((".", "~$", "readme")) or name.endswith(_LEFTOVERS + _STYLES) or name in _SYSTEM


def holds_results(folder: Path) -> bool:
    return any(os.path.exists(folder / result) for result in _RESULTS)


def is_period(name: str) -> bool:
    """Whether a folder is named for a year or a month, such as 'FY2025', '2025-07' or 'July'."""
    words = re.findall(r"[^\W\d_]+", name.lower())
    dated = re.search(r"(?<![0-9])(?:19|20)[0-9]{2}", name)
    return bool(words or dated) and all(word in MONTH_NAMES or word in ("fy", "cy", "q") for word in words)


def is_part_of_a_case(name: str) -> bool:
    """Whether a folder is named for a table or a period, such as 'Bills 2025', and not for a customer."""
    return bool(_hinted(name)) or is_period(name)


def case_folder(source: CaseSource) -> Path:
    """The folder itself, or the nearest one that holds all the files."""
    paths = _paths(source)
    if _is_one_folder(paths):
        return paths[0]
    try:
        return Path(os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in paths]))
    except ValueError:
        raise InputError([Problem("", "", "The files lie on different drives.", "Copy them to one folder.")]) from None


def survey(source: CaseSource, *, shared: bool = False) -> Survey:
    """With `shared`, the folder is a portfolio's: it holds only prices and events, and its folders are cases."""
    paths = _paths(source)
    found = Survey(case_folder(paths), listed=not _is_one_folder(paths))
    tables, toml = (("prices",), (EVENTS, INPUTS)) if shared else (TABLES, TOML_FILES)
    for path in _listed(paths, found) if found.listed else _entries(found.folder, found):
        name = path.name.lower()
        stem = name.partition(".")[0].strip()
        if found.listed and path.parent.name.lower() in tables and name not in toml:
            stem = path.parent.name.lower()
        if name in toml and name not in found.toml:
            found.toml[name] = path
        elif shared and os.path.exists(path / CONTRACT):
            continue
        elif stem in tables:
            found.tables.setdefault(stem, []).extend(_files_under(path, found, ()))
        elif problem := _misnamed_toml(path, toml):
            found.misnamed[path] = problem
        elif loose := {file: hint for file, hint in _loose(path, found) if not shared or hint in tables}:
            found.loose |= loose
        else:
            found.unrelated.append(found.name_of(path))
    if found.listed and INPUTS not in found.toml and os.path.isfile(found.folder / INPUTS):
        # It only says how to read files, and the cures in our messages name it.
        found.toml[INPUTS] = found.folder / INPUTS
    return found


def _paths(source: CaseSource) -> Sequence[Path]:
    if not isinstance(source, Path) and not source:
        raise InputError([Problem("", "case", "names no folder and no file", "Name the case's folder, or the bills.")])
    return [source] if isinstance(source, Path) else source


def _is_one_folder(paths: Sequence[Path]) -> bool:
    return len(paths) == 1 and os.path.isdir(paths[0])


def _listed(paths: Sequence[Path], found: Survey) -> Iterator[Path]:
    """The files that were named, and what lies in the folders among them."""
    for given, path in {os.path.abspath(path): path for path in paths}.items():
        if not os.path.exists(given):
            found.problems.append(
                Problem(str(path), "", "cannot be read (No such file or directory)", "Check the path.")
            )
        elif os.path.isdir(given):
            yield from _entries(Path(given), found)
        else:
            yield Path(given)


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


def _loose(path: Path, found: Survey, hint: str | None = None, depth: int = 0) -> Iterator[tuple[Path, str | None]]:
    """A folder within a case is entered only if it is named for a table or a period, or lies in one that is."""
    name = path.name.lower()
    if not os.path.isdir(path):
        if not name.endswith(_NEVER_TABLES) and not _REPORT.fullmatch(name):
            near = name.endswith(".txt") and get_close_matches(name.partition(".")[0], _OTHER_NAMES, cutoff=0.8)
            yield path, (_hinted(name) or hint) if name.endswith(_DATA) or near else None
        return
    another = holds_results(path) or os.path.exists(path / CONTRACT)
    if not another and depth < limits.FOLDER_DEPTH and (depth or is_part_of_a_case(name)):
        # One that cannot be read matters only if its name says that it holds a table.
        for entry in _entries(path, found if _hinted(name) else Survey(path)):
            yield from _loose(entry, found, _hinted(name) or hint, depth + 1)


def _hinted(name: str) -> str | None:
    stem = name.lower().partition(".")[0]
    words = (*get_close_matches(stem, _OTHER_NAMES, n=1, cutoff=0.8), *re.findall(r"[a-z]+", stem))
    return next((_OTHER_NAMES[word] for word in words if word in _OTHER_NAMES), None)


def _misnamed_toml(path: Path, toml: Sequence[str]) -> Problem | None:
    name = path.name.lower()
    stem = name.partition(".")[0]
    stems = [file.partition(".")[0] for file in toml]
    if ".tom" not in name and not (stem in stems and name.endswith((".txt", ".tml", ".csv", ".yaml", ".yml", ".ini"))):
        return None
    if not (near := get_close_matches([*re.findall(r"[a-z]+", stem), stem][0], stems, n=1, cutoff=0.75)):
        return None
    skip = f'If it is not an input, name it in {INPUTS}, under [[files]] with match = "{path.name}" and skip = true.'
    return Problem(path.name, "", "is not a name that is read", f"Did you mean '{near[0]}.toml'? {skip}")
