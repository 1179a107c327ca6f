"""Where no PDF can be made, the report is HTML that a browser prints."""

import json

import pytest
from support.cases import case_folder
from support.commands import run
from support.documents import Pdf, without_pango
from support.portfolios import customer
from support.report_cases import OUTSIDE, simple

from auditor.reports.audit.bundle import audit_files, write_audit


@pytest.fixture(autouse=True)
def no_pango(monkeypatch):
    without_pango(monkeypatch)


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ([], ["audit.html", "audit.json"]),
        (["--html"], ["audit-print.html", "audit.html", "audit.json"]),
    ],
)
def test_the_command_goes_on_and_says_how_to_get_pdfs(tmp_path, flags, names):
    case = case_folder(tmp_path / "case", contract=OUTSIDE, invoices="month,charge,amount\n2025-07,capacity,1.00")
    done = run("check", case, "--json", "--out", tmp_path / "out", *flags)
    assert done.status == done.json["summary"]["exit_status"] == 1
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == names
    assert "Save as PDF" in done.err and "pango" in done.err


@pytest.mark.parametrize(
    ("command", "stems"),
    [("dispute --as-of 2026-01-15", ["brief", "dispute"]), ("compare --old P-09 --new P-23", ["compare"])],
)
def test_the_other_commands_do_the_same(tmp_path, command, stems):
    case = case_folder(tmp_path / "case", contract=OUTSIDE, invoices="month,charge,amount\n2025-07,capacity,60000")
    done = run(*command.split(), case, "--out", tmp_path / "out")
    assert done.status == 0 and "Save as PDF" in done.err
    assert sorted(file.stem for file in tmp_path.glob("out/*.html")) == stems


def test_with_no_pdf_asked_for_nothing_is_said(tmp_path):
    case = case_folder(tmp_path / "case", contract=OUTSIDE, invoices="month,charge,amount\n2025-07,capacity,1.00")
    assert run("check", case, "--no-pdf", "--html", "--out", tmp_path / "out").err == ""


def test_a_portfolio_says_it_once_and_does_not_redo_its_cases(tmp_path, monkeypatch):
    # A worker that is spawned imports afresh, so it is given a WeasyPrint that fails as the real one would.
    (tmp_path / "lacking").mkdir()
    (tmp_path / "lacking" / "weasyprint.py").write_text("raise OSError('cannot load library')")
    monkeypatch.syspath_prepend(tmp_path / "lacking")
    for name in ("a", "b"):
        customer(tmp_path / "cases" / name)
    command = ("portfolio", tmp_path / "cases", "--jobs", "1", "--out", tmp_path / "out")
    assert run(*command).err.count("Save as PDF") == 1
    assert (tmp_path / "out" / "portfolio.html").is_file()
    assert len(list(tmp_path.glob("out/*/audit.html"))) == 2
    assert "2 had not changed" in run(*command).err


def test_a_program_is_warned_and_finds_no_outdated_pdf(tmp_path):
    for name in ("audit.json", "audit.pdf"):
        (tmp_path / name).write_text("earlier")
    with pytest.warns(UserWarning, match="Pango"):
        written = write_audit(simple(), tmp_path, pdf=True, html=False, xlsx=False)
    assert written == [tmp_path / "audit.json", tmp_path / "audit.html"]
    assert sorted(tmp_path.iterdir()) == sorted(written)


def test_a_browser_prints_it_on_numbered_pages_and_hands_over_its_attachments(demo, visit):
    page = visit(audit_files(demo, demo.to_dict(), pdf=True)["audit.html"])
    paper = Pdf(page.pdf(prefer_css_page_size=True))
    assert "The bills are wrong" in paper.pages[0] and "Reviewed by" in paper.pages[0]
    assert f"Page 2 of {len(paper.pages)}" in paper.pages[1]
    assert page.faults == []
    with page.expect_download() as download:
        page.get_by_role("link", name="audit.json").click()
    assert json.loads(download.value.path().read_bytes()) == demo.to_dict()
