"""The text of a PDF. A page that is only a picture is read as a scan."""

import io
import logging
import math
import re
import zlib
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from auditor.case import limits
from auditor.case.readers.formats import scans
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.formats.pages import Box, Line, Memory, lines_of
from auditor.case.readers.log import FileLog, library_reading

if TYPE_CHECKING:
    from pdfplumber.page import Page

Character = dict[str, Any]

_CURE = "Obtain the bill as it was first made, or type its lines into a CSV file."
# A scanner or a clerk may stamp this many words on a picture of a page.
_STAMPED_WORDS = 30
# A page with no text and this many curves has its letters drawn as outlines.
_OUTLINES = 50
# Cells that crowd each other are told apart by a rule within this many points of the text.
_PADDING = 15


class _Page(NamedTuple):
    """`boxes` is None for a picture. They are `recognised` if a scanner made them from one."""

    number: int
    boxes: list[Box] | None
    recognised: bool = False


_read = Memory[list[_Page]](250)


def printed_lines(document: Document) -> list[Line]:
    """The lines of a PDF or of a picture, page by page. There is at least one."""
    lines = scans.picture_lines(document) if document.kind == "picture" else _pdf_lines(document)
    if not lines:
        document.log.refuse("is blank, or a scan in which no text can be made out", _CURE)
    return lines


def _pdf_lines(document: Document) -> list[Line]:
    log = document.log
    pages = _read.recall(log.sha256, lambda: _pages(document))
    lines = [line for page in pages for line in lines_of(page.number, page.boxes or (), scanned=page.recognised)]
    pictures = [page.number for page in pages if page.boxes is None]
    if pictures and lines and not scans.is_installed():
        for number in pictures:
            log.assume(f"Page {number} is a scan, and is not read. {scans.INSTALL}")
    elif pictures:
        lines += scans.pdf_page_lines(document, pictures)
    return sorted(lines, key=lambda line: line.page)


