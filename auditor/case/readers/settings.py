"""inputs.toml: what a file does not say about itself."""

import codecs
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from auditor.case.questions import INPUTS
from auditor.case.readers.spellings.units import UNITS
from auditor.case.readers.spellings.zones import zone_named
from auditor.case.records import MARKETS, PRODUCTS, TABLES
from auditor.case.terms.fields import Day, Flag, MonthKey, Name, Positive
from auditor.case.terms.files import read_versioned
from auditor.core.charges import CHARGES
from auditor.core.errors import suggest
from auditor.core.tomlfile import Table, validate

__all__ = ["INPUTS", "NO_SETTINGS", "FileSettings", "Settings", "read_settings"]


def _one_of(choices: Any) -> AfterValidator:
    def spelt(word: str) -> str:
        for choice in choices:
            if choice.lower() == word.lower():
                return str(choice)
        raise ValueError(f"'{word}' is not allowed. {suggest(word, choices)}")

    return AfterValidator(spelt)


def _zone(name: str) -> str:
    if zone_named(name) is None:
        raise ValueError(f"'{name}' is not a zone. Use Central, CST, EST, UTC, an offset such as -06:00, or a tz name")
    return name


def _encoding(name: str) -> str:
    try:
        "".encode(name)
        b"    ".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"'{name}' is not an encoding. Use a name such as utf-8, cp1252 or cp437") from None
    return codecs.lookup(name).name


def _pairs(covers: Any) -> Any:
    """One pair of days may stand alone."""
    pairs = [covers] if isinstance(covers, list) and covers and not isinstance(covers[0], list) else covers
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise ValueError("takes a first and a last day, or a list of such pairs. Write it as [2025-06-01, 2025-11-30]")
    return pairs


def _in_order(pairs: list[tuple[date, date]]) -> list[tuple[date, date]]:
    for first, last in pairs:
        if last < first:
            raise ValueError(f"ends on {last}, before it begins on {first}. Put the first day first")
    return pairs


Covers = Annotated[list[tuple[Day, Day]], BeforeValidator(_pairs), AfterValidator(_in_order)]
Meaning = Annotated[Name, _one_of(("count", "omit", "credit", *PRODUCTS))]


class FileSettings(Table):
    """How to read the files that `match` names."""

    match: Name
    skip: Flag = False
    table: Annotated[Name, _one_of(TABLES)] | None = None
    covers: Covers = Field(default_factory=list)
    encoding: Annotated[Name, AfterValidator(_encoding)] | None = None
    sheets: list[Name] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    codes: dict[str, dict[str, Meaning]] = Field(default_factory=dict)
    only: dict[str, list[str]] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["month_first", "day_first"] | None = None
    zone: Annotated[Name, AfterValidator(_zone)] | None = None
    stamps: Literal["beginning", "ending"] | None = None
    minutes: Literal[1, 5, 10, 15, 20, 30, 60] | None = None
    midnight: Literal["starts_day", "ends_day"] | None = None
    hour_numbers: Literal["in_sequence", "by_clock"] | None = None
    repeated_hour: Literal["daylight_first", "standard_first"] | None = None
    unit: Annotated[Name, _one_of([unit.name for unit in UNITS.values()])] | None = None
    prices_per: Annotated[Name, _one_of(("MWh", "kWh"))] | None = None
    reads: Literal["interval", "register"] | None = None
    channel: Annotated[int, Field(strict=True, ge=1)] | None = None
    signs: Literal["as_printed", "reversed"] | None = None
    day_numbers: Literal["mmddyy", "spreadsheet"] | None = None
    size_confirmed: Flag = False
    dates_confirmed: Flag = False
    multiplier: Positive | None = None
    point: Name | None = None
    product: Annotated[Name, _one_of(PRODUCTS)] | None = None
    market: Annotated[Name, _one_of(MARKETS)] | None = None
    node: Name | None = None
    month: MonthKey | None = None
    invoice: Name | None = None
    paid: Day | None = None
    confirmed: Flag = False

    def names(self, name: str) -> bool:
        """A pattern names a file, or a folder, zip or workbook that holds it, by its path or its own name."""
        pattern = self.match.replace("\\", "/").removeprefix("./").rstrip("/").lower()
        parts = name.lower().split("/")
        runs = ("/".join(parts[a:b]) for a in range(len(parts)) for b in range(a + 1, len(parts) + 1))
        return any(run == pattern or fnmatchcase(run, pattern) for run in runs)


class Settings(Table):
    format: Literal[1] = 1
    files: list[FileSettings] = Field(default_factory=list)
    meter_ids: dict[str, Name] = Field(default_factory=dict)
    wording: dict[str, Annotated[Name, _one_of(CHARGES)]] = Field(default_factory=dict)

    def of(self, name: str) -> FileSettings:
        """Every entry that names a file, the later over the earlier. What they say of columns and codes adds up."""
        chosen = _UNSET
        for entry in self.files:
            if entry.names(name):
                stated = {key: getattr(entry, key) for key in entry.model_fields_set}
                stated["columns"] = chosen.columns | entry.columns
                stated["only"] = chosen.only | entry.only
                stated["ignore"] = chosen.ignore + entry.ignore
                stated["codes"] = chosen.codes | {
                    field: chosen.codes.get(field, {}) | meanings for field, meanings in entry.codes.items()
                }
                chosen = chosen.model_copy(update=stated)
        return chosen


_UNSET = FileSettings.model_construct(match="*")
NO_SETTINGS = Settings.model_construct()


def read_settings(path: Path, name: str) -> Settings:
    return validate(Settings, read_versioned(path, name), name)
