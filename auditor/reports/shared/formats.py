"""How every report writes a value. None is unknown, and is never written as 0."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from auditor.case.inputs import InputFile
from auditor.case.records import TABLES
from auditor.core import money
from auditor.core.clock import Month, month_runs
from auditor.core.source import Source
from auditor.core.text import counted, listed

UNKNOWN = "unknown"


def dollars(amount: Decimal | None) -> str:
    return UNKNOWN if amount is None else money.dollars(amount)


def signed(amount: Decimal | None) -> str:
    """A difference: +$12.00, -$12.00 or $0.00."""
    return f"+{dollars(amount)}" if amount is not None and amount > 0 else dollars(amount)


def number(value: Decimal | int | None) -> str:
    return UNKNOWN if value is None else money.number(value)


def price(rate: Decimal | None) -> str:
    return UNKNOWN if rate is None else money.price(rate)


def month_span(months: Iterable[Month]) -> str:
    """For a narrow column: the runs if there are only two, or else '7 months, 2025-01 to 2026-04'."""
    each = sorted(set(months))
    runs = sum(month.shift(-1) not in each for month in each)
    return month_runs(each) if runs <= 2 else f"{len(each)} months, {each[0]} to {each[-1]}"


def sources_in_words(sources: Iterable[Source], most: int = 99) -> str:
    """Each file once, with at most `most` of its places: 'invoices.csv: row 8 and row 9; contract.toml: [peaking]'."""
    places: dict[str, list[str]] = {}
    for source in sources:
        places.setdefault(source.file, []).extend(filter(None, [source.where]))
    files = [f"{file}: {listed(where, most)}" if where else file for file, where in places.items()]
    return "; ".join([*files[:most], *([counted(len(files) - most, "more file")] if files[most:] else [])])


def clipped(text: str, most: int) -> str:
    """For a place of fixed width, such as a running header or a chart's label."""
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def sentence(text: str) -> str:
    """With a capital first letter; the rest is left alone."""
    return text[:1].upper() + text[1:]


def how_read(file: InputFile, most: int | None = None) -> list[str]:
    """Sentences on how a file was read, with at most `most` of its totals, gaps, overlaps and remarks each."""

    def some(label: str, each: Sequence[str]) -> str:
        shown = [text.rstrip(".") for text in each[:most]]
        rest = [f"and {len(each) - len(shown):,} more"] if len(each) > len(shown) else []
        return f"{label}{'; '.join(shown + rest)}" if each else ""

    zone = file.zone and f"zone: {file.zone}"
    units = file.units and f"in {file.units}"
    # The layout of a contract or another file of settings tells the reader nothing.
    layout = file.layout if file.table in TABLES else ""
    how = layout, zone, file.hour_convention, units, file.rows and counted(file.rows, "row"), file.span
    parts = (
        "; ".join(part for part in how if part),
        some("Totals: ", [f"{name} {total}" for name, total in file.totals]),
        some("Gaps: ", file.gaps),
        some("Overlaps: ", file.overlaps),
        some("", file.remarks),
    )
    return [f"{sentence(part)}." for part in parts if part]
