"""Ways in which a billing office might print a bill. None changes what is billed in all, but for rounding.

Each style takes the lines of all the months and gives others. They are listed in the order in which they can be
combined: when a charge is billed, then what shares a line, then rounding, and then what a line shows.
"""

from collections import defaultdict
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

from auditor.case.invoices import InvoiceLine
from auditor.core.money import cents
from auditor.core.source import Source

LATE = ("service_reduction", "capacity_overrun", "energy_overrun", "power_factor", "losses")
PENALTIES = ("capacity_overrun", "energy_overrun", "power_factor")
ENERGY = ("peaking_energy", "purchased_power_adder", "supplemental_energy", "excess_energy")
RESERVES = ("spinning_reserve", "supplemental_reserve")
ANCILLARY = ("scheduling", "reactive", "regulation", *RESERVES)
TRANSMISSION = ("network_transmission", "firm_transmission", "nonfirm_transmission", "interconnection")


def _on_next_bill(line, **changes):
    month = line.month.shift(1)
    return replace(line, month=month, invoice=f"INV-{month}", **changes)


def _before_last(lines):
    last = max(line.month for line in lines)
    return lambda line: line.month < last


def penalties_in_arrears(lines, right, rng):
    """The last bill closes the account, so it carries its own month's as well."""
    early = _before_last(lines)
    return [_on_next_bill(line) if line.charge in LATE and early(line) else line for line in lines]


def arrears_that_name_their_month(lines, right, rng):
    return [replace(_on_next_bill(x), month=x.month) if x.charge in LATE else x for x in lines]


def _estimated(lines, rng):
    """Each line, or its estimate and the true-up on the next bill."""
    early = _before_last(lines)
    share = {month: Decimal(rng.choice([91, 96, 103, 108])) / 100 for month in sorted({x.month for x in lines})}
    for line in lines:
        if line.charge in ENERGY[:2] and line.quantity and early(line):
            quantity = round(line.quantity * share[line.month])
            estimate = replace(line, quantity=Decimal(quantity), amount=cents(quantity * line.rate))
            yield estimate, _on_next_bill(line, quantity=line.quantity - quantity, amount=line.amount - estimate.amount)
        else:
            yield (line,)


def estimate_and_true_up(lines, right, rng):
    return [line for each in _estimated(lines, rng) for line in each]


def estimate_reversed_and_rebilled(lines, right, rng):
    issued = []
    for line, (first, *true_up) in zip(lines, _estimated(lines, rng), strict=True):
        reversal = _on_next_bill(first, quantity=first.quantity and -first.quantity, amount=-first.amount)
        issued += [first, reversal, _on_next_bill(line)] if true_up else [line]
    return issued


def refunded_in_parts(lines, right, rng):
    """The first bill's largest line is too high, and each later bill gives half of that back."""
    first = min(line.month for line in lines)
    line = max(
        (each for each in lines if each.month == first and each.charge not in LATE), key=lambda each: each.amount
    )
    refund = _on_next_bill(line, quantity=None, rate=None, amount=Decimal("-37.00"))
    wrong = replace(line, quantity=None, rate=None, amount=line.amount + 100)
    return [*(wrong if x is line else x for x in lines), refund, _on_next_bill(refund, amount=Decimal("-63.00"))]


def reservation_billed_when_it_ends(lines, right, rng):
    early = _before_last(lines)
    return [_on_next_bill(line) if line.source in right.spanning and early(line) else line for line in lines]


def reservation_billed_by_its_days(lines, right, rng):
    early = _before_last(lines)
    issued = []
    for line in lines:
        first = replace(line, quantity=None, rate=None, amount=cents(line.amount * 4 / 7))
        spans = line.source in right.spanning and early(line)
        issued += [first, _on_next_bill(first, amount=line.amount - first.amount)] if spans else [line]
    return issued


def _together(lines, charges, wording, key=lambda line: None):
    """One line for some charges. With no wording of its own, it goes by the name of the first."""
    groups = defaultdict(list)
    for line in lines:
        groups[(line.month, line.invoice, key(line)) if line.charge in charges else len(groups)].append(line)
    issued = []
    for group in groups.values():
        named = {line.charge for line in group}
        if len(named) > 1 and (wording or charges[0] in named):
            issued.append(
                replace(_one_line(group), charge=None if wording else charges[0], wording=wording or charges[0])
            )
        else:
            issued += group
    return issued


def _one_line(lines):
    differing = {name: None for name in ("schedule", "point") if len({getattr(x, name) for x in lines}) > 1}
    quantity = rate = None
    if all(line.quantity and line.rate for line in lines):
        if len({line.rate for line in lines}) == 1:
            quantity, rate = sum(line.quantity for line in lines), lines[0].rate
        if len({line.quantity for line in lines}) == 1 and len({line.charge for line in lines}) == len(lines):
            quantity, rate = lines[0].quantity, sum(line.rate for line in lines)
    return replace(lines[0], amount=sum(line.amount for line in lines), quantity=quantity, rate=rate, **differing)


def one_line_for_ancillaries(lines, right, rng):
    by_schedule = rng.random() < 0.5
    return _together(lines, ANCILLARY, "Ancillary Services", lambda line: by_schedule and line.schedule)


