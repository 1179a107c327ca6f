"""How strong the claims are, and what could move the balance. All of it is private."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.result import added
from auditor.core.charges import charge_name
from auditor.core.interpretations import Interpretation
from auditor.core.text import counted, listed
from auditor.dispute.alternatives import Alternative
from auditor.dispute.exposure import together
from auditor.dispute.model import Claim, Dispute, amount_of
from auditor.reports.dispute.words import numbers
from auditor.reports.shared.formats import dollars, sentence
from auditor.summary.records import across_months


class Question(NamedTuple):
    """An interpretation, the option that the letter uses, and the alternatives that would change something."""

    interpretation: Interpretation
    used: str
    alternatives: list[Alternative]


def _weaknesses(claims: Sequence[Claim]) -> list[tuple[str, str, list[Claim]]]:
    """Each as a verb and the rest of its phrase, with the claims that have it."""
    found = [
        ("depend", "on an interpretation", [claim for claim in claims if claim.weakened_by]),
        ("rest", "on presumed records", [claim for claim in claims if claim.finding.presumes]),
        ("rest", "on the billed figures", [claim for claim in claims if claim.rests_on_the_bills]),
    ]
    return [each for each in found if each[2]]


def verdict(claims: Sequence[Claim]) -> str:
    """A few words on one claim, or on several of one cause."""
    found = [f"{'partly ' * (len(weak) < len(claims))}{verb}s {rest}" for verb, rest, weak in _weaknesses(claims)]
    return sentence("; ".join(found) or "holds under every interpretation")


def reasons(claims: Sequence[Claim]) -> Iterator[str]:
    """What lies behind the verdict."""
    whole = amount_of(claims)
    weakening = {str(effect.alternative): effect.alternative for claim in claims for effect in claim.weakened_by}
    for name, alternative in weakening.items():
        amounts = [alternative.outcome.amounts[claim.finding.id] for claim in claims]
        if None not in amounts:
            becomes = f"it comes to {dollars(added(amounts))}" if added(amounts) else "it falls away"
        elif added(amounts):
            becomes = f"{dollars(added(amounts))} stands and the rest is undetermined"
        else:
            becomes = "none of it is proven"
        if None in amounts or added(amounts) != whole:
            yield f"Under {name}, {becomes}."
    for need in across_months(need for claim in claims for need in claim.finding.presumes):
        yield need.missing
    if any(claim.rests_on_the_bills for claim in claims):
        yield "The bills themselves show the error, but no record confirms the figures that give its size."
    citations = [citation for claim in claims for citation in claim.finding.citations]
    for schedule in dict.fromkeys(citation.schedule for citation in citations if citation.derived):
        yield f"The text of {schedule} is not at hand, and its terms are derived from another schedule's."


def firmness(dispute: Dispute) -> str:
    """How much of what is claimed is proven whatever is read or presumed, and why the rest is not."""
    claims = dispute.claims
    proven = "under every interpretation that was tried, with no record presumed."
    if all(claim.holds for claim in claims):
        return f"{f'All {len(claims):,} claims hold' if claims[1:] else 'The claim holds'} {proven}"
    parts = []
    if dispute.firm:
        parts.append(f"Of the {dollars(amount_of(claims))} claimed, {dollars(dispute.firm)} holds {proven}")
    for verb, rest, weak in _weaknesses(claims):
        parts.append(f"{numbers(weak)} {verb}{'' if weak[1:] else 's'} {rest}.")
    if not any(claim.weakened_by for claim in claims):
        parts.append("No interpretation that was tried makes a claim smaller.")
    return " ".join(parts)


def worst_interpretation(dispute: Dispute) -> str:
    """Empty if no interpretation lowers the net."""
    worst = min(dispute.alternatives, key=lambda each: dispute.for_claimant(each.change), default=None)
    if worst is None or dispute.for_claimant(worst.change) >= 0:
        return ""
    before = dispute.for_claimant(dispute.net)
    after = dispute.for_claimant(worst.outcome.net)
    owing = ", which you would owe" if after < 0 <= before else ""
    outer = worst.within or worst
    asked = outer.interpretation
    confirmed = any(each.interpretation.name == asked.name for each in dispute.audit.confirmed)
    return (
        f"The least favourable interpretation that was tried takes the net before interest from {dollars(before)} to"
        f" {dollars(after)}{owing}. It turns on the question “{asked.question}”"
        f"{' The bills themselves bear out the answer in use.' if confirmed else ''}"
    )


def open_charges(dispute: Dispute) -> str:
    """Empty if every charge was determined."""
    if not dispute.exposures:
        return ""
    gain, loss = dispute.gain_and_loss(together(dispute.exposures))
    if gain is None and loss is None:
        return "The undetermined charges could move the balance either way, by an amount with no known limit."
    ways = [f"{way} by {_limit(most)}" for way, most in (("against you", loss), ("for you", gain)) if most != 0]
    reach = f"could move the balance {', or '.join(ways)}" if ways else "cannot move the balance"
    untested = " Charges that were neither billed nor tested are beyond that." if dispute.scope.untested else ""
    return f"The undetermined charges {reach}.{untested}"


def _limit(most: Decimal | None) -> str:
    return "an amount with no known limit" if most is None else f"no more than {dollars(most)}"


def consequences(dispute: Dispute, alternative: Alternative) -> str:
    """Which claims and charges an alternative moves."""
    parts = []
    for claims in (dispute.claims, dispute.offsets):
        moved: dict[str, list[Claim]] = defaultdict(list)
        for claim in claims:
            for amount in (effect.amount for effect in claim.effects if effect.alternative is alternative):
                size = "smaller" if amount and amount < claim.amount else "larger"
                moved["undetermined" if amount is None else size if amount else "gone"].append(claim)
        parts += [f"{numbers(each)}: {how}." for how, each in moved.items()]
    if charges := alternative.charges_moved:
        parts.append(f"Moves {listed((charge_name(charge).lower() for charge in charges), 4)}.")
    if count := alternative.made_undetermined:
        parts.append(f"Leaves {counted(count, 'more charge')} undetermined, and out of these figures.")
    if count := alternative.made_certain:
        parts.append(f"Settles {counted(count, 'charge')} now undetermined.")
    return " ".join(parts)


def questions_that_matter(dispute: Dispute) -> list[Question]:
    """The one that moves the net most comes first."""
    found: dict[str, Question] = {}
    for each in sorted(dispute.alternatives, key=lambda each: each.change.copy_abs(), reverse=True):
        if each.matters:
            outer = each.within or each
            question = found.setdefault(outer.interpretation.name, Question(outer.interpretation, outer.used, []))
            question.alternatives.append(each)
    for question in found.values():
        question.alternatives.sort(key=lambda each: each.within is not None)
    return list(found.values())


def without_effect(dispute: Dispute) -> list[str]:
    """The alternatives that move no amount."""
    options: dict[str, list[str]] = defaultdict(list)
    for each in dispute.alternatives:
        if not each.matters:
            options[each.interpretation.name].append(each.option)
    return [f"{name} = {' or '.join(each)}" for name, each in options.items()]
