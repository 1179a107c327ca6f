"""Times a ten-year `dispute` beside the `check` of the same case, and exits with 1 if it takes more than twice as long.

The case is of an invented network customer, the kind that raises the most interpretations. The commands take turns,
each as a whole process, and the median counts. Linux or macOS.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from run import AUDITOR, HERE, Cost, measure

LIMIT = 2
AS_OF = "2035-08-01"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--case", type=Path, help="time this case, and generate none")
    given = parser.parse_args()
    ratios = []
    with TemporaryDirectory() as name:
        scratch = Path(name)
        if not given.case:
            measure([HERE / "generate.py", "cases", "--customers", 1, "--months", 120, "--kind", "network"], scratch)
        case = given.case.absolute() if given.case else next((scratch / "cases").iterdir())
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
