"""The limits on the notices that adjust the purchased power adder."""

from datetime import date
from decimal import Decimal

from auditor.case.terms.events import AdderNotice
from auditor.core.money import price
from auditor.core.notation import in_figures
from auditor.core.text import listed
from auditor.core.workings import Expression, Quantity, nearest
from auditor.engine.declare import Stage, rule, term
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation

from .adder import CAP, CHARGE, RATE, GoverningNotice
from .adjustments import Range, notice_year, notices_under, standing_before

CHANGES = term("adder_changes_per_year", "count", "How often a year the adder may be adjusted.", whole=range(367))
EST = term("adder_estimated_cost", "$", "EST: the yearly cost of purchases on which the base adder rests.")
SALES = term("adder_sales", "kWh", "SALES: the yearly peaking energy on which the base adder rests.", positive=True)
STEP = term("adder_rounding", "$/kWh", "The step to which ADJ is rounded.", positive=True)
FORMULA = (EST, SALES, STEP, CAP)


def _standing(given: Given, day: date) -> Range:
    return standing_before(given, day, given.number(CAP) if given.has(CAP) else Decimal(0))


def _changes_in_year(given: Given, notice: AdderNotice) -> list[AdderNotice]:
    """The notices of the same year, up to this one, that are known to have changed the adjustment."""
    year = notice_year(given, notice.start)
    every = notices_under(given, given.schedule)
    of_year = (n for n in every if n.start <= notice.start and notice_year(given, n.start) == year)
    return [n for n in of_year if not _standing(given, n.start).holds(n.adjustment)]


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
    """Within a year, notices may take the adjustment no further than the cap from where it stood.

    An earlier adjustment that is not on file is taken at whatever lawful figure lies nearest.
    """
    return _too_large(given, governing.notice, Decimal(0))


@rule(Stage.PENALTIES, terms=[CAP, RATE], sets=["adder notice size"])
def adder_notice_size_from_net(given: Given, governing: GoverningNotice) -> Observation | None:
    """Within a year, notices may take the adjustment no further than the cap from the net adder."""
    literal = given.interpretation("adder_cap_base") == "literal"
    return _too_large(given, governing.notice, given.number(RATE) if literal else Decimal(0))


def _too_large(given: Given, notice: AdderNotice, base: Decimal) -> Observation | None:
    cap = given.number(CAP)
    changes = _changes_in_year(given, notice)
    if notice not in changes:
        return None
    days = (changes[0].start, notice.start)
    starts = [base + _standing(given, day).nearest(notice.adjustment - base) for day in days]
    start = max(starts, key=lambda before: abs(notice.adjustment - before))
    step = abs(notice.adjustment - start)
    if step <= cap:
        return None
    fault = f"That is {price(step)} from {price(start)}, and a year's limit is {price(cap)}."
    return _violation("adder-notice-too-large", "An adder notice exceeds the yearly limit", notice, fault)


@rule(Stage.PENALTIES, terms=[CHANGES], optional=[CAP])
def adder_notice_frequency(given: Given, governing: GoverningNotice) -> Observation | None:
    """The adder may be adjusted only so many times in a year."""
    notice = governing.notice
    most = given.whole(CHANGES)
    changes = _changes_in_year(given, notice)
    if notice not in changes or len(changes) <= most:
        return None
    fault = f"It is change number {len(changes)} of its year ({listed(n.start for n in changes)}); the limit is {most}."
    return _violation("adder-notice-too-frequent", "The adder was adjusted too often", notice, fault)


@rule(Stage.PENALTIES, terms=FORMULA, sets=["adder formula"])
def adder_formula(given: Given, governing: GoverningNotice) -> Observation | None:
    """Where a notice gives its inputs, its adjustment must be (PURCH − EST + DIF) ÷ SALES, held to the cap."""
    notice = governing.notice
    if notice.purch is None or notice.dif is None:
        return None
    purch, est, dif, sales = _inputs(given, notice, notice.purch, notice.dif)
    return _off_formula(given, notice, (purch - est + dif) / sales, may_be_change=False)


@rule(Stage.PENALTIES, terms=FORMULA, sets=["adder formula"])
def adder_formula_less_dif(given: Given, governing: GoverningNotice) -> Observation | None:
    """A notice with its inputs must follow (PURCH − EST − DIF) ÷ SALES, as the new adjustment or as its change."""
    notice = governing.notice
    if notice.purch is None or notice.dif is None:
        return None
    purch, est, dif, sales = _inputs(given, notice, notice.purch, notice.dif)
    return _off_formula(given, notice, (purch - est - dif) / sales, may_be_change=True)


def _inputs(given: Given, notice: AdderNotice, purch: Decimal, dif: Decimal) -> tuple[Quantity, ...]:
    est = given.term(EST, "EST") if notice.est is None else Quantity("EST", notice.est, "$")
    sales = given.term(SALES, "SALES") if notice.sales is None else Quantity("SALES", notice.sales, "kWh")
    return Quantity("PURCH", purch, "$"), est, Quantity("DIF", dif, "$"), sales


def _off_formula(given: Given, notice: AdderNotice, formula: Expression, *, may_be_change: bool) -> Observation | None:
    step = given.term(STEP)
    result = (nearest(formula / step) * step).value
    assert result is not None
    cap = given.number(CAP)
    stated = notice.adjustment
    changes = _changes_in_year(given, notice)
    standing = _standing(given, (changes[0] if changes else notice).start)
    # A notice that stops short of the result is right if it moved the adjustment by the whole cap.
    moves = [cap if result > stated else -cap]
    if may_be_change:
        moves += [result, Range(-cap, cap).nearest(result)]
    if stated == result or any(standing.holds(stated - move) for move in moves):
        return None
    fault = f"Its inputs give {in_figures(formula)} = {price(result)}."
    return _violation("adder-notice-off-formula", "An adder notice does not follow its formula", notice, fault)
