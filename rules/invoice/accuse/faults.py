"""What no explanation covers, and the details that every finding on it has."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypedDict, Unpack

from auditor.core.money import ZERO, dollars
from auditor.core.needs import Need, merged
from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import Yardstick
from auditor.engine.fact import Fact
from auditor.engine.given import Given
from auditor.engine.hindsight import Unsettled
from auditor.engine.outcomes import Kind, Observation, direction

from ..explain.differences import Cause, Differences, Discrepancy, Doubted, Part
from ..group.search import grouped
from ..kinds import AFTER_THE_FACT, BY_RESERVATION


@dataclass(eq=False)
class Misbilling(Fact):
    """Dollars that no explanation covers. With `floor`, they are only the least that the error can be."""

    common = True
    joins_on = "cause"
    cause: Cause
    amount: Decimal
    found: Discrepancy
    floor: bool = False
    yardstick: Yardstick | None = None

    def describe(self) -> str:
        return f"No innocent explanation covers {'at least ' if self.floor else ''}{dollars(self.amount)}."


@dataclass(eq=False, kw_only=True)
class Fault(Observation):
    """A finding on an entry, before later corrections are taken into account. `proven` is the cause of an error."""

    provisional = True
    discrepancy: Discrepancy
    proven: Cause | None = None


class Details(TypedDict, total=False):
    cause: str
    effect: str
    action: str
    amount: Decimal | None
    at_least: Decimal | None
    needs: tuple[Need, ...]
    presumes: tuple[Need, ...]
    because: tuple[Fact, ...]
    proven: Cause


def fault(found: Discrepancy, name: str, kind: Kind, title: str, condition: str, **details: Unpack[Details]) -> Fault:
    entry = found.entry
    return Fault(
        name,
        kind,
        title,
        condition,
        charge=found.charge,
        schedule=found.row[0],
        point=found.row[1],
        subject=" ".join(sorted(item.part for item in entry.concerns if item.charge == found.charge)),
        lines=entry.lines,
        items=tuple(entry.items),
        cites=found.statement.cites_for(entry.concerns or found.account.items),
        discrepancy=found,
        **details,
    )


def accusation(error: Misbilling, name: str, title: str, cause: str, *, condition: str = "", action: str = "") -> Fault:
    """Each finding that rests on a file being complete says so."""
    found = error.found
    amount = error.amount
    return fault(
        found,
        name,
        direction(amount),
        title,
        condition or f"{found.as_billed}.",
        cause=cause,
        effect=_effect(error),
        action=action or ("Raise it with Southwestern." if error.floor else remedy(amount)),
        amount=None if error.floor else amount,
        at_least=amount if error.floor else None,
        needs=found.entry.owed.needs if error.floor else (),
        presumes=_presumed(error),
        proven=error.cause,
    )


def _presumed(error: Misbilling) -> tuple[Need, ...]:
    """A rate can rest on the notices on file, but on no table."""
    if error.cause in ("arithmetic", "repeated", "bills"):
        return ()
    needs = merged(link.presumes for link in error.chain())
    return tuple(n for n in needs if error.cause != "rate" or any(key.startswith("events.") for key in n.kind.keys))


def _effect(error: Misbilling) -> str:
    found = error.found
    size = dollars(abs(error.amount))
    if error.floor:
        return f"The error is at least {size}. Its full size depends on the missing records."
    whole = found.entry.difference
    amount = error.amount if whole is None else whole
    bill = "first bill was" if found.statement.superseded else "bill is"
    verdict = f"{bill} {dollars(abs(amount))} too {'high' if amount > 0 else 'low'}."
    if whole is not None:
        return f"The {verdict}" + ("" if error.amount == whole else f" This cause accounts for {size} of it.")
    if error.cause in ("rate", "arithmetic"):
        return f"On the quantity billed, which could not be checked, the {verdict}"
    return f"{'At the rate billed, the' if found.compared.right.rate is None else 'The'} {verdict}"


def remedy(amount: Decimal) -> str:
    if amount > 0:
        return f"Ask Southwestern for a credit of {dollars(amount)}."
    return f"Report it to Southwestern, and expect to be billed a further {dollars(-amount)}."


def what_is_missing(needs: Sequence[Need]) -> str:
    return " ".join(dict.fromkeys(need.missing for need in needs))


@rule(Stage.CAUSES, common=True)
def what_is_left(
    given: Given, differences: Differences, doubted: list[Doubted]
) -> Iterator[Misbilling | Fault | Unsettled]:
    """A part that something unknown could explain is undetermined. The rest is an error, at its net size."""
    doubts = defaultdict[Part, list[Doubted]](list)
    for doubt in doubted:
        doubts[doubt.part].append(doubt)
    for parts in grouped(differences.parts, lambda part: part.found).values():
        shares = {part: _share_in_doubt(part, doubts[part]) for part in parts}
        yield from _netted([(part, part.amount - share) for part, share in shares.items() if part.amount != share])
        if own := [doubt for part in parts if not part.floor for doubt in doubts[part]]:
            yield _unproven(own, sum(shares.values(), ZERO))
    if not differences.statement.superseded and (unsettled := _unsettled(given, differences)):
        yield unsettled


def _share_in_doubt(part: Part, doubts: Sequence[Doubted]) -> Decimal:
    return max((part.amount if doubt.share is None else doubt.share for doubt in doubts), key=abs, default=ZERO)


def _netted(errors: list[tuple[Part, Decimal]]) -> Iterator[Misbilling]:
    if len({amount > 0 for _, amount in errors}) > 1:
        sized = [(part, amount) for part, amount in errors if not part.floor]
        net = sum((amount for _, amount in sized), ZERO)
        errors = [(max(sized, key=lambda error: error[1] * net)[0], net)] if net else []
    for part, amount in errors:
        basis = (part.found, *filter(None, [part.yardstick]))
        yield Misbilling(part.cause, amount, part.found, part.floor, part.yardstick, because=basis)


def _unproven(doubts: Sequence[Doubted], amount: Decimal) -> Fault:
    found = doubts[0].part.found
    # An interpretation is named only where nothing else leaves the difference open.
    lead = min(doubts, key=lambda doubt: doubt.name != Doubted.name)
    owed = found.entry.owed.value
    needs = merged(doubt.needs for doubt in doubts)
    effects = dict.fromkeys(doubt.effect for doubt in doubts if doubt.effect)
    return fault(
        found,
        lead.name,
        "undetermined",
        lead.title,
        f"{found.as_billed}{'' if owed is None else f'; the records at hand give {dollars(owed)}'}.",
        cause=what_is_missing(needs),
        effect=" ".join([*effects, f"{dollars(abs(amount))} is in question."]),
        amount=None if owed is None else amount,
        needs=needs,
        because=(found, *doubts),
    )


def _unsettled(given: Given, differences: Differences) -> Unsettled | None:
    """A month with no bill is priced only where its amounts could be on this one."""
    unknown = (each for each in differences.discrepancies if each.entry.billed and each.entry.owed.value is None)
    movable = (*AFTER_THE_FACT, *(BY_RESERVATION if given.case.reservations else ()))
    if not differences.parts and not any(each.charge in movable for each in unknown):
        return None
    charges = {part.found.charge for part in differences.parts if part.found.entry.billed}
    reserved = given.case.reservations and not charges.isdisjoint(BY_RESERVATION)
    shifts = (-1, 1) if reserved else () if charges.isdisjoint(AFTER_THE_FACT) else (-1,)
    return Unsettled(tuple(map(given.month.shift, shifts)))
