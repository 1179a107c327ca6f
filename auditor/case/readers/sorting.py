"""Tells which table a file holds, from its content alone."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from auditor.case import limits
from auditor.case.questions import Question
from auditor.case.readers.asking import TABLE
from auditor.case.readers.formats.delimited import unread_format
from auditor.case.readers.formats.documents import Document, Opener, decoded
from auditor.case.readers.formats.pages import Line, joined
from auditor.case.readers.formats.pdf_text import printed_lines
from auditor.case.readers.formats.workbook import workbook_sheets
from auditor.case.readers.log import Journal, Unreadable
from auditor.case.readers.settings import Settings
from auditor.case.readers.table_signs import Rows, table_in
from auditor.core.text import listed
from auditor.core.version import REPORT_KEYWORD

_HEAD_CHARACTERS = 40_000
_HEAD_ROWS = 2 * limits.HEADER_ROW
_PICTURES = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
_DATA = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml", ".zip", ".parquet", ".gz", ".edi")

_OURS = re.compile(r"swpa-audit [0-9]+\.[0-9]")
_AMOUNT_LAST = re.compile(r"(?:\$ ?[0-9][0-9,.]*|[0-9][.,][0-9]{2,3})\s?(?:[)*-]|CR|USD)*\s*$", re.IGNORECASE)
_BILL_WORDS = re.compile(r"invoice|\bbill|total|amount|statement|credit (?:memo|note)", re.IGNORECASE)
_CHARGE_WORDS = re.compile(
    r"southwestern|swpa|capacity|peaking|energy|transmission|transformation|reserve|adder|ancillar|interconnection"
    r"|regulation|power factor|\bkwh?\b",
    re.IGNORECASE,
)
_CUSTOMER = re.compile(r"(?:customer(?: name)?|(?:bill(?:ed)?|sold) to)(?: ?: ?|$)", re.IGNORECASE)
_NAME = re.compile(r"(?!.*\b(?i:invoice|date|accounts?|attn|attention|number|period|month)\b)[^\W\d_]{2}[^:#$]{2,80}")
# A rate schedule or a contract also prints dollars, but among pages of sentences.
_LINES_TO_AN_AMOUNT = 40
# Formats that announce themselves in their first lines.
_SIGNATURES = (
    (r"<(?:\w+:)?(?:Invoice|CreditNote)[\s>]", "invoices", "it is a UBL invoice or credit note"),
    (
        r"naesb\.org/espi|<(?:\w+:)?(?:IntervalBlock|IntervalReading|UsagePoint)[\s>]",
        "meters",
        "it is Green Button XML",
    ),
    (r"\A\s*ISA\W(?s:.*?)\WST\W810\W", "invoices", "it is an EDI 810 invoice"),
    (r"\A\s*ISA\W(?s:.*?)\WST\W867\W", "meters", "it is an EDI 867 usage report"),
    (r"\A\W*MEPMD01,", "meters", "it is CMEP interval data"),
)


@dataclass(frozen=True)
class Sorted:
    """What a file was taken for, and why. With no `table` it is not read.

    An `untold` file holds data that may belong to the case. An `unsure` one is a page or a picture that may or may
    not be a bill. `customer` is the one that a bill names. Where a zip or a workbook holds more than `table`, `parts`
    gives the table of each of its members or sheets.
    """

    name: str
    table: str | None
    reason: str
    untold: bool = False
    unsure: bool = False
    parts: tuple[tuple[str, str | None], ...] = ()
    customer: str = ""

    @property
    def tables(self) -> list[str]:
        return sorted({table for table in (self.table, *dict(self.parts).values()) if table}) if self.table else []

    @property
    def strays(self) -> list[str]:
        return [name for name, table in self.parts if self.table and not table]

    @property
    def worth_a_warning(self) -> bool:
        return self.table is None and (self.untold or self.unsure)

    @property
    def question(self) -> Question | None:
        """What to ask about a file that is not read and perhaps should be."""
        return TABLE.about(self.name) if self.worth_a_warning else None


def sort_file(folder: Path, path: Path, settings: Settings) -> Sorted:
    """`path` lies within `folder`, to which the settings belong."""
    name = path.relative_to(folder).as_posix()
    journal = Journal(settings)
    parts: list[Sorted] = []
    Opener(journal, "invoices", lambda document: parts.extend(_parts(document))).open_all(folder, [path])
    parts += [_unreadable(log.name, next(log.problems()).message) for log in journal.logs.values() if log.failed]
    if not parts:
        return Sorted(name, None, "it holds no table of figures")
    return _whole(name, parts)


def _whole(name: str, parts: Sequence[Sorted]) -> Sorted:
    """A part that cannot be told goes with the first that can, whose reader then says what is wrong with it."""
    first = min(parts, key=lambda part: (not part.table, part.unsure, not part.untold))
    tables = {part.name: part.table or (first.table if part.untold else None) for part in parts}
    if len(set(tables.values())) == 1:
        return replace(first, name=name)
    held = sorted(filter(None, set(tables.values())))
    reason = f"its parts hold {listed(held)}, and each is read as its own" if len(held) > 1 else first.reason
    return replace(first, name=name, reason=reason, parts=tuple(tables.items()))


def _unreadable(name: str, fault: str) -> Sorted:
    if name.lower().endswith(".pdf"):
        return Sorted(name, "invoices", "it is a PDF with no text to tell it by", unsure=True)
    return Sorted(name, None, f"it {fault}", name.lower().endswith(_DATA), name.lower().endswith(_PICTURES))


def _parts(document: Document) -> Iterator[Sorted]:
    name = document.log.name
    with suppress(Unreadable):
        if document.kind == "workbook":
            yield from _sheets(document)
        elif document.kind in ("text", "xml"):
            yield _text(name, decoded(document)[:_HEAD_CHARACTERS], markup=document.kind == "xml")
        else:
            lines = printed_lines(document)
            yield _report(name) if _is_report(document, (line.text for line in lines)) else _page(name, lines)


def _report(name: str) -> Sorted:
    return Sorted(name, None, "it is a report of this program")


def _is_report(document: Document, texts: Iterable[str]) -> bool:
    """Earlier reports print the program's name. Call it once the file is read, and so known to be within the limits."""
    import zipfile

    keywords = ""
    with suppress(Exception):
        if document.kind == "pdf":
            import pdfplumber

            keywords = str(pdfplumber.open(io.BytesIO(document.data)).metadata.get("Keywords"))
        elif document.kind == "workbook":
            keywords = zipfile.ZipFile(io.BytesIO(document.data)).read("docProps/core.xml").decode()
    return REPORT_KEYWORD in keywords or any(map(_OURS.search, texts))


