"""`compare`, on invented cases. Each expected amount is worked out from the rates that the test states."""

import json
from decimal import Decimal
from pathlib import Path

import pdfplumber
import pytest
from support.cases import case_folder
from support.commands import run, schedule_file

# In July: 31 days × 4 hours × 1,000 kW = 124,000 kWh, 24,000 over the limit. One hour has a power factor of 0.8.
CASE = """
invoices = "month,charge,amount\\n2025-07,capacity,5300.00"
scheduling = [{ from = "2025-07", hours = [14, 15, 16, 17], product = "peaking", kwh = 1000 }]
meters = [{ from = "2025-07", kwh = 800, kvarh = 0 }, { from = 2025-07-09T15:00:00, kvarh = 600 }]
prices = [{ from = "2025-07", market = "SPP", lmp = 200 }]
[contract]
service_start = 2025-07-01
market = "SPP"
load_in_balancing_area = false
generation_in_balancing_area = false
peaking = { contract_demand_kw = 1000, max_kwh_per_kw_month = 100 }
points = [{ id = "NORTH", delivery_kv = 69, transformation = true, radial = true }]
"""
SUCCESSOR = """
[drop]
provisions = ["3.3"]
rules = ["energy-overrun-at-market"]
[rules]
energy-overrun-at-flat-rate = ["3.2.1"]
[terms]
capacity_rate = 6.00
energy_overrun_rate = 0.25
transformation_rate = 1.00
transformation_max_kv = 34.5
"""
FLAT = '[drop]\nrules = ["energy-overrun-at-market"]\n[rules]\nenergy-overrun-at-flat-rate = ["3.2.1"]'


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case_folder("case", CASE)
    schedule_file("rules", SUCCESSOR)


def compare(*more, old="P-23", new="P-27", case="case"):
    return run("compare", case, "--old", old, "--new", new, "--rules", "rules", *more)


def document(*more, **choices):
    result = compare("--json", "--no-pdf", *more, **choices)
    assert result.status == 0, result.err
    return result.json


def split(result, charge):
    [row] = [row for row in result["months"][0]["charges"] if row["charge"] == charge]
    return row["old"], row["new"], row["rate_effect"], row["rule_effect"]


def test_the_difference_is_split_into_rates_and_rules():
    result = document()
    assert split(result, "capacity") == ("5300.00", "6000.00", "700.00", "0.00")
    # 800 kW at $0.86 and then at $1.00, until 69 kV no longer counts.
    assert split(result, "transformation") == ("688.00", "0.00", "112.00", "-800.00")
    # 24,000 kWh at the market's $0.20, and then at $0.25 under either rule.
    assert split(result, "energy_overrun") == ("4800.00", "6000.00", "1200.00", "0.00")
    # 800 kW × (0.95 − 0.8) × $0.15.
    assert split(result, "power_factor") == ("18.00", "0.00", "0.00", "-18.00")
    assert Decimal(result["new_total"]) - Decimal(result["old_total"]) == Decimal(result["difference"]) == 1194
    assert json.loads(Path("audit-out/compare.json").read_text()) == result


def test_each_provision_has_its_amount_and_both_citations():
    def sections(entry):
        return [[c["section"] for c in entry[side][:1]] for side in ("old_citations", "new_citations")]

    assert [(each["name"], each["effect"], each["amount"], *sections(each)) for each in document()["provisions"]] == [
        ("energy_overrun_rate", "rates", "1200.00", ["3.2.1"], ["3.2.1"]),
        ("transformation_max_kv", "rules", "-800.00", ["2.3.1"], ["2.3.1"]),
        ("capacity_rate", "rates", "700.00", ["2.1.1"], ["2.1.1"]),
        ("transformation_rate", "rates", "112.00", ["2.3.1"], ["2.3.1"]),
        ("hourly-power-factor-penalty", "rules", "-18.00", ["3.3.3"], []),
    ]


def test_effects_that_cancel_are_both_shown():
    schedule_file("rules", f"{FLAT}\n[terms]\nenergy_overrun_rate = 0.20", name="P-30", start="2030-10-01")
    schedule_file("rules", "[terms]\nenergy_overrun_rate = 0.10", name="P-31", start="2031-10-01")
    result = document(old="P-30", new="P-31")
    assert split(result, "energy_overrun") == ("4800.00", "4800.00", "-2400.00", "2400.00")


