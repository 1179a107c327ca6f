"""Chooses the basis of interest, from FERC's shipped refund rates and from what the claimant gives."""

from datetime import date
from decimal import Decimal
from typing import Literal

from auditor.audit.catalogue import rules_folder
from auditor.core.errors import InputError, Problem
from auditor.core.text import listed
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.dispute.interest import Basis, Compounded, Quarter, QuarterlyRate, Simple
from auditor.dispute.record import DISPUTES, InterestRate, InterestTerms, QuarterlyPercents

_FERC_FILE = "ferc_interest.toml"
_FERC_PAGE = "https://www.ferc.gov/interest-calculation-rates-and-methodology"


class _FercFile(Table):
    format: Literal[1]
    published: QuarterlyPercents
    derived: QuarterlyPercents


def ferc_rates() -> dict[Quarter, QuarterlyRate]:
    table = validate(_FercFile, read_toml(rules_folder() / _FERC_FILE, _FERC_FILE), _FERC_FILE)
    derived = {quarter: QuarterlyRate(percent, "derived") for quarter, percent in table.derived.items()}
    return derived | {quarter: QuarterlyRate(percent, "published") for quarter, percent in table.published.items()}


def interest_basis(asked: InterestRate | None, terms: InterestTerms | None) -> Basis | None:
    """`asked` overrides the rate in `terms`. The claimant's own quarters override FERC's, and add to them."""
    rate = terms.rate if terms and asked is None else asked
    if isinstance(rate, Decimal):
        return Simple(rate)
    quarterly = terms.quarterly if terms else None
    own = {quarter: QuarterlyRate(percent) for quarter, percent in (quarterly or {}).items()}
    if rate == "ferc":
        return Compounded(ferc_rates() | own, at_ferc_rates=True)
    return None if quarterly is None else Compounded(own)


def require_rates(basis: Basis, start: date, end: date) -> None:
    """Raises InputError if a quarter between the two days has no rate, since a missing rate is not zero."""
    if not isinstance(basis, Compounded) or not (lacking := basis.lacking(start, end)):
        return
    if basis.at_ferc_rates:
        message = f"FERC's refund rates, as shipped, have no rate for {listed(lacking)}"
        cure = (
            f"Look it up at {_FERC_PAGE}, and add it to the case's {DISPUTES} under [interest.quarterly], as"
            f" {lacking[0]} = PERCENT. Or give the letter an earlier date."
        )
        raise InputError([Problem("", "", message, cure)])
    cure = "Add each quarter from the earliest payment to the letter's date, or choose ferc to take the rest from FERC."
    raise InputError([Problem(DISPUTES, "key interest.quarterly", f"has no rate for {listed(lacking)}", cure)])