def _page(name: str, lines: Sequence[Line]) -> Sorted:
    text = "\n".join(line.text for line in lines)
    amounts = sum(bool(_AMOUNT_LAST.search(line.text[-60:])) for line in lines)
    if amounts * _LINES_TO_AN_AMOUNT >= len(lines) and _BILL_WORDS.search(text) and _CHARGE_WORDS.search(text):
        return Sorted(name, "invoices", "it prints charges and their amounts", customer=_customer(lines))
    return Sorted(name, None, "it does not look like a bill for power or transmission", unsure=True)


def _customer(lines: Sequence[Line]) -> str:
    """The name beside a label such as 'Bill to:', or else beneath it."""
    rows = [[joined(phrase) for phrase in line.phrases] for line in lines[:40]]
    for row, below in zip(rows, [*rows[1:], []], strict=True):
        for at, phrase in enumerate(row):
            if label := _CUSTOMER.match(phrase.text):
                beside = [each.text for each in row[at + 1 : at + 2] if each.left - phrase.right < 100]
                beneath = [each.text for each in below if abs(each.left - phrase.left) < 10]
                names = (phrase.text[label.end() :], *beside, *beneath)
                return next((name for name in names if _NAME.fullmatch(name)), "")
    return ""


def _sheets(document: Document) -> Iterator[Sorted]:
    name = document.log.name
    heads = {
        sheet: [list(row) for row in zip(*(column[:_HEAD_ROWS] for column in columns), strict=True)]
        for sheet, columns in workbook_sheets(document).items()
    }
    if _is_report(document, (cell for rows in heads.values() for row in rows for cell in row)):
        yield _report(name)
        return
    for sheet, rows in heads.items():
        found = table_in(rows, f"{name} {sheet}")
        part = f"{name}/{sheet}" if len(heads) > 1 else name
        if found:
            yield Sorted(part, *found)
        elif (unknown := _unknown(name, rows)).untold or len(heads) == 1:
            # A sheet of text is left to the workbook's reader, which takes it for notes.
            yield replace(unknown, name=part)


def _text(name: str, text: str, *, markup: bool) -> Sorted:
    for signature, table, reason in _SIGNATURES:
        if re.search(signature, text):
            return Sorted(name, table, reason)
    if re.match(r"\s*(?:\{|\[\s*[{\[\"])", text) or re.search(r"(?i)<html|<!doctype html", text[:2000]):
        return Sorted(name, None, "it is not a table")
    if known := unread_format(text):
        return Sorted(name, None, f"it is {known}, which is not read; ask its sender for CSV or .xlsx", untold=True)
    if markup:
        if re.search(r"(?i)<[\w:]*(?:reading|interval)", text) and re.search(r"(?i)\bk?wh\b|meter", text):
            return Sorted(name, "meters", "it is XML with meter reads")
        return Sorted(name, None, "it is XML of a kind that is not known", untold=True)
    splits = list(_splits(text))
    for rows in splits:
        if found := table_in(rows, name):
            return Sorted(name, *found)
    return _unknown(name, max(splits, key=_rows_of_figures, default=[]))


def _splits(text: str) -> Iterator[Rows]:
    """The first rows, as each separator would part them."""
    for separator in ",\t;|":
        if separator in text:
            with suppress(csv.Error):
                yield list(
                    islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), _HEAD_ROWS)
                )
    lines = [line.strip() for line in text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS]]
    aligned = [re.split(r" {2,}" if "  " in line else " ", line) for line in lines if line]
    # Any sentence splits at its spaces.
    if _rows_of_figures(aligned) * 3 >= len(aligned):
        yield aligned


def _rows_of_figures(rows: Rows) -> int:
    """Counts the rows that are a table's and not a sentence's: several cells, a third of them figures."""
    filled = ([cell for cell in row if cell.strip()] for row in rows)
    return sum(len(row) > 1 and 3 * sum(bool(re.match(r"[-+($ ]*[0-9]", c)) for c in row) >= len(row) for row in filled)


def _unknown(name: str, rows: Rows) -> Sorted:
    if _rows_of_figures(rows) > (0 if name.lower().endswith(_DATA) else len(rows) // 2):
        return Sorted(name, None, "its headings are not those of any table", untold=True)
    return Sorted(name, None, "it holds no table of figures")
