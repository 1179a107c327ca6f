"""The text of a file: plain, PDF, or the Federal Register's HTML or XML. A form feed parts the pages of a PDF."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from auditor.case.limits import PDF_UNPACKED_BYTES
from auditor.core.errors import InputError, Problem
from auditor.rulebook.texts.folder import decoded

if TYPE_CHECKING:
    from lxml.etree import _Element

MOST_BYTES = 50_000_000
MOST_CHARACTERS = 5_000_000
MOST_PAGES = 200
_SMALLER = "Download the one notice or schedule, not the whole issue of the Federal Register."
_FORMATS = "Give the schedule as text, as a PDF, or as the Federal Register's HTML or XML."

_MARKED_UP = re.compile(r"\s*<(?:[?!]|(?!(?:b|i|sup)>)[a-z][\w:]*[\s>])", re.IGNORECASE)
_UNSEEN = frozenset({"script", "style", "head", "nav", "noscript", "button", "prtpage", "ftref", "gph"})
_RAISED = frozenset({"sup", "su"})
_CELLS = frozenset({"td", "th", "ent", "ched"})
_INLINE = frozenset({"a", "b", "e", "em", "font", "fr", "i", "small", "span", "strong", "sub", "u", *_RAISED})


def file_text(path: Path) -> str:
    data = _content(path)
    if b"%PDF-" in data[:1024]:
        text = _pdf_text(path, data)
    else:
        text = decoded(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
        if "\0" in text:
            _refuse(path, "is not a kind of file that can be imported", _FORMATS)
    if len(text) > MOST_CHARACTERS:
        _refuse(path, f"has more than the limit of {MOST_CHARACTERS:,} characters", _SMALLER)
    return _markup_text(path, text) if _MARKED_UP.match(text) else text


def _refuse(path: Path, message: str, cure: str) -> NoReturn:
    raise InputError([Problem(str(path), "", message, cure)]) from None


def _content(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            _refuse(path, "is not a file", "Name the file that holds the official text.")
        if path.stat().st_size > MOST_BYTES:
            _refuse(path, f"has more than the limit of {MOST_BYTES:,} bytes", _SMALLER)
        return path.read_bytes()
    except OSError as error:
        _refuse(path, f"cannot be read ({error.strerror})", "Check the path.")


def _pdf_text(path: Path, data: bytes) -> str:
    """In the order in which it was set, which follows the Federal Register's three columns and the rows of a table."""
    import pypdfium2

    from auditor.case.readers.formats.pdf_text import check_unpacked
    from auditor.case.readers.log import Journal, Unreadable
    from auditor.case.readers.settings import NO_SETTINGS

    pages: list[str] = []
    try:
        check_unpacked(Journal(NO_SETTINGS).open(path.name, ""), data)
        with pypdfium2.PdfDocument(data) as pdf:
            if len(pdf) > MOST_PAGES:
                _refuse(path, f"has more than the limit of {MOST_PAGES} pages", _SMALLER)
            for page in pdf:
                pages.append(page.get_textpage().get_text_range())
                if sum(map(len, pages)) > MOST_CHARACTERS:
                    break
    except Unreadable:
        _refuse(path, f"unpacks to more than the limit of {PDF_UNPACKED_BYTES:,} bytes", _SMALLER)
    except pypdfium2.PdfiumError:
        _refuse(path, "cannot be read as a PDF: it is damaged, cut short or locked", "Download it again.")
    # The library marks a hyphen that ends a line, and leaves out the line's end.
    text = re.sub("[\x02\ufffe]", "-\n", "\f".join(pages).replace("\r\n", "\n"))
    if not re.search(r"[A-Za-z]{3}", text):
        cure = "Download the notice as text or HTML, or have a PDF program recognise the text first."
        _refuse(path, "is a scan, with no text that can be read", cure)
    return text


def _markup_text(path: Path, text: str) -> str:
    """No entity is expanded and nothing is fetched. A broken tag is passed over, as a browser would."""
    from lxml import etree

    source = re.sub(r"^\s*<\?xml[^>]*\?>", "", text).encode("utf-8", "replace")
    parser: etree.XMLParser | etree.HTMLParser
    if re.search(r"<(?:NOTICE|RULE|PRORULE|FEDREG|SUPLINF)\b", text):
        parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True)
    else:
        parser = etree.HTMLParser(encoding="utf-8", no_network=True)
    try:
        root = etree.fromstring(source, parser)
    except etree.XMLSyntaxError:
        root = None
    if root is None:
        _refuse(path, "cannot be read as HTML or XML", "It may be cut short; download it again.")
    return _element_text(root, preformatted=False)


def _element_text(element: "_Element", *, preformatted: bool) -> str:
    name = element.tag.rpartition("}")[2].lower() if isinstance(element.tag, str) else "script"
    if name in _UNSEEN:
        return ""
    preformatted = preformatted or name == "pre"

    def spaced(words: str | None) -> str:
        return (words or "") if preformatted else re.sub(r"\s+", " ", words or "")

    inner = spaced(element.text)
    for child in element:
        inner += _element_text(child, preformatted=preformatted) + spaced(child.tail)
    # The Federal Register's XML sets a footnote's mark in typeface 51.
    is_raised = name in _RAISED or element.get("T") == "51"
    if is_raised and re.fullmatch(r"[\s\[]*\d{1,2}[\s\]]*", inner):
        return " "
    if name in _CELLS:
        return f"{' '.join(inner.split())}\t"
    if name == "br":
        return "\n"
    return inner if name in _INLINE else f"\n{inner}\n"
