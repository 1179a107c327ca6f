"""Finds the schedules in a text, which may also hold a rate order, comparison tables and other agencies' notices."""

import re
from dataclasses import dataclass

from auditor.authoring.importing.text.cleaning import without_markup, without_printers_marks

MOST_SCHEDULES = 40

_ID = r"([A-Z]{1,5}) ?-\s?(20\d\d|\d\d|\d(?! ?\d))(?:¢?([A-Z])(?![A-Za-z]))?"
_NAMED = re.compile(rf"(?i:(su\w+des\s+)?(?:ra.e\s+)?schedules?\s+(?:no\.\s+)?)[\"*]*{_ID}")
_OPENING = re.compile(
    r"(?m)(?:^[#*\d. \t]{0,12}|(?<=\s)\**)"
    r"(?=[A-Z])((?i:e[fitl]{2}ective|availab|applicab))(?i:le|ility| period| dates?)?"
    r"(?:\**[:;]|\**\.? *$|\**\.? (?=During |In the |To [a-zA-Z]))"
)
_MASTHEAD = re.compile(
    r"(?i)[\s#*]*(?:(?:united\s+states|u\.s\.)\s+)?(?:department\s+of\s+energy[\s#*]*)?"
    r"(?:southwestern\s+power\s+administration[\s#*]*)?\Z"
)
_END = re.compile(
    r"(?im)\[FR Doc\.|^[#* ]*(?:signing authority|footnotes|end supplemental information"
    r"|(?-i:DEPARTMENT OF [A-Z ]+|UNITED STATES OF AMERICA|AGENCY:.*)"
    r"|(?-i:Order C|ORDER C)onfirming.*"
    r"|(?:table \w+\W+|(?:appendix|attachment|exhibit) \w+\W+)?"
    r"(?:(?-i:C)omparison of (?:existing|current|present|old|.*rates?\b).*"
    r"|(?:\w+ ){0,3}(?-i:R)ates? comparisons?\b.*))[*: ]*$"
)
_TITLE = re.compile(r"(?i)\b(?:wholesale\s+)?rates?\s+for\s+[A-Za-z/&\s-]+")
_DOCUMENT = re.compile(r"\[FR Doc\.? (?:No: )?([A-Z]?\d+-\d+)")
_VOLUME = re.compile(r"Federal Register,? Volume (\d+),? (?:Number|Issue)[\s\S]{0,200}?\[Pages? (\d+)")
_EXTENSION = re.compile(r"(?:^[*\d ]{0,4})?Extended\s+through\s[\s\S]{10,250}?(?<!No)\.(?=\s|$)", re.MULTILINE)
# A section that has gone may leave its number behind.
_VACANT = re.compile(
    r"(?im)^[#* ]*\d[\d.]*[* ]+[\[(]?(?:reserved|deleted|removed|intentionally (?:left blank|omitted))\W*$"
)
_ORDER = re.compile(r"Rate\s+Order\s+(?:No\.\s+)?(SWPA-\d+)")
_SMALL_WORDS = re.compile(r"\b(?:For|And|Of|The)\b")
# In characters: how far apart the opening headings may stand, and how far above them the title.
_OPENING_REACH = 2500
_TITLE_REACH = 900


@dataclass(frozen=True)
class ScheduleText:
    """One schedule. `body` starts at its first heading, and `extensions` holds the footnotes that prolong it."""

    id: str
    title: str
    extensions: str
    body: str
    supersedes: tuple[str, ...]
    published: str
    has_scan_marks: bool


def schedule_texts(raw: str) -> list[ScheduleText]:
    """A schedule is known by its opening headings, so the rate order's mere mention of one is passed over."""
    text = without_printers_marks(raw)
    # One more than the limit shows that it is passed.
    bodies = _openings(text)[: MOST_SCHEDULES + 1]
    fronts = [_front(text, body, earlier) for earlier, body in zip([0, *bodies], bodies, strict=False)]
    limits = [*(start for start, _ in fronts[1:]), len(text)]
    found = []
    for (start, name), body, limit in zip(fronts, bodies, limits, strict=False):
        closing = _END.search(text, body, limit)
        end = closing.start() if closing else limit
        front = " ".join(without_markup(text[start:body]).split())
        superseded = [_name(each) for each in _NAMED.finditer(text, start, end) if each[1]]
        found.append(
            ScheduleText(
                id=name,
                title=_title(front),
                extensions=" ".join(" ".join(_EXTENSION.findall(text, start, end)).split()),
                body=_VACANT.sub("", without_markup(_EXTENSION.sub("", text[body:end]))),
                supersedes=tuple(dict.fromkeys(superseded)),
                published=_published(text, body),
                has_scan_marks=bool(
                    re.search(r"\[text missing|\{[a-z\d]\)|\b20\d{3},|\bE(?!ff)[fitl]{2}ective| 1o ", text[start:end])
                ),
            )
        )
    return found


def mentioned(raw: str) -> list[str]:
    """The schedules that a text names."""
    return list(dict.fromkeys(_name(each) for each in _NAMED.finditer(without_printers_marks(raw))))


def _name(named: re.Match[str]) -> str:
    return f"{named[2]}-{named[3]}{named[4] or ''}"


def _openings(text: str) -> list[int]:
    """Where two or more of Effective, Available and Applicable stand as headings, close together."""
    runs: list[dict[str, int]] = []
    for heading in _OPENING.finditer(text):
        word = heading[1].lower()
        if not runs or word in runs[-1] or heading.start() - max(runs[-1].values()) > _OPENING_REACH:
            runs.append({})
        runs[-1][word] = heading.start()
    return [min(run.values()) for run in runs if len(run) > 1]


def _front(text: str, body: int, earlier: int) -> tuple[int, str]:
    """Where the schedule's title begins, and the id that it gives."""
    named = [each for each in _NAMED.finditer(text, max(earlier, body - _TITLE_REACH), body) if not each[1]]
    titles = [each for each in named if _TITLE.search(text[each.end() : each.end() + 80])]
    start = (titles or named)[-1].start() if named else body
    name = _name((titles or named)[-1]) if named else ""
    masthead = _MASTHEAD.search(text, max(earlier, start - 200), start)
    return masthead.start() if masthead else start, name


def _title(front: str) -> str:
    title = _TITLE.search(front)
    words = re.split(r"(?i)\s(?:extended|supersedes|rate schedule)", title[0])[0].strip(" -/") if title else ""
    return _SMALL_WORDS.sub(lambda small: small[0].lower(), words.title())[:120]


def _published(text: str, body: int) -> str:
    """The Federal Register's PDF also holds the end of the notice before, so only a later number counts."""
    volume = _VOLUME.search(text)
    document = _DOCUMENT.search(text, body)
    order = _ORDER.search(text, body, body + 600)
    parts = (
        order and f"Rate Order {order[1]}",
        volume and f"{volume[1]} FR {volume[2]}",
        document and f"FR Doc. {document[1]}",
    )
    return "; ".join(part for part in parts if part)
