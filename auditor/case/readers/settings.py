"""inputs.toml: what a file does not say about itself."""

import codecs
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from auditor.case.fields import Flag, MonthKey, Name, Positive
from auditor.case.readers.spellings.units import UNITS
from auditor.case.readers.spellings.zones import zone_named
from auditor.case.records import MARKETS, PRODUCTS
from auditor.case.terms import read_versioned
from auditor.core.charges import CHARGES
from auditor.core.errors import suggest
from auditor.core.tomlfile import Table, validate

INPUTS = "inputs.toml"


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


class FileSettings(Table):
    """How to read the files that `match` names."""

    match: Name
    skip: Flag = False
    encoding: Annotated[Name, AfterValidator(_encoding)] | None = None
    sheets: list[Name] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["month_first", "day_first"] | None = None
    zone: Annotated[Name, AfterValidator(_zone)] | None = None
    stamps: Literal["beginning", "ending"] | None = None
    minutes: Literal[1, 5, 10, 15, 20, 30, 60] | None = None
    midnight: Literal["starts_day", "ends_day"] | None = None
    hour_numbers: Literal["in_sequence", "by_clock"] | None = None
    repeated_hour: Literal["daylight_first", "standard_first"] | None = None
    unit: Annotated[Name, _one_of([unit.name for unit in UNITS.values()])] | None = None
    multiplier: Positive | None = None
    point: Name | None = None
    product: Annotated[Name, _one_of(PRODUCTS)] | None = None
    market: Annotated[Name, _one_of(MARKETS)] | None = None
    node: Name | None = None
    month: MonthKey | None = None
    invoice: Name | None = None

    def covers(self, name: str) -> bool:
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
        """Every entry that covers a file, the later over the earlier."""
        chosen = _UNSET
        for entry in self.files:
            if entry.covers(name):
                stated = {key: getattr(entry, key) for key in entry.model_fields_set}
                chosen = chosen.model_copy(update={**stated, "columns": {**chosen.columns, **entry.columns}})
        return chosen


_UNSET = FileSettings.model_construct(match="*")
NO_SETTINGS = Settings.model_construct()


def read_settings(path: Path, name: str) -> Settings:
    return validate(Settings, read_versioned(path, name), name)
