"""The examples reach every rule and every rate of the schedules in force."""

import pytest
from support.examples import EXAMPLES, PATHS, outcome

from auditor.audit.catalogue import load_book

CURRENT = pytest.mark.parametrize("name", ["P-23", "NFS-23", "EE-23"])


def outcomes():
    return [outcome(path) for path in PATHS if path.relative_to(EXAMPLES).parts[0] not in ("earlier", "invoice")]


@CURRENT
@pytest.mark.parametrize("side", ["passes", "fails"])
def test_every_rule_has_an_example_on_each_side(name, side):
    under = [each.example for each in outcomes() if name in {schedule.id for schedule in each.audit.schedules}]
    assert not set(load_book().get(name).rules) - {rule for example in under for rule in getattr(example, side)}


@pytest.mark.parametrize("name", ["P-23", "NFS-23"])
def test_every_rate_is_in_an_expected_amount(name):
    used = {
        item.rate_term
        for each in outcomes()
        for month in each.audit.months
        for row in month.charges
        for item in row.items
        if item.schedule_id == name and item.amount.value and row.charge in each.example.expected.get(month.month, {})
    }
    rates = {key for key, term in load_book().get(name).terms.items() if term.unit.startswith("$/")}
    # These price no kW or kWh of their own, and have examples by name.
    assert rates - used <= {"adder_cap", "adder_rounding", "energy_imbalance_rate", "power_factor_rate"}
