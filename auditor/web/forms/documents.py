"""The TOML files that forms edit, each with its model and its reader's own checks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, Field, create_model

from auditor.case.terms.contract import Contract, Peaking, Transmission
from auditor.case.terms.events import Events
from auditor.case.terms.fields import Day, asks
from auditor.case.terms.files import CONTRACT, EVENTS, contract_from, events_from
from auditor.core.errors import InputError, Problem
from auditor.core.interpretations import INTERPRETATIONS
from auditor.core.tomlfile import parse_toml
from auditor.dispute.record import DISPUTES, Record, record_from

Data = dict[str, Any]


@dataclass(frozen=True)
class Document:
    name: str
    model: Callable[[], type[BaseModel]]
    check: Callable[[Data], object]

    @property
    def stem(self) -> str:
        return self.name.removesuffix(".toml")

    def data(self, text: str | None) -> Data:
        return {"format": 1} if text is None else parse_toml(text.encode(errors="replace"), self.name)

    def problems(self, data: Data) -> tuple[Problem, ...]:
        try:
            self.check(dict(data))
        except InputError as error:
            return error.problems
        return ()


def _changes_to(model: type[BaseModel]) -> type[BaseModel]:
    """The same keys, none of them required, as an amendment gives them."""
    fields: Any = {
        key: (field.annotation, Field(None, title=field.title, description=field.description))
        for key, field in model.model_fields.items()
        if not field.default_factory
    }
    return create_model(model.__name__, **fields)


def _interpretations() -> type[BaseModel]:
    fields: Any = {
        name: (
            Literal[tuple(each.options)],
            Field(None, title=each.question, json_schema_extra={"choices": dict(each.options)}),
        )
        for name, each in INTERPRETATIONS.items()
    }
    return create_model("Interpretations", **fields)


@cache
def _contract() -> type[BaseModel]:
    """The contract's model, with the two tables that its reader checks by other means."""
    terms = Contract.model_fields
    amendment = create_model(
        "Amendment",
        start=(Day, asks("First day", "From which day do the new terms apply?", alias="from")),
        peaking=(_changes_to(Peaking), Field(default_factory=dict, title=terms["peaking"].title)),
        transmission=(_changes_to(Transmission), Field(default_factory=dict, title=terms["transmission"].title)),
    )
    about = "Did a term change on a later date? Give only what changed."
    return create_model(
        "Contract",
        __base__=Contract,
        readings=(_interpretations(), terms["readings"]),
        amendments=(list[amendment], asks("Amendments", about, default_factory=list)),  # type: ignore[valid-type]
    )


CONTRACT_FILE = Document(CONTRACT, _contract, contract_from)
EVENTS_FILE = Document(EVENTS, lambda: Events, lambda data: events_from(data, None))
DISPUTES_FILE = Document(DISPUTES, lambda: Record, record_from)
DOCUMENTS = {document.stem: document for document in (CONTRACT_FILE, EVENTS_FILE, DISPUTES_FILE)}
