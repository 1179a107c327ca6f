"""Every figure in the rule book equals the second reading of its text, and neither has one that the other lacks."""

from dataclasses import replace
from datetime import time
from decimal import Decimal

import pytest
from support.second_reading import COLUMNS

from auditor.audit.catalogue import load_book
from auditor.core.clock import Month

BOOK = load_book()
# The reading's rows, where the book has another name. A row that is not here has the same name in both.
TERMS = {
    **{
        name: [f"{name}_rate"]
        for name in (
            *("capacity", "peaking_energy", "supplemental_energy", "adder", "transformation", "energy_overrun"),
            *("network", "interconnection", "excess_energy", "overrun_first_tier", "overrun_second_tier"),
        )
    },
    **{
        f"{reserve}_{increment}": [f"{reserve}_reserve_{increment}"]
        for reserve in ("spinning", "supplemental")
        for increment in ("monthly", "weekly", "daily", "hourly")
    },
    **{
        f"{name}_months": [f"{name}_ratchet_months"]
        for name in ("transformation", "firm", "network", "interconnection")
    },
    **{f"{name}_rounding_kw": [f"{name}_ratchet_step_kw"] for name in ("firm", "network")},
    "adder_move_limit": ["adder_cap"],
    "adder_moves_a_year": ["adder_changes_per_year"],
    "adder_sales_kwh": ["adder_sales"],
    "hours_a_year": ["peaking_kwh_per_kw_year", "reduction_firm_hours"],
    "transformation_kv": ["transformation_max_kv"],
    "notice_days": ["ancillary_notice_days"],
    "band_percent": ["imbalance_band_percent"],
    "band_kw": ["imbalance_band_kw"],
    "balance_limit_kwh": ["inadvertent_limit_kwh"],
    "overrun_tier_kw": ["overrun_first_tier_kw"],
    "overrun_low_season": ["overrun_low_rate"],
    "overrun_high_season": ["overrun_high_rate"],
    "high_season": ["overrun_high_months", "loss_shortfall_high_months"],
    "loss_known_price": ["loss_rate"],
    "loss_known_price_year": ["loss_rate_year"],
    "loss_price_month": ["loss_rate_month"],
    "loss_mw_carried_per_mw": ["loss_election_mw"],
    "loss_low_season": ["loss_shortfall_low_rate"],
    "loss_high_season": ["loss_shortfall_high_rate"],
    "power_factor_monthly": ["monthly_power_factor_rate"],
    "power_factor_hourly": ["power_factor_rate"],
    "reduction_least_hours": ["reduction_min_hours"],
    "customer_credit_months": ["customer_credit_segments"],
    "submission_earliest": ["submission_time_earliest"],
    "submission_latest": ["submission_time_latest"],
    "submission_moves_a_year": ["submission_changes_per_year"],
    "nonfirm_weeks": ["nonfirm_weekly_divisor"],
    "nonfirm_days": ["nonfirm_daily_divisor"],
    "nonfirm_hours": ["nonfirm_hourly_divisor"],
    "imbalance": ["energy_imbalance_rate"],
    "network_annual": ["network_annual_requirement"],
    "network_monthly": ["network_monthly_requirement"],
}

# Dates that the book holds as two terms; None is a part that it leaves to the rule.
PAIRS = {
    "regulation_exit_by": ("regulation_notice_month", "regulation_notice_day"),
    "loss_election_before": ("loss_election_month", None),
    "loss_first_election_from": ("loss_election_first_year", "loss_election_first_month"),
    "customer_credit_from": ("customer_credit_year", "customer_credit_month"),
}
# Compared by the tests below, or no term: the 4 months are a contract's limit, the whole percent is the rule's own,
# and the written schedule due on the 20th is not checkable.
APART = {
    *("printed_end", "extended_to", "adder_known_adjustment", "power_factor_grace_ends"),
    *(f"regulation_adder_{year}" for year in range(2013, 2018)),
    *("limit_consecutive_months", "power_factor_rounding_percent", "loss_schedule_day"),
}


def value_of(cell):
    if ":" in cell:
        return time.fromisoformat(cell)
    return tuple(map(int, cell.split(","))) if "," in cell else Decimal(cell)


def as_terms(column, present):
    """The column under the book's names. A figure that may serve two terms goes to those that the schedule has."""
    terms = {}
    for row, cell in column.cells.items():
        if row in PAIRS:
            terms |= {name: Decimal(part) for name, part in zip(PAIRS[row], cell.split("-"), strict=True) if name}
        elif row not in APART:
            names = TERMS.get(row, [row])
            terms |= dict.fromkeys([name for name in names if name in present] or names, value_of(cell))
    return terms


def is_figure(value):
    return isinstance(value, Decimal | time) or (isinstance(value, tuple) and any(isinstance(i, int) for i in value))


def columns_of(schedule):
    """A derived schedule has no text to read. It has the figures of its source, and the dates that SWPA-87 gives it."""
    if schedule.id == "NFTS-13":
        [source] = columns_of(BOOK.get("NFTS-13A"))
        cells = {row: cell for row, cell in source.cells.items() if row != "regulation_adder_2017"}
        cells |= {"regulation_adder_2013": "0", "extended_to": "2016-12"}
        return [replace(source, start=Month(2013, 10), cells=cells)]
    return [column for column in COLUMNS if column.schedule == schedule.id]


each_schedule = pytest.mark.parametrize("schedule", BOOK.schedules, ids=lambda schedule: schedule.id)


def test_the_reading_and_the_book_hold_the_same_schedules():
    with_text = {(schedule.family, schedule.id) for schedule in BOOK.schedules if not schedule.derived}
    assert {(column.family, column.schedule) for column in COLUMNS} == with_text


@each_schedule
def test_every_figure_agrees_on_every_day_that_either_changes(schedule):
    columns = columns_of(schedule)
    steps = {step.start for term in schedule.terms.values() for step in term.steps if step.start}
    for day in {column.start.first_day for column in columns} | {day for day in steps if day > schedule.start}:
        column = [each for each in columns if each.start.first_day <= day][-1]
        book = {name: value for name, term in schedule.terms.items() if is_figure(value := term.on(day))}
        book.pop("regulation_adder_phase", None)
        assert book == as_terms(column, book), day


@each_schedule
def test_the_dates_agree(schedule):
    first = columns_of(schedule)[0]
    end = first.cells.get("extended_to", first.cells["printed_end"])
    assert (schedule.start, schedule.end) == (first.start.first_day, Month.parse(end).last_day)


@each_schedule
def test_the_known_adder_adjustments_agree(schedule):
    read = {column["adder_known_adjustment"] for column in columns_of(schedule) if "adder_known_adjustment" in column}
    assert {known.adjustment for known in schedule.adder_adjustments} == read


@each_schedule
def test_the_phase_in_and_the_grace_period_agree(schedule):
    column, terms = columns_of(schedule)[0], schedule.terms
    years = [year for year in range(2013, 2018) if f"regulation_adder_{year}" in column]
    phases = terms["regulation_adder_phase"].steps if "regulation_adder_phase" in terms else ()
    assert [(step.start, step.value) for step in phases] == [
        (max(Month(year, 1), Month(2013, 10)).first_day, column[f"regulation_adder_{year}"] * 100) for year in years
    ]
    ends = column.cells.get("power_factor_grace_ends")
    assert ("power_factor_grace" in terms) == bool(ends)
    if ends:
        days = Month.parse(ends).last_day, Month.parse(ends).shift(1).first_day
        assert [terms["power_factor_grace"].on(day) for day in days] == [True, False]
