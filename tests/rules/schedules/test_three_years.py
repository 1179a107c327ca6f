"""An invented customer from 2008 to 2010, through a rate step and two changes of schedule, in one report."""

import json
import subprocess
import sys
from decimal import Decimal

import pdfplumber
import pytest
from support.cases import case_folder
from support.second_reading import COLUMNS

from auditor.core.clock import Month

MONTHS = Month(2008, 1).through(Month(2010, 12))
CASE = """
meters = [{ from = "2008-01", to = "2010-12", kwh = 8000, kvarh = 0 }, { from = 2009-06-09T03:00:00, kwh = 12200 }]
[contract]
customer = "Invented Three Rivers Utility"
service_start = 2008-01-01
load_in_balancing_area = false
generation_in_balancing_area = false
peaking = { contract_demand_kw = 10000, contract_year_start_month = 1 }
transmission = { service = "network" }
excess_energy = {}
points = [{ id = "NORTH", delivery_kv = 69, transformation = true, radial = true }]
[events]
loss_rates = [{ from = 2008-01-01, rate = 0.05 }]
"""
# Each error bills what was right before or after a change: the month, the charge, and the quantity or rate billed.
ERRORS = {
    ("2008-09", "capacity"): {"rate": Decimal("3.51")},
    ("2009-01", "losses"): {"quantity": 9_600, "rate": Decimal("0.05")},
    ("2010-01", "purchased_power_adder"): {"rate": Decimal("0.0112")},
    ("2010-02", "network_transmission"): {"quantity": 8_000},
}
FOUND = {
    ("2008-09", "capacity", "P-06", "3300.00"),  # 10,000 kW × ($3.51 − $3.18)
    ("2009-01", "losses", "P-06A", "480.00"),  # losses are now returned in kind
    ("2010-01", "purchased_power_adder", "P-09", "540.00"),  # 120,000 kWh × $0.0045
    ("2010-02", "network_transmission", "NFTS-09", "-5900.00"),  # (8,000 − 13,000) kW × $1.18
}


def lines_of(month):
    peaking, service, excess = (
        [column for column in COLUMNS if column.family == family and column.start <= month][-1]
        for family in ("peaking", "transmission", "excess_energy")
    )
    ratcheted = Month(2009, 6) <= month <= Month(2010, 5)
    network = 13_000 if ratcheted else 8_000
    yield peaking, "capacity", 10_000, peaking["capacity"]
    yield peaking, "peaking_energy", 120_000, peaking["peaking_energy"]
    yield peaking, "purchased_power_adder", 120_000, peaking["adder"] + peaking["adder_known_adjustment"]
    yield peaking, "transformation", 12_200 if ratcheted else 8_000, peaking["transformation"]
    yield peaking, "spinning_reserve", 10_000, peaking["spinning_monthly"]
    yield peaking, "supplemental_reserve", 10_000, peaking["supplemental_monthly"]
    yield peaking, "losses", 9_600 if month.year == 2008 else 0, Decimal("0.05")
    yield service, "network_transmission", network, service["network"]
    yield service, "scheduling", network, service["scheduling_monthly"]
    yield service, "reactive", network, service["reactive_monthly"]
    yield excess, "excess_energy", 24_000, excess["excess_energy"]


def write_three_years(folder):
    rows, scheduling = ["invoice,month,schedule,charge,quantity,rate,amount"], []
    for month in MONTHS:
        for column, charge, quantity, rate in lines_of(month):
            line = {"quantity": quantity, "rate": rate} | ERRORS.get((str(month), charge), {})
            if amount := line["quantity"] * line["rate"]:
                rows.append(
                    f"I-{month},{month},{column.schedule},{charge},{line['quantity']},{line['rate']},{amount:.2f}"
                )
        days = {"peaking": (20, 5000), "excess": (21, 1000), "non_federal": (22, 10_000)}
        scheduling += [
            {"product": product, "from": month.first_day.replace(day=day), "kwh": kwh}
            for product, (day, kwh) in days.items()
        ]
        if month >= Month(2009, 3):
            scheduling.append({"product": "losses", "from": month.first_day, "hours": [3], "kwh": 10_000})
    return case_folder(folder, CASE, invoices="\n".join(rows), scheduling=scheduling)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    case, out = write_three_years(tmp_path_factory.mktemp("case")), tmp_path_factory.mktemp("out")
    run = subprocess.run([sys.executable, "-m", "auditor", "check", case, "--out", out], capture_output=True, text=True)
    assert run.returncode == 1, run.stderr
    return out


def test_only_the_planted_errors_are_found_each_under_its_own_schedule(out):
    audit = json.loads((out / "audit.json").read_text(encoding="utf-8"))
    faults = [finding for finding in audit["findings"] if finding["kind"] != "note"]
    assert {(f["month"], f["charge"], f["citations"][0]["schedule"], f["amount"]) for f in faults} == FOUND
    assert [month["schedules"] for month in audit["months"]] == [
        *[["P-06", "NFTS-06", "EE-06"]] * 12,
        *[["P-06A", "NFTS-06A", "EE-06"]] * 12,
        *[["P-09", "NFTS-09", "EE-09"]] * 12,
    ]


def test_one_pdf_holds_all_three_years(out):
    with pdfplumber.open(out / "audit.pdf") as pdf:
        text = " ".join(page.extract_text() for page in pdf.pages)
    assert [
        part for part in ("P-06A", "NFTS-09", "$3,300.00", "$480.00", "$540.00", "$5,900.00") if part not in text
    ] == []
