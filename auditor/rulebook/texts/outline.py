"""The headings of an official text, and the passage under each."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache

from auditor.rulebook.schedule import Section
from auditor.rulebook.texts.plain_text import paragraphs, plain_lines

_NUMBER = re.compile(r"(\d\d?(?:\.\d\d?)*)(?:\. |(?<=\.\d) (?=[A-Z])|\.$)")
# "(c) ", however a scan has damaged it.
_LETTER = re.compile(r"(?:[({]{0,2}[^\s\d]?[)}\]]|1\]|\(\S)(?: -)? |f (?=[A-Z])")
_RUN_IN = re.compile(r"([^:.$]+)(?:\.?:|\.(?= The )| (?=\$))")
_RATE_ROW = re.compile(r"\w+[lit]y:|\$|\d+/\d+/")
# Labels of rows and columns, which look like headings.
_LABEL = re.compile(r"(?i)(?:\w+[lit]y|where|customer|provided)\W*$|.*\b(?:rate per |total credit|months associated)")
_MINOR = frozenset({"with", "under", "from", "this"})
# An unnumbered text has three ranks of heading: Title Case, CAPITALS and (a) Lettered.
_TITLE = 1
_CAPITALS = 2
_LETTERED = 3
_ALIKE = 0.88
_LONG_LINE = 75
_WRAPPED_HEADING = 50


@dataclass(frozen=True)
class Heading:
    """A heading on lines `start` up to `body`. Where text follows on the heading's own line, the two are equal."""

    start: int
    body: int
    rank: int
    title: str
    number: str = ""


def passages(text: str, sections: Mapping[str, Section]) -> dict[str, str]:
    """The passage of each section that the text holds."""
    lines = plain_lines(text)
    headings = _headings(lines)
    found = {key: at for key, section in sections.items() if (at := _locate(key, section, headings, lines))}
    cited = set(found.values())
    ordered = sorted(cited | {h for h in headings if all(h.start != c.start for c in cited)}, key=lambda h: h.start)
    return {key: _passage(at, [h for h in ordered if h.start > at.start], cited, lines) for key, at in found.items()}


def _passage(heading: Heading, later: list[Heading], cited: set[Heading], lines: list[str]) -> str:
    """Runs to the next heading of its rank, or to a subsection that is cited apart, unless that leaves nothing."""
    end = len(lines)
    bare = None
    for index, other in enumerate(later):
        apart = other in cited or bool(other.number)
        if apart and bare is None:
            bare = not _body(heading, later[:index], other.start, lines)
        if other.rank <= heading.rank or (apart and not bare):
            end = other.start
            break
    inner = [heading, *(other for other in later if other.start < end)]
    parts: list[str] = []
    for part, stop in zip(inner, [*(other.start for other in inner[1:]), end], strict=True):
        parts += [" ".join(filter(None, lines[part.start : part.body])), *paragraphs(lines[part.body : stop])]
    return "\n".join(filter(None, parts))


def _body(heading: Heading, inner: list[Heading], end: int, lines: list[str]) -> bool:
    titles = {index for other in inner for index in range(other.start, other.body)}
    # What is left of a damaged subheading is no text.
    return any(re.search(r"[a-z]{3}|\d", lines[at]) for at in range(heading.body, end) if at not in titles)


def _headings(lines: list[str]) -> list[Heading]:
    numbered = list(_numbered(lines))
    # In a numbered text only the opening sections go by their headings alone.
    headings = list(_unnumbered(lines[: numbered[0].start] if numbered else lines))
    return [*headings, *numbered]


def _numbered(lines: list[str]) -> Iterator[Heading]:
    last: tuple[int, ...] = ()
    for index, line in enumerate(lines):
        if not (match := _NUMBER.match(line)):
            continue
        number = tuple(map(int, match[1].split(".")))
        # A numbered list or a wrapped figure is out of sequence.
        if number > last and (not last or number[0] <= last[0] + 1):
            title = line[match.end() :]
            yield Heading(index, index + _is_title(title), len(number), title, match[1])
            last = number


