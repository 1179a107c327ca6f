"""Generates cases, and measures whole processes on them. Linux or macOS."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).parent
# A verdict on the bills. Anything else means that the command did not do the work.
FINISHED = (0, 1, 3)
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024

Words = Sequence[object]


class Cost(NamedTuple):
    """`cpu` adds up the process and its workers; `mb` is the peak of the largest of them."""

    wall: float
    cpu: float
    mb: float


class Bench:
    """Commands run in `scratch`, and generated cases are kept in `data`. `runs` holds all that has been timed."""

    def __init__(self, scratch: Path, data: Path, repeats: int) -> None:
        self.scratch = scratch
        self.data = data
        self.repeats = repeats
        self.runs: dict[str, list[Cost]] = {}

    def measure(self, words: Words) -> Cost:
        """Runs Python, which keeps its bytecode as an installed package has it."""
        bytecode = {"PYTHONPYCACHEPREFIX": str(self.scratch / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, *map(str, words)]
        shutil.rmtree(self.scratch / "audit-out", ignore_errors=True)
        with (self.scratch / "log").open("w+") as log:
            began = time.perf_counter()
            process = subprocess.Popen(
                command, cwd=self.scratch, env=os.environ | bytecode, stdout=subprocess.DEVNULL, stderr=log
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - began
            process.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            errors = log.read()
        if process.returncode not in FINISHED or "Traceback" in errors:
            sys.exit(f"{' '.join(command)} ended with {process.returncode}:\n{errors}")
        return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MAXRSS_PER_MB)

    def in_turn(self, commands: Mapping[str, Words], *, once: bool = False) -> list[Cost]:
        """The median cost of each command. They take turns, so that a drift in the machine's speed reaches all."""
        for _ in range(1 if once else self.repeats):
            for name, words in commands.items():
                print(f"Timing {name}", file=sys.stderr)
                self.runs.setdefault(name, []).append(self.measure(words))
        return [typical(self.runs[name]) for name in commands]

    def portfolio(self, customers: int, months: int = 12, kinds: Sequence[str] = ()) -> Path:
        """Of these kinds of customer in turn, or else of the usual mix."""
        folder = self.data / "-".join([str(customers), *kinds, "customers", str(months), "months"])
        if not folder.exists():
            print(f"Generating {folder.name}", file=sys.stderr)
            flags = ["--customers", customers, "--months", months, *(["--kind", *kinds] if kinds else [])]
            self.measure([HERE / "generate.py", "new", *flags])
            shutil.move(self.scratch / "new", folder)
        return folder

    def case(self, years: int) -> Path:
        """Of a network customer, the kind with most to work out."""
        return next(self.portfolio(1, 12 * years, ["network"]).iterdir())


def typical(runs: Sequence[Cost]) -> Cost:
    return Cost(*map(median, zip(*runs, strict=True)))
