"""What a bill can be held to where the right amount is not known. It holds no rule."""

from collections.abc import Iterator
from decimal import Decimal

from auditor.core.figures import Figure
from auditor.core.money import ZERO, cents

from ..group.comparison import Comparison
from ..group.entries import Entry, at_presumed_rates, outside
from .differences import Cause, Discrepancy, Part


def on_known_data(found: Discrepancy) -> Iterator[Part]:
    """What the lines prove of an amount that is not known. Each part is figured on the quantity billed."""
    entry = found.entry
    compared = found.compared
    causes: dict[Cause, Decimal] = {"arithmetic": sum((line.slip for line in compared.slips), ZERO)}
    if compared.wrong_rates and not compared.rates_within_bounds:
        rates = ((line, compared.right_rate(line.rate)) for line in compared.lines if line.rate)
        causes["rate"] = sum((line.beyond_rate(right) for line, right in rates if right is not None), ZERO)
    elif of_rate := _of_unprinted_rate(compared):
        causes["rate"] = of_rate
    if causes["arithmetic"] * causes.get("rate", ZERO) < 0:
        net = sum(causes.values(), ZERO)
        causes = {max(causes, key=lambda cause: causes[cause] * net): net} if abs(net) > entry.slack else {}
    if compared.corrected:
        causes = _net_of_credits(causes, entry)
    elif compared.quantity_differs and (rate := unit_rate(compared)):
        causes["quantity"] = cents((compared.quantity or 0) * rate) - cents((compared.right.known_quantity or 0) * rate)
    yield from (Part(cause, amount, found) for cause, amount in causes.items())
    rest = entry.amount - sum(causes.values(), ZERO)
    if entry.items and "quantity" not in causes:
        bounds = entry.allowed if entry.billed else at_presumed_rates(entry)
        # A bill may price its quantity to the whole unit.
        slack = entry.slack + sum((abs(item.rate or ZERO) / 2 for item in entry.items if entry.billed), ZERO)
        yield Part("bounds", outside(bounds, rest, slack), found, floor=True)


def _of_unprinted_rate(compared: Comparison) -> Decimal:
    """A line that prints no rate shows a wrong one if its amount is its quantity times a rate of the usual places.

    Regulation may hold its adder, and a multiple or a half of the right rate may be for another length of time.
    """
    right = compared.right.rate
    line = compared.lines[0] if len(compared.lines) == len(compared.entry.charges) == 1 else None
    if not (right and line and line.quantity) or line.rate is not None or compared.entry.charges == ("regulation",):
        return ZERO
    rate = (line.amount / line.quantity).quantize(right)
    bounds = compared.right.rate_bounds or Figure.exactly(right)
    if compared.is_lawful(rate) or not outside(bounds, rate) or not right / 2 < rate < right * 2:
        return ZERO
    return line.beyond_rate(right) if cents(line.quantity * rate) == line.amount else ZERO


def _net_of_credits(causes: dict[Cause, Decimal], entry: Entry) -> dict[Cause, Decimal]:
    """A correction counts against a proven error as far as it goes. What it does beyond that cannot be checked."""
    whole = sum(causes.values(), ZERO)
    moved = sum((each.amount for each in entry.billed if each.corrects), ZERO)
    if moved * whole >= 0:
        return causes
    return (
        {max(causes, key=lambda cause: causes[cause] * whole): whole + moved}
        if abs(moved) < abs(whole) - entry.slack
        else {}
    )


def unit_rate(compared: Comparison) -> Decimal | None:
    """The rate at which a wrong quantity is priced: the lawful one, or failing that the bill's own."""
    rates = {line.rate for line in compared.lines}
    rate = rates.pop() if len(rates) == 1 else None
    if rate and (compared.rates_within_bounds or not (right := compared.right_rate(rate))):
        return rate
    if rate or compared.right.rate:
        return right if rate else compared.right.rate
    return sum((line.amount for line in compared.lines), ZERO) / compared.quantity if compared.quantity else None


def implied_quantity(part: Part) -> Decimal | None:
    """For a line with a wrong rate or wrong arithmetic, the quantity on which its amount would be right."""
    compared = part.found.compared
    rate = compared.right.rate
    if part.cause not in ("rate", "arithmetic") or not rate or compared.right.known_quantity is not None:
        return None
    quantity = Decimal(round(part.found.entry.amount / rate))
    return quantity if cents(quantity * rate) == part.found.entry.amount else None
