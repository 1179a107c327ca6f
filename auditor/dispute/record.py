"""disputes.toml: the parties, the basis of interest, and how each claim stands."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, field_validator, model_validator

from auditor.case.fields import Day, Name, NotNegative, Percent, Text
from auditor.core.errors import InputError, Problem
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.dispute.interest import Basis, Compounded, Quarter, Simple

DISPUTES = "disputes.toml"

Claimant = Literal["customer", "southwestern"]
Status = Literal["open", "accepted", "rejected", "credited"]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _lines(value: Any) -> Any:
    return [line for line in value.splitlines() if line.strip()] if isinstance(value, str) else value


class Party(Table):
    """`contact` is who signs for the party, or to whom the letter is addressed."""

    name: Name | None = None
    contact: Name | None = None
    address: Annotated[list[Name], BeforeValidator(_lines), Field(max_length=8)] = Field(default_factory=list)


class InterestTerms(Table):
    """Percent a year: one simple `rate`, or a rate for each calendar quarter."""

    rate: Percent | None = None
    quarterly: dict[Annotated[Quarter, PlainValidator(Quarter.parse)], Percent] | None = None

    @field_validator("quarterly", mode="before")
    @classmethod
    def _each_quarter_once(cls, table: Any) -> Any:
        keys = [re.sub(r"[^0-9]", "", key) for key in table] if isinstance(table, dict) else []
        if twice := [key for key in keys if key and keys.count(key) > 1]:
            raise ValueError(f"gives {twice[0][:-1]}-Q{twice[0][-1]} twice. Keep one rate for it")
        return table

    @model_validator(mode="after")
    def _has_one_basis(self) -> Self:
        if (self.rate is None) == (self.quarterly is None):
            raise ValueError("needs one basis. Give either rate or [interest.quarterly]")
        return self

    @property
    def basis(self) -> Basis:
        return Compounded(self.quarterly or {}, DISPUTES) if self.rate is None else Simple(self.rate)


class Tracked(Table):
    """What became of one finding."""

    id: Annotated[Name, BeforeValidator(_lower)]
    status: Annotated[Status, BeforeValidator(_lower)] = "open"
    response: Text = ""
    responded: Day | None = None


class Record(Table):
    format: Literal[1] = 1
    claimant: Annotated[Claimant, BeforeValidator(_lower)] = "customer"
    reference: Name | None = None
    respond_by: Day | None = None
    materiality: NotNegative | None = None
    customer: Party = Field(default_factory=Party)
    southwestern: Party = Field(default_factory=Party)
    interest: InterestTerms | None = None
    claims: list[Tracked] = Field(default_factory=list)


def read_record(folder: Path) -> Record:
    """The case's record, or an empty one if it keeps none. Raises InputError."""
    path = next((each for each in sorted(folder.iterdir()) if each.name.lower() == DISPUTES), None)
    if path is None:
        return Record()
    record = validate(Record, read_toml(path, path.name), path.name)
    ids = [each.id for each in record.claims]
    if twice := [(at, name) for at, name in enumerate(ids, 1) if ids.index(name) + 1 < at]:
        cure = "Keep one entry for each finding."
        raise InputError(
            Problem(path.name, f"key claims[{at}].id", f"'{name}' stands twice", cure) for at, name in twice
        )
    return record
