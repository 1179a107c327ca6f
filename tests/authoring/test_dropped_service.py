"""A successor that ends one ancillary service, though one rule prices them all."""

from datetime import date

import pytest
from support.cases import case_folder
from support.commands import run, schedule_file
from support.customers import FIRM, PEAKING, contract, invoice, scheduled


@pytest.mark.parametrize(
    ("base", "section", "terms", "charge", "was"),
    [
        ("P-23", "2.4.1.2", {"peaking": PEAKING}, "spinning_reserve", "208.00"),  # 10,000 kW × $0.0208
        ("P-23", "2.4.1.1", {"peaking": PEAKING}, "regulation", "208.00"),
        ("NFS-23", "2.6.1.1", {"transmission": FIRM}, "scheduling", "1700.00"),  # 10,000 kW × $0.17
    ],
)
def test_dropping_its_section_ends_that_service_alone(tmp_path, base, section, terms, charge, was):
    rules = schedule_file(tmp_path / "rules", f'[drop]\nprovisions = ["{section}"]', name="X-27", extends=base)
    case = case_folder(
        tmp_path / "case",
        contract=contract(date(2027, 10, 1), **terms),
        invoices=invoice(f"2027-10,{charge},{was}"),
        meters=[{"from": "2027-10", "kwh": 10000, "kvarh": 0}],
        scheduling=[scheduled("peaking", "2027-10-01", kwh=0)],
    )
    flags = "--rules", rules, "--json", "--no-pdf", "--out", tmp_path / "out"
    assert run("schedules", "lint", "X-27", "--rules", rules).status == 0
    [month] = run("compare", case, "--old", base, "--new", "X-27", *flags).json["months"]
    moved = [(row["charge"], row["old"], row["new"]) for row in month["charges"] if row["old"] != row["new"]]
    assert moved == [(charge, was, "0.00")]
    found = [(f["kind"], f["amount"]) for f in run("check", case, *flags).json["findings"] if f["charge"] == charge]
    assert found == [("overcharge", was)]


def test_a_service_that_is_still_listed_needs_its_rates(tmp_path):
    rules = schedule_file(tmp_path, '[drop]\nterms = ["spinning_reserve_monthly", "spinning_reserve_daily"]')
    done = run("schedules", "lint", "P-27", "--rules", rules)
    assert done.status == 1 and "needs the term 'spinning_reserve_monthly'" in done.words
