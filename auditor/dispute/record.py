"""disputes.toml: the parties, the basis of interest, and how each claim stands."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from auditor.case.terms.fields import Day, Flag, Name, NotNegative, Percent, Text
from auditor.core.errors import InputError, Problem
from auditor.core.tomlfile import Table, newer_format, read_toml, validate
from auditor.dispute.interest import Quarter

DISPUTES = "disputes.toml"
_FORMAT = 1

Claimant = Literal["customer", "southwestern"]
Status = Literal["open", "accepted", "rejected", "credited"]
# A percent a year for simple interest, or FERC's refund rates.
InterestRate: TypeAlias = Decimal | Literal["ferc"]
QuarterlyPercents = dict[Annotated[Quarter, PlainValidator(Quarter.parse)], Percent]


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _lines(value: Any) -> Any:
    return [line for line in value.splitlines() if line.strip()] if isinstance(value, str) else value


class Party(Table):
    """One side of the dispute, as the letter names it."""

    name: Name | None = Field(
        default=None, title="Name", description="The legal name, if it differs from the contract's."
    )
    contact: Name | None = Field(
        default=None,
        title="Contact",
        description="The person or office that signs the letter, or to which it is addressed.",
    )
    address: Annotated[list[Name], BeforeValidator(_lines), Field(max_length=8)] = Field(
        default_factory=list, title="Address", description="The postal address, in up to eight lines."
    )


class InterestTerms(Table):
    """The interest to ask for. The schedules set none, so the letter says that you chose it."""

    rate: Percent | Literal["ferc"] | None = Field(
        default=None,
        title="Interest rate",
        description="A percent a year for simple interest, or ferc for FERC's refund rates, compounded quarterly.",
    )
    quarterly: QuarterlyPercents | None = Field(
        default=None,
        title="Quarterly rates",
        description="Your own percent a year for each quarter, such as 2025-Q3. These override and add to FERC's.",
    )

    @field_validator("rate", mode="wrap")
    @classmethod
    def _percent_or_ferc(cls, rate: Any, check: ValidatorFunctionWrapHandler) -> Any:
        try:
            return check(_lower(rate))
        except ValidationError:
            raise ValueError(f"'{rate}' is not a rate. Write a percent from 0 to 100, or \"ferc\"") from None

    @field_validator("quarterly", mode="before")
    @classmethod
    def _each_quarter_once(cls, table: Any) -> Any:
        quarters = Counter(map(Quarter.parse, table) if isinstance(table, dict) else ())
        if twice := [quarter for quarter, count in quarters.items() if count > 1]:
            raise ValueError(f"gives {twice[0]} twice. Keep one rate for it")
        return table

    @model_validator(mode="after")
    def _has_one_basis(self) -> Self:
        if self.rate != "ferc" and (self.rate is None) == (self.quarterly is None):
            raise ValueError("needs one basis. Give either rate or [interest.quarterly]")
        return self


class Tracked(Table):
    """What you chose for one finding, and what became of it."""

    id: Annotated[Name, BeforeValidator(_lower)] = Field(
        title="Finding", description="The finding's id, as the audit and the brief print it."
    )
    pursue: Flag = Field(
        default=True, title="Claim it", description="Of the claims left aside, the letter gives only the total."
    )
    status: Annotated[Status, BeforeValidator(_lower)] = Field(
        default="open", title="Status", description="How the other party answered. A credited claim leaves the balance."
    )
    response: Text = Field(
        default="",
        title="Their reply, and your notes",
        description="It appears in your private brief, never in the letter.",
    )
    responded: Day | None = Field(
        default=None, title="Date of the reply", description="The day on which they answered."
    )


class Record(Table):
    """All that the claimant keeps on a dispute. Every key is optional."""

    format: Literal[1] = Field(default=1, title="Format", description="The version of this file's layout.")
    claimant: Annotated[Claimant, BeforeValidator(_lower)] = Field(
        default="customer", title="Claimant", description="The party that sends the letter."
    )
    reference: Name | None = Field(default=None, title="Your reference", description="Printed under the letter's date.")
    legend: Name | None = Field(
        default=None, title="Legend", description="A line for the head of the letter, such as 'By certified mail'."
    )
    respond_by: Day | None = Field(
        default=None, title="Answer by", description="The day by which you ask for an answer."
    )
    materiality: NotNegative | None = Field(
        default=None,
        title="Small differences",
        description="Differences below this many dollars are folded into one line. They stay in the balance.",
    )
    customer: Party = Field(default_factory=Party, title="The customer", description="Who was billed.")
    southwestern: Party = Field(default_factory=Party, title="Southwestern", description="Who sent the bills.")
    interest: InterestTerms | None = Field(default=None, title="Interest", description="Leave it out to ask for none.")
    claims: list[Tracked] = Field(
        default_factory=list, title="Claims", description="Those that you leave aside, or that have been answered."
    )


def read_record(folder: Path) -> Record:
    """The case's record, or an empty one if it keeps none. Raises InputError."""
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    path = next((each for each in files if each.name.lower() == DISPUTES), None)
    return record_from(read_toml(path, path.name), path.name) if path else Record()


def record_from(data: Mapping[str, Any], name: str = DISPUTES) -> Record:
    """`name` is how messages call the file. Raises InputError."""
    if problem := newer_format(data, name, _FORMAT):
        raise InputError([problem])
    record = validate(Record, data, name)
    first: dict[str, int] = {}
    repeats = [
        Problem(name, f"key claims[{place}].id", f"'{each.id}' stands twice", "Keep one entry for each finding.")
        for place, each in enumerate(record.claims, 1)
        if first.setdefault(each.id, place) != place
    ]
    if repeats:
        raise InputError(repeats)
    return record
