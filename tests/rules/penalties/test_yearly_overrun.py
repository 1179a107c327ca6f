"""A contract year's overrun has one N and one rate (P-23 §3.2.1). All figures are invented."""

from decimal import Decimal

from support.cases import billed, expected
from support.customers import contract, scheduled, span

TERMS = contract(
    "2025-06-01", peaking={"contract_demand_kw": 1000, "contract_year_start_month": 6, "max_kwh_per_kw_year": 24}
)
# June's 24 hours use up the year's limit. July adds two hours, August two, and September none.
ENERGY = [
    scheduled("peaking", "2025-06-10", kwh=1000),
    scheduled("peaking", "2025-07-10T14:00", "2025-07-10T15:00", kwh=1000),
    scheduled("peaking", "2025-08-10T14:00", "2025-08-10T15:00", kwh=1000),
    scheduled("peaking", "2025-09-10T14:00", kwh=0),
]
PRICES = [
    span("2025-06", "2025-09", market="SPP", lmp=200),
    span("2025-06-10T14:00", market="SPP", lmp=1000),
    span("2025-08-10T15:00", market="SPP", lmp=600),
]


def penalties(*months):
    audit = billed(list(months), contract=TERMS, scheduling=ENERGY, prices=PRICES)
    return [expected(audit, "energy_overrun", month) for month in months]


def test_a_month_bears_the_year_to_date_less_what_earlier_months_bore():
    # July: N = 2, and 2,000 kWh × ($1.00 + $0.20) ÷ 2 = $1,200.
    # August: N = 4, and 4,000 kWh × ($1.00 + $0.60 + $0.20 + $0.20) ÷ 4 = $2,000, less $1,200.
    assert penalties("2025-06", "2025-07", "2025-08", "2025-09") == [0, Decimal(1200), Decimal(800), 0]


def test_a_month_audited_alone_bears_the_same():
    assert penalties("2025-08") == [Decimal(800)]
