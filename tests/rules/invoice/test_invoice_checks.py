"""What the invoice examples cannot state: that they are whole, and that a finding keeps its id."""

from decimal import Decimal
from pathlib import Path

import pytest
from support.cases import checked
from support.examples import outcome

from auditor.audit.catalogue import catalogue
from auditor.authoring.examples.file import example_paths
from auditor.engine.declare import Stage

EXAMPLES = Path(__file__).parents[3] / "fixtures" / "examples" / "invoice"
CONTRACT = "[contract]\nload_in_balancing_area = false\npeaking = { contract_demand_kw = 10000 }"
WRONG = "A,2025-07,capacity,10000,5.55,55500.00"


def capacity_findings(*rows):
    audit = checked(CONTRACT, invoices="\n".join(["invoice,month,charge,quantity,rate,amount", *rows]))
    return [finding for finding in audit.findings if (str(finding.month), finding.charge) == ("2025-07", "capacity")]


def test_every_invoice_rule_derives_something_in_an_example():
    rules = {name for name, rule in catalogue().rules.items() if rule.stage >= Stage.IDENTIFICATION}
    paths = [*example_paths(EXAMPLES), EXAMPLES.parent / "bills" / "adder-on-other-kwh.toml"]
    fired = {name for path in paths for _, name in outcome(path).fired}
    assert len(rules) > 40
    assert rules - fired == set()


@pytest.mark.parametrize(
    ("rows", "amount", "credited"),
    [
        (["A,2025-06,capacity,,,1.00", "A,2025-07,regulation,,,1.00", WRONG], Decimal(2500), None),
        ([WRONG, "B,2025-07,capacity,,,-1000.00"], Decimal(1500), Decimal(1000)),
        ([WRONG, "B,2025-07,capacity,,,-2500.00"], None, Decimal(2500)),
        ([WRONG, "B,2025-07,capacity,,,-55500.00", "B,2025-07,capacity,10000,5.30,53000.00"], None, Decimal(2500)),
    ],
    ids=["other lines", "part credit", "full credit", "rebill"],
)
def test_a_finding_keeps_its_id(rows, amount, credited):
    (first,), (later,) = capacity_findings(WRONG), capacity_findings(*rows)
    assert (later.id, later.amount, later.credited) == (first.id, amount, credited)


def test_a_month_of_hourly_lines_gives_one_finding():
    hours = [f"A,2025-07,capacity,{kw},5.30,{kw * Decimal('5.30')}" for kw in [13] * 700 + [20] * 44 + [30]]
    assert [(finding.rule, finding.amount) for finding in capacity_findings(*hours)] == [("wrong-quantity", 53)]
