"""Turns an official text, scanned or marked up, into plain lines, and wrapped lines into paragraphs."""

import re
from collections.abc import Iterable

from auditor.core.text import printable

_PAGE_BREAK = re.compile(r"\[text missing in this copy\]|\f")
_RUNNING_HEAD = re.compile(r"(?m)(?:^.{0,8}Schedule \S+[ \t]*\n\s*)?^[ \t]*Page \d+ of \d+[ \t]*$")
# The first page's footnote falls in the middle of whatever section is running.
_FOOTNOTE = re.compile(r"(?im)^.{0,30}\bRa.e Schedules? \S.{0,30}$")
_SUPERSEDES = re.compile(r"(?i)su.{0,4}ers.{0,6}des")
_LAST_PAGE_NUMBER = re.compile(r"\n\s*\n\d{1,3}\s*\Z")
_DOLLAR = "\ue000"
_MARKUP = tuple(
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"\\\$", _DOLLAR),
        # Before a figure it is a dollar sign, even where a converter has lost the backslash.
        (r"\$(?=\.?\d)", _DOLLAR),
        (r"\$\$", ""),
        (r"\$([^$\n]*\\[^$\n]*)\$", r"\1"),
        (_DOLLAR, "$"),
        (r"\\text\{([^{}]*)\}", r"\1"),
        (r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2"),
        (r"\\sqrt\{([^{}]*)\}", r"√\1"),
        (r"_\{([^{}]*)\}", r" \1"),
        (r"\\times", "×"),
        (r"\\div", "÷"),
        (r"\\pm", "±"),
        (r"\\ ", " "),
        (r"\^2", "²"),
        (r"<sup>1</sup>", "¹"),
        (r" ?<sup>|</sup>|</?[bi]>|\*+", ""),
        (r"(?m)^[ \t]*(?:#+|-)[ \t]+", ""),
    )
)

# A scan's lines are wrapped at about 90 characters, and at less where they are indented.
_FULL_LINE = 55
_OWN_LINE = re.compile(r"[({]?[a-z0-9][)}] |\w+(?: \w+)? ?=|[A-Z]\w+(?::|ly rate)|(?:March|January), |\d+/\d+/\d+")
_COLUMNS = re.compile(r" \| |^\d+/\d+/\d+|^\w+(?::| rate) \$.*\$")


def plain_lines(text: str) -> list[str]:
    """The lines without markup or page furniture. A page break leaves an empty line."""
    text = _PAGE_BREAK.sub("\n", text.replace("\r\n", "\n").replace("\r", "\n"))
    for pattern, plain in _MARKUP:
        text = pattern.sub(plain, text)
    text = _FOOTNOTE.sub(lambda line: "" if _SUPERSEDES.search(line[0]) else line[0], _RUNNING_HEAD.sub("", text))
    lines = (_tidy(line) for line in _LAST_PAGE_NUMBER.sub("", text).split("\n"))
    return [line if re.search(r"\w", line) else "" for line in lines]


def _tidy(line: str) -> str:
    cells = re.sub(r"\s*\t=\t\s*", " = ", line).strip().split("\t")
    return " ".join(printable(" | ".join(cells)).split())


def paragraphs(lines: Iterable[str]) -> list[str]:
    """Joins the lines that only wrapping or a page break parted. Tables, lists and formulas keep theirs."""
    joined: list[str] = []
    last = ""
    after_gap = False
    in_columns = False
    for line in lines:
        if not line:
            after_gap = True
            continue
        in_columns = bool(_COLUMNS.search(line)) or (in_columns and (not after_gap or line[0].islower()))
        if not in_columns and not _COLUMNS.search(last) and _continues(last, line, after_gap):
            joined[-1] += line if re.search(r"\w-$", last) else f" {line}"
        else:
            joined.append(line)
        last = line
        after_gap = False
    return joined


def _continues(last: str, line: str, after_gap: bool) -> bool:
    if len(last) < _FULL_LINE or _OWN_LINE.match(line) or last.endswith(":"):
        return False
    finished = after_gap and re.search(r"(?:[.;\d)\"”]|; and|, or)$", last)
    return not (finished or (line.isupper() and " " in line))
