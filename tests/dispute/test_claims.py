import json
from decimal import Decimal

import pytest
from support.commands import run
from support.customers import NETWORK, span, transformed
from support.disputes import attempt, capacity, dispute, disputed_case, totals


@pytest.fixture
def mixed(tmp_path):
    """Overcharges of $2,000 in July and $10 in August, and an undercharge of $500 in September."""
    amounts = {"2025-07": "55000.00", "2025-08": "53010.00", "2025-09": "52500.00"}
    return disputed_case(tmp_path, *(capacity(month, amount, "2026-03-20") for month, amount in amounts.items()))


def test_undercharges_are_disclosed_and_netted(mixed):
    result = dispute(mixed, "--interest-rate", "10")
    # 73 days at 10% is 2%.
    assert totals(result) == ("2010.00", "500.00", "1510.00", "40.20")
    assert result["due_to_claimant"] == "1550.20"
    first = result["claims"][0]
    assert (first["number"], first["invoices"]) == (1, ["INV-2025-07"])
    assert (first["billed"], first["expected"], first["amount"]) == ("55000.00", "53000.00", "2000.00")
    assert (first["citations"][0]["schedule"], first["citations"][0]["section"]) == ("P-23", "2.1.1")
    assert "10,000 kW × $5.30" in first["workings"]
    assert "invoices.csv, row 2" in first["sources"]
    assert json.loads((mixed.parent / "out" / "dispute.json").read_text()) == result


def test_southwestern_claims_the_undercharges_and_discloses_the_rest(mixed):
    result = dispute(mixed, "--claimant", "southwestern", "--interest-rate", "10")
    assert totals(result) == ("2010.00", "500.00", "1510.00", "10.00")
    assert [claim["amount"] for claim in result["claims"]] == ["500.00"]
    assert result["due_to_claimant"] == "-1500.00"
    assert result["parties"]["claimant"]["name"] == "Southwestern Power Administration"


def test_months_can_be_chosen(mixed):
    assert totals(dispute(mixed, "--month", "2025-08", "--month", "2025-09")) == ("10.00", "500.00", "-490.00", "0.00")


def test_choosing_claims_never_drops_an_undercharge(mixed):
    july, august = (claim["id"] for claim in dispute(mixed)["claims"])
    for flags in (("--claim", july), ("--omit", august)):
        result = dispute(mixed, *flags)
        assert totals(result)[:3] == ("2000.00", "500.00", "1500.00")
        assert [each["id"] for each in result["not_pursued"]] == [august]
        assert {each["net"] for each in result["alternatives"] if each["readings"] == {"rounding": "half_even"}} == {
            "1500.00"
        }


def test_what_cannot_be_chosen_is_refused_with_the_reason(mixed):
    result = dispute(mixed)
    july, offset, unknown = (result[key][0]["id"] for key in ("claims", "offsets", "undetermined"))
    for flags, said in [
        (("--omit", offset), "always disclosed and netted"),
        (("--claim", unknown), "has no proven amount"),
        (("--claim", july[:-1]), f"Did you mean '{july}'?"),
        (("--claim", july, "--month", "2025-08"), "Add --month 2025-07"),
        (("--month", "2024-01"), "no line is for 2024-01"),
    ]:
        done = attempt(mixed, *flags)
        assert (done.status, said in done.err) == (2, True), done.err


def test_a_threshold_folds_small_differences_and_keeps_their_total(mixed):
    result = dispute(mixed, "--materiality", "$500")
    assert totals(result)[:3] == ("2010.00", "500.00", "1510.00")
    assert result["materiality"]["claims"] == {"count": 1, "amount": "10.00"}
    assert result["materiality"]["offsets"] == {"count": 0, "amount": "0.00"}
    assert "1 difference below $500.00 $10.00" in attempt(mixed, "--no-pdf", "--materiality", "500").words


