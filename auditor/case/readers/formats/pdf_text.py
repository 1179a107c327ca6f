"""The text of a PDF, as lines of phrases with their places on the page."""

import io
import logging
import re
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from auditor.case import limits
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.log import FileLog, library_reading

TYPE_IT = "Obtain the bill as it was first made, or type its lines into a CSV file."


class Word(NamedTuple):
    text: str
    left: float
    right: float


class Line(NamedTuple):
    """`top` and `height` are in points. Words that stand as close as those of a sentence make one phrase."""

    page: int
    number: int
    top: float
    height: float
    phrases: list[list[Word]]
    bold: bool = False

    @property
    def text(self) -> str:
        return " ".join(word.text for phrase in self.phrases for word in phrase)


def joined(words: list[Word]) -> Word:
    return Word(" ".join(word.text for word in words), min(w.left for w in words), max(w.right for w in words))


def pdf_lines(document: Document) -> list[Line]:
    import pdfplumber
    from pdfminer.pdfpage import PDFPage
    from pdfminer.pdftypes import stream_value

    log = document.log
    # It would report each oddity of a damaged file on the terminal.
    logging.getLogger("pdfminer").setLevel(logging.CRITICAL)
    _check_unpacked(log, document.data)
    lines: list[Line] = []
    pictures, content = [], 0
    with library_reading(log, "a PDF", TYPE_IT):
        pdf = pdfplumber.open(io.BytesIO(document.data), unicode_norm="NFKC")
        for count, each in enumerate(PDFPage.create_pages(pdf.doc), 1):
            log.within(count, limits.PDF_PAGES, "pages")
            content += sum(len(stream_value(stream).get_data()) for stream in each.contents)
            log.within(content, limits.PDF_CONTENT_BYTES, "bytes of text and drawing")
        for page in pdf.pages:
            words = [word for word in page.extract_words(x_tolerance_ratio=0.15, return_chars=True) if _level(word)]
            # What lies beyond the page's edge is not printed.
            lines += _lines(page.page_number, [word for word in words if word["x0"] < page.bbox[2]])
            pictures += [page.page_number] * (not words and bool(page.images))
            page.close()
    if not lines or sum("(cid:" in line.text for line in lines) * 2 > len(lines):
        log.refuse("is a scan, with no text layer that can be read", TYPE_IT)
    for number in pictures:
        log.assume(f"Page {number} is a scan, and is not read.")
    return lines


def _level(word: dict[str, Any]) -> bool:
    """A watermark across the page is no part of any line."""
    across, up = word["chars"][0]["matrix"][:2]
    return bool(abs(up) <= abs(across) / 10)


def _check_unpacked(log: FileLog, data: bytes) -> None:
    """The library unpacks a stream whole, so each is first measured a piece at a time."""
    total, view = 0, memoryview(data)
    for found in re.finditer(rb"(?<!end)stream\r?\n", data):
        if b"/Image" in data[max(found.start() - 400, 0) : found.start()].rpartition(b" obj")[2].replace(
            b"/ImageB", b""
        ):
            continue
        unpacker = zlib.decompressobj()
        try:
            for start in range(found.end(), len(data), 1 << 14):
                total += len(unpacker.decompress(view[start : start + (1 << 14)]))
                log.within(total, limits.PDF_UNPACKED_BYTES, "bytes once unpacked")
                if unpacker.eof:
                    break
        except zlib.error:
            continue


def _lines(page: int, words: list[dict[str, Any]]) -> Iterator[Line]:
    rows: list[list[dict[str, Any]]] = []
    for each in sorted(words, key=_middle):
        if rows and _middle(each) - _middle(rows[-1][0]) < 0.4 * min(_height(each), _height(rows[-1][0])):
            rows[-1].append(each)
        else:
            rows.append([each])
    for number, row in enumerate(rows, 1):
        phrases: list[list[Word]] = []
        height = max(map(_height, row))
        # Wider than one space, also in a typewriter face.
        space = 1.3 * sum(word["x1"] - word["x0"] for word in row) / max(sum(len(word["text"]) for word in row), 1)
        for each in sorted(row, key=lambda word: word["x0"]):
            word, last = Word(each["text"], each["x0"], each["x1"]), phrases[-1][-1] if phrases else None
            if last and last.text == word.text and word.left < last.right - 1:
                # Printed twice, to look bold.
                continue
            if last and (word.left - last.right < space or last.text in ("$", "($", "-$")):
                phrases[-1].append(word)
            else:
                phrases.append([word])
        bold = all("bold" in str(word["chars"][0]["fontname"]).lower() for word in row)
        yield Line(page, number, min(word["top"] for word in row), height, phrases, bold)


def _middle(word: dict[str, Any]) -> float:
    return float(word["top"] + word["bottom"]) / 2


def _height(word: dict[str, Any]) -> float:
    return float(word["bottom"] - word["top"])
