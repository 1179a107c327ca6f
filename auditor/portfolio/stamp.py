"""The record, beside a case's results, of what they were made from. It is how a second run knows what to skip."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from auditor.audit.fingerprint import files_digest
from auditor.case.load import case_files
from auditor.case.readers.folder import survey
from auditor.portfolio.brief import Brief

STAMP = ".stamp.json"


@dataclass(frozen=True)
class Stamp:
    """`made_from` digests the inputs, the rule book and the program. `files` has each result's SHA-256."""

    format: Literal[1]
    made_from: str
    files: dict[str, str]
    brief: Brief

    def vouches_for(self, folder: Path, name: str) -> bool:
        """Whether a result is still there, as it was written."""
        try:
            return self.files.get(name) == hashlib.sha256((folder / name).read_bytes()).hexdigest()
        except OSError:
            return False


_STAMP = TypeAdapter(Stamp)


def shared_digest(portfolio: Path) -> str:
    """Taken once in a run, since it looks through every case's folder."""
    return _digest(portfolio, survey(portfolio, shared=True).files)


def inputs_digest(folder: Path, *others: str) -> str:
    """Of a case's own files, and of the other digests that its results rest on."""
    return hashlib.sha256(" ".join((_digest(folder, case_files(folder)), *others)).encode()).hexdigest()


def _digest(folder: Path, paths: Iterable[Path]) -> str:
    """Of content and of names within the folder, so that neither a file's date nor a move of the whole counts."""
    return files_digest({os.path.relpath(path, folder): path for path in paths})


def stamp_bytes(made_from: str, files: Mapping[str, bytes], brief: Brief) -> bytes:
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    # pydantic's own JSON refuses a file name that is not valid Unicode, and a message may hold one.
    return json.dumps(_STAMP.dump_python(Stamp(1, made_from, digests, brief), mode="json")).encode()


def read_stamp(folder: Path) -> Stamp | None:
    """None where it is absent, damaged or of another format: the case is then audited again."""
    try:
        return _STAMP.validate_python(json.loads((folder / STAMP).read_bytes()))
    except (OSError, ValueError, RecursionError):
        return None