def test_what_is_undetermined_is_asked_for_and_never_claimed(tmp_path):
    lines = (
        capacity("2025-07"),
        # With no notice on file, this rate may be right.
        "INV,2025-07,purchased_power_adder,10000,0.0100,100.00,",
        "INV,2025-07,peaking_energy,10000,0.0128,128.00,",
        # With a day's reads missing, the bill is proven too low and the amount is unknown.
        "INV,2025-07,transformation,5000,0.86,4300.00,",
    )
    scheduling = [span("2025-07-15T14:00", product="peaking", kwh=10000)]
    records = {"scheduling": scheduling, "meters": [span("2025-07", kwh=9000), span("2025-07-10", missing=True)]}
    result = dispute(disputed_case(tmp_path, *lines, terms={"points": [transformed()]}, **records))
    assert (totals(result), result["claims"]) == (("0.00",) * 4, [])
    assert [(f["charge"], f["rule"]) for f in result["size_unknown"]] == [("transformation", "outside-known-bounds")]
    records = " ".join(each["record"] for each in result["records_requested"])
    assert "notice" in records
    assert "reads at NORTH" in records


def test_a_bad_peak_that_feeds_a_ratchet_is_told_once_with_its_months_and_charges(tmp_path):
    months, rates = ("2025-07", "2025-08", "2025-09"), {"network_transmission": "1.15", "reactive": "0.10"}
    lines = [
        f"INV,{m},{charge},20000,{rate},{20000 * Decimal(rate)}," for m in months for charge, rate in rates.items()
    ]
    lines += [
        f"INV,{m},{charge},,,0,"
        for m in months
        for charge in ("regulation", "spinning_reserve", "supplemental_reserve")
    ]
    # September's line prints no quantity, and by then the true peak has risen.
    lines[4] = "INV,2025-09,network_transmission,,,23000.00,"
    meters = [span("2025-07", "2025-09", kwh=10000), span("2025-09-10T14:00", kwh=12000)]
    result = dispute(disputed_case(tmp_path, *lines, terms={"peaking": None, "transmission": NETWORK}, meters=meters))
    [cause] = [cause for cause in result["causes"] if cause["kind"] == "overcharge"]
    # (10,000 + 10,000 + 8,000) kW × $1.25
    assert (cause["amount"], cause["months"], len(cause["ids"])) == ("35000.00", list(months), 6)
    assert "20,000 kW, and the records give 10,000 to 12,000 kW" in cause["cause"]
    assert "ratchet" in cause["cause"]


def test_a_printed_total_that_is_too_high_is_claimed_against_the_sum_of_the_lines(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", paid="2026-03-20"), "INV-2025-07,2025-07,Total,,,54624.00,")
    [claim] = dispute(case, "--interest-rate", "10")["claims"]
    assert (claim["billed"], claim["expected"], claim["interest"]) == ("54624.00", "53624.00", "20.00")


def test_different_mistakes_on_one_charge_are_different_causes(tmp_path):
    rates = {"2025-07": "5.40", "2025-08": "5.50", "2025-09": "5.40"}
    lines = [f"INV,{month},capacity,10000,{rate},{10000 * Decimal(rate)}," for month, rate in rates.items()]
    causes = dispute(disputed_case(tmp_path, *lines))["causes"]
    assert sorted(cause["months"] for cause in causes) == [["2025-07", "2025-09"], ["2025-08"]]


@pytest.mark.parametrize("name", ["network", "point-to-point"])
def test_a_worked_case_is_netted_as_its_expected_amounts_say(shared, tmp_path, name):
    case = shared / "cases" / name
    done = run("dispute", case, "--as-of", "2026-06-01", "--month", "2025-08", "--json", "--no-pdf", "--out", tmp_path)
    charges = [each for each in json.loads((case / "expected.json").read_text()) if each["month"] == "2025-08"]
    differences = [Decimal(each["billed"]) - Decimal(each["expected"]) for each in charges]
    assert any(differences)
    assert Decimal(done.json["overcharges"]) == sum(each for each in differences if each > 0)
    assert Decimal(done.json["net"]) == sum(differences)
