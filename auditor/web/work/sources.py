"""Shows the place in a user's file that a finding rests on, opened as the readers open it and within their limits."""

import csv
import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from auditor.case.readers.formats.documents import Document, Opener, decoded
from auditor.case.readers.formats.pdf_text import check_unpacked
from auditor.case.readers.formats.scans import check_pixels
from auditor.case.readers.formats.workbook import workbook_sheets
from auditor.case.readers.log import Journal, Unreadable, library_reading
from auditor.case.readers.settings import NO_SETTINGS
from auditor.core.errors import InputError, Problem
from auditor.core.source import Source
from auditor.web.work.library import CaseFiles
from auditor.web.work.progress import Board

if TYPE_CHECKING:
    from PIL.Image import Image

_ROWS_AT_HEAD = 3
_ROWS_AROUND = 4
_MOST_ROWS = 800
_MOST_COLUMNS = 60
_MOST_LETTERS = 400
_PICTURE_PIXELS = 1400


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_marked: bool


class Excerpt(NamedTuple):
    """Some of the `length` rows of a file, or else one `page` of the `length` that a PDF or a scan has."""

    rows: list[Row]
    length: int = 0
    page: int = 0


def excerpt(board: Board, case: CaseFiles, file: str, source: Source) -> Excerpt:
    board.start("Opening the file")
    with _explained(source):
        return _excerpt(_opened(case, file, source), source)


def _excerpt(document: Document, source: Source) -> Excerpt:
    if document.kind in ("pdf", "picture"):
        return Excerpt([], _pictured(document, source.page)[1], source.page)
    if document.kind == "workbook":
        sheets = workbook_sheets(document)
        columns = sheets.get(source.file.removeprefix(f"{document.log.name}/")) or next(iter(sheets.values()), [])
        length = len(columns[0]) if columns else 0
        numbers, marked = _numbers(source, length)
        rows = [[column[number - 1] for column in columns[:_MOST_COLUMNS]] for number in numbers]
    else:
        lines = decoded(document).rstrip("\n").split("\n")
        length = len(lines)
        numbers, marked = _numbers(source, length)
        rows = [[lines[number - 1][: _MOST_LETTERS * _MOST_COLUMNS]] for number in numbers]
        if document.kind == "text" and not source.file.lower().endswith(".toml"):
            separator = max(",\t;|", key="".join(line for (line,) in rows).count)
            rows = [next(csv.reader(row, delimiter=separator), [])[:_MOST_COLUMNS] for row in rows]
    shown = zip(numbers, rows, strict=True)
    return Excerpt([Row(n, [cell[:_MOST_LETTERS] for cell in row], n in marked) for n, row in shown], length)


def _numbers(source: Source, length: int) -> tuple[list[int], range]:
    """The rows to show, and those among them that the source names."""
    if not (marked := source.rows):
        return list(range(1, min(length, _MOST_ROWS) + 1)), range(0)
    first = marked[0]
    last = marked[-1]
    around = range(max(first - _ROWS_AROUND, 1), min(last + _ROWS_AROUND, first + _MOST_ROWS, length) + 1)
    return sorted({*range(1, min(_ROWS_AT_HEAD, length) + 1), *around}), marked


def picture(board: Board, case: CaseFiles, file: str, source: Source) -> bytes:
    """A page of a PDF or of a scan, as a PNG."""
    stream = io.BytesIO()
    with _explained(source):
        _pictured(_opened(case, file, source), source.page)[0].save(stream, "PNG")
    return stream.getvalue()


def _pictured(document: Document, number: int) -> tuple["Image", int]:
    """The page, and how many there are."""
    import pypdfium2
    from PIL import Image, ImageOps

    with library_reading(document.log, "a picture", ""):
        if document.kind == "pdf":
            check_unpacked(document.log, document.data)
            with pypdfium2.PdfDocument(document.data) as pdf:
                page = pdf[number - 1]
                return page.render(scale=_PICTURE_PIXELS / max(page.get_size())).to_pil().convert("RGB"), len(pdf)
        scan = Image.open(io.BytesIO(document.data))
        scan.seek(number - 1)
        check_pixels(document.log, scan.width * scan.height)
        upright = ImageOps.exif_transpose(scan).convert("RGBA")
        upright.thumbnail((_PICTURE_PIXELS, _PICTURE_PIXELS))
        return upright, getattr(scan, "n_frames", 1)


def _opened(case: CaseFiles, file: str, source: Source) -> Document:
    found: list[Document] = []

    def take(document: Document) -> None:
        if not found and (document.log.name == file or f"{source.file}/".startswith(f"{document.log.name}/")):
            found.append(document)

    Opener(Journal(NO_SETTINGS), "meters", take).open_all(case.path, [case.path / file])
    return found[0]


@contextmanager
def _explained(source: Source) -> Iterator[None]:
    try:
        yield
    except (Unreadable, IndexError, csv.Error):
        raise InputError(
            [Problem(source.file, "", "cannot be shown here", "Open it from the case's folder.")]
        ) from None
