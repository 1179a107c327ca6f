"""An example: one TOML file with a small case and what it should give."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter, model_validator

from auditor.authoring.examples.case import SmallCase
from auditor.case.terms.fields import Flag, MonthKey, Name, Number, Text
from auditor.core.charges import CHARGES, UNIDENTIFIED
from auditor.core.errors import InputError, suggest
from auditor.core.tomlfile import Table, newer_format, read_toml, validate
from auditor.engine.outcomes import Kind

FORMAT = 1
UNKNOWN = "undetermined"
# A stored example may still name a rule so.
_FORMER_RULE_NAMES = {"within-leeway": "within-tolerance"}
_NUMBER: TypeAdapter[Decimal] = TypeAdapter(Number)


def _amount(given: Any) -> Decimal | str:
    try:
        return UNKNOWN if given == UNKNOWN else _NUMBER.validate_python(given)
    except ValueError:
        raise ValueError(f"'{given}' is not an amount. Give dollars, such as 1250.00, or \"{UNKNOWN}\"") from None


def _charge(given: Any) -> str:
    if given not in (*CHARGES, UNIDENTIFIED):
        raise ValueError(f"'{given}' is not a charge. {suggest(str(given), CHARGES)}")
    return str(given)


def _rule(name: str) -> str:
    return _FORMER_RULE_NAMES.get(name, name)


RuleName = Annotated[Name, AfterValidator(_rule)]
Amount = Annotated[Decimal | str, PlainValidator(_amount)]
Charge = Annotated[str, PlainValidator(_charge)]


class ExpectedFinding(Table):
    """What is left out is not compared. `cites` are written as "P-23 2.1.1"; `says` is part of the text."""

    rule: Name
    kind: Kind | None = None
    month: MonthKey | None = None
    charge: Charge | None = None
    point: Name | None = None
    amount: Amount | None = None
    cites: list[Name] = Field(default_factory=list)
    says: Text = ""


class Example(SmallCase):
    format: Literal[1]
    about: Text = ""
    case: Name | None = None
    months: list[MonthKey] = Field(default_factory=list)
    under: list[Name] = Field(default_factory=list)
    passes: list[RuleName] = Field(default_factory=list)
    fails: list[RuleName] = Field(default_factory=list)
    expected: dict[MonthKey, dict[Charge, Amount]] = Field(default_factory=dict)
    findings: list[ExpectedFinding] = Field(default_factory=list)
    absent: list[Name] = Field(default_factory=list)
    whole: Flag = False
    exit_status: Literal[0, 1, 3] | None = None

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if bool(self.contract) == bool(self.case):
            raise ValueError("needs one case. Give a [contract] table, or name a case folder under case")
        if not (any(self.expected.values()) or self.findings or self.absent or self.whole) and self.exit_status is None:
            raise ValueError("expects nothing, so it cannot fail. Add [expected], findings, absent or exit_status")
        return self


def read_example(path: Path) -> Example:
    name = path.name
    data = read_toml(path, path.name)
    if problem := newer_format(data, name, FORMAT):
        raise InputError([problem])
    return validate(Example, data, name)


def example_paths(folder: Path) -> list[Path]:
    """The TOML files under a folder, but for hidden ones and those of a case folder that an example names."""
    cases = {path.parent for path in folder.rglob("contract.toml")}
    found = (path for path in folder.rglob("*.toml") if not cases.intersection(path.parents))
    return sorted(p for p in found if not any(part.startswith((".", "~")) for part in p.relative_to(folder).parts))
