"""How rules read the contract: where a term stands, and whether anyone has confirmed it."""

from typing import TypedDict

from auditor.case.terms.contract import Peaking, Transmission
from auditor.case.terms.files import CONTRACT
from auditor.core.needs import Need, RecordKind
from auditor.core.source import Source
from auditor.engine.fact import Doubt, Reach
from auditor.engine.given import Given

_SALES = "Power Sales Contract"
_AGREEMENT = "Service Agreement for non-Federal service"
# For each term that can be drafted from bills: the document that states it, and what it says.
_TERMS = {
    "peaking": (_SALES, "whether the customer buys hydro peaking power"),
    "peaking.contract_demand_kw": (_SALES, "the peaking contract demand"),
    "peaking.contract_support": (_SALES, "whether power is sold under a Contract Support Arrangement"),
    "transmission": (_AGREEMENT, "whether the customer takes non-Federal transmission"),
    "transmission.service": (_AGREEMENT, "the kind of transmission service"),
    "transmission.reserved_kw": (_AGREEMENT, "the capacity reserved"),
    "excess_energy": ("contract to buy excess energy", "whether the customer may buy excess energy"),
    "load_in_balancing_area": ("contract", "whether the load is inside the balancing area"),
    "generation_in_balancing_area": ("contract", "whether the generation is inside the balancing area"),
    "points": ("contract", "the points of delivery and their terms"),
}


def _kind(key: str, how: str) -> RecordKind:
    document, subject = _TERMS[key]
    record = f"The {document}, for {subject}."
    return RecordKind(key, record, f"No contract on file confirms {subject}.", how, (f"contract.{key}",), "customer")


_TO_CONFIRM = {key: _kind(key, f"Check {key} in {CONTRACT}, then take it out of unconfirmed.") for key in _TERMS}
_TO_DRAFT = {key: _kind(key, f"'swpa-audit init DIR --from FILE…' drafts a {CONTRACT} to confirm.") for key in _TERMS}


class Provenance(TypedDict):
    sources: tuple[Source, ...]
    doubts: tuple[Doubt, ...]


def contract_name(family: str) -> str:
    return _TERMS[family][0]


def unconfirmed(given: Given, key: str) -> tuple[Need, ...]:
    """Empty unless the term was drafted from the bills, so that it can neither verify nor accuse them."""
    if not given.contract.unconfirmed or not given.contract.is_unconfirmed(key):
        return ()
    return ((_TO_CONFIRM if given.case.contract.on_file else _TO_DRAFT)[key].need(),)


def by_contract(given: Given, key: str, where: str = "", reach: Reach = "owed") -> Provenance:
    """The source and the doubts of a fact that one term of the contract decides."""
    doubts = tuple(Doubt(reach, need) for need in unconfirmed(given, key))
    return {"sources": (Source(CONTRACT, where or key),) if given.case.contract.on_file else (), "doubts": doubts}


def peaking_terms(given: Given) -> Peaking:
    """The Power Sales Contract, for a rule that fires only where there is one."""
    assert given.contract.peaking
    return given.contract.peaking


def transmission_terms(given: Given) -> Transmission:
    """The Service Agreement, for a rule that fires only where there is one."""
    assert given.contract.transmission
    return given.contract.transmission
