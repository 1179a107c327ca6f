"""Turns a table that has a column for each charge into one that has a line for each."""

import re
from collections.abc import Iterator

from auditor.case.readers.formats.pages import Line, Word, joined, overlap, stacked
from auditor.case.readers.invoices.pdf.labels import printed_kind
from auditor.case.readers.invoices.pdf.rows import SCHEDULE
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.wording import charge_of

_FIGURE = re.compile(r"[-−($ ]*\.?[0-9][0-9,.]*\)?(?: ?(?:per )?\S{1,10})?|\$? ?[-–—]")
_NO_LABEL = re.compile(r"[-−($ ]*(?:[0-9,]+\.[0-9]{2}|[0-9]{1,3},[0-9]{3})(?![./][0-9]{4}).*")
_UNIT = re.compile(r"\(?\$?(?:per |/ ?)?[km]wh?(?:[-/ ]mo(?:nth)?)?\)?", re.IGNORECASE)
_DETAIL = re.compile(r".*\b(?:quantity|qty|units|determinants?|demand|usage|rate|price)\b.*", re.IGNORECASE)
_AMOUNT = re.compile(r"(?:amount|charges?|cost|extension)\b.*", re.IGNORECASE)


def turned(lines: list[Line]) -> list[Line]:
    """The rows of such a table are a quantity, a rate and an amount; or else months or points."""
    result: list[Line] = []
    headings: list[Word] = []
    details: list[dict[int, Word]] = []
    at = 0
    while at < len(lines):
        line = lines[at]
        at += 1
        opening = ""
        if headings and lines[at:] and _opens_label(line, lines[at]):
            opening = line.text
            line = lines[at]
            at += 1
        label, cells = _parted(line)
        if cells and not headings:
            headings = _headings(result)
            details = []
        figures = _by_column(cells, headings) if headings else {}
        if not figures:
            headings = []
            result += lines[at - 1 - bool(opening) : at]
            continue
        while lines[at:] and (rest := _rest_of_row(lines[at - 1], lines[at], label, figures, headings)):
            label, figures = rest
            at += 1
        label = label._replace(text=f"{opening} {label.text}".strip())
        if _DETAIL.fullmatch(label.text):
            details.append(figures)
        elif printed_kind(label.text) and not details:
            result.append(line._replace(phrases=[[label], line.phrases[-1]]))
        else:
            result += _lines(line, label, headings, [*details, figures])
            details = []
    return result


def _parted(line: Line) -> tuple[Word, list[Word]]:
    """A row's label, which may be empty, and its figures. There are none unless all its other cells are figures."""
    label, *cells = map(joined, line.phrases)
    if _NO_LABEL.fullmatch(label.text):
        cells.insert(0, label)
        label = Word("", 0, 1)
    return label, cells if len(cells) > 1 and all(_FIGURE.fullmatch(cell.text) for cell in cells) else []


def _follows(above: Line, line: Line) -> bool:
    return line.page == above.page and line.top - above.top < 1.7 * line.height


def _opens_label(line: Line, below: Line) -> bool:
    """Whether a line holds only the first words of the label of the row beneath."""
    cells = _parted(below)[1]
    first, *others = map(joined, line.phrases)
    return bool(cells) and not others and first.right < cells[0].left and _follows(line, below)


def _rest_of_row(
    above: Line, line: Line, label: Word, figures: dict[int, Word], headings: list[Word]
) -> tuple[Word, dict[int, Word]] | None:
    """The row with a line taken in, if that holds only the end of its label and the units of its figures."""
    cells = list(map(joined, line.phrases))
    ending = cells.pop(0).text if cells[0].right < min(cell.left for cell in figures.values()) else ""
    units = _by_column(cells, headings)
    is_ending = bool(cells) or not label.text or not ending[0].isupper()
    only_units = len(units) == len(cells) and all(_UNIT.fullmatch(cell.text) for cell in cells)
    if not ((cells[1:] or _follows(above, line)) and is_ending and only_units) or re.search("[0-9]", ending):
        return None
    whole = {n: cell._replace(text=f"{cell.text} {units[n].text}") for n, cell in figures.items() if n in units}
    return label._replace(text=f"{label.text} {ending}".strip()), figures | whole


def _headings(above: list[Line]) -> list[Word]:
    """The headings in the last lines, if they name several charges. Those lines are then taken away."""
    best: list[Word] = []
    taken = 0
    for count in range(1, min(len(above), 4) + 1):
        if re.search("[0-9]", SCHEDULE.sub("", above[-count].text)):
            break
        cells = stacked(joined(phrase) for line in above[-count:] for phrase in line.phrases)
        # 'Energy' names a charge by itself, but 'Supplemental' above it makes it another.
        goes_on = taken == count - 1 > 0 and len(cells) == len(best) and _follows(above[-count], above[1 - count])
        if _named(cells) > max(_named(best) - goes_on, 1):
            best = cells
            taken = count
    del above[len(above) - taken :]
    return best


def _named(headings: list[Word]) -> int:
    """How many charges they name. Beside a column for the rate, 'Billing demand' heads quantities and no charge."""
    if any(re.search(r"(?i)\b(?:rate|price)\b", heading.text) for heading in headings):
        return 0
    return len({charge_of(heading.text) for heading in headings} - {None})


def _by_column(cells: list[Word], headings: list[Word]) -> dict[int, Word]:
    """Empty unless each cell has a column of its own."""

    def column(cell: Word) -> int:
        return max(range(len(headings)), key=lambda n: overlap(cell, headings[n]))

    found = {column(cell): cell for cell in cells}
    return found if len(found) == len(cells) else {}


def _lines(line: Line, label: Word, headings: list[Word], rows: list[dict[int, Word]]) -> Iterator[Line]:
    month = month_or_none(label.text)
    if month:
        yield line._replace(phrases=[[label._replace(text=f"Service month: {month}")]])
    named = bool(label.text) and not month and not _AMOUNT.fullmatch(label.text) and not printed_kind(label.text)
    for column in rows[-1]:
        wording = headings[column].text + f" - {label.text}" * named
        figures = [
            [Word(row[column].text, 300 + 100 * n, 350 + 100 * n)] for n, row in enumerate(rows) if column in row
        ]
        yield line._replace(phrases=[[Word(wording, 0, 200)], *figures])
