import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from hashlib import sha256

import pytest
from support.cases import case_folder
from support.documents import Pdf
from support.report_cases import OUTSIDE, PEAKING, simple

from auditor.api import check
from auditor.cli.main import main
from auditor.core.clock import Month
from auditor.reports.audit.bundle import audit_files
from auditor.reports.case.starter import demo_case


def printed(audit):
    return Pdf(audit_files(audit, audit.to_dict(), pdf=True)["audit.pdf"])


@pytest.fixture(scope="module")
def report(demo):
    return printed(demo)


def test_page_one_says_whether_the_bill_is_right_by_how_much_and_what_was_not_checked(report):
    first = report.pages[0]
    assert "The bills are wrong: $10,493.84 too high on balance, in what was checked." in first
    assert "Overcharged $16,200.80" in first and "Undercharged $5,706.96" in first
    assert re.search(r"Proven right \S+ \d+% Right as far as checked .* are wrong .* Not checked", first)
    assert re.search(r"What would settle the rest .* 2025-08.* \$630.00", first)
    assert re.search(r"Power factor penalty at MILL 28 [\d,]+ kVAR of correction", first)
    assert "invented" in first and "Prepared by" in first and "Reviewed by" in first


def test_a_finding_has_each_element_in_order(report):
    finding = report.text.partition("2. Transformation at MILL")[2].partition("3. Supplemental")[0]
    said = (
        "Criteria P-23 §2.3.1",
        "in paraphrase:",
        "Text of P-23: Rate Order SWPA-87",
        "Condition Transformation at MILL is billed at $35,327.08",
        "Cause The quantity billed is 41,078 kW",
        "47,714 kW × $0.86 = $41,034.04",
        "What to do",
        "Evidence Exhibit 2",
        "meters.csv: row 1241",
    )
    places = [finding.index(words) for words in said]
    assert places == sorted(places)


def test_every_misbilling_and_violation_is_named_and_cited(demo, report):
    assert demo.of_kind("overcharge") and demo.of_kind("undercharge") and demo.of_kind("violation")
    for finding in demo.of_kind("overcharge", "undercharge", "violation"):
        assert finding.id in report.text
        assert finding.citations[0].provision[:40] in report.text


def test_pages_are_numbered_and_bookmarked(report):
    count = len(report.pages)
    assert all(f"Page {number} of {count}" in page for number, page in enumerate(report.pages, 1))
    assert {"Audit report", "Findings", "Charges and their checks", "Basis of this audit"} <= set(report.bookmarks)
    assert any(mark.startswith("1. Network transmission") for mark in report.bookmarks)


def test_a_network_customer_sees_ratchets_deviations_balances_and_losses(report):
    assert "Transformation at MILL 2025-07 to 2025-08 47,714 kW 2025-07-22 15:00 CDT" in report.text
    assert "Deviations against the band at MILL, 2025-07" in report.text
    assert "Inadvertent balances at MILL, end of 2025-08" in report.text
    # 4% of June's 17,592,600 kWh, to the nearest MWh.
    assert "2025-08 2025-06 17,592,600 704,000 698,000 6,000" in report.text


def test_each_input_is_listed_with_its_hash_and_how_it_was_read(demo, report):
    assert all(file.name in report.text and file.sha256 in report.text for file in demo.inputs)
    meters = next(file for file in demo.inputs if file.table == "meters")
    assert "2,208 rows" in report.text and meters.units in report.text and meters.zone in report.text


def test_the_result_and_the_hours_are_attached(demo, report):
    assert json.loads(report.attachments["audit.json"]) == demo.to_dict()
    assert [row["Id"] for row in report.table("findings.csv")] == [finding.id for finding in demo.findings]
    assert len(report.table("deviations.csv")) == 92 * 24
    assert len(report.table("inadvertent-balances.csv")) == 3 * 48
    # Four days of seven hours each.
    assert len(report.table("power-factor-hours.csv")) == 28


def test_a_month_in_which_everything_is_wrong_stays_short_and_shows_its_overrun(peaking):
    report = printed(peaking)
    assert len(report.pages) <= 9
    assert "Peaking capacity overrun, 2025-07" in report.text
    assert [row["Price $/MWh"] for row in report.table("overrun-hours.csv")] == ["40.25", "512.5"]


def test_a_right_bill_is_short_and_accuses_nobody():
    report = printed(simple())
    assert "Every charge that was billed is right." in report.pages[0]
    assert len(report.pages) <= 3 and "Findings" not in report.bookmarks


