"""Measures `swpa-audit` against each of its limits on time and memory. Exits 1 if one does not hold.

docs/performance.md has the method, and the two tables that this prints.
"""

import argparse
import csv
import os
import platform
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from timing import HERE, Bench, Words, typical

AUDITOR = ("-m", "auditor")
WRONG_EVERY = 40
AFTER_TEN_YEARS = "2035-08-01"


class Limit(NamedTuple):
    name: str
    measured: float
    most: float


def _portfolio(folder: Path) -> Words:
    return [*AUDITOR, "portfolio", folder, "--jobs", 2, "--no-pdf"]


def _beside_the_plain_read(bench: Bench, customers: int, name: str, kinds: Sequence[str], most: float) -> Limit:
    folder = bench.portfolio(customers, kinds=kinds)
    plain, audited = bench.in_turn(
        {f"Plain read, {name}": [HERE / "plain_read.py", folder], f"`portfolio`, {name}": _portfolio(folder)}
    )
    return Limit(f"`portfolio` ÷ plain read, {name}", audited.wall / plain.wall, most)


def portfolios(bench: Bench, customers: int) -> Iterator[Limit]:
    yield _beside_the_plain_read(bench, customers, "usual mix", (), 3)
    yield _beside_the_plain_read(bench, customers, "half and half", ("network", "inside"), 2)


def growth(bench: Bench, customers: int) -> Iterator[Limit]:
    usual = "`portfolio`, usual mix"
    if usual not in bench.runs:
        bench.in_turn({usual: _portfolio(bench.portfolio(customers))})
    some = typical(bench.runs[usual])
    [many] = bench.in_turn({f"{usual}, 10 × the customers": _portfolio(bench.portfolio(10 * customers))}, once=True)
    yield Limit("Time at 10 × the customers ÷ time", many.wall / some.wall, 11)
    yield Limit("MB at 10 × the customers ÷ MB", many.mb / some.mb, 1.1)
    yield Limit("MB in a worker", max(some.mb, many.mb), 500)


def single_cases(bench: Bench) -> Iterator[Limit]:
    year, decade, twenty = ([*AUDITOR, "check", bench.case(years)] for years in (1, 10, 20))
    usage, short, long = bench.in_turn(
        {
            "`--help`": [*AUDITOR, "--help"],
            "`check --no-pdf`, one year": [*year, "--no-pdf"],
            "`check --no-pdf`, ten years": [*decade, "--no-pdf"],
        }
    )
    _, longest, printed = bench.in_turn(
        {
            "`check`, one year": year,
            "`check --no-pdf`, twenty years": [*twenty, "--no-pdf"],
            "`check`, twenty years": twenty,
        },
        once=True,
    )
    yield Limit("Seconds for `--help`", usage.wall, 0.3)
    yield Limit("Seconds for one year, no PDF", short.wall, 1.5)
    yield Limit("Time at 10 × the months ÷ time", long.wall / short.wall, 11)
    yield Limit("MB for twenty years, no PDF", longest.mb, 300)
    yield Limit("MB for twenty years, with the PDF", printed.mb, 500)


def disputes(bench: Bench) -> Iterator[Limit]:
    case = shutil.copytree(bench.case(10), bench.scratch / "disputed")
    _plant_errors(case / "invoices.csv")
    for flags in (["--no-pdf"], []):
        check, dispute = (" ".join([command, *flags]) for command in ("check", "dispute"))
        commands = {
            f"`{check}`, ten years with errors": [*AUDITOR, "check", case, *flags],
            f"`{dispute}`, the same": [*AUDITOR, "dispute", case, "--as-of", AFTER_TEN_YEARS, *flags],
        }
        checked, disputed = bench.in_turn(commands, once=not flags)
        yield Limit(f"`dispute` ÷ `check`, {'no PDF' if flags else 'with PDFs'}", disputed.wall / checked.wall, 2)


def _plant_errors(invoices: Path) -> None:
    rows = list(csv.DictReader(invoices.read_text().splitlines()))
    for place, row in enumerate(rows[::WRONG_EVERY]):
        row["amount"] = str(Decimal(row["amount"]) + 100 + place)
    with invoices.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def long_bills(_: Bench, lines: int) -> Iterator[Limit]:
    # This group comes last and imports late, since a child's peak memory counts that of the process that started it.
    import invoice_lines

    for style in invoice_lines.STYLES:
        name = style.__name__.replace("_", " ")
        print(f"Timing {lines:,} lines, {name}", file=sys.stderr)
        yield Limit(f"Time at 10 × the lines ÷ time, {name}", invoice_lines.growth(style, lines), 12)


def _warm_up(bench: Bench) -> None:
    """Fills the cache of bytecode, for the plain read as well."""
    folder = bench.portfolio(1, kinds=["network"])
    for words in ([HERE / "plain_read.py", folder], _portfolio(folder), [*AUDITOR, "demo"]):
        bench.measure(words)


def _print_tables(bench: Bench, limits: Sequence[Limit]) -> None:
    print("\n| Limit on | Measured | Limit | Measured ÷ limit | Holds |\n| --- | ---: | ---: | ---: | --- |")
    for name, measured, most in limits:
        holds = "yes" if measured <= most else "NO"
        print(f"| {name} | {measured:.{0 if most > 50 else 2}f} | {most:g} | {measured / most:.2f} | {holds} |")
    if bench.runs:
        print("\n| Command | Wall s | Least to most | CPU s | Peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    for name, runs in bench.runs.items():
        cost = typical(runs)
        spread = f"{min(runs).wall:.2f} to {max(runs).wall:.2f}" if runs[1:] else "one run"
        print(f"| {name} | {cost.wall:.2f} | {spread} | {cost.cpu:.2f} | {cost.mb:.0f} |")


def main() -> int:
    names = ("portfolio", "growth", "case", "dispute", "lines")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="run just these groups")
    parser.add_argument("--data", type=Path, help="keep the generated cases (1.8 GB) here, to use them again")
    parser.add_argument("--repeats", type=int, default=3, help="of each command but the longest (default: 3)")
    parser.add_argument("--customers", type=int, default=100, help="the limits are for the default, 100")
    parser.add_argument("--lines", type=int, default=50_000, help="the limits are for the default, 50,000")
    given = parser.parse_args()
    if min(given.repeats, given.customers) < 1 or given.lines < 100:
        parser.error("--repeats and --customers must be at least 1, and --lines at least 100")
    groups: dict[str, Callable[[Bench], Iterator[Limit]]] = {
        "portfolio": partial(portfolios, customers=given.customers),
        "growth": partial(growth, customers=given.customers),
        "case": single_cases,
        "dispute": disputes,
        "lines": partial(long_bills, lines=given.lines),
    }
    began = time.perf_counter()
    load = os.getloadavg()[0]
    with TemporaryDirectory() as scratch:
        data = (given.data or Path(scratch, "data")).absolute()
        data.mkdir(parents=True, exist_ok=True)
        bench = Bench(Path(scratch), data, given.repeats)
        _warm_up(bench)
        limits = [limit for name, group in groups.items() if name in given.only for limit in group(bench)]
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()},"
        f" polars {version('polars')}. The load was {load:.1f} at the start.\n{given.customers} customers,"
        f" {given.lines:,} lines, median of {given.repeats}. It took {(time.perf_counter() - began) / 60:.1f} minutes."
    )
    _print_tables(bench, limits)
    return int(any(limit.measured > limit.most for limit in limits))


if __name__ == "__main__":
    sys.exit(main())
