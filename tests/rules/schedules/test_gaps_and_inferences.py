"""Months with no text, and months that rest on an inference. Customers are invented."""

import pytest
from support.cases import billed, checked, expected, found

CONTRACTS = {
    "capacity": "peaking = { contract_demand_kw = 10000 }",
    "firm_transmission": 'transmission = { service = "firm", reserved_kw = 10000, ratchet = false }',
    "excess_energy": "excess_energy = {}",
}


def case(charge, month, schedule="", amount="100.00"):
    product = {"capacity": "peaking", "firm_transmission": "non_federal", "excess_energy": "excess"}[charge]
    return f"""
    invoices = "month,schedule,charge,amount\\n{month},{schedule},{charge},{amount}"
    scheduling = [{{ from = {month}-10, product = "{product}", kwh = 1000 }}]
    [contract]
    load_in_balancing_area = false
    generation_in_balancing_area = false
    {CONTRACTS[charge]}
    """


# Each amount is what a neighbouring schedule would give: 10,000 kW or 24,000 kWh at its rate.
@pytest.mark.parametrize(
    ("charge", "month", "missing", "amount"),
    [
        ("capacity", "2013-10", "P-13", "40600.00"),
        ("capacity", "2019-07", "P-13A", "40600.00"),
        ("capacity", "2025-05", "P-13B", "53000.00"),
        ("excess_energy", "2013-10", "EE-13", "206.40"),
        ("excess_energy", "2025-05", "EE-13", "206.40"),
    ],
)
@pytest.mark.parametrize("named", [True, False])
def test_a_month_in_a_gap_is_undetermined_and_names_the_schedule(charge, month, missing, amount, named):
    audit = checked(case(charge, month, missing if named else "", amount))
    assert expected(audit, charge) is None
    assert audit.exit_status == 3
    [finding] = found(audit, "missing-schedule")
    assert missing in finding.message
    assert "--rules" in finding.action


@pytest.mark.parametrize("charge", CONTRACTS)
def test_a_month_before_the_first_schedule_is_undetermined(charge):
    audit = checked(case(charge, "1997-12"))
    assert (expected(audit, charge), audit.exit_status) == (None, 3)
    assert found(audit, "missing-schedule")


@pytest.mark.parametrize(
    ("charge", "unknown"), [("capacity", "P-11"), ("firm_transmission", "NFTS-11"), ("excess_energy", "EE-11")]
)
def test_a_schedule_that_only_the_invoice_knows_is_not_priced_under_its_predecessor(charge, unknown):
    audit = checked(case(charge, "2012-03", unknown))
    assert (expected(audit, charge), audit.exit_status) == (None, 3)
    assert unknown in found(audit, "missing-schedule")[0].message


def test_a_gap_in_one_family_leaves_another_priced():
    text = case("firm_transmission", "2020-03") + CONTRACTS["capacity"]
    audit = billed("2020-03", text)
    assert expected(audit, "firm_transmission") == 14_800  # 10,000 kW × $1.48
    assert expected(audit, "capacity") is None


@pytest.mark.parametrize("charge", CONTRACTS)
@pytest.mark.parametrize(
    ("month", "inferred"),
    [
        *(("2001-09", False), ("2001-10", True), ("2002-09", True), ("2002-10", False)),
        *(("2011-12", False), ("2012-01", True), ("2013-09", True), ("2027-09", False), ("2027-10", True)),
    ],
)
def test_a_month_that_rests_on_an_inference_says_so(charge, month, inferred):
    notes = found(billed(month, case(charge, month)), "period-inferred")
    assert [note.kind for note in notes] == (["note"] if inferred else [])


@pytest.mark.parametrize("month", ["2013-10", "2016-12"])
def test_nfts_13_is_priced_and_cited_as_derived(month):
    audit = checked(case("firm_transmission", month, "NFTS-13", "11800.00"))
    assert expected(audit, "firm_transmission") == 14_800  # 10,000 kW × $1.48
    [finding] = [each for each in audit.findings if each.charge == "firm_transmission" and each.kind == "undercharge"]
    assert all("NFTS-13A without §2.3.6" in citation.derived for citation in finding.citations)
    assert finding.citations


def test_an_extension_by_rate_order_is_no_inference():
    # NFTS-13A prints an end of September 2023; Rate Order SWPA-87 records its extensions.
    audit = billed("2025-05", case("firm_transmission", "2025-05"))
    assert expected(audit, "firm_transmission") == 14_800
    assert not found(audit, "period-inferred")


@pytest.mark.parametrize("month", ["2025-04", "2025-05", "2025-06"])
def test_the_proposal_is_never_in_force(month):
    assert "P-23-proposed" not in billed(month, case("capacity", month)).months[0].schedules
