"""Takes out what a printer, a scanner or a web page adds to a text."""

import re
import unicodedata
from collections import Counter

from auditor.rulebook.texts.plain_text import plain_lines

_BEFORE_COMPOSING = (
    # Footnote marks would otherwise join the figure or the name before them.
    (r"<sup>\d{1,2}</sup>|\^\{[\d*]{1,4}\}|\\\d{1,2}\\|\[\d{1,2}\]|[¹²³⁴⁵⁶⁷⁸⁹]", " "),
    (r"[\u2010-\u2015\u2212]|(?<=\w)--(?=\w)", "-"),
    (r"\u00ad\n", "-\n"),
    (r"[\u00ad\u200b\ufeff]", ""),
    (r"[“”]|``|''|\u2018\u2018|’’", '"'),
    (r"[\u2018’`]", "'"),
)
_AFTER_COMPOSING = (
    ("\u2044", "/"),
    (r"\\(\d/\d)\\", r"\1"),
    (r"\[plusmn\]|<plus-minus>", "±"),
    (r"\[divide\]|<divide>", "÷"),
    (r"(?<=\$\.)\n(?=\d)", ""),
    (r"(?<=[A-Za-z])(?<!-or)- ?\n(?=\w)", "-"),
    (r"&amp;|\\&", "&"),
    (r"\.{4,}|-{4,}|_{4,}", " "),
    (r"\[\[Page \d+\]\]|Start Printed Page \d+|\( ?printed page \d+\)", ""),
    (r"\[GRAPHIC\] ?\[TIFF OMITTED\] ?\S*", ""),
    (r"(?m)^.{0,20}Federal Register ?/ ?Vol\..*$", ""),
    (r"(?m)VerDate .*$|^.{0,30} on \w{8,} with [A-Z].{0,20}$|^.{0,120}\\FR\\FM\\.*$", ""),
    (r"(?m)^BILLING CODE \S+-[PC]\s*$", ""),
    (r"(?m)^ ?(?:Rate Schedule \S+[ ,|-]*)?Page \d+(?: of \d+)?(?:[ ,|-]*Rate Schedule \S+)? ?$", ""),
)
_PAGE_NUMBER = re.compile(r"\W{0,2}\d{1,5}(?: ?(?:/|of) ?\d{1,3})?[ -]*")
_EDGE_LINES = 2


def without_printers_marks(text: str) -> str:
    text = _without_running_heads(text)
    for pattern, plain in _BEFORE_COMPOSING:
        text = re.sub(pattern, plain, text)
    text = unicodedata.normalize("NFKC", text)
    # A run of spaces that long is padding, and would only slow the patterns.
    text = re.sub(r"[ ]{2,}", " ", text)
    for pattern, plain in _AFTER_COMPOSING:
        text = re.sub(pattern, plain, text)
    return text


def without_markup(text: str) -> str:
    """Also without the footnote that names the superseded schedule, which falls in the middle of some section."""
    return "\n".join(plain_lines(text))


def _without_running_heads(text: str) -> str:
    """Without page numbers, and the lines that open or close most pages."""
    pages = [page.strip().split("\n") for page in text.split("\f")]
    if len(pages) == 1:
        return text
    edges = Counter(shape for lines in pages for shape in {_shape(lines[at]) for at in _edges(lines)})
    running = {shape for shape, count in edges.items() if count > max(2, len(pages) // 2)}
    seen: set[str] = set()
    for lines in pages:
        for at in _edges(lines):
            line = lines[at].strip()
            # The first of a running title may be the schedule's own.
            is_title = line.isupper() and line not in seen
            seen.add(line)
            if _PAGE_NUMBER.fullmatch(line) or (_shape(line) in running and not is_title and "$" not in line):
                lines[at] = "\0"
    return "\n".join(line for lines in pages for line in lines if line != "\0")


def _edges(lines: list[str]) -> list[int]:
    return [at for at in range(len(lines)) if at < _EDGE_LINES or at >= len(lines) - _EDGE_LINES]


def _shape(line: str) -> str:
    return re.sub(r"\d+", "0", line.strip())
