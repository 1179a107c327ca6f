"""The baseline: what it costs only to read a portfolio's hourly tables. Usage: plain_read.py DIR

One process, in which polars reads each case's meters, scheduling and prices with exact decimals, parses each
timestamp to Central time, and sums by month.
"""

import sys
from pathlib import Path

import polars as pl

FIGURES = {"meters": ("kwh", "kvarh"), "scheduling": ("kwh",), "prices": ("lmp",)}
TIMES = ("hour_beginning", "submitted_at")


def monthly_sums(path: Path) -> pl.DataFrame:
    figures = FIGURES[path.stem]
    table = pl.read_csv(path, infer_schema=False, schema_overrides=dict.fromkeys(figures, pl.Decimal(18, 6)))
    times = pl.col(name for name in TIMES if name in table.columns)
    table = table.with_columns(times.str.to_datetime("%Y-%m-%dT%H:%M%:z", time_zone="America/Chicago"))
    hour = pl.col("hour_beginning").dt
    return table.group_by(hour.year().alias("year"), hour.month().alias("month")).agg(pl.col(figures).sum())


def main(folder: Path) -> None:
    paths = [path for path in sorted(folder.glob("*/*.csv")) if path.stem in FIGURES]
    print(f"{len(paths)} files, {sum(monthly_sums(path).height for path in paths)} monthly sums")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
