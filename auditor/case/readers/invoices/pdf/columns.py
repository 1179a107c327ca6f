"""The header of a PDF's table, and which of its columns each piece of a line stands in."""

import re
from collections.abc import Iterator

from auditor.case.readers.formats.pages import Line, Word, joined, overlap, stacked
from auditor.case.readers.invoices.pdf.rows import OTHER
from auditor.case.readers.log import FileLog
from auditor.case.readers.spellings.headings import Heading, headings
from auditor.case.readers.spellings.wording import speaks_of_a_charge

Header = list[tuple[Word, Heading]]

_WORDING = ("description", "charge", "item")
_CODES = r"(?:line|ref|sec|acct|account|code|date|no|num|#)\b.*|#"
_FIGURES = ("quantity", "rate", "amount", "credit")
_UNIT = r"(?:\$? ?/ ?|per )?(?:[km]wh?|mills?|cents?|¢|ea|each|ls|lot|mo|month)(?:[-/ ][a-z.]+)?"
_NUMBER = rf"[-−–($@x× ]*(?:us\$)?[0-9.][0-9.,' ]*\)?(?: ?(?:cr|dr|usd|-|%))?(?: ?{_UNIT}| ?/| per)?|\$? ?[-–—]"
# What it costs, in points of distance, to put a piece where it does not belong.
_UNLIKELY = 25
_WRONG = 1000


def _header(log: FileLog, lines: list[Line]) -> Header | None:
    """Lines as one header, if they name a column of wording and one of amounts and hold no figures."""
    if (
        any(re.search(r"[0-9]{2}|^$", line.text) for line in lines)
        or lines[-1].top - lines[0].top > 2.7 * lines[0].height
    ):
        return None
    cells = stacked(word for line in lines for each in line.phrases for word in _parted(each))
    found = headings("invoices", [cell.text for cell in cells], log.settings.columns)
    roles = [_role(heading) for heading in found]
    if "amount" not in roles and (last := max((n for n, r in enumerate(roles) if r in ("total", "charge")), default=0)):
        roles[last] = "amount"
    if "amount" not in roles and roles[-1] is None and {"quantity", "rate"} <= set(roles):
        roles[-1] = "amount"
    wordings = [roles.index(role) for role in _WORDING if role in roles]
    if not wordings and {"quantity", "rate"} <= set(roles):
        wordings = [n for n, cell in enumerate(cells) if not roles[n] and not _is(_CODES, cell.text)]
    if "amount" not in roles or not wordings:
        return None
    roles[wordings[0]] = "description"
    if "unit" in roles and "quantity" not in roles:
        roles[roles.index("unit")] = "quantity"
    # Of several columns of figures with one role, the last is the one billed. The others are told by their products.
    roles = [None if role in _FIGURES[:3] and role in roles[n + 1 :] else role for n, role in enumerate(roles)]
    return [(cell, heading._replace(role=role)) for cell, heading, role in zip(cells, found, roles, strict=True)]


def _role(heading: Heading) -> str | None:
    """Beside a column for the year or for an earlier month, one is headed as this month's."""
    if _is(
        r"(?:this|current) (?:month|period|bill(?:ing)?|invoice)(?: amount)?(?: \(?\$\)?)?|current|\$", heading.name
    ):
        return "amount"
    if _is("facility|delivery|station", heading.name):
        return "point"
    return (
        None if re.search(r"(?i)\b(?:prior|previous|last|ytd|to.date|metered|actual)\b", heading.name) else heading.role
    )


def keys_of(header: Header) -> list[str]:
    return [heading.role or f"{OTHER}{n}" for n, (_, heading) in enumerate(header)]


def _parted(phrase: list[Word]) -> list[Word]:
    """Narrow columns can stand as close as words, as in 'Quantity Unit'."""
    whole, *each = headings("invoices", [joined(phrase).text, *(word.text for word in phrase)], {})
    if whole.role is None and each[1:] and each[-1].role == "unit":
        return [*_parted(phrase[:-1]), phrase[-1]]
    known = all(heading.role or _is(r"line|no\.?|#", heading.name) for heading in each)
    return phrase if whole.role is None and known and any(heading.role for heading in each) else [joined(phrase)]


def _best_header(log: FileLog, lines: list[Line], at: int) -> tuple[Header, int] | None:
    """The header that starts at a line, and its count of lines. Each line must add to it."""
    best: tuple[int, Header, int] | None = None
    for count in (1, 2, 3):
        part = lines[at : at + count]
        if len(part) == count and part[-1].page == part[0].page and (header := _header(log, part)):
            score = sum(1 + bool(heading.unit) for _, heading in header if heading.role)
            if best is None or score > best[0]:
                best = score, header, count
    return best[1:] if best else None


