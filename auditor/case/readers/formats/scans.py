"""Recognises the text of a picture or of a scanned page, with the libraries of the `ocr` extra and no network."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple
from unicodedata import normalize

from auditor.case import limits
from auditor.case.readers.formats.documents import Document
from auditor.case.readers.formats.pages import Box, Line, Memory, lines_of
from auditor.case.readers.log import FileLog, library_reading
from auditor.case.readers.spellings.run_together import parted

if TYPE_CHECKING:
    from PIL.Image import Image

INSTALL = (
    'To read scans, install the ocr extra: run pip install ".[ocr]" in the folder of swpa-auditor\'s source, '
    'or pip install "swpa-auditor[ocr] @ git+URL" with the address that it was installed from.'
)
_SCAN_AGAIN = "Scan it again at 200 or 300 dots an inch, as a PDF or PNG file."
# The recogniser shrinks any larger picture to this many pixels along its longer side.
_SIDE = 2000
# Places are scaled so that the page's usual text is this high, as if it were a PDF in points.
_POINTS = 11
_SURE = 0.9

_recognised = Memory[list[Box]](500)


class _Piece(NamedTuple):
    """A run of text that the recogniser found: its corners, clockwise from the top left, and each word's ends."""

    corners: list[complex]
    words: list[tuple[str, float, float]]
    confidence: float

    @property
    def along(self) -> complex:
        return self.corners[1] - self.corners[0] + self.corners[2] - self.corners[3]

    @property
    def height(self) -> float:
        return abs(self.corners[3] - self.corners[0])

    @property
    def letters(self) -> int:
        return sum(len(text) for text, _, _ in self.words)


def is_installed() -> bool:
    return all(map(find_spec, ("rapidocr", "onnxruntime")))


def check_pixels(log: FileLog, count: int) -> None:
    log.within(count, limits.SCAN_PIXELS, "pixels on a page", _SCAN_AGAIN)


def pdf_page_lines(document: Document, numbers: Sequence[int]) -> list[Line]:
    import pypdfium2

    def rendered(number: int) -> "Image":
        with pypdfium2.PdfDocument(document.data) as pdf:
            page = pdf[number - 1]
            picture: Image = page.render(scale=_SIDE / max(page.get_size())).to_pil()
            return picture.convert("RGB")

    with library_reading(document.log, "a PDF", _SCAN_AGAIN):
        return _lines(document, numbers, rendered)


def picture_lines(document: Document) -> list[Line]:
    from PIL import Image

    log = document.log
    with library_reading(log, "a picture", _SCAN_AGAIN), warnings.catch_warnings(action="ignore"):
        try:
            picture = Image.open(io.BytesIO(document.data))
        except Image.DecompressionBombError:
            check_pixels(log, limits.SCAN_PIXELS + 1)
        # The further frames of a camera's picture are previews, and no pages.
        count = getattr(picture, "n_frames", 1) if picture.format == "TIFF" else 1
        for frame in range(min(count, limits.SCAN_PAGES)):
            picture.seek(frame)
            check_pixels(log, picture.width * picture.height)
        return _lines(document, range(1, count + 1), lambda number: _on_paper(picture, number))


def _on_paper(picture: "Image", number: int) -> "Image":
    """One page of a picture, upright and in plain colours on white."""
    from PIL import Image, ImageOps

    picture.seek(number - 1)
    across, down = map(float, picture.info.get("dpi") or (1, 1))
    page = picture.point(lambda value: value / 256) if picture.mode.startswith("I;16") else picture
    page = (ImageOps.exif_transpose(page) or page).convert("RGBA")
    # A fax has half as many dots down the page as across it.
    stretch = across / down if down and 1.5 < across / down < 2.5 else 1
    scale = _SIDE / max(page.width, page.height * stretch)
    page = page.resize((math.ceil(page.width * scale), math.ceil(page.height * stretch * scale)))
    return Image.alpha_composite(Image.new("RGBA", page.size, "white"), page).convert("RGB")


def _lines(document: Document, numbers: Sequence[int], picture_of: Callable[[int], "Image"]) -> list[Line]:
    log = document.log
    log.within(len(numbers), limits.SCAN_PAGES, "scanned pages")
    if not is_installed():
        log.refuse("is a scan or a picture, and the reader of scans is not installed", INSTALL)

    def recognised(number: int) -> list[Box]:
        return _recognised.recall((log.sha256, number), lambda: list(_boxes(_right_way_up(picture_of(number)))))

    try:
        return [line for number in numbers for line in lines_of(number, recognised(number), scanned=True)]
    except ImportError as error:
        log.refuse(f"is a scan, and the reader of scans cannot be loaded ({error})", INSTALL)


