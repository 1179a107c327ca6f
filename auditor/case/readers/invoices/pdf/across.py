"""Turns a table that has a column for each charge into one that has a line for each."""

import re
from collections.abc import Iterator

from auditor.case.readers.formats.pages import Line, Word, joined, overlap, stacked
from auditor.case.readers.invoices.pdf.labels import printed_kind
from auditor.case.readers.spellings.dates import month_or_none
from auditor.case.readers.spellings.wording import charge_of

_FIGURE = re.compile(r"[-−($ ]*\.?[0-9][0-9,.]*\)?(?: ?\S{1,10})?|\$? ?[-–—]")
_DETAIL = re.compile(r".*\b(?:quantity|qty|units|determinants?|demand|usage|rate|price)\b.*", re.IGNORECASE)
_AMOUNT = re.compile(r"(?:amount|charges?|cost|extension)\b.*", re.IGNORECASE)


def turned(lines: list[Line]) -> list[Line]:
    """The rows of such a table are a quantity, a rate and an amount; or else months or points."""
    result: list[Line] = []
    headings: list[Word] = []
    details: list[dict[int, Word]] = []
    for line in lines:
        label, *cells = map(joined, line.phrases)
        only_figures = len(cells) > 1 and all(_FIGURE.fullmatch(cell.text) for cell in cells)
        if only_figures and not headings:
            headings = _headings(result)
            details = []
        figures = _by_column(cells, headings) if headings and only_figures else {}
        if not figures:
            headings = []
            result.append(line)
        elif _DETAIL.fullmatch(label.text):
            details.append(figures)
        elif printed_kind(label.text) and not details:
            result.append(line._replace(phrases=[line.phrases[0], line.phrases[-1]]))
        else:
            result += _lines(line, label, headings, [*details, figures])
            details = []
    return result


def _headings(above: list[Line]) -> list[Word]:
    """The headings in the last lines, if they name several charges. Those lines are then taken away."""
    best: list[Word] = []
    taken = 0
    for count in range(1, min(len(above), 3) + 1):
        if re.search("[0-9]", above[-count].text):
            break
        cells = stacked(joined(phrase) for line in above[-count:] for phrase in line.phrases)
        if _named(cells) > max(_named(best), 1):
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
    named = not month and not _AMOUNT.fullmatch(label.text) and not printed_kind(label.text)
    for column in rows[-1]:
        wording = headings[column].text + f" - {label.text}" * named
        figures = [
            [Word(row[column].text, 300 + 100 * n, 350 + 100 * n)] for n, row in enumerate(rows) if column in row
        ]
        yield line._replace(phrases=[[Word(wording, 0, 200)], *figures])
