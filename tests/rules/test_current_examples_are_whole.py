"""The examples reach every rule and every rate of the schedules in force."""

from functools import cache
from pathlib import Path

import pytest

from auditor.audit.catalogue import load_book
from auditor.authoring.examples.file import example_paths
from auditor.authoring.examples.run import run_example

EXAMPLES = Path(__file__).parents[2] / "fixtures" / "examples"
CURRENT = pytest.mark.parametrize("name", ["P-23", "NFS-23", "EE-23"])


@cache
def outcomes():
    book = load_book()
    paths = (
        path for path in example_paths(EXAMPLES) if path.relative_to(EXAMPLES).parts[0] not in ("earlier", "invoice")
    )
    return [run_example(path, book) for path in paths]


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
