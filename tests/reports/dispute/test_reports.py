"""dispute.pdf, dispute.xlsx and dispute.html, opened as their readers would."""

import json
import re
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest
from support.customers import span, transformed
from support.disputes import attempt, capacity, dispute, disputed_case, keep_record
from support.documents import Pdf, chromium, recalculated, rows, workbook

MARKUP = '=1+1 <b id="own">x</b> {{ 7*7 }} [red]y[/]'
RECORD = f"""
reference = '{MARKUP}'
respond_by = 2026-07-01
materiality = 25
customer = {{ contact = "Finance Manager", address = "1 Example Street\\nExample, OK" }}
southwestern = {{ name = '{MARKUP}' }}
interest.quarterly = {{ 2025-Q4 = 8, 2026-Q1 = 7.3, 2026-Q2 = 7.3 }}
"""
MONTHS = ("2025-07", "2025-08", "2025-09")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Three months of transformation on 1,000 kW too many, an overcharge of $10, and an undercharge of $500."""
    case = disputed_case(
        tmp_path_factory.mktemp("reports"),
        *(capacity(month, amount) for month, amount in zip(MONTHS, ("53000.00", "53010.00", "52500.00"), strict=True)),
        *(f"INV-{month},{month},transformation,9000,0.86,7740.00,2026-01-01" for month in MONTHS),
        terms={"points": [transformed()]},
        meters=[span("2025-07", "2025-09", kwh=7000), span("2025-07-15T14:00", kwh=8000)],
    )
    first = dispute(case)["claims"][0]["id"]
    keep_record(case, f"{RECORD}\n[[claims]]\nid = '{first}'\nstatus = 'rejected'\nresponse = '{MARKUP}'")
    done = attempt(case, "--html", "--xlsx")
    assert done.status == 0, done.err
    assert MARKUP in done.words
    return case.parent / "out"


@pytest.fixture(scope="module")
def pdf(out):
    return Pdf((out / "dispute.pdf").read_bytes())


# 90 and 61 days at 7.3% multiply by 1.018 × 1.0122 = 1.0304196: $26.16 on each $860, and $0.30 on $10.
INTEREST, DUE = Decimal("78.78"), Decimal("2168.78")


def test_the_letter_has_the_parties_the_account_and_the_relief_on_one_page(pdf):
    for said in (
        *("June 1, 2026", "Finance Manager", "Example, OK", MARKUP),
        *("claimed (4) $2,590.00", "disclosed (1) -$500.00", f"${INTEREST}", f"refund or credit ${DUE:,} to us"),
        *("in writing by July 1, 2026", "18 CFR 35.19a", "reserve our rights", "Signature"),
    ):
        assert said in pdf.pages[0]


def test_a_cause_is_set_out_once_and_each_claim_has_its_row_and_evidence(pdf):
    assert pdf.text.count("The ratchet carries the one figure through 3 months") == 1
    assert pdf.text.count("Exhibit 1. Ratchet") == 1
    assert "Exhibit 2" not in pdf.text
    for month in MONTHS:
        assert f"INV-{month} $7,740.00 $6,880.00 $860.00 $26.16" in pdf.text
    for said in ("8,000 kW × $0.86", "the contract and meter records; Exhibit 1", "Your answer. Rejected."):
        assert said in pdf.text
    assert "1 difference below $25.00" in pdf.text
    assert pdf.right_edge < 8 * 72


def test_a_paraphrase_is_labelled_and_the_official_text_can_be_found(pdf):
    provisions = re.findall(r"P-23 §[\d.]+ \([^)]*\)\. (.{13})", pdf.text)
    assert provisions and set(provisions) == {"In our words:"}
    assert "Official text of P-23: Rate Order SWPA-87" in pdf.text
    assert "SWPA-87" in pdf.table("claims.csv")[0]["Official text"]


def test_the_brief_is_marked_private_and_has_the_other_interpretations_and_the_notes(out):
    brief = Pdf((out / "brief.pdf").read_bytes())
    assert all("Private. Do not send" in page for page in brief.pages)
    # Three ancillary charges of $208 in three months would not be owed.
    assert re.search(r"load_in_area\).*\$3,962.00 \+\$1,872.00", brief.text)
    assert f"Rejected {MARKUP}" in brief.text
    assert brief.right_edge < 8 * 72


def test_the_attachments_hold_every_claim_and_nothing_private(pdf):
    assert sorted(pdf.attachments) == ["claims.csv", "ratchets.csv"]
    assert [row["Amount"] for row in pdf.table("claims.csv")] == ["860.00", "860.00", "860.00", "10.00", "500.00"]


def test_libreoffice_works_out_the_same_balance_and_follows_a_change(out, tmp_path):
    content = (out / "dispute.xlsx").read_bytes()
    books = {"same": workbook(content), "changed": workbook(content)}
    assert not [
        c for sheet in books["same"] for row in sheet.rows for c in row if c.data_type == "f" and "1+1" in c.value
    ]
    # Ten more days at 7.3% on the first claim: 860 × 1.018 × 0.002.
    books["changed"]["Interest"]["C4"] = datetime(2026, 6, 11)
    # A peak of 8,500 kW in July leaves 500 kW too many, at $0.86, in the first claim.
    books["peak"] = workbook(content)
    peak = next(row for row in books["peak"]["Ratchets"].iter_rows(min_row=3) if row[3].value == 8000)
    peak[3].value = 8500
    done = recalculated(books, tmp_path)
    same, changed, _ = ({row["Item"]: row["Dollars"] for row in rows(done[name], "Summary")} for name in books)
    assert [same[item] for item in ("Claims", "Offsets", "Interest")] == [2590, 500, pytest.approx(float(INTEREST))]
    assert (same["Balance due to us"], changed["Balance due to us"]) == (float(DUE), 2170.53)
    assert rows(done["peak"], "Claims")[0]["Amount"] == 430
    assert MARKUP in rows(done["same"], "Summary")[0]["Remark"]


def test_the_page_filters_opens_by_keyboard_and_keeps_text_as_text(out):
    with chromium() as browser:
        page, faults = browser.new_context(offline=True).new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.goto((out / "dispute.html").as_uri())
        assert page.inner_text("#count") == "Showing 5 of 5. Net of the known amounts shown: +$2,090.00."
        page.fill("[name=words]", "rejected")
        assert page.inner_text("#count").endswith("+$860.00.")
        page.focus(".finding:visible > summary")
        page.keyboard.press("Enter")
        page.wait_for_selector(".finding[open] svg.chart")
        assert "In our words:" in page.inner_text(".finding[open]")
        assert MARKUP in page.inner_text("table.parties")
        assert page.locator("#own, [src], a:not([href^='#'])").count() == 0
        lost = "links => links.map(link => link.hash.slice(1)).filter(id => !document.getElementById(id))"
        assert (page.locator("a").evaluate_all(lost), faults) == ([], [])


@pytest.mark.parametrize(
    ("amount", "claimant", "said", "unsaid"),
    [
        ("53000.00", "customer", "We found no error", "dispute"),
        ("52000.00", "customer", "which on this letter is $1,000.00 due to you", "refund"),
        ("52000.00", "southwestern", "pay $1,000.00, for which we will issue an invoice", "refund"),
        ("54000.00", "customer", "Interest is left out on claim 1, for which we give no payment date", "$0.00 Balance"),
    ],
)
def test_the_letter_fits_the_balance(tmp_path, amount, claimant, said, unsaid):
    case = disputed_case(tmp_path, capacity("2025-07", amount))
    assert attempt(case, "--claimant", claimant, "--interest-rate", 5, "--html", "--no-pdf").status == 0
    letter = " ".join((tmp_path / "out" / "dispute.html").read_text("utf-8").partition("<main>")[2].split())
    assert said in letter
    assert unsaid not in letter


def test_the_manuals_record_is_read(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "disputes.md").read_text(encoding="utf-8")
    record = re.search(r"(?s)```toml\n(format.*?)```", manual)[1]
    result = dispute(disputed_case(tmp_path, capacity("2025-07", "54000.00", "2025-08-25"), record=record))
    assert (result["reference"], result["interest_basis"]["method"]) == ("BD-2026-01", "quarterly")
    described = manual.partition("### dispute.json")[2].partition("\n## ")[0]
    assert set(re.findall(r"`(\w+)`", described)) <= set(re.findall(r'"(\w+)":', json.dumps(result)))
