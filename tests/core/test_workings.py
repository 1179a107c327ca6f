"""An expression gives its value, its bounds and its printed forms alike."""

import operator
from decimal import Decimal, localcontext
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from auditor.core.figures import Figure
from auditor.core.money import EXACT
from auditor.core.needs import RecordKind
from auditor.core.notation import for_spreadsheet, in_figures, in_names, steps
from auditor.core.workings import Column, Quantity, SumOverHours, ceiling, greater, lesser, nearest, percent

METER = RecordKind("meter", "The meter.", "It is missing.").need()
WORD = RecordKind("word", "Their word.", "It is presumed.").need()
OPERATIONS = [(operator.add,) * 2, (operator.sub,) * 2, (operator.mul,) * 2, (greater, max), (lesser, min)]


@st.composite
def leaves(draw):
    """A quantity that is exact, bounded or presumed, with a true value that it allows."""
    low, true, high = sorted(draw(st.lists(st.integers(-50, 50), min_size=3, max_size=3)))
    bounds = Figure.between(draw(st.sampled_from([Decimal(low), None])), Decimal(high), [METER])
    presumed = Figure.exactly(high).presuming(bounds)
    return Quantity("x", draw(st.sampled_from([Figure.exactly(true), bounds, presumed]))), Fraction(true)


def joined(parts):
    def join(operation, first, second):
        return operation[0](first[0], second[0]), operation[1](first[1], second[1])

    return st.builds(join, st.sampled_from(OPERATIONS), parts, parts)


@given(st.recursive(leaves(), joined, max_leaves=6))
def test_the_true_value_lies_within_the_widest_bounds(pair):
    expression, true = pair
    widest = expression.figure.widest
    assert widest.low is None or widest.low <= true
    assert widest.high is None or true <= widest.high
    assert (widest.value is None) == bool(widest.needs)


def test_one_expression_gives_the_workings_the_formula_and_the_cells():
    overrun = Quantity("overrun", 40000, "kWh")
    n = ceiling(overrun / Quantity("demand", 9000, "kW")).named("N")
    price = Quantity("price", Decimal("0.30"), "$/kWh", basis="it is the mean", depends_on=(n,))
    formula = overrun * (greater(Quantity("floor", Decimal("0.1276"), "$/kWh"), price) - Decimal("0.01"))
    assert formula.value == 11600  # 40,000 × $0.29
    assert in_figures(formula) == "40,000 kWh × (greater of ($0.1276, $0.30) − 0.01)"
    assert in_names(formula) == "overrun × (greater of (floor, price) − 0.01)"
    assert for_spreadsheet(formula, lambda each: each.name.upper()) == "OVERRUN*(MAX(FLOOR,PRICE)-0.01)"
    assert steps(formula) == ["it is the mean", "N = (40,000 kWh ÷ 9,000 kW, rounded up)"]


def test_a_half_that_a_division_hides_still_rounds_up():
    with localcontext(EXACT):
        assert nearest(Quantity("x", 1) / 3 * Decimal("7.5")).value == 3


def test_a_record_that_cannot_change_the_result_is_not_asked_for():
    peak = Quantity("peak", Figure.between(Decimal(0), Decimal(8000), [METER]))
    assert greater(peak, 10000).figure == Figure.exactly(10000)
    assert greater(peak, 7000).figure == Figure(Decimal(7000), Decimal(8000), (METER,))


def test_a_presumption_passes_through_a_product():
    amount = (Quantity("energy", 1000).could_rise(WORD) * percent("share", Decimal(4))).figure
    assert amount.value == 40
    assert amount.tolerance == Figure(Decimal(40), None, (WORD,))


def test_a_sum_over_hours_works_each_hour_out():
    cost = Column("kW", [1000, 2000], Decimal) * greater(Decimal("0.3"), Column("price", ["0.1", "0.5"], Decimal))
    assert cost.by_hour(2) == [300, 1000]
    assert in_names(SumOverHours(cost, 2, Figure.exactly(1300), "$")) == (
        "sum over the hours of [kW × greater of (0.3, price)]"
    )
