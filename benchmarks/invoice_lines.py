"""Times the audit of one invented month at two sizes, to show that its time grows only as its invoice lines do.

    python benchmarks/invoice_lines.py [--lines 50000] [--only NAME]

Each kind of bill is audited at a tenth of the size and at the whole, in one process. The exit status is 1 if ten times
the lines take more than twelve times the processor time, or if an audit does not find what was planted.
"""

import argparse
import gc
import sys
import time
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.core.money import cents
from auditor.rulebook.book import RuleBook

MOST_RATIO = 12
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


def ratios(size: int, only: str | None) -> Iterator[float]:
    book = load_book()
    seconds(book, right, 30)
    for style in (style for style in STYLES if only in (None, style.__name__)):
        small = sum(seconds(book, style, size // 10) for _ in range(3)) / 3
        large = seconds(book, style, size)
        print(f"{style.__name__:22} {small:7.2f} s {large:7.2f} s {large / small:6.1f} times", flush=True)
        yield large / small


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=50_000)
    parser.add_argument("--only", choices=[style.__name__ for style in STYLES])
    arguments = parser.parse_args()
    print(f"{'lines':22} {arguments.lines // 10:9,} {arguments.lines:9,}")
    return int(max(ratios(arguments.lines, arguments.only)) > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
