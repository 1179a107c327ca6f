"""The 1,200 hours that the earlier schedules set, beside the contract's own limits."""

from decimal import Decimal as D

import pytest
from support.cases import billed, checked, expected, found
from support.customers import PEAKING, contract, invoice, scheduled, status

# 240 hours at contract demand, in the tenth month of the contract year.
MARCH = [scheduled("peaking", "2009-03-10", "2009-03-19", kwh=10000)]


def terms(start=None, **limits):
    return contract(start, peaking={**PEAKING, "contract_year_start_month": 6, **limits})


@pytest.mark.parametrize(
    ("monthly", "amount"),
    [(200, D("36080.00")), (300, 0), (None, 0)],  # 40 h × 10,000 kW × $0.0902
)
def test_without_the_earlier_months_only_the_contracts_limits_are_priced(monthly, amount):
    audit = billed("2009-03", contract=terms(max_kwh_per_kw_month=monthly), scheduling=MARCH)
    assert expected(audit, "energy_overrun") == amount
    assert [each.kind for each in found(audit, "yearly-limit-unchecked")] == ["note"]


@pytest.mark.parametrize(("amount", "verdict"), [(30000, "undercharge"), (36080, "verified"), (50000, "undetermined")])
def test_a_penalty_that_the_year_could_explain_is_undetermined(amount, verdict):
    bill = invoice(f"2009-03,energy_overrun,{amount}")
    audit = checked(contract=terms(max_kwh_per_kw_month=200), scheduling=MARCH, invoices=bill)
    assert status(audit, "energy_overrun") == verdict


def test_a_yearly_limit_in_the_contract_needs_the_earlier_months():
    audit = billed("2009-03", contract=terms(max_kwh_per_kw_year=1200), scheduling=MARCH)
    assert expected(audit, "energy_overrun") is None


def test_a_lower_yearly_limit_in_the_contract_counts():
    audit = billed("2009-03", contract=terms("2009-03-01", max_kwh_per_kw_year=230), scheduling=MARCH)
    assert expected(audit, "energy_overrun") == D("9020.00")  # 10 h × 10,000 kW × $0.0902
