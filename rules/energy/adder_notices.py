"""The limits on the notices that adjust the purchased power adder."""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

from auditor.case.events import AdderNotice
from auditor.core.money import dollars, number, price
from auditor.core.text import listed
from auditor.engine.declare import Stage, rule, term
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from .adder import CAP, CHARGE, RATE, GoverningNotice, adjustment_on, left_by_predecessor, notice_year, notices_under

CHANGES = term("adder_changes_per_year", "count", "How often a year the adder may be adjusted.", whole=range(367))
EST = term("adder_estimated_cost", "$", "EST: the yearly cost of purchases on which the base adder rests.")
SALES = term("adder_sales", "kWh", "SALES: the yearly peaking energy on which the base adder rests.", positive=True)
STEP = term("adder_rounding", "$/kWh", "The step to which ADJ is rounded.", positive=True)
FORMULA = (EST, SALES, STEP, CAP)


def _standing_before(given: Given, day: date) -> set[Decimal]:
    """Where the adjustment may have stood. Before a schedule's first, that is nothing, or what its predecessor left."""
    if earlier := adjustment_on(given, day - timedelta(days=1)):
        return {earlier.amount}
    left = left_by_predecessor(given)
    return {Decimal(0), left.amount} if left else {Decimal(0)}


def _changes_in_year(given: Given, notice: AdderNotice) -> list[AdderNotice]:
    """The notices of the same year, up to this one, that changed the adjustment."""
    year, every = notice_year(given, notice.start), notices_under(given, given.schedule)
    of_year = (n for n in every if n.start <= notice.start and notice_year(given, n.start) == year)
    return [n for n in of_year if n.adjustment not in _standing_before(given, n.start)]


def _violation(name: str, title: str, notice: AdderNotice, fault: str) -> Observation:
    return Observation(
        name,
        "violation",
        title,
        f"The notice from {notice.start} sets the adjustment at {price(notice.adjustment)} per kWh. {fault}",
        effect="The adder is priced as the notice states; what it would be without the notice is for the parties.",
        action="Check that every earlier notice is on file, then ask Southwestern for its authority for this one.",
        charge=CHARGE,
        subject=str(notice.start),
    )


@rule(Stage.PENALTIES, terms=[CAP], sets=["adder notice size"])
def adder_notice_size(given: Given, governing: GoverningNotice) -> Observation | None:
    """Within a year, notices may take the adjustment no further than the cap from where it stood."""
    return _size(given, governing.notice, Decimal(0))


@rule(Stage.PENALTIES, terms=[CAP, RATE], sets=["adder notice size"])
def adder_notice_size_from_net(given: Given, governing: GoverningNotice) -> Observation | None:
    """Within a year, notices may take the adjustment no further than the cap from the net adder."""
    literal = given.interpretation("adder_cap_base") == "literal"
    return _size(given, governing.notice, given.number(RATE) if literal else Decimal(0))


def _size(given: Given, notice: AdderNotice, base: Decimal) -> Observation | None:
    cap, changes = given.number(CAP), _changes_in_year(given, notice)
    if notice not in changes:
        return None

    def gap(before: Decimal) -> Decimal:
        return abs(notice.adjustment - before)

    days = (changes[0].start, notice.start)
    start = max((min(sorted(base + each for each in _standing_before(given, day)), key=gap) for day in days), key=gap)
    if gap(start) <= cap:
        return None
    fault = f"That is {price(gap(start))} from {price(start)}, and a year's limit is {price(cap)}."
    return _violation("adder-notice-too-large", "An adder notice exceeds the yearly limit", notice, fault)


@rule(Stage.PENALTIES, terms=[CHANGES])
def adder_notice_frequency(given: Given, governing: GoverningNotice) -> Observation | None:
    """The adder may be adjusted only so many times in a year."""
    notice, most = governing.notice, given.whole(CHANGES)
    changes = _changes_in_year(given, notice)
    if notice not in changes or len(changes) <= most:
        return None
    fault = f"It is change number {len(changes)} of its year ({listed(n.start for n in changes)}); the limit is {most}."
    return _violation("adder-notice-too-frequent", "The adder was adjusted too often", notice, fault)


@rule(Stage.PENALTIES, terms=FORMULA, sets=["adder formula"])
def adder_formula(given: Given, governing: GoverningNotice) -> Observation | None:
    """Where a notice gives its inputs, its adjustment must be (PURCH − EST + DIF) ÷ SALES, held to the cap."""
    return _formula(given, governing.notice, less_dif=False)


@rule(Stage.PENALTIES, terms=FORMULA, sets=["adder formula"])
def adder_formula_less_dif(given: Given, governing: GoverningNotice) -> Observation | None:
    """A notice with its inputs must follow (PURCH − EST − DIF) ÷ SALES, as the new adjustment or as its change."""
    return _formula(given, governing.notice, less_dif=True)


def _formula(given: Given, notice: AdderNotice, *, less_dif: bool) -> Observation | None:
    if notice.purch is None or notice.dif is None:
        return None
    est = given.number(EST) if notice.est is None else notice.est
    sales, step, cap = notice.sales or given.number(SALES), given.number(STEP), given.number(CAP)
    dif = -notice.dif if less_dif else notice.dif
    result = ((notice.purch - est + dif) / sales / step).to_integral_value(ROUND_HALF_UP) * step
    changes = _changes_in_year(given, notice)
    for standing in _standing_before(given, (changes[0] if changes else notice).start):
        for target in (result, standing + result) if less_dif else (result,):
            if notice.adjustment in (target, min(max(target, standing - cap), standing + cap)):
                return None
    sign = "−" if less_dif else "+"
    fault = f"Its inputs give ({dollars(notice.purch)} − {dollars(est)} {sign} {dollars(notice.dif)}) ÷ {number(sales)}"
    title = "An adder notice does not follow its formula"
    return _violation("adder-notice-off-formula", title, notice, f"{fault} kWh = {price(result)}.")
