"""The statuses, types, channels and parties whose meaning is known. A code that is not here is asked about."""

import re
from collections.abc import Collection, Mapping
from typing import Literal

from auditor.case.readers.spellings.headings import squashed
from auditor.case.readers.spellings.units import unit_in
from auditor.case.readers.spellings.wording import speaks_of_a_charge

Meaning = Literal[
    "count", "bill", "credit", "estimated", "missing", "omit", "void", "payment", "no bill", "other party", "other flow"
]
Vocabulary = Mapping[Meaning, str]

TRUE = frozenset(("y", "yes", "true", "t", "1", "x", "*", "✓", "-1"))
FALSE = frozenset(("n", "no", "false", "f", "0", ""))

# Each pattern is matched against a code's letters and digits.
_VOID = (
    "(?:void(?:ed)?|cancell?ed|cancel|denied|withdrawn|refused|rejected|declined|annulled|retracted|deleted|reversed"
    "|superseded|superceded|replaced)(?:(?:by|on|per|see)[a-z0-9]*|[0-9]*)|draft|enteredinerror"
)
_NOT_IN_EFFECT = f"{_VOID}|invalid|pending|proposed|(?:not|un)(?:confirmed|approved|implemented)"
_IN_EFFECT = "confirmed|approved|active|final|complete[d]?|ok|valid"
_STATUSES: dict[str, Vocabulary] = {
    "invoices": {
        "count": "(?:un|not|fully|part(?:ial)?ly|part)?paid(?:infull|late|[0-9]*)|open|closed|posted|approved|due"
        "|overdue|pastdue|outstanding|cleared|partial|billed|invoiced|issued|final|authori[sz]ed|validated|matched"
        "|complete[d]?|(?:in)?disputed?|(?:awaiting|pending|approvedfor|scheduledfor)payment|active|settled|ok"
        "|applied|reconciled",
        "void": _VOID,
    },
    "scheduling": {
        "count": f"{_IN_EFFECT}|implemented|scheduled|delivered|flowed|actual",
        "void": f"{_NOT_IN_EFFECT}|dead|expired",
    },
    # On OASIS a request is a reservation only once it is confirmed.
    "reservations": {
        "count": f"{_IN_EFFECT}|granted|reserved",
        "void": f"{_NOT_IN_EFFECT}|queued|received|study|(?:cr)?counteroffer|rebid|craccepted",
    },
    "meters": {
        "count": "a|act|actual(?:read)?|ok|good|valid(?:ated)?|verified|passed|raw|normal|measured|metered|final"
        "|approved|0+",
        "estimated": "e|est|estimat[a-z]*|edited|interpolated|substituted",
        "missing": ".*(?:missing|invalid|nodata|noread).*|bad(?:data|read)?|gap|failed|error|null|unavailable",
        "void": _VOID,
    },
    "prices": {"count": "final|approved|valid(?:ated)?|verified|ok|actual|settled", "void": _VOID},
}
_TYPES: Vocabulary = {
    "bill": "(?:vendor|supplier|purchase|ap|standard)?(?:bill|invoice|inv)|voucher|standard",
    "credit": "cr?|cm|(?:vendor|supplier|bill|ap|purchase)?credit(?:memo|note)?",
    "payment": "(?:vendor|supplier|bill|ap|manual|pre)?(?:payment|pmt|pymt)s?(?:check|cheque|ach|eft|wire|creditcard)?"
    "|check|cheque|chk|ach|eft|wire(?:transfer)?|(?:cash)?disbursement|remittance",
    "no bill": "accrual(?:reversal)?|accrued|purchaseorder|po|budget|encumbrance|requisition",
    "count": "dr?|debit(?:memo|note)?|charges?|line|item|detail|adjustment|adj|correction|rebill|reversal|trueup"
    "|original|regular|fees?|penalty|services?|demand|fixed|variable|usage|interest|tax|other",
    "void": _VOID,
}
# Delivered or forward, beside received or reverse.
LETTERED_FLOWS = ({"d", "r"}, {"f", "r"})
_RECEIVED = re.compile(
    r"(?<![a-z])(?:rec|rcvd|received?|export(?:ed)?|reverse|^rev$|(?:surplus ?)?generat(?:ion|ed))(?![a-z])",
    re.IGNORECASE,
)
_DELIVERED = re.compile(
    r"(?<![a-z])(?:del|dlvd|delivered|import(?:ed)?|forward|fwd|consum(?:ption|ed)|usage|load)(?![a-z])", re.IGNORECASE
)
_NET = re.compile(r"(?<![a-z])net(?![a-z])", re.IGNORECASE)
_REGISTER = re.compile(r"cumulative|register|running total|totali[sz]er|odometer|(?:wh|arh)[ _]?reg\b", re.IGNORECASE)
_SOUTHWESTERN = re.compile(
    r"\b(?:south ?western|s\.? ?w\.?) ?(?:power|pwr)\.? ?(?:adm|$)|\bs\.?w?\.?p\.?a\b|(?:^|\bdoe\W+)southwestern$",
    re.IGNORECASE,
)
# Southwestern is part of the Department of Energy, and is paid through the Treasury.
_MAY_BE_SOUTHWESTERN = re.compile(r"\bdoe\b|dep(?:artmen)?t\.? of energy|treasury|pay\.gov|^\W*\w?[\W0-9]*$", re.I)


