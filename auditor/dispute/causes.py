"""Root causes: the errors that one mistake explains, over however many months and charges."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Finding, added, exhibits_behind
from auditor.core.charges import CHARGES, charge_name
from auditor.core.exhibits import Ratchet
from auditor.core.money import EXACT, number
from auditor.core.text import counted, listed
from auditor.dispute.credits import Standing

_ON_QUANTITY = ("wrong-quantity", "wrong-amount")


class Root(NamedTuple):
    """A mistake, with an `account` of it that is true of all its errors. Those are in order of month."""

    title: str
    account: str
    errors: Sequence[Standing]


class _Quantity(NamedTuple):
    """A wrong billing quantity. Under a ratchet the right one may rise while the wrong one stays, so it is left out."""

    billed: Decimal
    unit: str
    right: Decimal | None
    ratchets: tuple[tuple[str, bool], ...]


def root_causes(errors: Iterable[Standing]) -> list[Root]:
    """The largest first."""
    groups: dict[tuple[object, ...], list[Standing]] = defaultdict(list)
    for error in sorted(errors, key=lambda error: error.finding.month):
        f = error.finding
        groups[f.kind, _quantity(f) or (f.rule, f.charge, f.cause)].append(error)
    ordered = sorted(groups.values(), key=lambda group: added(each.open for each in group).copy_abs(), reverse=True)
    return [Root(*_described([error.finding for error in group]), group) for group in ordered]


def _right_quantities(finding: Finding) -> list[Decimal | None]:
    return [item.quantity.value if item.quantity else None for item in finding.items]


def _quantity(finding: Finding) -> _Quantity | None:
    if finding.rule not in _ON_QUANTITY or not finding.lines or not finding.items or finding.credited:
        return None
    rates = {item.rate for item in finding.items}
    rate = rates.pop() if len(rates) == 1 else None
    rights = _right_quantities(finding)
    if not rate or None in rights or len({item.charge for item in finding.items}) > 1:
        return None
    right = added(rights)
    stated = [line.quantity for line in finding.lines]
    # Taken from the dollars, since a line may state MW or no quantity at all.
    implied = EXACT.add(right, EXACT.divide(added([finding.amount]), rate))
    billed = added(stated) if None not in stated and abs(added(stated) - implied) < 1 else round(implied, 0)
    ratchets = sorted({(e.point, e.net_of_federal) for e in exhibits_behind(finding.items) if isinstance(e, Ratchet)})
    return _Quantity(billed, finding.items[0].unit, None if ratchets else right, tuple(ratchets))


def _described(findings: Sequence[Finding]) -> tuple[str, str]:
    """The title and the account."""
    lead = findings[0]
    quantity = _quantity(lead)
    charges = list(dict.fromkeys(charge_name(f.charge) for f in findings if f.charge in CHARGES))
    points = sorted({f.point or "" for f in findings})
    subject = " at ".join(filter(None, (listed(charges, 4), listed(points, 3) if all(points) else "")))
    if quantity is None or len(findings) == 1:
        account = lead.cause or (f"{lead.title}." if findings[1:] else lead.condition)
        return ": ".join(filter(None, (subject, lead.title))), account
    rights = sorted({added(_right_quantities(f)) for f in findings})
    right = " to ".join(dict.fromkeys(number(round(each, 6)) for each in (rights[0], rights[-1])))
    stated = all(line.quantity is not None for f in findings for line in f.lines)
    account = (
        f"The bills {'rest on' if stated else 'work out to'} {number(quantity.billed)} {quantity.unit},"
        f" and the records give {right} {quantity.unit}."
    )
    counts = {"month": len({f.month for f in findings}), "charge": len(charges)}
    reach = listed(counted(count, noun) for noun, count in counts.items() if count > 1) or "each line"
    if not quantity.ratchets:
        return f"{subject}: Wrong quantity", f"{account} The one figure runs through {reach}."
    place = listed((point for point, _ in quantity.ratchets), 3)
    title = f"Wrong billing demand at {place}: {listed(charges, 4)}"
    return title, f"{account} The ratchet carries the one figure through {reach}."
