"""What is known of how a case's files were read."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

from auditor.case.invoices import InvoiceLine
from auditor.case.questions import Question
from auditor.case.records import Cover
from auditor.core.clock import Hour, Month
from auditor.core.source import Source

# What is "reported" could change the meaning of the file, and has a question.
Fate = Literal["used", "set aside", "reported"]


class ColumnUse(NamedTuple):
    """What became of a column. `reason` says what a used column was taken for, or why another was not used."""

    name: str
    fate: Fate
    reason: str


class RowUse(NamedTuple):
    """What became of some rows, and the numbers of the first few."""

    fate: Fate
    reason: str
    rows: int
    first: tuple[int, ...] = ()


@dataclass(frozen=True)
class InputFile:
    """How one file was read. Fields that do not apply to its kind are left empty.

    `plain_remarks` are the `remarks` without their advice on settings, for a reader who does not run the audit.
    """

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
    plain_remarks: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    row_uses: tuple[RowUse, ...] = ()
    covers: tuple[Cover, ...] = ()
    lines: tuple[InvoiceLine, ...] = ()
    questions: tuple[Question, ...] = ()
    # Whether its text was recognised from a picture.
    scanned: bool = False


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