def test_many_months_stay_short_and_lose_no_dollar():
    months = [str(month) for month in Month(2017, 10).through(Month(2027, 9))]
    audit = simple(months, capacity="53100.00", regulation="200.00")
    report = printed(audit)
    assert len(report.pages) <= 10
    # P-23 runs for 28 of the months; no text is at hand for the others.
    assert "Overcharged $2,800.00" in report.pages[0] and "Undercharged $224.00" in report.pages[0]
    rows = report.table("findings.csv")
    assert sum(Decimal(row["Amount"]) for row in rows if row["Kind"] == "overcharge") == 2800


def test_the_summary_and_its_signatures_keep_to_one_page():
    months = [f"{year}-{month:02d}" for year in range(1999, 2013) for month in (3, 7)]
    wrong = dict.fromkeys(("capacity", "regulation", "scheduling", "reactive", "losses", "excess_energy"), "7.00")
    report = printed(simple(months, contract={"note": "A long remark. " * 40}, scheduled=False, **wrong))
    assert "other cause" in report.pages[0] and "Reviewed by" in report.pages[0]


def test_a_users_schedule_is_declared_with_its_hash(tmp_path):
    text = 'format = 1\nid = "P-27"\nextends = "P-23"\ntitle = "Invented"\nfrom = 2027-10-01\nto = 2031-09-30\n'
    (tmp_path / "P-27.toml").write_text(text)
    report = printed(simple(["2027-10"], rules=tmp_path))
    assert "the user's own schedule file for P-27" in report.pages[0]
    assert sha256(text.encode()).hexdigest() in report.text


def test_the_official_passage_is_printed_only_with_texts(tmp_path):
    (texts := tmp_path / "texts").mkdir()
    (texts / "P-23.txt").write_text(
        "2.1.1. Monthly Capacity Charge for Hydro Peaking Power\nAn invented passage.\n" + "More. " * 900
    )
    case = case_folder(tmp_path / "case", contract=OUTSIDE, invoices="month,charge,amount\n2025-07,capacity,1.00")
    report = printed(check(case, texts=texts))
    assert "An invented passage." in report.text and "The passage goes on" in report.text
    assert report.text.count("More.") < 900 <= report.attachments["audit.json"].count(b"More.")
    assert check(case).findings[0].citations[0].quote is None


def test_what_moved_since_a_baseline_is_in_the_pdf_and_the_html(tmp_path):
    case, invoices = tmp_path / "case", "month,charge,amount\n2025-07,capacity,53000.00"
    case_folder(case, contract=OUTSIDE, invoices=invoices)
    main(["check", str(case), "--no-pdf", "--out", str(tmp_path / "before")])
    case_folder(case, contract={**OUTSIDE, "peaking": {"contract_demand_kw": 9000}}, invoices=invoices)
    baseline = str(tmp_path / "before" / "audit.json")
    main(["check", str(case), "--baseline", baseline, "--html", "--out", str(tmp_path)])
    report = Pdf((tmp_path / "audit.pdf").read_bytes())
    assert "Since the baseline" in report.bookmarks and "Rule book: unchanged" in report.text
    assert "2025-07 Peaking capacity $53,000.00 $47,700.00 -$5,300.00" in report.text
    assert "-$5,300.00" in (tmp_path / "audit.html").read_text(encoding="utf-8").partition('id="baseline"')[2]


def test_the_same_case_gives_the_same_bytes_in_any_process_and_zone(tmp_path):
    case = case_folder(tmp_path / "case", PEAKING)
    runs = [
        subprocess.Popen(
            [sys.executable, "-m", "auditor", "check", case, "--html", "--xlsx", "--out", tmp_path / seed],
            env={**os.environ, "PYTHONHASHSEED": seed, "TZ": zone},
            stdout=subprocess.DEVNULL,
        )
        for seed, zone in (("1", "UTC"), ("2", "Asia/Tokyo"))
    ]
    assert [run.wait() for run in runs] == [1, 1]
    for name in ("audit.pdf", "audit.json", "audit.html", "audit.xlsx"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes(), name


def test_a_report_on_bills_alone_is_short_and_says_what_would_settle_them():
    audit = check(demo_case(bills_only=True))
    report = printed(audit)
    assert len(audit.of_kind("undetermined")) > 15
    assert len(report.pages) <= 5 and "Open questions" not in report.bookmarks
    assert re.search(r"What would settle the rest .* The contract.* energy schedules .* Meter data", report.pages[0])
    assert "No record but the bills themselves was used." in report.text
