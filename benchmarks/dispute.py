"""Times a ten-year `dispute` beside the `check` of the same case, and exits with 1 if it takes more than twice as long.

The case is of an invented network customer, the kind that raises the most interpretations, with one line in forty
wrong. The commands take turns, each as a whole process, and the median counts. Linux or macOS.
"""

import argparse
import csv
import sys
from decimal import Decimal
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from run import AUDITOR, HERE, Cost, measure

LIMIT = 2
WRONG_EVERY = 40
AS_OF = "2035-08-01"


def generated(scratch: Path) -> Path:
    measure([HERE / "generate.py", "cases", "--customers", 1, "--months", 120, "--kind", "network"], scratch)
    case = next((scratch / "cases").iterdir())
    plant_errors(case / "invoices.csv")
    return case


def plant_errors(invoices: Path) -> None:
    rows = list(csv.DictReader(invoices.read_text().splitlines()))
    for place, row in enumerate(rows[::WRONG_EVERY]):
        row["amount"] = str(Decimal(row["amount"]) + 100 + place)
    with invoices.open("w", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--case", type=Path, help="time this case, and generate none")
    given = parser.parse_args()
    ratios = []
    with TemporaryDirectory() as name:
        scratch = Path(name)
        case = given.case.absolute() if given.case else generated(scratch)
        # This fills the cache of bytecode.
        measure([*AUDITOR, "demo"], scratch)
        print("| Output | `check` s | `dispute` s | Ratio | Ratio of CPU | `check` MB | `dispute` MB |")
        print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
        for label, flags in (("`--no-pdf`", ["--no-pdf"]), ("With PDFs", [])):
            pair = [*AUDITOR, "check", case, *flags], [*AUDITOR, "dispute", case, "--as-of", AS_OF, *flags]
            rounds = [[measure(words, scratch) for words in pair] for _ in range(given.repeats)]
            check, dispute = (Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True))
            ratios.append(dispute.wall / check.wall)
            figures = (f"{each:.2f}" for each in (check.wall, dispute.wall, ratios[-1], dispute.cpu / check.cpu))
            print(f"| {label} | {' | '.join(figures)} | {check.mb:.0f} | {dispute.mb:.0f} |")
    return int(max(ratios) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
