"""Bills of one invented month in several styles, and how the time of their audit grows with their lines."""

import gc
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.core.money import cents
from auditor.rulebook.book import RuleBook

CONTRACT = """format = 1
customer = "Invented marketer"
service_start = 2025-07-01
load_in_balancing_area = false
generation_in_balancing_area = false
transmission = { service = "reservations" }
"""
# A day of non-firm service and of its two ancillary services under NFS-23, for each kW.
RATES = {"nonfirm_transmission": Decimal("0.0418"), "scheduling": Decimal("0.0077"), "reactive": Decimal("0.0045")}


class Line(NamedTuple):
    invoice: str
    month: str
    charge: str
    quantity: object
    rate: object
    amount: Decimal


def line(charge: str, kw: int, rate: Decimal) -> Line:
    return Line("A", "2025-07", charge, kw, rate, cents(kw * rate))


def right(charge: str, kw: int) -> list[Line]:
    return [line(charge, kw, RATES[charge])]


def wrong_rate(charge: str, kw: int) -> list[Line]:
    return [line(charge, kw, RATES[charge] * Decimal("1.1"))]


def wrong_amounts_only(charge: str, kw: int) -> list[Line]:
    return [each._replace(quantity="", rate="") for each in wrong_rate(charge, kw)]


def sent_twice(charge: str, kw: int) -> list[Line]:
    return [*right(charge, kw), right(charge, kw)[0]._replace(invoice="B")]


def rebilled(charge: str, kw: int) -> list[Line]:
    [first] = wrong_rate(charge, kw)
    reversal = first._replace(invoice="B", quantity=-kw, amount=-first.amount)
    return [first, reversal, right(charge, kw)[0]._replace(invoice="B")]


def ancillaries_together(charge: str, kw: int) -> list[Line]:
    [own] = right(charge, kw)
    return [own if charge == "nonfirm_transmission" else own._replace(charge="Ancillary Services")]


Style = Callable[[str, int], list[Line]]
STYLES: tuple[Style, ...] = (right, wrong_rate, wrong_amounts_only, sent_twice, rebilled, ancillaries_together)


def write_case(folder: Path, style: Style, size: int) -> Decimal:
    """Returns how much too high the bill is."""
    count = size // (len(RATES) * len(style("scheduling", 1000)))
    sizes = [1000 + 100 * number for number in range(count)]
    lines = [each for kw in sizes for charge in RATES for each in style(charge, kw)]
    reservations = (f"R{n},non_firm,daily,2025-07-{n % 28 + 1:02}T00:00,1,{kw}" for n, kw in enumerate(sizes))
    (folder / "contract.toml").write_text(CONTRACT)
    (folder / "reservations.csv").write_text("\n".join(["id,service,increment,start,count,kw", *reservations]))
    (folder / "invoices.csv").write_text("\n".join(",".join(map(str, row)) for row in [Line._fields, *lines]))
    owed = sum(cents(kw * rate) for kw in sizes for rate in RATES.values())
    return sum((each.amount for each in lines), Decimal(0)) - owed


def seconds(book: RuleBook, style: Style, size: int) -> float:
    """To read the case, audit it and write its result as data."""
    with TemporaryDirectory() as folder:
        planted = write_case(Path(folder), style, size)
        gc.collect()
        start = time.process_time()
        audit = audit_case(load_case(Path(folder)), book)
        audit.to_dict()
        spent = time.process_time() - start
    if audit.net != planted:
        sys.exit(f"{style.__name__}: the audit finds {audit.net}, and {planted} was planted")
    return spent


def growth(style: Style, size: int) -> float:
    """The processor time at `size` lines, over that at a tenth as many. That is taken before and after."""
    book = load_book()
    seconds(book, style, 30)
    before, large, after = (seconds(book, style, each) for each in (size // 10, size, size // 10))
    return large / ((before + after) / 2)
