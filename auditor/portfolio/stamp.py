"""The record, beside a case's results, of what they were made from. It is how a second run knows what to skip."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter

from auditor.case.load import case_files
from auditor.fingerprint import files_digest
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


def inputs_digest(folder: Path, common: Path, basis: str) -> str:
    """Of content and of names within the portfolio, so that neither a file's date nor a move of the whole counts."""
    files = {os.path.relpath(path, common): path for path in case_files(folder, common)}
    return hashlib.sha256(f"{basis} {files_digest(files)}".encode()).hexdigest()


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
