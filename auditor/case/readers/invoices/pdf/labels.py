"""What the label beside an amount says of it: a total, a balance or a payment, a credit, or information only."""

import re
from functools import lru_cache

from auditor.case.readers.invoices.totals import Kind, kind_of
from auditor.case.readers.spellings.wording import speaks_of_a_charge

_ASIDE = re.compile(r"\([^)]*\)|\*+|\b(?:in )?(?:us|u\.s\.) dollars\b", re.IGNORECASE)
_OF_A_TOTAL = (
    "total amount amt balance due payable pay please remit remittance owed owe owing you your the this is are of to by"
    " on or before now net grand invoice bill billing statement for current new charges charge month period payment"
    " southwestern swpa power administration united states treasury date upon receipt all services service"
)
_PAYABLE = re.compile(r"\b(?:due|payable|pay|remit|owed?|owing)\b", re.IGNORECASE)
_WHOLE_BILL = re.compile(
    r"(?:net )?(?:amount|charges) (?:of|for) this (?:bill|invoice|month|period)|charges this (?:bill|month|period)"
    r"|net (?:invoice|bill|amount|charges)|(?:current|this) (?:bill|billing|invoice|month charges)|amount billed"
)
_EARLIER = re.compile(
    r"\b(?:previous|prior|last|beginning|opening|past due|overdue|arrears?|outstanding|unpaid)\b", re.IGNORECASE
)
_BALANCE = re.compile(r"\b(?:balance|amount|bill|invoice|statement|total)\b", re.IGNORECASE)
_PAYMENT = re.compile(r"\b(?:payments?|paid|remittances?|prepayment)\b", re.IGNORECASE)
_RECEIVED = re.compile(r"\b(?:received|rec'?d|thank|applied|ach|eft|wire|check|less)\b", re.IGNORECASE)
_CHARGED = re.compile(r"\b(?:late|interest|fees?|penalty|adjust\w*|correct\w*|true|if|after|returned)\b", re.IGNORECASE)
_CREDIT = re.compile(
    r"\b(?:credits?|less|reductions?|refunds?|deduct\w*|discounts?|rebates?|allowances?)\b", re.IGNORECASE
)
_CARRIED = re.compile(r"\b(?:forward|continued|carried|brought|page)\b", re.IGNORECASE)
_FOR_INFORMATION = re.compile(
    r"\b(?:(?:year|contract|fy)\W+to\W+date|[fc]?ytd|history|historical|informational|for (?:your )?information"
    r"|information only|not billed|not included|memo only|last year|prior year|year ago|comparison|budget|aging"
    r"|rates in effect|(?:applicable|current|effective) rates|rate (?:table|summary|information)|if paid after)\b",
    re.IGNORECASE,
)


@lru_cache(maxsize=1 << 10)
def printed_kind(label: str) -> Kind | None:
    """A printed bill has more ways than a sheet to ask for payment, and to recall the last one."""
    text = _ASIDE.sub(" ", label[:200])
    if (kind := kind_of(text)) in ("total", "account"):
        return kind
    if not _CHARGED.search(text) and not any(
        speaks_of_a_charge(word) for word in text.split() if word.lower() != "power"
    ):
        earlier = _EARLIER.search(text) and _BALANCE.search(text)
        if earlier or (_PAYMENT.search(text) and _RECEIVED.search(text)):
            return "account"
    dated = r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b|\S*[0-9]\S*"
    words = re.findall("[a-z]+", re.sub(dated, " ", text.lower()))
    asks = _PAYABLE.search(text) and set(words) <= set(_OF_A_TOTAL.split())
    return "total" if asks or _WHOLE_BILL.fullmatch(" ".join(words)) else kind


def asks_for_payment(label: str) -> bool:
    return bool(_PAYABLE.search(label))


def is_payment(label: str) -> bool:
    return bool(_PAYMENT.search(label)) and not re.search(r"(?i)\bbalance\b", label)


def speaks_of_a_credit(label: str) -> bool:
    return bool(_CREDIT.search(label))


def is_carried(label: str) -> bool:
    """A running sum at the foot or the head of a page."""
    return bool(_CARRIED.search(label))


def is_for_information(text: str) -> bool:
    return bool(_FOR_INFORMATION.search(text))
