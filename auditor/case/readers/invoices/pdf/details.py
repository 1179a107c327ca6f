"""A quantity and a rate that a PDF prints on a line of their own, or within a charge's wording."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, islice, pairwise, product, takewhile

from auditor.case.readers.formats.pages import Line, Word, joined, overlap
from auditor.case.readers.invoices.line_figures import detail_in, figure, in_kilowatts
from auditor.case.readers.invoices.pdf.figures import makes
from auditor.case.readers.invoices.pdf.rows import OTHER, Row, has_amount, is_line
from auditor.case.readers.spellings.wording import charge_of
from auditor.core.money import ZERO

_FIGURES = ("quantity", "rate", "unit")
# The most lines of wording that stand between a detail and its amount.
_REACH = 3
_PHRASES = 8
_LEADER = re.compile(r"[.…·]{2,}|^[.·]$|_{2,}|[-=*]{3,}|[|│┃─━═║]+")
_AMOUNT_LABEL = re.compile(r"(?:line |charge )?(?:amount|charge|extension|cost)(?: billed)?", re.IGNORECASE)
_LABELLED = re.compile(
    r"^(?:x |times )?(?:\w+ ){0,2}(?:rate|price)\b[^0-9$]*(?P<rate>\$? ?[0-9]*\.[0-9]+(?: ?(?:/|per) ?\S+)?)$"
    r"|^[^0-9$]{3,40} (?P<quantity>[0-9][0-9,.]* ?[km]wh?)$",
    re.IGNORECASE,
)
_ENUMERATOR = re.compile(r"[A-H]\.|[IVX]{1,4}\.|\(?[a-z0-9]\)|[0-9]{1,2}\.|[•◦▪]")
_DROPPED = re.compile(r"(?i:cr)|(?:/ ?|per )?[kKM][wW][hH]?")


def mended(lines: list[Line]) -> list[Line]:
    """In a narrow column, the end of a figure or of a detail drops to a line beneath. It is moved back up."""
    lines = [line._replace(phrases=list(_without_leaders(line))) for line in lines]
    for opening in (line.phrases[0] for line in lines if line.phrases):
        if opening[1:] and _ENUMERATOR.fullmatch(opening[0].text):
            opening[:2] = [opening[1]._replace(left=opening[0].left)]
    for at, line in enumerate(lines):
        above = [each for each in lines[max(at - 2, 0) : at] if each.page == line.page]
        near = [phrase for each in above if line.top - each.top < 1.5 * line.height for phrase in each.phrases]
        for phrase in [phrase for phrase in line.phrases if _DROPPED.fullmatch(joined(phrase).text)]:
            places = ((each, n) for each in reversed(near) for n in reversed(range(len(each))))
            ends = ((each, n) for each, n in places if _ends(each, n, joined(phrase)))
            for each, n in islice(ends, 1):
                each.insert(n + 1, Word(joined(phrase).text, each[n].right - 1, each[n].right))
                line.phrases.remove(phrase)
    lines = [line for line in lines if line.phrases]
    for line, below in pairwise(lines):
        for upper, lower in product(line.phrases[:_PHRASES], below.phrases[:_PHRASES]):
            if not lower or overlap(first := joined(upper), rest := joined(lower)) <= 0 or detail_in(first.text):
                continue
            detail = detail_in(f"{first.text} {rest.text}")
            if detail and detail.start < len(first.text) < detail.end - 1:
                count = len(rest.text[: detail.end - len(first.text) - 1].split())
                upper += lower[:count]
                del lower[:count]
        below.phrases[:] = filter(None, below.phrases)
    return [line for line in lines if line.phrases]


def _without_leaders(line: Line) -> Iterator[list[Word]]:
    """Dots that lead the eye to an amount, and rules drawn with characters, part a line as a gap does."""
    for phrase in line.phrases:
        words: list[Word] = []
        for word in phrase:
            step = (word.right - word.left) / len(word.text)
            start = 0
            for leader in (*_LEADER.finditer(word.text), None):
                end = leader.start() if leader else len(word.text)
                if end > start:
                    words.append(Word(word.text[start:end], word.left + step * start, word.left + step * end))
                if words and leader:
                    yield words
                    words = []
                start = leader.end() if leader else end
        if words:
            yield words


def _ends(phrase: list[Word], at: int, rest: Word) -> bool:
    """What follows a closing 'per' may drop beneath any part of its cell."""
    word = phrase[at]
    above = joined(phrase) if word.text == "per" and word is phrase[-1] else word
    return bool(re.search(r"[0-9]$|/$|^per$", word.text)) and overlap(above, rest) > 0


def without_detail(line: Line) -> tuple[Line, dict[str, str]]:
    """The rest of a line, and its figures by role."""
    if not (detail := detail_in(line.text)):
        return line, {}
    words = [word for phrase in line.phrases for word in phrase]
    ends = accumulate(len(word.text) + 1 for word in words)
    taken = {
        w for w, end in zip(words, ends, strict=True) if detail.start < end - 1 and end - 1 - len(w.text) < detail.end
    }
    phrases = ([word for word in phrase if word not in taken] for phrase in line.phrases)
    return line._replace(phrases=list(filter(None, phrases))), {"quantity": detail.quantity, "rate": detail.rate}


def with_blocks(rows: list[Row]) -> list[Row]:
    """A charge may be a block: its name, then its quantity, its rate and its amount, each after a label."""
    whole: list[Row] = []
    for row in rows:
        whole.append(row)
        if row.amount is None or not (_AMOUNT_LABEL.fullmatch(row.wording) or charge_of(row.wording)):
            continue
        above = list(takewhile(lambda each: _LABELLED.search(each.line.text), whole[-2:-8:-1]))[::-1]
        found = [each for each in (_LABELLED.search(each.line.text) for each in above) if each]
        rates = [each["rate"] for each in found if each["rate"]]
        start = len(whole) - len(above) - 2
        if len(rates) != 1 or start < 0 or whole[start].amount is not None or _has_figures(row):
            continue
        quantities = [each["quantity"] for each in found if each["quantity"]]
        cells = {f"{OTHER}{n}": text for n, text in enumerate(quantities[:-1])} | {"rate": rates[0]}
        cells |= {"quantity": quantities[-1]} if quantities else {}
        cells["description"] = whole[start].line.text
        if _AMOUNT_LABEL.fullmatch(row.wording) or charge_of(row.wording) == charge_of(cells["description"]):
            whole[start:] = [Row(row.line, cells, row.amount)]
    return whole


def with_details(rows: list[Row]) -> list[Row]:
    """Each goes to the neighbour whose amount it makes; where it makes neither's, to the side that most others do."""
    for above, row in pairwise(rows):
        # 'N kW x $R = $A' may repeat the amount of the line above.
        bare = "rate" in row.cells and not row.wording and "rate" not in above.cells and is_line(above)
        if bare and row.amount == above.amount:
            row.cells.pop("amount", None)
            row.amount = None
    details = [at for at, row in enumerate(rows) if _is_detail(row)]
    near = {at: {step: each for step in (-1, 1) if (each := _neighbour(rows, at, step))} for at in details}
    fits = {at: [step for step, row in near[at].items() if _makes(rows[at], row)] for at in details}
    votes = Counter(steps[0] for steps in fits.values() if len(steps) == 1)
    usual = 1 if votes[1] > votes[-1] else -1
    owners = {at: near[at].get(fits[at][0] if len(fits[at]) == 1 else usual) for at in details}
    shares = Counter(map(id, owners.values()))
    for at, owner in owners.items():
        figures = {role: rows[at].cells.pop(role) for role in _FIGURES if role in rows[at].cells}
        # Of two details under one amount, neither is the line's own.
        if owner and shares[id(owner)] == 1 and (fits[at] or _may_be_its_own(rows[at], figures, owner)):
            owner.cells |= figures
    return rows


