"""Differences that the bills of other months put in doubt."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from auditor.case.terms.needs import interpretation
from auditor.core.figures import Figure, total
from auditor.core.money import ZERO, dollars
from auditor.core.needs import Need
from auditor.engine.declare import Stage, rule
from auditor.engine.given import Given
from auditor.engine.hindsight import Hindsight, OtherInterpretation

from ..group.entries import outside
from ..group.search import grouped
from .differences import ON_ITS_FACE, Cause, Differing, Doubted, Part


@dataclass(eq=False)
class Pending(Hindsight):
    """Another bill could explain a difference in these charges that lies within `bounds`.

    With `parts`, only a difference in those amounts alone; `also` names causes that a line
    would otherwise show by itself.
    """

    charges: frozenset[str]
    need: Need
    bounds: Figure
    parts: frozenset[str] = frozenset()
    also: tuple[Cause, ...] = ()

    def describe(self) -> str:
        return self.need.missing


@rule(Stage.DOUBTS, common=True)
def may_be_on_another_bill(given: Given, differences: Differing, pending: list[Pending]) -> Iterator[Doubted]:
    """A difference is undetermined where the months around it show that another bill could explain it."""
    for each in pending:
        for part in differences.parts:
            entry = part.found.entry
            reached = part.cause not in ON_ITS_FACE or part.cause in each.also
            own = not each.parts or {item.part for item in entry.items} <= each.parts
            amount = part.amount if entry.difference is None else entry.difference
            within = not outside(each.bounds, amount, entry.slack)
            if reached and own and within and not each.charges.isdisjoint(entry.charges):
                yield Doubted(part, (each.need,), because=(each,))


@rule(Stage.DOUBTS, common=True)
def follows_another_interpretation(
    given: Given, differences: Differing, followed: list[OtherInterpretation]
) -> Iterator[Doubted]:
    """Where the bills follow another option of an interpretation, only what is wrong under both is an error."""
    for other in followed:
        for parts in grouped(differences.parts, lambda part: part.found.charge).values():
            charges = {charge for part in parts for charge in part.found.entry.charges}
            if shift := sum((other.shifts.get(charge, ZERO) for charge in charges), ZERO):
                yield from _under_both(given, other, parts, shift, borne_out=parts[0].found.charge in other.borne_out)


def _under_both(
    given: Given, other: OtherInterpretation, parts: Sequence[Part], shift: Decimal, *, borne_out: bool
) -> Iterable[Doubted]:
    name = other.interpretation.name
    meaning = other.interpretation.options[other.option]
    kind = interpretation(
        name,
        "Southwestern's answer to this question: {question}",
        "The bills follow another interpretation of the schedule. {question} Their answer: {meaning}",
    )
    how = (
        f'To accept it, set {name} = "{other.option}" under [readings] in contract.toml;'
        f' "{other.interpretation.default}" makes the difference an error.'
    )
    need = kind._replace(how=how).need(given.month, question=other.interpretation.question, meaning=meaning)
    found = parts[0].found
    charges = dict.fromkeys(charge for part in parts for charge in part.found.entry.charges)
    owed = total(item.amount for charge in charges for item in found.statement.account(charge).items).value or ZERO
    subject = "The charges come to" if len(charges) > 1 else "The charge is"
    effect = f"{subject} {dollars(owed)} on our interpretation, and {dollars(owed + shift)} on theirs."
    parts = [part for part in parts if borne_out or part.cause not in ON_ITS_FACE]
    whole = sum((part.amount for part in parts), ZERO)
    share = None
    if not borne_out and parts and (whole - shift) * whole > 0 and abs(whole - shift) > parts[0].found.entry.slack:
        parts = [max(parts, key=lambda part: abs(part.amount))] if shift * whole > 0 else []
        share = shift
    title = "The bills follow another interpretation"
    return [Doubted(part, (need,), share, "other-interpretation", title, effect, because=(other,)) for part in parts]
