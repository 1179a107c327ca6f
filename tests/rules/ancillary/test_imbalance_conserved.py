"""Imbalance energy is conserved: what is penalised, forfeited and banked adds up to the deviations."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal as D

from hypothesis import example, given
from hypothesis import strategies as st
from support.cases import billed, expected
from support.customers import NETWORK, contract, scheduled, span

from auditor.core.exhibits import Deviations, InadvertentBalances
from auditor.core.money import unscaled

# Two seasons, a clock change and two holidays.
MONTHS = {"2025-09": D("0.30"), "2025-10": D("0.15"), "2025-11": D("0.15")}
DAYS = [date(2025, 9, 1) + timedelta(days=n) for n in range(91)]
OFF = {day for day in DAYS if day.weekday() > 4} | {date(2025, 9, 1), date(2025, 11, 27)}
LIMIT = 12_000

day_numbers = st.integers(0, len(DAYS) - 1)
# One clock hour over a run of days, and by how much its load exceeds the schedule.
runs = st.lists(
    st.tuples(day_numbers, day_numbers, st.sampled_from([0, 1, 14, 23]), st.integers(-6000, 6000)), max_size=5
)
openings = st.lists(st.integers(-LIMIT, LIMIT), min_size=48, max_size=48)


def deviations_of(runs):
    """Each deviating hour as (day, clock hour, kWh). The 01:00 of November 2 comes twice."""
    hours = {(day, hour): kwh for a, b, hour, kwh in runs for day in DAYS[min(a, b) : max(a, b) + 1]}
    return [(*key, kwh) for key, kwh in hours.items() for _ in range(1 + (key == (date(2025, 11, 2), 1)))]


def audited(runs, opening, base, **readings):
    stated = [{"month": "2025-09", "weekday_kwh": opening[:24], "weekend_kwh": opening[24:]}]
    reads = [span(str(DAYS[min(a, b)]), str(DAYS[max(a, b)]), hours=[hour], kwh=base + kwh) for a, b, hour, kwh in runs]
    return billed(
        list(MONTHS),
        contract=contract(None, load=True, transmission=NETWORK, opening_balances=stated, readings=readings),
        meters=[span("2025-09", "2025-11", kwh=base), *reads],
        scheduling=[scheduled("non_federal", "2025-09", "2025-11", kwh=base)],
    )


def exhibit(month, kind):
    [one] = [each for each in month.exhibits if isinstance(each, kind)]
    return one


BOTH_WAYS = [(0, 90, 1, 5000), (0, 90, 14, -5000), (40, 50, 14, 1500)]


@given(runs, openings, st.sampled_from([10_000, 200_000]), st.sampled_from(["beyond_band", "whole_deviation"]))
@example(BOTH_WAYS, [0] * 48, 10_000, "beyond_band")
def test_penalised_forfeited_and_banked_add_up_to_the_deviations(runs, opening, base, reading):
    audit, carried = audited(runs, opening, base, imbalance_excess=reading), sum(opening)
    for month in audit.months:
        deviated = sum(kwh for day, _, kwh in deviations_of(runs) if day.month == month.month.number)
        balances = exhibit(month, InadvertentBalances).balances
        # The penalised energy is read from the bill itself, so that the dollars are held to it too.
        penalised = sum(
            item.quantity.value for row in month.charges if row.charge == "capacity_overrun" for item in row.items
        )
        forfeited = unscaled(sum(-kwh for kwh in exhibit(month, Deviations).beyond if kwh < 0))
        forfeited += sum(balance.forfeited for balance in balances)
        closing = sum(balance.closing for balance in balances)
        assert penalised - forfeited + closing - carried == deviated
        assert abs(expected(audit, "capacity_overrun", str(month.month)) - penalised * MONTHS[str(month.month)]) <= D(
            "0.005"
        )
        assert all(abs(balance.closing) <= LIMIT for balance in balances)
        carried = closing


@given(runs, openings, st.sampled_from([10_000, 200_000]))
@example(BOTH_WAYS, [0] * 48, 200_000)
def test_the_penalty_agrees_with_a_plain_walk_through_the_hours(runs, opening, base):
    audit, balance = audited(runs, opening, base), Counter(dict(enumerate(opening)))
    for month, rate in MONTHS.items():
        owed = 0
        for day, hour, kwh in (each for each in deviations_of(runs) if str(each[0]).startswith(month)):
            band = max((base + kwh) * D("0.015"), 2000)
            owed += max(kwh - band, 0)
            balance[hour + 24 * (day in OFF)] += min(max(kwh, -band), band)
        for account, kwh in balance.items():
            owed += max(kwh - LIMIT, 0)
            balance[account] = min(max(kwh, -LIMIT), LIMIT)
        assert expected(audit, "capacity_overrun", month) == (owed * rate).quantize(D("0.01"), "ROUND_HALF_UP")