def header_at(log: FileLog, lines: list[Line], at: int) -> tuple[Header, int] | None:
    """None also where the first line adds nothing to a header that begins beneath it."""
    found = _best_header(log, lines, at)
    later = _best_header(log, lines, at + 1) if found and found[1] > 1 else None
    if found and later and sum(bool(h.role) for _, h in later[0]) >= sum(bool(h.role) for _, h in found[0]):
        return None
    return found


def cells_of(line: Line, header: Header) -> dict[str, str]:
    """Headings and figures are often aligned differently, so pieces keep their order and go where they fit best."""
    # For each column, the cheapest way to place the pieces so far with the last one in that column.
    best: list[tuple[float, tuple[int, ...]]] = [(0, ())] * len(header)
    pieces = [piece for phrase in line.phrases[: 2 * len(header)] for piece in _pieces(phrase, header)]
    for piece in pieces:
        shared = _WRONG if _is(_NUMBER, piece.text) and piece.text != "$" else 0 if _is(_UNIT, piece.text) else 5
        ways = [
            min((cost + shared * (path[-1:] == (n,)), path) for cost, path in best[: n + 1]) for n in range(len(header))
        ]
        best = [(cost + _cost(piece, header, n), (*path, n)) for n, (cost, path) in enumerate(ways)]
    cells: dict[str, str] = {}
    keys = keys_of(header)
    for piece, column in zip(pieces, min(best)[1], strict=True):
        cells[keys[column]] = f"{cells.get(keys[column], '')} {piece.text}".strip()
    return cells


def _is(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, text, re.IGNORECASE))


def _pieces(phrase: list[Word], header: Header) -> Iterator[Word]:
    """Cells that crowd each other are parted where a word starts a column, or a figure stands among the figures."""
    figures = [cell for cell, heading in header if heading.role in _FIGURES]
    start = 0
    for n, word in enumerate(phrase[1:], 1):
        so_far = joined(phrase[start:n]).text
        aligned = any(abs(cell.left - word.left) < 0.5 for cell, _ in header) and not _is(_UNIT, word.text)
        beyond = _is(_NUMBER, so_far) or _is(_UNIT, so_far) or any(overlap(cell, word) > 0 for cell in figures)
        # A space may stand between thousands.
        thousands = _is(r"[-(]?[0-9]{1,3}(?: [0-9]{3})*", so_far) and _is(r"[0-9]{3}(?:[.,][0-9]+)?", word.text)
        figure = bool(re.match(r"[-($]*[0-9$]", word.text)) and beyond and not thousands
        worded = (
            _is(_NUMBER, so_far) and not _is(_NUMBER, f"{so_far} {word.text}") and _gap_is_wide(phrase[n - 1], word)
        )
        if (aligned or figure or worded) and so_far not in ("$", "($", "-$", "@"):
            yield joined(phrase[start:n])
            start = n
    yield joined(phrase[start:])


def _gap_is_wide(before: Word, word: Word) -> bool:
    return word.left - before.right > 0.7 * (before.right - before.left) / len(before.text)


def _cost(piece: Word, header: Header, column: int) -> float:
    cell, heading = header[column]
    if piece.text.startswith("$ "):
        # An accountant's dollar sign stands at the far left of its cell.
        piece = piece._replace(left=piece.right - 1)
    distance = max(-overlap(cell, piece), 0)
    # A cell lies between its own heading and a neighbour's.
    after = header[column + 1][0].left if column + 1 < len(header) else float("inf")
    before = header[column - 1][0].right if column else 0
    cost = min(distance, 10 + distance / 20) if before <= piece.left and piece.right <= after + 1 else distance + 1
    if _is(_NUMBER, piece.text):
        priced = "$" in piece.text or "/" in piece.text
        if heading.role in ("amount", "credit"):
            return cost + _UNLIKELY * (not re.search(r"\$|[.,][0-9]{2}(?![0-9])", piece.text))
        return cost + _UNLIKELY * (heading.role == "unit" or (priced and heading.role not in ("rate", None)))
    if _is(_UNIT, piece.text):
        return cost + _UNLIKELY * (heading.role not in ("unit", "quantity")) * ("/" not in piece.text)
    if _is("cr|dr|usd|n/a|various|varies", piece.text):
        return cost
    # Wording that strayed into another column could leave behind the name of another charge.
    flush = abs(piece.left - cell.left) < 1
    coded = heading.role in ("schedule", "month", "billing_month", "invoice", "paid") and not re.search(
        "[0-9]", piece.text
    )
    if coded or (heading.role not in _WORDING and speaks_of_a_charge(piece.text) and not flush):
        cost += _WRONG / 4
    return cost + _WRONG * (heading.role in (*_FIGURES, "unit")) + abs(piece.left - cell.left) / 20
