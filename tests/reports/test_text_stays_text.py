"""Whatever a user types as a name, a note or a bill's wording is shown as typed, and does nothing."""

import csv
import io
import json
import zipfile

import pdfplumber
import pytest
from support.cases import case_folder
from support.documents import Pdf, rows, workbook

from auditor.api import bill, check
from auditor.reports.audit.bill import print_bill
from auditor.reports.audit.bundle import audit_files
from auditor.reports.audit.terminal import print_audit
from auditor.reports.shared.evidence import csv_bytes
from auditor.summary.summary import Summary

CUSTOMER = '=1+1 <b>A</b> {{7*7}} [red]x[/] "&amp;'
POINT = "=2+2</text><i>[Rate]"
WORDING = "<script>alert(1)</script><img src=a.png>"
INVOICE = "@SUM(A1) https://example.invalid/"
NOTE = "</style><a href='b.html'>link</a> :smile: \x1b[31mred\x1b]0;title\x07 \u202eright"
LONG = "W" * 250
RICH_TEXT = "<r><t>rich</t></r>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    lines = io.StringIO()
    csv.writer(lines).writerows(
        [
            ("invoice", "month", "charge", "point", "amount"),
            (INVOICE, "2025-07", "transformation", POINT, "1.00"),
            (INVOICE, "2025-07", WORDING, "", "2.00"),
            (LONG, "2025-07", "capacity", "", "3.00"),
            (RICH_TEXT, "2025-07", "regulation", "", "4.00"),
        ]
    )
    points = (POINT, LONG)
    return case_folder(
        tmp_path_factory.mktemp("case"),
        contract={
            "customer": CUSTOMER,
            "note": NOTE,
            "service_start": "2025-06-01",
            "load_in_balancing_area": False,
            "peaking": {"contract_demand_kw": 10000},
            "points": [{"id": point, "delivery_kv": 69, "transformation": True, "radial": True} for point in points],
        },
        invoices=lines.getvalue(),
        meters=[
            {"point": point, **span}
            for point in points
            for span in (
                {"from": "2025-06", "to": "2025-07", "kwh": 4000, "kvarh": 0},
                {"from": "2025-07", "hours": [9], "kvarh": 3000},
            )
        ],
    )


@pytest.fixture(scope="module")
def audit(folder):
    return check(folder)


@pytest.fixture(scope="module")
def files(audit):
    return audit_files(audit, audit.to_dict(), pdf=True, html=True, xlsx=True)


def squeezed(text):
    return "".join(text.split())


def test_in_the_pdf(files):
    report = Pdf(files["audit.pdf"])
    for typed in (CUSTOMER, POINT, WORDING, INVOICE, "<a href='b.html'>link</a>"):
        assert squeezed(typed) in squeezed(report.text)
    assert "\x1b" not in report.text and "\u202e" not in report.text
    with pdfplumber.open(io.BytesIO(files["audit.pdf"])) as document:
        assert not [link for page in document.pages for link in page.hyperlinks]


def test_a_long_name_stays_inside_the_margin(files):
    assert Pdf(files["audit.pdf"]).right_edge <= (8.5 - 0.75) * 72 + 2


def test_in_the_attached_tables(files):
    report = Pdf(files["audit.pdf"])
    assert {row["Point"] for row in report.table("power-factor-hours.csv")} == {f"'{POINT}", LONG}
    tables = (report.table(name) for name in report.attachments if name.endswith(".csv"))
    assert not [cell for table in tables for row in table for cell in row.values() if cell.startswith(("=", "@", "+"))]


@pytest.mark.parametrize("typed", ["=1+1", "+1", "-1+1", "@A1", " =1", "\t=1", "\r=1", "\uff1d1"])
def test_a_csv_cell_is_never_a_formula_and_a_number_is_left_alone(typed):
    text, figure = next(csv.reader(csv_bytes((), [(typed, -5)]).decode("utf-8-sig").splitlines()[1:]))
    assert text.startswith("'") and figure == "-5"


def test_in_the_json(files):
    assert json.loads(files["audit.json"])["customer"] == CUSTOMER


def test_in_the_workbook(files):
    book = workbook(files["audit.xlsx"])
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    for typed in (CUSTOMER, POINT, WORDING, INVOICE):
        assert {cell.data_type for cell in cells if cell.value == typed} == {"s"}
    assert not [cell for cell in cells if cell.data_type == "f" and any(s in cell.value for s in ("1+1", "2+2", "@"))]
    assert not [cell for cell in cells if cell.hyperlink]
    assert RICH_TEXT in [row["Invoice"].strip() for row in rows(book, "Invoices")]
    assert not [name for name in zipfile.ZipFile(io.BytesIO(files["audit.xlsx"])).namelist() if "external" in name]


def test_in_the_browser(files, visit):
    page = visit(files["audit.html"])
    page.locator("details").evaluate_all("each => each.forEach(details => { details.open = true; })")
    page.fill("[name=words]", "<script>")
    assert page.locator(".finding:visible").count() == 1
    page.click("#clear")
    text = page.inner_text("main")
    assert all(typed in text for typed in (CUSTOMER, POINT, WORDING, INVOICE)) and CUSTOMER in page.title()
    assert page.locator("img, b, i, a:not([href^='#'])").count() == 0 and page.locator("script").count() == 1
    assert page.faults == []


def test_in_the_terminal(audit, folder, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "900")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    print_audit(Summary(audit), [])
    print_bill(bill(folder, ["2025-07"]))
    out = capsys.readouterr().out
    assert all(typed in out for typed in (CUSTOMER, POINT, WORDING, INVOICE, ":smile:"))
    assert not {"\x1b", "\x07", "\u202e"} & set(out)