def test_findings_vanish_and_appear():
    def rules(result, key):
        return {finding["rule"]: finding["about_invoice"] for finding in result[key] if finding["rule"] != "left-off"}

    there, back = document(), document(old="P-27", new="P-23")
    assert rules(there, "findings_vanishing")["low-power-factor"] is False
    assert rules(there, "findings_appearing") == rules(back, "findings_vanishing")
    assert [f["amount"] for f in there["findings_appearing"] if f["charge"] == "capacity"] == ["-700.00"]


def test_a_charge_that_one_side_cannot_determine_is_in_neither_total():
    Path("case/prices.csv").unlink()
    result = document()
    assert split(result, "energy_overrun") == (None, "6000.00", None, None)
    # Capacity 5,300; energy 1,587.20; adder 1,078.80; transformation 688; three services 62.40; power factor 18.
    assert (result["old_total"], result["new_total"], result["left_out"]) == ("8734.40", "8728.40", 1)
    assert "Energy overrun penalty, 2025-07 undetermined $6,000.00" in compare("--no-pdf").words
    assert any("price" in record for record in result["obtain"])


def test_a_notice_counts_only_for_the_schedule_of_its_time():
    case_folder("noticed", f"{CASE}\n[[events.adder_notices]]\nfrom = 2025-07-01\nadjustment = -0.002")
    result = document(case="noticed")
    assert split(result, "purchased_power_adder") == ("830.80", "1078.80", "248.00", "0.00")


def test_a_set_of_schedules_and_a_service_that_is_not_named():
    schedule_file("rules", "[terms]\nnetwork_rate = 2.00", name="NFS-27", extends="NFS-23")
    case_folder("both", f'{CASE}transmission = {{ service = "network" }}')
    # 800 kW, rounded up to 1,000.
    both = document(case="both", old="P-23,NFS-23", new="NFS-27, P-27")
    assert split(both, "network_transmission") == ("1150.00", "2000.00", "850.00", "0.00")
    assert split(document(case="both"), "network_transmission") == ("1150.00", "1150.00", "0.00", "0.00")
    assert "Both totals also hold the charges of NFS-23" in compare("--no-pdf", case="both").words
    assert "No customer here is served under NFS-23 and NFS-27" in compare("--no-pdf", old="NFS-23", new="NFS-27").words


def test_months_with_no_invoice():
    Path("case/invoices.csv").unlink()
    assert [month["month"] for month in document()["months"]] == ["2025-07"]
    assert [month["month"] for month in document("--month", "2025-06")["months"]] == ["2025-06"]


def test_a_folder_adds_up_its_cases_and_reports_a_broken_one():
    for name in ("all/a", "all/deep/b", "all/broken"):
        case_folder(name, CASE)
    Path("all/broken/contract.toml").write_text("nonsense")
    result = compare("--json", case="all")
    assert (result.status, result.json["difference"]) == (2, "2388.00")
    assert [(case["case"], case["difference"]) for case in result.json["cases"]] == [
        ("a", "1194.00"),
        ("deep/b", "1194.00"),
    ]
    assert [each["case"] for each in result.json["unusable"]] == ["broken"]
    with pdfplumber.open("audit-out/compare.pdf") as pdf:
        text = " ".join(page.extract_text() for page in pdf.pages)
        assert pdf.pages[0].curves or pdf.pages[0].rects
    assert "$2,388.00 more under P-27" in text and "deep/b" in text and "broken could not be used" in text


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({"new": "NFS-23"}, "--new: has no peaking schedule to set against P-23"),
        ({"old": "P-23,P-27"}, "are both peaking schedules"),
        ({"old": ","}, "names no schedule"),
        ({"old": "P-13B"}, "schedules import"),
        ({"case": "rules"}, "contract.toml"),
        ({"case": "absent"}, "absent"),
    ],
)
def test_refusals(choices, said):
    result = compare(**choices)
    assert result.status == 2 and said in result.err
    assert not Path("audit-out").exists()
