"""What is known of how a case's files were read."""

import re
from dataclasses import dataclass

from auditor.core.clock import Hour, Month
from auditor.core.source import Source


@dataclass(frozen=True)
class InputFile:
    """How one file was read. Fields that do not apply to its kind are left empty."""

    name: str
    table: str
    sha256: str
    layout: str = ""
    zone: str = ""
    hour_convention: str = ""
    units: str = ""
    rows: int = 0
    span: str = ""
    totals: tuple[tuple[str, str], ...] = ()
    gaps: tuple[str, ...] = ()
    overlaps: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class DataNote:
    """Something in the data that the reader of a report should know, such as a flat-lined meter."""

    name: str
    month: Month
    message: str
    sources: tuple[Source, ...] = ()
    point: str | None = None
    hours: tuple[Hour, ...] = ()

    @property
    def title(self) -> str:
        return re.sub(r"(?<!^flat)(?<!^ever)-", " ", self.name).capitalize()