def one_line_for_reserves(lines, right, rng):
    return _together(lines, RESERVES, "Operating Reserves")


def one_line_for_energy(lines, right, rng):
    return _together(lines, ENERGY, "Energy")


def one_line_for_penalties(lines, right, rng):
    return _together(lines, PENALTIES, "Penalties")


def transmission_with_ancillaries(lines, right, rng):
    return _together(lines, (*TRANSMISSION, *ANCILLARY), "Transmission and Ancillary Services")


def adder_in_the_energy_rate(lines, right, rng):
    return _together(lines, ENERGY[:2], "")


def adder_in_regulation(lines, right, rng):
    return _together(lines, ("regulation", "regulation_adder"), "")


def reserves_under_regulation(lines, right, rng):
    return _together(lines, ("regulation", *RESERVES), "", lambda line: line.schedule)


def credit_netted(lines, right, rng):
    netted = _together(lines, ("capacity", "service_reduction"), "")
    capacity = {line.month: line for line in lines if line.charge == "capacity"}
    return [
        replace(line, quantity=capacity[line.month].quantity, rate=capacity[line.month].rate)
        if line.charge == "capacity" and line not in lines
        else line
        for line in netted
    ]


def _grouped(lines, key):
    groups = defaultdict(list)
    for line in lines:
        groups[line.month, line.invoice, line.wording, line.amount > 0, key(line)].append(line)
    return groups.values()


def a_line_for_each_charge(lines, right, rng):
    return [_one_line(group) for group in _grouped(lines, lambda line: None)]


def rounded_once_for_each_rate(lines, right, rng):
    issued = []
    for group in _grouped(lines, lambda line: (line.schedule, line.rate)):
        line = _one_line(group)
        exact = all(each.quantity and each.rate and cents(each.quantity * each.rate) == each.amount for each in group)
        issued.append(replace(line, amount=cents(line.quantity * line.rate)) if exact else line)
    return issued


def split_and_rounded_apart(lines, right, rng):
    issued = []
    for line in lines:
        if line.quantity and line.rate and line.amount > 1 and cents(line.quantity * line.rate) == line.amount:
            first = round(line.quantity * rng.randint(11, 44) / 100, 1)
            issued += [replace(line, quantity=q, amount=cents(q * line.rate)) for q in (first, line.quantity - first)]
        else:
            issued.append(line)
    return issued


def whole_kilowatts(lines, right, rng):
    def rounded(line):
        quantity = line.quantity.to_integral_value(ROUND_HALF_UP)
        return replace(line, quantity=quantity, amount=cents(quantity * line.rate))

    exact = [x.quantity and x.rate and cents(x.quantity * x.rate) == x.amount for x in lines]
    return [rounded(x) if plain and x.charge == "transformation" else x for x, plain in zip(lines, exact, strict=True)]


def whole_dollars(lines, right, rng):
    return [replace(line, amount=line.amount.to_integral_value(ROUND_HALF_UP)) for line in lines]


def amounts_only(lines, right, rng):
    return [replace(line, quantity=None, rate=None) for line in lines]


def rates_in_mills(lines, right, rng):
    return [replace(x, rate=x.rate * 1000) if x.rate and x.charge in ENERGY else x for x in lines]


def no_schedule_or_point(lines, right, rng):
    return [replace(line, schedule=None, point=None) for line in lines]


def billing_month_beside_service_month(lines, right, rng):
    return [replace(x, billed_in=type(x.month).parse(x.invoice[4:]).shift(1)) for x in lines]


def fees_and_payments(lines, right, rng):
    last = max(lines, key=lambda line: line.month)
    others = {"Late Payment Fee": "350.00", "Interest on past due balance": "12.34", "Payment received": "-5000.00"}
    source = Source("invoices.csv", "last rows")
    return [*lines, *(InvoiceLine(last.month, None, k, Decimal(v), source, last.invoice) for k, v in others.items())]


# A bill takes at most one style of each group.
GROUPS = (
    (penalties_in_arrears, arrears_that_name_their_month),
    (estimate_and_true_up, estimate_reversed_and_rebilled, refunded_in_parts),
    (reservation_billed_when_it_ends, reservation_billed_by_its_days),
    (one_line_for_ancillaries, one_line_for_reserves, transmission_with_ancillaries, reserves_under_regulation),
    (one_line_for_energy, adder_in_the_energy_rate),
    (one_line_for_penalties,),
    (adder_in_regulation,),
    (credit_netted,),
    (a_line_for_each_charge, rounded_once_for_each_rate, split_and_rounded_apart, whole_kilowatts),
    (whole_dollars,),
    (amounts_only, rates_in_mills),
    (no_schedule_or_point,),
    (billing_month_beside_service_month,),
    (fees_and_payments,),
)
STYLES = [style for group in GROUPS for style in group]


def some_styles(rng, chance=0.3):
    return [rng.choice(group) for group in GROUPS if rng.random() < chance]


def restyled(lines, right, styles, rng):
    for style in styles:
        lines = style(lines, right, rng)
    return lines
