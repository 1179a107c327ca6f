"""Root causes: the findings that one mistake explains, over however many months and charges."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import Finding, added, exhibits_behind
from auditor.core.charges import CHARGES, charge_name
from auditor.core.exhibits import Ratchet
from auditor.core.money import EXACT, number
from auditor.core.text import counted, listed

_ON_QUANTITY = ("wrong-quantity", "wrong-amount")


class Root(NamedTuple):
    """A mistake, told once, with its findings in order of month."""

    title: str
    told: str
    findings: Sequence[Finding]


class _Quantity(NamedTuple):
    """A wrong billing quantity. Under a ratchet the right one may rise while the wrong one stays, so it is left out."""

    billed: Decimal
    unit: str
    right: Decimal | None
    ratchets: tuple[tuple[str, bool], ...]


def root_causes(findings: Iterable[Finding]) -> list[Root]:
    """The largest first."""
    groups: dict[tuple[object, ...], list[Finding]] = defaultdict(list)
    for f in sorted(findings, key=lambda f: f.month):
        groups[f.kind, _quantity(f) or (f.rule, f.charge, f.cause)].append(f)
    ordered = sorted(groups.values(), key=lambda group: added(f.amount for f in group).copy_abs(), reverse=True)
    return [_root(group) for group in ordered]


def _right_quantities(finding: Finding) -> list[Decimal | None]:
    return [item.quantity.value if item.quantity else None for item in finding.items]


def _quantity(finding: Finding) -> _Quantity | None:
    if finding.rule not in _ON_QUANTITY or not finding.lines or not finding.items:
        return None
    rates, rights = {item.rate for item in finding.items}, _right_quantities(finding)
    rate = rates.pop() if len(rates) == 1 else None
    if not rate or None in rights:
        return None
    right, stated = added(rights), [line.quantity for line in finding.lines]
    # Taken from the dollars, since a line may state MW or no quantity at all.
    implied = EXACT.add(right, EXACT.divide(added([finding.amount]), rate))
    billed = added(stated) if None not in stated and abs(added(stated) - implied) < 1 else round(implied, 0)
    ratchets = sorted({(e.point, e.net_of_federal) for e in exhibits_behind(finding.items) if isinstance(e, Ratchet)})
    return _Quantity(billed, finding.items[0].unit, None if ratchets else right, tuple(ratchets))


def _root(findings: Sequence[Finding]) -> Root:
    lead, quantity = findings[0], _quantity(findings[0])
    charges = list(dict.fromkeys(charge_name(f.charge) for f in findings if f.charge in CHARGES))
    points = sorted({f.point or "" for f in findings})
    subject = " at ".join(filter(None, (listed(charges, 4), listed(points, 3) if all(points) else "")))
    if quantity is None or len(findings) == 1:
        told = lead.cause or (f"{lead.title}." if findings[1:] else lead.message)
        return Root(": ".join(filter(None, (subject, lead.title))), told, findings)
    rights = sorted({added(_right_quantities(f)) for f in findings})
    right = " to ".join(dict.fromkeys(number(round(each, 6)) for each in (rights[0], rights[-1])))
    stated = all(line.quantity is not None for f in findings for line in f.lines)
    told = (
        f"The bills {'rest on' if stated else 'work out to'} {number(quantity.billed)} {quantity.unit},"
        f" and the records give {right} {quantity.unit}."
    )
    months = len({f.month for f in findings})
    reach = listed(
        [*[counted(months, "month")] * (months > 1), *[counted(len(charges), "charge")] * (len(charges) > 1)]
    )
    if not quantity.ratchets:
        return Root(
            f"{subject}: Wrong quantity", f"{told} The one figure runs through {reach or 'each line'}.", findings
        )
    place = listed((point for point, _ in quantity.ratchets), 3)
    carried = f"The ratchet carries the one figure through {reach or 'each line'}."
    return Root(f"Wrong billing demand at {place}: {listed(charges, 4)}", f"{told} {carried}", findings)
