"""The format of a schedule file."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
    model_validator,
)

from auditor.case.terms.fields import Day, Flag, Name, Number, Text
from auditor.core.charges import CHARGES
from auditor.core.errors import InputError, Problem, suggest
from auditor.core.tomlfile import Table, newer_format, parse_toml, read_toml, validate
from auditor.rulebook.schedule import Coverage, Family, Value

FORMAT = 1
_NUMBER: TypeAdapter[Decimal] = TypeAdapter(Number)


def _value(given: Any) -> Value:
    if isinstance(given, bool | time | str):
        return given
    if isinstance(given, list) and len(kinds := {type(item) for item in given}) <= 1 and kinds <= {str, int}:
        return tuple(given)
    try:
        return _NUMBER.validate_python(given)
    except ValueError:
        raise ValueError("is not a usable value. Give a number, true or false, a time, or a list") from None


def _first_of_month(day: Any) -> Any:
    if day.day != 1:
        raise ValueError(f"{day} is within a month, and a month has one set of rates. Use the first day of a month")
    return day


def valid_id(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}", text):
        raise ValueError(f"'{text}' cannot name a schedule. Use up to 40 letters, digits and hyphens, such as P-27")
    return text


def _reason(given: Any) -> Any:
    """`unconfirmed` takes the reason, or just true or false."""
    if isinstance(given, bool):
        return "It is marked as unconfirmed." if given else ""
    return given


def _charge(name: str) -> str:
    if name not in CHARGES:
        raise ValueError(f"'{name}' is not a charge. {suggest(name, CHARGES)}")
    return name


_VALUE_SCHEMA = {"type": ["number", "boolean", "string", "array"]}
GivenValue = Annotated[Value, PlainValidator(_value), WithJsonSchema(_VALUE_SCHEMA)]
FirstOfMonth = Annotated[Day, AfterValidator(_first_of_month)]
ScheduleId = Annotated[str, AfterValidator(valid_id)]
Unconfirmed = Annotated[Text, BeforeValidator(_reason), WithJsonSchema({"type": ["string", "boolean"]})]
Charge = Annotated[str, AfterValidator(_charge)]


class StepEntry(Table):
    start: FirstOfMonth = Field(alias="from")
    value: GivenValue
    printed: Text | None = None
    why: Text | None = None
    source: Text | None = None


class TermEntry(Table):
    """A rate or condition: one `value`, or dated `steps`. What is left out comes from the extended schedule."""

    value: GivenValue | None = None
    steps: Annotated[list[StepEntry], Field(min_length=1)] | None = None
    unit: Name | None = None
    section: Name | None = None
    printed: Text | None = None
    why: Text | None = None
    source: Text | None = None
    unconfirmed: Unconfirmed | None = None
    passage: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_value(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.value is not None and self.steps:
            raise ValueError("has both a value and steps. Keep one")
        if any(entry.printed and not entry.why for entry in (self, *(self.steps or ()))):
            raise ValueError("records what was printed but not why we differ. Add why")
        if self.steps and len({step.start for step in self.steps}) < len(self.steps):
            raise ValueError("has two steps from the same day. Keep one")
        return self


class SectionEntry(Table):
    """A section's heading, its provision in plain words, and whether it is checked."""

    heading: Name | None = None
    provision: Text | None = None
    coverage: Coverage | None = None
    reason: Text | None = None
    printed_heading: Text | None = None
    unconfirmed: Unconfirmed | None = None
    governs: tuple[Charge, ...] | None = None
    passage: Text | None = None


class Dropped(Table):
    """What the extended schedule has and this one lacks. A provision goes with its subsections, terms and rules."""

    provisions: list[Name] = Field(default_factory=list)
    rules: list[Name] = Field(default_factory=list)
    terms: list[Name] = Field(default_factory=list)
    sections: list[Name] = Field(default_factory=list)


class DoubtEntry(Table):
    start: Day = Field(alias="from")
    to: Day | None = None
    note: Text
    successor_likely: Flag = False


class AdjustmentEntry(Table):
    start: Day = Field(alias="from")
    to: Day | None = None
    adjustment: Number
    source: Text
    doubt: Text = ""


class ScheduleFile(Table):
    """A rate schedule. With `extends`, it inherits family, title, rules, terms and sections, and nothing else.

    With `carry_over = false`, each inherited term is unconfirmed until the file states it.
    With `replaces = true`, the file takes the place of the shipped schedule that has its id.
    `nearest` names the schedule that an import matched the text with. Nothing is inherited from it.
    """

    format: Literal[1]
    id: ScheduleId
    extends: ScheduleId | None = None
    family: Family | None = None
    title: Name | None = None
    start: FirstOfMonth = Field(alias="from")
    to: Day | None = None
    proposal: Flag = False
    carry_over: Flag = True
    replaces: Flag = False
    nearest: ScheduleId | None = None
    derived: Text = ""
    published: Text = ""
    supersedes: list[ScheduleId] = Field(default_factory=list)
    aliases: list[ScheduleId] = Field(default_factory=list)
    doubts: list[DoubtEntry] = Field(default_factory=list)
    adder_adjustments: list[AdjustmentEntry] = Field(default_factory=list)
    drop: Dropped = Field(default_factory=Dropped)
    rules: dict[str, list[Name]] = Field(default_factory=dict)
    terms: dict[str, TermEntry] = Field(default_factory=dict)
    sections: dict[str, SectionEntry] = Field(default_factory=dict)


@dataclass(frozen=True)
class Loaded:
    """A file as written, before anything is inherited."""

    content: ScheduleFile
    name: str
    sha256: str
    from_user: bool


def read_schedule_file(path: Path, *, from_user: bool) -> Loaded:
    return _loaded(read_toml(path, path.name), path.read_bytes(), path.name, from_user=from_user)


def parse_schedule_file(content: bytes, name: str) -> Loaded:
    """A user's file that is about to be written, so that it can be checked first."""
    return _loaded(parse_toml(content, name), content, name, from_user=True)


def _loaded(data: dict[str, Any], content: bytes, name: str, *, from_user: bool) -> Loaded:
    if problems := list(_slips(data, name)):
        raise InputError(problems)
    return Loaded(validate(ScheduleFile, data, name), name, hashlib.sha256(content).hexdigest(), from_user)


def _slips(data: dict[str, Any], name: str) -> Iterator[Problem]:
    """Mistakes for which a list of unknown keys would hide the cause."""
    if problem := newer_format(data, name, FORMAT):
        yield problem
        return
    if "id" not in data and data.keys() & {"customer", "contract", "case", "expected"}:
        cure = "Keep only schedule files in the --rules folder; its subfolders are not read."
        yield Problem(name, "", "is a case's file or an example, not a schedule", cure)
        return
    tables = {key: table for key, table in data.items() if isinstance(table, dict)}
    top = {field.alias or key for key, field in ScheduleFile.model_fields.items()} - Dropped.model_fields.keys()
    sections = {f'sections."{key}"': entry for key, entry in tables.get("sections", {}).items()}
    for key, table in (tables | {key: entry for key, entry in sections.items() if isinstance(entry, dict)}).items():
        for stray in sorted(top & table.keys()):
            yield Problem(name, f"key {key}.{stray}", "is in the wrong place", "Move it above the first [table].")
        if key in sections and (parts := [part for part in table if part.isdigit()]):
            message = "has a section number that is not in quotes"
            yield Problem(name, f"key {key}.{parts[0]}", message, 'Write the heading as [sections."2.1.1"].')