def _pages(document: Document) -> list[_Page]:
    import pdfplumber
    from pdfminer.pdfpage import PDFPage
    from pdfminer.pdftypes import stream_value

    log = document.log
    # They would report each oddity of a damaged file on the terminal.
    for library in ("pdfminer", "pdfplumber", "pypdfium2"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    check_unpacked(log, document.data)
    pages: list[_Page] = []
    content = 0
    with library_reading(log, "a PDF", _CURE):
        pdf = pdfplumber.open(io.BytesIO(document.data), unicode_norm="NFKC")
        for count, each in enumerate(PDFPage.create_pages(pdf.doc), 1):
            log.within(count, limits.PDF_PAGES, "pages")
            content += sum(len(stream_value(stream).get_data()) for stream in each.contents)
            log.within(content, limits.PDF_CONTENT_BYTES, "bytes of text and drawing")
        for page in pdf.pages:
            boxes = [*_words(page), *_form_fields(page)]
            if _is_picture(page, boxes):
                scans.check_pixels(log, sum(math.prod(image["srcsize"]) for image in page.images))
                pages.append(_Page(page.page_number, None))
            else:
                recognised = _pictured_share(page) > 0.5 and _has_hidden_text(document.data, page.page_number)
                pages.append(_Page(page.page_number, boxes, recognised))
            page.close()
    return pages


def _pictured_share(page: "Page") -> float:
    return float(sum(image["width"] * image["height"] for image in page.images) / max(page.width * page.height, 1))


def _is_picture(page: "Page", boxes: list[Box]) -> bool:
    if not boxes:
        return bool(page.images) or len(page.curves) > _OUTLINES
    if sum("(cid:" in box.text for box in boxes) * 2 > len(boxes):
        # Its font does not say which letters it draws.
        return True
    priced = sum(bool(re.search(r"[0-9]\.[0-9]{2}\b", box.text)) for box in boxes) > 1
    return len(boxes) < _STAMPED_WORDS and not priced and _pictured_share(page) > 0.25


def _has_hidden_text(data: bytes, number: int) -> bool:
    """A scanner that recognises text makes it invisible, or puts it under the picture. It may have misread it."""
    import pypdfium2
    from pypdfium2 import raw

    with pypdfium2.PdfDocument(data) as pdf:
        page = pdf[number - 1]
        for each in reversed(list(page.get_objects([raw.FPDF_PAGEOBJ_TEXT, raw.FPDF_PAGEOBJ_IMAGE]))):
            if each.type == raw.FPDF_PAGEOBJ_IMAGE:
                left, bottom, right, top = each.get_bounds()
                if (right - left) * (top - bottom) * 2 > math.prod(page.get_size()):
                    return True
            else:
                return bool(raw.FPDFTextObj_GetTextRenderMode(each.raw) == raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    return False


def _words(page: "Page") -> Iterator[Box]:
    from pdfplumber.utils.text import extract_words

    left, top, right, bottom = page.bbox
    # What lies beyond the page's edge is not printed.
    printed = [each for each in page.chars if left <= each["x1"] and each["x0"] < right]
    turns = Counter(map(_quarter_turns, printed))
    del turns[None]
    usual = max(turns, key=turns.__getitem__, default=0) or 0
    # A watermark across the page, or a note up its margin, is no part of any line.
    level = [_upright(each, usual, right, bottom - top) for each in printed if _quarter_turns(each) == usual]
    rules = [] if usual else sorted((edge["x0"], edge["top"], edge["bottom"]) for edge in page.vertical_edges)
    for word in extract_words(
        list(_without_footnote_marks(_struck_once(level))), x_tolerance_ratio=0.15, return_chars=True
    ):
        bold = "bold" in str(word["chars"][0]["fontname"]).lower()
        near = rules[bisect(rules, (word["x0"] - _PADDING,)) : bisect(rules, (word["x0"],))]
        rule = max((x for x, upper, lower in near if upper < (word["top"] + word["bottom"]) / 2 < lower), default=0)
        yield Box(word["text"], word["x0"], word["x1"], word["top"], word["bottom"] - word["top"], bold, rule)


def _quarter_turns(character: Character) -> int | None:
    """How far it is turned against the clock. None if it is aslant."""
    across, up = character["matrix"][:2]
    turns = math.atan2(up, across) / (math.pi / 2)
    return round(turns) % 4 if abs(turns - round(turns)) < 0.07 else None


def _upright(character: Character, turns: int, width: float, height: float) -> Character:
    """Where it stands once the page is turned so that it can be read."""
    left, right, top, bottom = (character[side] for side in ("x0", "x1", "top", "bottom"))
    for _ in range(turns):
        left, right, top, bottom = height - bottom, height - top, left, right
        width, height = height, width
    places = {"x0": left, "x1": right, "top": top, "doctop": top, "bottom": bottom, "size": bottom - top}
    return character | places | {"upright": True}


def _struck_once(characters: list[Character]) -> Iterator[Character]:
    """Text that is printed again a hair apart, to look bold, counts once."""
    seen = defaultdict[tuple[str, int, int], list[Character]](list)
    for each in characters:
        across = round(each["x0"] / 4)
        down = round(each["top"] / 4)
        near = (
            other
            for x in (-1, 0, 1)
            for y in (-1, 0, 1)
            for other in seen.get((each["text"], across + x, down + y), ())
        )
        reach = 0.5 * (each["x1"] - each["x0"])
        if not any(abs(other["x0"] - each["x0"]) <= reach and abs(other["top"] - each["top"]) < 2 for other in near):
            seen[each["text"], across, down].append(each)
            yield each


def _without_footnote_marks(characters: Iterable[Character]) -> Iterator[Character]:
    """A small raised figure would otherwise become a digit of the amount before it."""
    last: Character | None = None
    for each in characters:
        small = last and 0 < each["size"] < 0.95 * last["size"] and abs(each["x0"] - last["x1"]) < last["size"] / 2
        if not (last and small and 0.2 < (last["bottom"] - each["bottom"]) / last["size"] < 0.8):
            last = each
            yield each


def _form_fields(page: "Page") -> Iterator[Box]:
    """What was typed into a form is kept beside the page's text."""
    from pdfminer.pdftypes import resolve1
    from pdfminer.utils import decode_text

    for field in map(resolve1, resolve1(page.page_obj.annots) or ()):
        value = resolve1(field.get("V")) if isinstance(field, dict) and "Rect" in field else None
        if not isinstance(value, bytes):
            continue
        left, low, right, high = map(resolve1, resolve1(field["Rect"]))
        texts = decode_text(value).splitlines()
        for row, text in enumerate(texts):
            top = page.height - max(low, high) + (abs(high - low) / 2 - 5 if len(texts) == 1 else 12 * row)
            step = min(5, abs(right - left) / max(len(text), 1))
            start = max(left, right) - step * len(text) if resolve1(field.get("Q")) == 2 else min(left, right)
            for word in re.finditer(r"\S+", text):
                yield Box(word[0], start + step * word.start(), start + step * word.end(), top, 10)


def check_unpacked(log: FileLog, data: bytes) -> None:
    """The library unpacks a stream whole, so each is first measured a piece at a time."""
    total = 0
    view = memoryview(data)
    for found in re.finditer(rb"(?<!end)stream\r?\n", data):
        dictionary = data[max(found.start() - 400, 0) : found.start()].rpartition(b" obj")[2]
        if b"/Image" in dictionary.replace(b"/ImageB", b""):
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
