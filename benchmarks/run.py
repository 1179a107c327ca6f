"""Times `swpa-audit` beside the plain read, and says which targets hold. Exits 1 if one does not. Linux or macOS.

Each figure is of a whole process, started afresh and writing to an empty folder. The commands take turns, and the
median counts. Nothing is kept between runs but Python's bytecode and what the system itself caches.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

HERE = Path(__file__).parent
AUDITOR = ("-m", "auditor")
# A verdict on the bills. Anything else means that the command did not do the work.
FINISHED = (0, 1, 3)
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Cost(NamedTuple):
    """`cpu` adds up the process and its workers; `mb` is the peak of the largest of them."""

    wall: float
    cpu: float
    mb: float


class Target(NamedTuple):
    name: str
    figure: float
    limit: float


def measure(words: Sequence[object], scratch: Path) -> Cost:
    """Runs Python in `scratch`, where it also keeps its bytecode, as an installed package has it."""
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    shutil.rmtree(scratch / "audit-out", ignore_errors=True)
    with (scratch / "log").open("w+") as log:
        began, command = time.perf_counter(), [sys.executable, *map(str, words)]
        process = subprocess.Popen(command, cwd=scratch, env=environment, stdout=subprocess.DEVNULL, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall, process.returncode = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
        log.seek(0)
        said = log.read()
    if process.returncode not in FINISHED or "Traceback" in said:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}:\n{said}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MAXRSS_PER_MB)


def commands(data: Path, customers: int, scratch: Path) -> dict[str, Sequence[object]]:
    """Generates whatever `data` lacks. The single cases are of a network customer, the kind with most to work out."""

    def generated(count: int, months: int, *flags: str) -> Path:
        folder = data / f"{count}-customers-{months}-months"
        if not folder.exists():
            print(f"Generating {folder.name}", file=sys.stderr)
            shutil.rmtree(scratch / "new", ignore_errors=True)
            measure([HERE / "generate.py", "new", "--customers", count, "--months", months, *flags], scratch)
            shutil.move(scratch / "new", folder)
        return folder

    some, many = generated(customers, 12), generated(10 * customers, 12)
    year, decade = (next(generated(1, months, "--kind", "network").iterdir()) for months in (12, 120))
    return {
        "plain read": [HERE / "plain_read.py", some],
        "portfolio": [*AUDITOR, "portfolio", some, "--jobs", 2, "--no-pdf"],
        "portfolio, 10 × the customers": [*AUDITOR, "portfolio", many, "--jobs", 2, "--no-pdf"],
        "--help": [*AUDITOR, "--help"],
        "one year": [*AUDITOR, "check", year, "--no-pdf"],
        "ten years": [*AUDITOR, "check", decade, "--no-pdf"],
        "one year, with PDF": [*AUDITOR, "check", year],
        "ten years, with PDF": [*AUDITOR, "check", decade],
    }


def targets(costs: Mapping[str, Cost]) -> list[Target]:
    some, many = costs["portfolio"], costs["portfolio, 10 × the customers"]
    return [
        Target("portfolio ÷ plain read", some.wall / costs["plain read"].wall, 3),
        Target("time at 10 × the customers ÷ time", many.wall / some.wall, 11),
        Target("time at 10 × the months ÷ time", costs["ten years"].wall / costs["one year"].wall, 11),
        Target("MB in a worker", max(some.mb, many.mb), 500),
        Target("MB for ten years in one case", costs["ten years, with PDF"].mb, 500),
        Target("MB at 10 × the customers ÷ MB", many.mb / some.mb, 1.1),
        Target("seconds for --help", costs["--help"].wall, 0.3),
        Target("seconds for one year", costs["one year"].wall, 1.5),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=100, help="the targets are for the default, 100")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--data", type=Path, help="keep the generated cases (1.6 GB) here, to use them again")
    given = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        data = (given.data or scratch / "data").absolute()
        data.mkdir(parents=True, exist_ok=True)
        each = commands(data, given.customers, scratch)
        for name in ("plain read", "portfolio", "one year, with PDF"):
            measure(each[name], scratch)
        rounds = [{name: measure(words, scratch) for name, words in each.items()} for _ in range(given.repeats)]
    costs = {name: Cost(*map(median, zip(*(run[name] for run in rounds), strict=True))) for name in each}
    print(f"{given.customers} customers; median of {given.repeats}; {os.cpu_count()} cores, {platform.machine()};")
    print(
        f"Python {platform.python_version()}; load over the last 5 minutes {os.getloadavg()[1]:.1f}, this run included"
    )
    print("\n| Command | Wall s | Least to most | CPU s | Peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    for name, cost in costs.items():
        walls = sorted(run[name].wall for run in rounds)
        print(f"| {name} | {cost.wall:.2f} | {walls[0]:.2f} to {walls[-1]:.2f} | {cost.cpu:.2f} | {cost.mb:.0f} |")
    print("\n| Target | Measured | Limit | Holds |\n| --- | ---: | ---: | --- |")
    for name, figure, limit in targets(costs):
        print(f"| {name} | {figure:.{0 if figure > 50 else 2}f} | {limit:g} | {'yes' if figure <= limit else 'NO'} |")
    return int(any(target.figure > target.limit for target in targets(costs)))


if __name__ == "__main__":
    sys.exit(main())