def is_southwestern(name: str) -> bool:
    return bool(_SOUTHWESTERN.search(name.strip()[:200]))


def is_received(text: str) -> bool:
    """Whether a label is of energy that flows from the customer."""
    return bool(_RECEIVED.search(text.replace("_", " ")))


def is_delivered(text: str) -> bool:
    return bool(_DELIVERED.search(text)) and not (is_received(text) or is_net(text) or is_register(text))


def is_other_measure(unit: str) -> bool:
    """Whether a unit is known, and is not one of real or reactive energy or power."""
    return bool(re.fullmatch(r"[km]?vah?|v|volts?|a|amps?|pf|%|hz|therms?|ccf", unit.strip().lower()))


def is_net(text: str) -> bool:
    return bool(_NET.search(text))


def is_register(text: str) -> bool:
    return bool(_REGISTER.search(text))


def _look_up(vocabulary: Vocabulary, code: str) -> Meaning | None:
    """A remark may follow the code, as in 'Void - duplicate'."""
    keys = (squashed(text) for text in (code[:100], re.split(r" - | ?[(:;,]", code[:100])[0]))
    return next(
        (meaning for key in keys for meaning, pattern in vocabulary.items() if re.fullmatch(pattern, key)), None
    )


def flagged_status(table: str, heading: str) -> Meaning | None:
    """What a mark means under a heading that is itself a status, such as Voided, Is Estimated or Void Date."""
    word = re.sub(r"^is|(?:flag|ind(?:icator)?|yn|date|on)$", "", squashed(heading))
    # A bill stands whether or not the bank has seen its payment.
    return _look_up(_STATUSES[table], word) if len(word) > 3 and word not in ("cleared", "reconciled") else None


def status_meaning(table: str, heading: str, code: str, codes: Collection[str]) -> Meaning | None:
    """`codes` are all those of the column."""
    mark = code.strip().lower()
    if (flagged := flagged_status(table, heading)) and (mark in TRUE | FALSE or mark[0].isdigit()):
        if mark not in FALSE:
            return flagged
        if flagged != "count":
            return "count"
        # A bill that the ledger has not yet approved was still sent.
        return None if table == "invoices" else "missing" if table == "meters" else "void"
    if table == "reservations" and mark == "accepted":
        return "void" if any(squashed(each) == "confirmed" for each in codes) else None
    return _look_up(_STATUSES[table], code)


def type_meaning(code: str) -> Meaning | None:
    """Of a ledger's transaction type, or of a bill's own class of line."""
    return _look_up(_TYPES, code) or ("count" if speaks_of_a_charge(code) else None)


def party_meaning(name: str, *, beside_southwestern: bool, alone: bool) -> Meaning | None:
    """Another vendor is known to be one only where the file also names Southwestern."""
    if is_southwestern(name):
        return "count"
    if beside_southwestern:
        return None if _MAY_BE_SOUTHWESTERN.search(name) else "other party"
    return "count" if alone and _MAY_BE_SOUTHWESTERN.search(name) else None


def channel_meaning(code: str, codes: Collection[str]) -> Meaning | None:
    """A channel's number says nothing, so numbered channels are told apart later, by their units and their reads."""
    unit = unit_in(code)
    if unit and unit.reactive:
        return "count"
    if len(codes) == 2 and {squashed(each) for each in codes} in LETTERED_FLOWS:
        return "other flow" if squashed(code) == "r" else "count"
    if is_other_measure(code):
        return "other flow"
    if is_net(code) or is_register(code):
        plain = (each for each in codes if not (is_net(each) or is_register(each) or is_received(each)))
        return "other flow" if any(not (own := unit_in(each)) or not own.reactive for each in plain) else "count"
    known = r"(?:ch(?:annel)?)?[0-9]+|lag(?:ging)?|lead(?:ing)?|q[14]|interval|energy|demand|electric(?:ity)?"
    return "count" if unit or is_delivered(code) or is_received(code) or re.fullmatch(known, squashed(code)) else None