@cache
def _recogniser() -> Any:
    import onnxruntime
    from rapidocr import RapidOCR

    # Both would write to the terminal.
    onnxruntime.set_default_logger_severity(4)
    return RapidOCR(params={"Global.log_level": "critical", "Global.text_score": 0})


def _pieces(picture: "Image") -> list[_Piece]:
    darkest, lightest = picture.convert("L").getextrema()
    if darkest == lightest:
        return []
    found = _recogniser()(picture, return_word_box=True, use_cls=False)
    if not getattr(found, "txts", None):
        return []
    return [
        _Piece(
            [complex(x, y) for x, y in corners],
            [(text, float(box[0][0]), float(box[1][0])) for text, _, box in words if text and box],
            float(confidence),
        )
        for corners, words, confidence in zip(found.boxes, found.word_results, found.scores, strict=False)
    ]


def _right_way_up(picture: "Image") -> list[_Piece]:
    """Text on its side stands in tall boxes, and text that is upside down is read with little confidence."""
    pieces = _pieces(picture)
    if sum(piece.height > abs(piece.along) for piece in pieces) * 2 > len(pieces):
        picture = picture.rotate(90, expand=True)
        pieces = _pieces(picture)
    if pieces and _confidence(pieces) < _SURE:
        pieces = max(pieces, _pieces(picture.rotate(180)), key=_confidence)
    return [piece for piece in pieces if piece.words and piece.confidence > 0.5]


def _confidence(pieces: list[_Piece]) -> float:
    return sum(piece.confidence * piece.letters for piece in pieces) / max(sum(piece.letters for piece in pieces), 1)


def _boxes(pieces: list[_Piece]) -> Iterator[Box]:
    if not pieces:
        return
    height = median(piece.height for piece in pieces)
    # Multiplying a place by this levels the page and brings it to points.
    levelling = complex(1, -_slope(pieces, height)) * _POINTS / height
    for piece in pieces:
        centre = sum(piece.corners) / 4
        top = (centre * levelling).imag - _POINTS / 2
        for text, *ends in _respaced(_widened(piece.words, height)):
            left, right = ((complex(end, centre.imag) * levelling).real for end in ends)
            yield Box(text, left, right, top, _POINTS)


def _slope(pieces: list[_Piece], height: float) -> float:
    """The tilt at which the most pieces fall on common lines. Their own edges are too short to give it closely."""
    along = sum(piece.along for piece in pieces)
    rough = along.imag / along.real if along.real else 0
    centres = [sum(piece.corners) / 4 for piece in pieces]

    def agreement(slope: float) -> float:
        levels = sorted(centre.imag - slope * centre.real for centre in centres)
        gaps = (lower - upper for step in (1, 2, 3) for upper, lower in zip(levels, levels[step:], strict=False))
        return sum(max(0, 1 - (3 * gap / height) ** 2) for gap in gaps)

    return max((rough + step / 2000 for step in sorted(range(-30, 31), key=abs)), key=agreement)


def _widened(words: list[tuple[str, float, float]], height: float) -> list[tuple[str, float, float]]:
    """The recogniser places words roughly, so any gap narrower than a line is high is taken for one space."""
    starts = [*(left for _, left, _ in words[1:]), math.inf]
    pairs = zip(words, starts, strict=True)
    return [
        (text, left, max(right, start - height / 5) if start - right < height else right)
        for (text, left, right), start in pairs
    ]


def _respaced(words: list[tuple[str, float, float]]) -> Iterator[tuple[str, float, float]]:
    """The recogniser drops some spaces and adds others. No other character is changed."""
    closed: list[tuple[str, float, float]] = []
    for text, left, right in words:
        text = normalize("NFKC", text)
        if closed and re.search(r"[0-9], [0-9]{3}(?![0-9])|[0-9]\. [0-9]|[0-9] [.,][0-9]", f"{closed[-1][0]} {text}"):
            before, left, _ = closed.pop()
            text = before + text
        closed.append((text, left, right))
    for text, left, right in closed:
        step = (right - left) / len(text)
        start = 0
        for part in parted(text):
            yield part, left + step * start, left + step * (start + len(part))
            start += len(part)
