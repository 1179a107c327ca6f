"""Which charge the wording of a bill means. A wording with one word that is not accounted for means none."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import lru_cache

from auditor.case.readers.spellings.dates import MONTH_NAMES
from auditor.case.readers.spellings.headings import squashed
from auditor.core.charges import CHARGES, ENERGY, RESERVES


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_PERIODS = "hourly daily weekly short long term reservation reserved"
_TRANSMISSION = f"transmission ptp capacity demand nonfederal {_PERIODS}"
_ANCILLARY = f"ancillary {_TRANSMISSION} firm nonfirm network secondary hydro peaking power"
_PEAKING = "hydro peaking power federal"
# For each charge: the sets of words that name it, and the words that may stand beside them.
_WORDS = {
    "capacity": (
        "capacity|demand|peaking power|firm peaking capacity|firm peaking demand",
        f"{_PEAKING} contract demand",
    ),
    "peaking_energy": ("peaking energy", _PEAKING),
    "supplemental_energy": ("supplemental energy|supplemental peaking", f"{_PEAKING} energy"),
    "purchased_power_adder": (
        "purchased power adder|ppa|ppw|pp adder|wheeling adder|purchased power wheeling",
        "purchased power wheeling adder peaking energy",
    ),
    "excess_energy": ("excess energy", "federal sale administrative cost"),
    "service_reduction": (
        "reduction in service|service reduction|outage credit|curtailment credit",
        f"{_PEAKING} capacity",
    ),
    "customer_credit": ("customer specific|customer credit", "purchased power adder"),
    "firm_transmission": ("firm transmission|firm ptp", _TRANSMISSION),
    "nonfirm_transmission": ("nonfirm transmission|nonfirm ptp", _TRANSMISSION),
    "network_transmission": ("network|nits", "integration transmission capacity demand nonfederal"),
    "interconnection": ("interconnection", "facility capacity demand"),
    "transformation": ("transformation|transformer service", "capacity demand"),
    "scheduling": ("scheduling|system control dispatch", f"system control dispatch {_ANCILLARY}"),
    "reactive": (
        "reactive supply|voltage control|reactive",
        f"reactive supply voltage control support generation source {_ANCILLARY}",
    ),
    "regulation": ("regulation|frequency response", f"frequency response {_ANCILLARY}"),
    "regulation_adder": ("regulation adder|regulation purchased|rpa", "purchased adder ancillary"),
    "spinning_reserve": ("spinning", f"operating reserve generation {_ANCILLARY}"),
    "supplemental_reserve": (
        "supplemental reserve|nonspinning",
        f"supplemental operating reserve generation {_ANCILLARY}",
    ),
    "energy_imbalance": ("energy imbalance", "ancillary"),
    "capacity_overrun": ("capacity overrun|demand overrun", f"penalty {_PEAKING} {_TRANSMISSION} firm nonfirm"),
    "energy_overrun": ("energy overrun", f"penalty {_PEAKING}"),
    "power_factor": ("power factor|pf", "penalty low lagging assessment"),
    "losses": ("losses", "real power energy transmission shortfall not delivered returned unreturned undelivered"),
}
_NAMES = [
    (charge, frozenset(name.split()), frozenset(beside.split()))
    for charge, (names, beside) in _WORDS.items()
    for name in names.split("|")
]
_OVERRUNS = ("capacity_overrun", "energy_overrun")
TRANSMISSION_CHARGES = ("network_transmission", "firm_transmission", "nonfirm_transmission", "interconnection")
# Words that stand for several charges, the main one first.
_COLLECTIVE = {
    "energy": ENERGY,
    "adder": ("purchased_power_adder", "regulation_adder"),
    "ancillary": ("scheduling", "reactive", "regulation", *RESERVES, "regulation_adder", "energy_imbalance"),
    "reserve": RESERVES,
    "transmission": TRANSMISSION_CHARGES,
    "wheeling": TRANSMISSION_CHARGES,
    "ptp": ("firm_transmission", "nonfirm_transmission"),
    "overrun": _OVERRUNS,
    "penalty": (*_OVERRUNS, "power_factor"),
    "reduction": ("service_reduction",),
}
# These stand for a whole service only where no other word narrows them.
_WHOLE_SERVICE = frozenset(("hydro", "power", "peaking"))
_PEAKING_SERVICE = ("capacity", *ENERGY[:3], "service_reduction")

_ALWAYS_OUTSIDE = frozenset(("interest", "tax", "taxe"))
_OUTSIDE = _set_of(
    "fee late payment paid balance finance deposit prepayment remittance postage wire arrear overdue due"
)
_CHARGE_SUBJECTS = _set_of(
    "capacity demand energy adder ancillary reserve transmission wheeling ptp overrun reduction peaking network nits"
    " interconnection transformation transformer scheduling dispatch reactive regulation spinning imbalance factor pf"
    " losses inadvertent reservation"
)

CORRECTING = _set_of("correction corrected adjustment rebill rebilled reversal reverse refund credit trueup catchup")
ESTIMATING = frozenset(("estimate", "estimated", "est", "preliminary", "provisional"))
_PLAIN = (
    "a an and at by for from in of on per the to under with charge service monthly month billing billed rate schedule"
    " section no delivery point kw kwh mw mwh kv day hour swpa southwestern"
    " associated delivered scheduled less this current prior previou last period actual prorated fee"
    " including incl include included plu net combined all"
    " weekday weekend block part portion tier first second half remainder contract agreement number"
)
_FILLER = frozenset(_PLAIN.split()) | CORRECTING | ESTIMATING | frozenset(MONTH_NAMES)
_SHORT = {
    **dict.fromkeys(("supp", "suppl", "supl", "supplementary", "supplement"), "supplemental"),
    **dict.fromkeys(("xmsn", "trans", "transm"), "transmission"),
    **dict.fromkeys(("res", "rsv", "resv"), "reserve"),
    **dict.fromkeys(("op", "oper"), "operating"),
    **dict.fromkeys(("purch", "purchase"), "purchased"),
    **dict.fromkeys(("loss", "losses"), "losses"),
    "pkg": "peaking",
    "ctrl": "control",
    "chg": "charge",
    "svc": "service",
    "reg": "regulation",
    "freq": "frequency",
    "resp": "response",
    "pwr": "power",
    "spin": "spinning",
    "adj": "adjustment",
    "cap": "capacity",
    "sched": "scheduling",
    "facilities": "facility",
    "excess": "excess",
    "less": "less",
    "this": "this",
    "nits": "nits",
    "penalties": "penalty",
    "ancillaries": "ancillary",
    "anc": "ancillary",
    "xfmr": "transformation",
    "sys": "system",
}
_TARIFF_SCHEDULES = {
    1: "scheduling",
    2: "reactive",
    3: "regulation",
    5: "spinning",
    6: "supplemental reserve",
}
_JOINED = (
    (r"point[\W_]*to[\W_]*point|\bp[-.]t[-.]p\b|\bp2p\b", "ptp"),
    (r"non[\W_]*(?=firm|federal|spinning)", "non"),
    (r"over[\W_]run", "overrun"),
    (r"\b(true|catch)[\W_]*up\b", r"\1up"),
    (r"pp ?& ?w", "ppw"),
    # The pro forma tariff numbers its ancillary services.
    (r"\bschedules? 1 ?(?:&|and|,) ?2\b", "scheduling & reactive"),
    *((rf"^schedule {number}$", words) for number, words in _TARIFF_SCHEDULES.items()),
    # A contract's number, as in DE-PM75-19SW00123.
    (r"\b[a-z]{1,4}-[a-z]*[0-9]+-[a-z0-9-]+\b", " "),
    # A schedule's name, a section or a figure says nothing of which charge it is.
    (r"\b[a-z]{1,5}-?[0-9]+[a-z]?\b", " "),
)
_AND = re.compile(r"[&+/]|\b(?:and|plus|with|less|net of|incl|includes|including)\b", re.IGNORECASE)
_VOCABULARY = frozenset(word for _, name, beside in _NAMES for word in name | beside)
_KNOWN = {squashed(text): charge for charge, name in CHARGES.items() for text in (charge, name)}


@lru_cache(maxsize=1 << 10)
def words_of(text: str) -> frozenset[str]:
    text = text[:500].lower()
    for pattern, replacement in _JOINED:
        text = re.sub(pattern, replacement, text)
    words = (_SHORT.get(word) or word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", text))
    return frozenset(filter(None, words))


@lru_cache(maxsize=1 << 10)
def charge_of(text: str) -> str | None:
    if known := _KNOWN.get(squashed(text)):
        return known
    charge = _named_by(words_of(text))
    # One line for two charges, as in 'Peaking and Supplemental Energy', is neither's.
    parts = [words_of(part) for part in _AND.split(text[:500])]
    shared = parts[-1] & {"energy"}
    others = {_named_by(part) or _named_by(part | shared) for part in parts} if parts[1:] else set()
    return charge if others <= {charge, None} and not any(_is_collective(part, charge) for part in parts) else None


def _is_collective(part: frozenset[str], charge: str | None) -> bool:
    """Whether a part of a wording only names other charges than `charge`, as in 'Transmission and Scheduling'."""
    words = part - _FILLER
    return len(words) == 1 and charge not in _COLLECTIVE.get(min(words), (charge,))


@lru_cache(maxsize=1 << 10)
def charges_in(text: str) -> tuple[str, ...]:
    """The charges that a line with this wording may hold, the main one first. It need not hold them all."""
    if charge := charge_of(text):
        return (charge,)
    words = words_of(text)
    if not words <= _VOCABULARY | _FILLER:
        return ()
    present = [(charge, name) for charge, name, _ in _NAMES if name <= words]
    named = {charge: name for charge, name in present if not any(name < longer for _, longer in present)}
    unused = words.difference(*named.values())
    charges = {*named, *(charge for word in unused for charge in _COLLECTIVE.get(word, ()))}
    if words.isdisjoint(_WHOLE_SERVICE) and not charges.isdisjoint(TRANSMISSION_CHARGES):
        # Each transmission service has a capacity charge of its own.
        charges.discard("capacity")
    if "energy" in words and words.isdisjoint(("ancillary", "regulation")):
        charges.discard("regulation_adder")
    parts = [words_of(part) - _FILLER - {"federal"} for part in _AND.split(text[:500])]
    # In 'Peaking and Supplemental Energy' the first word only narrows the last, as 'Power' would not.
    alone = any(part and part <= _WHOLE_SERVICE and ("power" in part or charges.isdisjoint(ENERGY)) for part in parts)
    if alone or (not charges and words & _WHOLE_SERVICE):
        charges.update(_PEAKING_SERVICE)
    return tuple(charge for charge in CHARGES if charge in charges)


@lru_cache(maxsize=1 << 10)
def is_outside_schedules(text: str) -> bool:
    """Whether the wording is that of a fee, interest, a tax, a payment or a balance."""
    words = words_of(text)
    return bool(words & _ALWAYS_OUTSIDE) or (bool(words & _OUTSIDE) and words.isdisjoint(_CHARGE_SUBJECTS))


@lru_cache(maxsize=1 << 10)
def is_correction(text: str) -> bool:
    """Whether the wording speaks of putting an earlier bill right. Many a first bill has a 'credit'."""
    return not words_of(text).isdisjoint(CORRECTING - {"credit"} | {"prior", "previou"})


@lru_cache(maxsize=1 << 10)
def is_estimate(text: str) -> bool:
    words = words_of(text)
    return not words.isdisjoint(ESTIMATING) and words.isdisjoint(CORRECTING)


def is_bare_capacity(text: str) -> bool:
    """Most services have a capacity charge."""
    return words_of(text) - _FILLER <= {"capacity", "demand", *_PERIODS.split()}


def says_something(text: str) -> bool:
    return bool(words_of(text) - _FILLER) or "monthly" in text.lower()


def _named_by(words: frozenset[str]) -> str | None:
    found = {charge for charge, name, beside in _NAMES if name <= words and words - name <= beside | _FILLER}
    return found.pop() if len(found) == 1 else None


def speaks_of_a_charge(text: str) -> bool:
    words = words_of(text) - _FILLER
    return bool(words) and words <= _VOCABULARY


def mapped_by_user(text: str, wording: Mapping[str, str]) -> str | None:
    """The user's own mapping, in any case and spacing. * stands for any text."""
    exact = (charge for pattern, charge in wording.items() if squashed(pattern) == squashed(text))
    spaced = " ".join(text.lower().split())
    wild = (c for p, c in wording.items() if "*" in p and fnmatchcase(spaced, p.lower().replace("[", "[[]")))
    return next(exact, None) or next(wild, None)