def _may_be_its_own(detail: Row, figures: dict[str, str], row: Row) -> bool:
    """Figures that do not make an amount would show it to be wrong, so they must plainly be that line's."""
    return "$" in figures["rate"] and charge_of(detail.wording) in (None, charge_of(row.wording))


def _is_detail(row: Row) -> bool:
    figures = all(re.search("[0-9]", row.cells.get(role, "")) for role in _FIGURES[:2])
    return row.in_table and figures and not has_amount(row)


def _neighbour(rows: list[Row], at: int, step: int) -> Row | None:
    around = rows[at + 1 : at + 2 + _REACH] if step > 0 else rows[max(at - 1 - _REACH, 0) : at][::-1]
    row = next(filter(has_amount, around), None)
    return row if row and is_line(row) and not _has_figures(row) else None


def _has_figures(row: Row) -> bool:
    return bool(row.cells.keys() & _FIGURES[:2]) or sum(text[-1:].isdigit() for text in row.other_cells) > 1


def _makes(detail: Row, row: Row) -> bool:
    with suppress(ValueError):
        amount = row.amount or ZERO
        (quantity, unit), (rate, per) = (figure(detail.cells[role], ".") for role in _FIGURES[:2])
        quantity, rate = in_kilowatts(quantity, rate, amount, [unit], [per])
        return bool(quantity and rate and makes(quantity, rate, amount))
    return False
