"""Divides a schedule's text at its headings, however its lines are wrapped."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from auditor.rulebook.texts.outline import letters, likeness

_NUMBER = re.compile(r"(?:(?<=\s)|^)(?:Section |§ ?)?(\d\d?(?:\.\d\d?){0,5})(\.?)\s+(?=[A-Z\"(])")
_REFERENCE = re.compile(r"(?i)(?:sections?|§|\d,? (?:and|or|through|to)|[$=×+])\s*$")
_LETTER = re.compile(r"^(?:[({]{0,2}[^\s\d]?[)}\]]|1\]|\(\S)(?: -)? |^f (?=[A-Z])|^[^\w\"]+")
_MINOR = frozenset({"a", "an", "and", "at", "be", "by", "for", "from", "in", "of", "on", "or", "the", "this", "to"})
_MINOR_IN_TITLES = _MINOR | {"under", "with", "per", "non"}
# The heads of tables, and words that lead into a list.
_NO_HEADING = re.compile(
    r"(?i)(?:month|week|dai|hour)ly\W*$|(?:where|provided|customer)\W*$|.*\b(?:rate per |months associated)"
    r"|service increment|january|march|year\b"
)
_DEFINING = re.compile(r"\s*(?:is|means|maintains|provides|corrects)\b")
_APPENDIX = re.compile(r"(?im)^(?:appendix|attachment|exhibit) \w{1,3}\b.{0,80}$")
_MOST_NUMBERS = 1500
_MOST_WORDS = 28
_LONGEST_PARAGRAPH = 3000
# A later section may skip this many numbers, where some were taken out.
_MOST_SKIPPED = 3


@dataclass(frozen=True)
class Division:
    """A heading and the text under it. An item of a list has a number and no heading."""

    number: str
    heading: str
    body: str
    # Whether it was taken for a heading by its looks alone.
    by_looks: bool = False


def divisions(text: str, unnumbered: Collection[str], numbered: Collection[str]) -> list[Division]:
    """`unnumbered` and `numbered` are the headings of the known schedules. A scan's slips in the first are mended."""
    marks = _numbers(text)
    ends = [*(mark.start() for mark in marks[1:]), len(text)]
    known = {letters(heading) for heading in numbered}
    found = [_numbered(mark[1], text[mark.end() : end], known) for mark, end in zip(marks, ends, strict=False)]
    if sum("." in each.number or bool(each.heading) for each in found) < 3:
        return _unnumbered(text, unnumbered)
    last = found.pop()
    appendix = _APPENDIX.search(last.body)
    found.append(replace(last, body=last.body[: appendix.start()]) if appendix else last)
    if appendix:
        found.append(Division("", appendix[0], last.body[appendix.end() :]))
    return [*_unnumbered(text[: marks[0].start()], unnumbered), *found]


def _numbers(text: str) -> list[re.Match[str]]:
    """The longest run of numbers in sequence, which leaves out cross-references and wrapped figures."""
    marks = [mark for mark in _NUMBER.finditer(text) if _could_number(mark, text)][:_MOST_NUMBERS]
    numbers = [tuple(map(int, mark[1].split("."))) for mark in marks]
    runs: list[list[int]] = []
    for at, number in enumerate(numbers):
        before = (runs[earlier] for earlier in range(at) if _follows(number, numbers[earlier]))
        runs.append([*max(before, key=len, default=[]), at])
    longest = max(runs, key=len, default=[])
    taken = {numbers[at] for at in longest}
    # A heading on a line of its own counts even where its number is out of order.
    strays = {
        numbers[at]: at
        for at, mark in enumerate(marks)
        if numbers[at] not in taken and "." in mark[1] and _begins_line(mark, text) and _is_title(_line(text, mark))
    }
    return [marks[at] for at in sorted([*longest, *strays.values()])]


def _could_number(mark: re.Match[str], text: str) -> bool:
    before = text[max(0, mark.start() - 30) : mark.start()]
    if _REFERENCE.search(before) or mark[1].startswith("0"):
        return False
    if not mark[0][0].isdigit():
        # A sentence may end with "Section 2.4." at the start of a line.
        return _begins_line(mark, text) and "\n" not in mark[0] and _is_title(_line(text, mark))
    if _begins_line(mark, text):
        return bool(mark[2]) or "." in mark[1]
    return bool(mark[2]) and ("." in mark[1] or before.rstrip().endswith("."))


def _begins_line(mark: re.Match[str], text: str) -> bool:
    return mark.start() == 0 or text[mark.start() - 1] == "\n"


def _line(text: str, mark: re.Match[str]) -> str:
    return text[mark.end() : mark.end() + 300].partition("\n")[0]


def _follows(number: tuple[int, ...], earlier: tuple[int, ...]) -> bool:
    for at, part in enumerate(number):
        before = earlier[at] if at < len(earlier) else 0
        if part != before:
            return 0 < part - before <= _MOST_SKIPPED + 1 and all(each <= 2 for each in number[at + 1 :])
    return False


def _numbered(number: str, text: str, known: Collection[str]) -> Division:
    known_size = _known_size(text, known)
    size = max(known_size, _title_size(text))
    if known_size and not _is_wrapped(text, known_size, size):
        size = known_size
    return Division(number, " ".join(text[:size].split()).strip(" .:"), text[size:].lstrip(" .:\n"))


