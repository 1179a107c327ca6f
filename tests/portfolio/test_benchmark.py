"""The benchmark's parts do the work that it claims to time. Nothing is timed here."""

import csv
import runpy
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from support.portfolios import audited

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def test_generated_cases_are_fully_determined_and_the_baseline_sums_them_by_central_month(tmp_path):
    folder = tmp_path / "cases"
    subprocess.run([sys.executable, BENCHMARKS / "generate.py", folder, "--customers=6", "--months=3"], check=True)
    status, document = audited(folder, tmp_path / "out", "--complete")
    assert (status, document["summary"]["undetermined"], document["findings"]) == (1, 0, [])
    prices = next(folder.glob("*/prices.csv"))
    rows = list(csv.DictReader(prices.read_text().splitlines()))
    sums = runpy.run_path(str(BENCHMARKS / "plain_read.py"))["monthly_sums"](prices)
    assert dict(zip(sums["month"], sums["lmp"], strict=True)) == {
        month: sum(Decimal(row["lmp"]) for row in rows if int(row["hour_beginning"][5:7]) == month)
        for month in (6, 7, 8)
    }
