"""Numbers as people and spreadsheets write them, read exactly."""

import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from itertools import repeat
from typing import Any

from auditor.case import limits
from auditor.case.readers import asking
from auditor.case.readers.layout.grid import Grid
from auditor.case.readers.layout.packed import Packed
from auditor.case.readers.log import FileLog, quoted
from auditor.core.money import EXACT, PLACES

DASHES = frozenset(("-", "--", "–", "—"))
BLANKS = frozenset(("", "na", "n/a", "#n/a", "null", "nan", "none", "missing")) | DASHES

_CURRENCY = re.compile(r"[€£¥₹]|\b(?:EUR|GBP|CAD|AUD|MXN|JPY|CHF|CNY|INR)\b|\b(?:C|CA|A|AU|MX)\$")
_DECORATION = re.compile(r"US\$|USD|\$|^=?\"|\"$|^'|[\u200b-\u200f\u202a-\u202e]", re.IGNORECASE)
_SIGNED = re.compile(r"([-+(]?)\s*([0-9.,][0-9.,'’\s]*?)(E[-+]?[0-9]{1,3})?\s*(\)?)\s*(-|CR\.?|DR\.?|CREDIT)?")
_BODIES = {
    mark: re.compile(rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}'’\s][0-9]{{3}})+)(?:[{mark}][0-9]*)?")
    for mark, group in (".,", ",.")
}
_BARE = re.compile(rf"-?[0-9]{{1,{limits.WHOLE_DIGITS}}}(?:\.[0-9]{{1,20}})?")
# Each digit becomes 0, and any character that a bare number does not have becomes ?.
_SHAPES = bytes(ord("0") if n in b"0123456789" else n if n in b"-.;" else ord("?") for n in range(256))
_DIGITS = re.compile(r"[0-9.,]*[0-9]")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in BLANKS


def foreign_currency(text: str) -> str | None:
    found = _CURRENCY.search(text)
    return found[0] if found else None


def parse_number(cell: str, mark: str = ".") -> Decimal:
    """$1,234.56, (89.60), 89.60 CR or 1.2E+03. `mark` is the decimal mark. Raises ValueError with the reason."""
    if mark == "." and _BARE.fullmatch(cell):
        return Decimal(cell) or Decimal(0)
    text = cell.strip()
    if len(text) > limits.NUMBER_CHARACTERS:
        raise ValueError(f"is longer than the limit of {limits.NUMBER_CHARACTERS} characters for a number")
    if currency := foreign_currency(text):
        raise ValueError(f"is in {currency}, and only US dollars can be audited")
    found = _SIGNED.fullmatch(_DECORATION.sub("", text).strip().upper().replace("−", "-").replace("–", "-"))
    if not found or (found[1] == "(") != bool(found[4]) or not _BODIES[mark].fullmatch(found[2]) or found[2] == mark:
        raise ValueError("is not a number")
    value = Decimal(re.sub(rf"[^0-9{mark}]", "", found[2]).replace(",", ".") + (found[3] or ""))
    if not value:
        return Decimal(0)
    if value.adjusted() >= limits.WHOLE_DIGITS:
        raise ValueError(f"has more than the limit of {limits.WHOLE_DIGITS} digits before the point")
    if value.adjusted() < -limits.NUMBER_CHARACTERS:
        raise ValueError("is too small to be meant")
    negative = found[1] in ("-", "(") or (found[5] or "D")[0] in "-C"
    return value.copy_negate() if negative else value


def decimal_mark(grid: Grid, columns: Iterable[Sequence[str]]) -> str:
    """The file's decimal mark. 1,234 and 1.234 prove nothing, so the other numbers decide."""
    log = grid.log
    separator = grid.separator
    if log.settings.decimal or not grid.has_commas:
        return log.settings.decimal or "."
    text = "\n".join(map("\n".join, columns))
    if "," not in text and separator != ";":
        return "."
    votes = {".": 0, ",": 0}
    either = []
    bare = set()
    for digits in set(_DIGITS.findall(text)):
        marks = [character for character in digits if character in ".,"]
        if _EITHER.fullmatch(digits):
            either.append(digits)
        elif len(marks) > 1 and len(set(marks)) == 1:
            votes["," if marks[0] == "." else "."] += 1
        elif marks:
            votes[marks[-1]] += 1
        else:
            bare.add(len(digits))
    if votes[","] > votes["."]:
        log.remark("Its numbers have decimal commas.")
        return ","
    if not either or votes["."]:
        return "."
    # Many numbers such as 8,422 beside some such as 975, and none such as 8,42 or 8422, are grouped by thousands.
    grouped = len(either) >= 30 and max(bare, default=0) == 3
    mark = "," if grouped and all("." in digits for digits in either) else "."
    if (separator == ";" and not grouped) or (mark == "," and separator != ";"):
        log.refuse(f"{quoted(min(either))} could hold a decimal mark or a thousands separator", asking.DECIMAL)
    if mark == "," or "," in text:
        log.remark(f"The mark in numbers such as {max(either)} separates thousands", asking.DECIMAL)
    return mark


def whole(log: FileLog, value: Decimal) -> int:
    """A count of millionths, rounded with a remark."""
    rounded = value.to_integral_value(ROUND_HALF_UP)
    if rounded != value:
        log.remark(f"Some values have digits beyond {PLACES} decimal places, and are rounded half up.")
    return int(rounded)


def _plain_millionths(cells: Sequence[str], shift: int) -> list[int] | None:
    """A column of nothing but bare numbers, read at speed; None if it holds anything else."""
    places = PLACES + shift
    if not cells or not 3 <= places < 18:
        return None
    if isinstance(cells, Packed):
        return cells.scaled(places)
    shape = ";".join(cells).encode("ascii", "replace").translate(_SHAPES)
    if b"?" in shape or b".-" in shape or b"0" * (limits.WHOLE_DIGITS + 1) in shape:
        return None
    scales = [10**n for n in range(places, -1, -1)]
    try:
        if b"." in shape:
            return [int(a + b) * scales[len(b)] for a, _, b in map(str.partition, cells, repeat("."))]
        scale = scales[0]
        return [value * scale for value in map(int, cells)]
    except (ValueError, IndexError):
        return None


def has_blanks(values: Sequence[Any]) -> bool:
    """Whether any is None. Adding them up tells that several times sooner than a search."""
    try:
        sum(values)
    except TypeError:
        return True
    return False


def millionths(
    log: FileLog, name: str, cells: Sequence[str], rows: Sequence[int], shift: int, mark: str
) -> Sequence[int | None]:
    """Any column of numbers, times ten to the `shift`. A blank is None, and so is a fault, which is logged."""
    if mark == "." and (plain := _plain_millionths(cells, shift)):
        return plain
    values: dict[str, int | None] = {}
    faults: dict[str, str] = {}
    for cell in set(cells):
        try:
            blank = is_blank(cell)
            values[cell] = None if blank else whole(log, parse_number(cell, mark).scaleb(PLACES + shift, EXACT))
        except ValueError as error:
            values[cell] = None
            faults[cell] = str(error)
    if faults:
        for cell, row in zip(cells, rows, strict=True):
            if cell in faults:
                log.problem("a faulty number", row, f"{name} {quoted(cell)} {faults[cell]}", "Write it as 1234.5.")
    return list(map(values.__getitem__, cells))