def _unnumbered(lines: list[str]) -> Iterator[Heading]:
    free = 0
    for index, line in enumerate(lines):
        if index < free or not line:
            continue
        letter = _LETTER.match(line)
        title, size = _title(line[letter.end() :] if letter else line, lines[index + 1 : index + 3])
        if not _is_title(title) or _LABEL.match(title) or re.search(r'^:|["“”]| (?:is|are) | [a-z]{2,4}$', title):
            continue
        before = "" if index == free else next(filter(None, reversed(lines[:index])), "")
        after = next(filter(None, lines[index + size :]), "")
        if letter or (":" in line and _RATE_ROW.match(after) and size and not title.isupper()):
            rank = _LETTERED
        elif title.isupper():
            rank = _CAPITALS
        elif (not before or not lines[index - 1]) and (":" in line or _stands_apart(title, before, after)):
            rank = _TITLE if size else _CAPITALS
        else:
            continue
        yield Heading(index, index + size, rank, title)
        free = index + max(size, 1)


def _stands_apart(title: str, before: str, after: str) -> bool:
    """With no colon, a line of capitalised words is as often part of a sentence or a table as a heading."""
    if title.endswith(";"):
        return not before or before.endswith(".")
    mid_sentence = len(before) > _LONG_LINE and (before[-1].isalpha() or before[-1] == ",")
    in_list = len(after) <= _WRAPPED_HEADING and _is_title(after) and not after.isupper()
    return not ("," in title or mid_sentence or in_list) and bool(re.match(r"\W{0,2}[A-Z]", after))


def _title(line: str, following: list[str]) -> tuple[str, int]:
    """The words that would be the heading, and how many lines they fill by themselves."""
    if run_in := _RUN_IN.match(line):
        rest = line[run_in.end() :].strip()
        if not re.search(r"\w\w", rest):
            return run_in[1], 1
        return (line, 1) if _is_title(rest) else (run_in[1], 0)
    gap = 1 if following[:1] == [""] else 0
    tail = following[gap] if len(following) > gap else ""
    wrapped = len(tail.split()) == 1 or (line.isupper() and tail.isupper() and tail.endswith(":"))
    if len(line) > _WRAPPED_HEADING and wrapped and _is_title(tail):
        return f"{line} {tail}", 2 + gap
    return line, 1


def _is_title(text: str) -> bool:
    words = [word for word in re.findall(r"[^\W\d_][\w'’-]{3,}", text) if word not in _MINOR]
    if not words or re.search(r"[$=]|\d{3}|[.,]\W*$", text) or text[0].islower():
        return False
    # A scan may lose one capital in a long heading.
    return sum(word[0].islower() for word in words) <= (len(words) > 3)


def _locate(key: str, section: Section, headings: list[Heading], lines: list[str]) -> Heading | None:
    by_number = next((heading for heading in headings if heading.number == key), None)
    if by_number and likeness(section.heading, by_number.title):
        return by_number
    if section.printed_heading and (printed := _as_printed(section.printed_heading, headings, lines)):
        return printed
    # A later schedule may keep a heading and change its number.
    scored = [(max(likeness(name, heading.title) for name in {key, section.heading}), heading) for heading in headings]
    score, best = max(scored, key=lambda pair: pair[0], default=(0.0, None))
    return best if score else by_number


def _as_printed(printed: str, headings: list[Heading], lines: list[str]) -> Heading | None:
    """The heading that reads so, or else the first line that begins so."""
    wanted = letters(printed)
    whole = (h for h in headings if wanted in (letters(h.title), letters(" ".join(lines[h.start : h.body]))))
    if heading := next(whole, None):
        return heading
    start = next((index for index, line in enumerate(lines) if wanted and letters(line).startswith(wanted)), None)
    if start is None:
        return None
    alone = letters(lines[start]) == wanted
    return next((h for h in headings if h.start == start), Heading(start, start + alone, _LETTERED, printed))


def likeness(wanted: str, printed: str) -> float:
    """1 for the same heading, less for one with stray letters, and 0 where a word differs."""
    ours = letters(_LETTER.sub("", wanted, count=1) if _LETTER.match(wanted) else wanted)
    theirs = letters(printed)
    if ours == theirs:
        return 1.0 if ours else 0.0
    if abs(len(ours) - len(theirs)) > 3:
        return 0.0
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
    if matcher.quick_ratio() < _ALIKE or matcher.ratio() < _ALIKE:
        return 0.0
    stray = (max(j - i, n - m) for kind, i, j, m, n in matcher.get_opcodes() if kind != "equal")
    return matcher.ratio() if max(stray) < 3 else 0.0


@lru_cache(maxsize=1 << 12)
def letters(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower())
