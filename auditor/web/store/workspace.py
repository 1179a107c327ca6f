"""The served folder: the cases in it, and the user's own schedule files."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from auditor.case.readers.folder import is_clutter
from auditor.case.records import TABLES
from auditor.core.errors import InputError, Problem, SetupError
from auditor.web.store.folder import OWN_FOLDER, Folder, changing, visible_entries
from auditor.web.store.names import free_name, plain_name

RULE_BOOK = "rule-book"
_DEEPEST = 3
# A folder of cases keeps its own prices, so those do not mark a case.
_CASE_STEMS = {"contract", *TABLES} - {"prices"}
_RECORD_ENDINGS = (".pdf", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml", ".zip", ".edi")
_SCAN_ENDINGS = (".tif", ".tiff", ".png", ".jpg", ".jpeg")
_RESULTS = {"audit.json", "dispute.json", "compare.json", "portfolio.json"}


class CaseFolder(NamedTuple):
    """`id` stands for the case in addresses, so that no path ever comes from a request."""

    id: str
    name: str
    folder: Folder


@dataclass(frozen=True)
class Workspace:
    """`rules` and `texts` are the folders that the command was given. They are read wherever they are."""

    root: Path
    rules: Path | None = None
    texts: Path | None = None
    _known: dict[str, CaseFolder] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def open(cls, root: Path, rules: str | None = None, texts: str | None = None) -> "Workspace":
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise SetupError(f"{root} cannot hold cases ({reason}). Name a folder.") from None
        for given in filter(None, (rules, texts)):
            if not os.path.isdir(given):
                raise InputError([Problem(given, "", "is not a folder", "Check the path.")])
        return cls(root.resolve(), Path(rules).resolve() if rules else None, Path(texts).resolve() if texts else None)

    def cases(self) -> list[CaseFolder]:
        """The served folder itself if it is a case, and otherwise the cases under it."""
        marked = list(self._cases_under(self.root, _DEEPEST, loose=False))
        if _holds_records(self.root) and not marked:
            return [self._case(self.root)]
        return [self._case(path) for path in self._cases_under(self.root, _DEEPEST, loose=True)]

    def only_case(self) -> CaseFolder | None:
        return next((case for case in self.cases() if case.folder.path == self.root), None)

    def case(self, case_id: str) -> CaseFolder | None:
        if case_id not in self._known:
            self.cases()
        case = self._known.get(case_id)
        return case if case and _is_real_folder(case.folder.path) else None

    def new_case(self, name: str) -> CaseFolder:
        """The page's own folder within it marks it as a case, whatever files it holds."""
        with changing:
            taken = [RULE_BOOK, *TABLES, *(path.name for path in visible_entries(self.root))]
            path = self.root / free_name(plain_name(name, "New case").replace(".", " "), taken)
            try:
                (path / OWN_FOLDER).mkdir(parents=True)
            except OSError as error:
                cure = "Start the page in a folder that you may write in."
                raise InputError([Problem(path.name, "", f"cannot be made ({error.strerror})", cure)]) from None
        return self._case(path)

    @property
    def rule_book(self) -> Folder:
        """The user's own schedule files. The folder may not exist yet."""
        return Folder(self.rules, self.rules) if self.rules else Folder(self.root / RULE_BOOK, self.root)

    def writable_rule_book(self) -> Folder:
        if self.rules and not self.rules.is_relative_to(self.root):
            message = f"lies outside {self.root}, and this page writes nowhere else"
            raise InputError([Problem(str(self.rules), "", message, "Start the page again without --rules.")])
        return self.rule_book

    def _case(self, path: Path) -> CaseFolder:
        relative = path.relative_to(self.root).as_posix()
        case_id = hashlib.sha256(os.fsencode(relative)).hexdigest()[:12]
        self._known[case_id] = CaseFolder(
            case_id, path.name if path == self.root else relative, Folder(path, self.root)
        )
        return self._known[case_id]

    def _cases_under(self, folder: Path, depth: int, *, loose: bool) -> Iterator[Path]:
        """With `loose`, bills under any name are enough to make a case. Links to folders are not followed."""
        if folder == self.rule_book.path != self.root or (_RESULTS & _names(folder) and not _is_marked(folder)):
            return
        if _is_marked(folder):
            yield folder
            return
        inner = [path for path in visible_entries(folder) if depth and path.name.lower() not in TABLES]
        deeper = [
            case for path in filter(_is_real_folder, inner) for case in self._cases_under(path, depth - 1, loose=loose)
        ]
        if loose and folder != self.root and _holds_records(folder) and not any(map(_is_marked, deeper)):
            yield folder
        else:
            yield from deeper


def _names(folder: Path) -> set[str]:
    return {path.name.lower() for path in visible_entries(folder) if not is_clutter(path.name)}


def _is_real_folder(path: Path) -> bool:
    return os.path.isdir(path) and os.path.realpath(path) == str(path)


def _is_marked(folder: Path) -> bool:
    stems = {name.partition(".")[0] for name in _names(folder)}
    return bool(stems & _CASE_STEMS) or os.path.isdir(folder / OWN_FOLDER)


def _holds_records(folder: Path) -> bool:
    return any(name.endswith(_RECORD_ENDINGS + _SCAN_ENDINGS) for name in _names(folder))