def _is_wrapped(text: str, size: int, longer: int) -> bool:
    """Whether the words after a known heading belong to it, as more of the same line or as a short next line."""
    rest = text[size:longer]
    if _NO_HEADING.match(rest.strip()):
        return False
    return bool(rest.strip(" .:")) and (rest[0] != "\n" or len(rest.split()) <= 2 or rest.split()[0] in _MINOR)


def _known_size(text: str, known: Collection[str]) -> int:
    """The length of the longest known heading that the text begins with."""
    ends = [word.end() for word in re.finditer(r"\S+", text[:300]) if letters(text[: word.end()]) in known]
    fitting = (end for end in ends if not text[end:].lstrip()[:1].islower() or _DEFINING.match(text, end))
    return max((end for end in fitting if text[end - 1].isalpha() or text[end - 1] in ".:"), default=0)


def _title_size(text: str) -> int:
    """The length of the capitalised words that the text begins with, if they can be a heading."""
    lines = text.split("\n", 6)
    size = 0
    for line, following in zip(lines[:6], [*lines[1:], ""], strict=False):
        run_in = re.match(r"[^.:$]+(?:[.:](?= |$)| (?=\$))", line)
        if not _is_title(run_in[0].strip(".: ") if run_in else line, wrapped=size > 0) or _NO_HEADING.match(line):
            break
        if run_in:
            return size + run_in.end()
        if following[:1].islower() and not _is_title(following, wrapped=True) and not _DEFINING.match(following):
            break
        size += len(line) + 1
    words = text[:size].split()
    return 0 if not words or words[-1].lower() in _MINOR else size - 1


def _is_title(line: str, *, wrapped: bool = False) -> bool:
    words = re.findall(r"[A-Za-z][\w'-]*", line)
    if not words or len(words) > _MOST_WORDS or re.search(r'[$="|]|\d{3}|\.\W*$', line):
        return False
    small = [word for word in words if word[0].islower() and word not in _MINOR_IN_TITLES]
    return not small and (wrapped or words[0][0].isupper())


def _unnumbered(text: str, known: Collection[str]) -> list[Division]:
    lines = [piece for line in text.split("\n") for piece in _parted(line, known)]
    starts = list(_heading_lines(lines, known))
    ends = [*(start for start, _, _ in starts[1:]), len(lines)]
    return [
        replace(division, body="\n".join([division.body, *lines[start + size : end]]))
        for (start, size, division), end in zip(starts, ends, strict=False)
    ]


def _parted(line: str, known: Collection[str]) -> list[str]:
    """Where a text has lost its line breaks, a known heading still follows a full stop, and often ends with a colon."""
    labels = "|".join(re.escape(each) for each in sorted(known, key=len, reverse=True))
    ending = r":|(?= [A-Z(])" if len(line) > _LONGEST_PARAGRAPH else ":"
    heading = rf"(?<=[.)\d] )(?=[A-Z])(?i:{labels})(?:{ending})"
    return [piece.strip() for piece in (re.sub(heading, "\n\\g<0>\n", line) if labels else line).split("\n")]


def _heading_lines(lines: list[str], known: Collection[str]) -> Iterator[tuple[int, int, Division]]:
    """Each heading's first line and number of lines. The division's body holds what follows it on its last line."""
    free = 0
    for at, line in enumerate(lines):
        if at < free or not line:
            continue
        above = "" if at == free else lines[at - 1]
        if above.endswith(",") or (above.split() or [""])[-1] in _MINOR:
            continue
        if found := _known_heading(lines, at, known) or _new_heading(lines, at, above):
            yield at, *found
            free = at + found[0]


def _known_heading(lines: list[str], at: int, known: Collection[str]) -> tuple[int, Division] | None:
    line = _LETTER.sub("", lines[at], count=1)
    if not line[:1].isupper():
        return None
    for size in (4, 3, 2, 1):
        words = " ".join([line, *lines[at + 1 : at + size]]).strip()
        splits = [(words, ""), *((words[: cut.start()], words[cut.end() :]) for cut in re.finditer(r"[:.] ", words))]
        for title, rest in splits[:3]:
            if len(title) <= len(" ".join([line, *lines[at + 1 : at + size - 1]])) and size > 1:
                continue
            score, heading = max(((likeness(each, title), each) for each in known), default=(0.0, ""))
            following = rest or next(filter(None, lines[at + size : at + size + 3]), "")
            continues = following[:1].islower() and ":" not in words[: len(title) + 1] and len(following) > 3
            if score and not continues and not title.endswith((".", ",")):
                return size, Division("", heading, rest)
    return None


def _new_heading(lines: list[str], at: int, above: str) -> tuple[int, Division] | None:
    line = _LETTER.sub("", lines[at], count=1)
    below = lines[at + 1] if at + 1 < len(lines) else ""
    is_wrapped = ":" not in line and below.endswith(":") and _is_title(line) and _is_title(below, wrapped=True)
    size = 2 if is_wrapped else 1
    title, colon, rest = (f"{line} {below}" if is_wrapped else line).partition(":")
    following = rest.strip() or next(filter(None, lines[at + size : at + size + 3]), "")
    is_label = bool(colon and not rest and not above.isupper()) or line != lines[at]
    stands_apart = not above or not above[-1].isalpha() or is_label
    if not stands_apart or not _is_title(title) or _NO_HEADING.match(title) or following[:1].islower():
        return None
    if title.split()[-1].lower() in _MINOR or title.endswith((",", ";")) or len(letters(title)) < 5:
        return None
    return size, Division("", title.strip(), rest, by_looks=True)
