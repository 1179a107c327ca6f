"""The ranking, the errors that repeat, the regulation adder's shares, and the PDF that tells them."""

import io
from dataclasses import replace

import pdfplumber
import pytest
from support.portfolios import customer, sharer

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.core.errors import Problem
from auditor.portfolio.brief import brief_of
from auditor.portfolio.document import portfolio_document
from auditor.portfolio.summary import summarise
from auditor.reports.portfolio import pdf as portfolio_pdf
from auditor.reports.portfolio.terminal import print_portfolio
from auditor.reports.portfolio.words import portfolio_verdict

BROKEN = {"lost": [Problem("meters.csv", "row 7", "is garbled")]}


def briefs(folder):
    cases = {path.name: load_case(path) for path in folder.iterdir()}
    return {name: brief_of(case, audit_case(case, load_book())) for name, case in cases.items()}


def summary(folder, failed=None, *, complete=False):
    return portfolio_document(summarise(briefs(folder), failed or {}, complete=complete))


def verdicts(document):
    return [(finding["rule"], finding["kind"], finding["amount"]) for finding in document["findings"]]


def test_customers_rank_by_dollars_in_error_even_where_the_errors_cancel(tmp_path):
    customer(tmp_path / "clean")
    customer(tmp_path / "over", capacity="53150.00")
    customer(tmp_path / "cancels", capacity="53100.00", regulation="108.00")
    customer(tmp_path / "under", capacity="52000.00")
    customer(tmp_path / "unknown", scheduled=None)
    document = summary(tmp_path)
    assert [(entry["rank"], entry["case"], entry["net"]) for entry in document["cases"]] == [
        (1, "under", "-1000.00"),
        (2, "cancels", "0.00"),
        (3, "over", "150.00"),
        (4, "unknown", "0.00"),
        (5, "clean", "0.00"),
    ]
    totals = [document["summary"][key] for key in ("overcharges", "undercharges", "net")]
    assert totals == ["250.00", "1100.00", "-850.00"]


def test_an_error_repeats_only_across_customers(tmp_path):
    customer(tmp_path / "a", scheduling="1700.00")
    customer(tmp_path / "b", scheduling="1800.00")
    customer(tmp_path / "c-first", "Invented C", capacity="53001.00")
    customer(tmp_path / "c-second", "Invented C", capacity="53001.00")
    [repeat] = summary(tmp_path)["repeats"]
    assert (repeat["charge"], repeat["cases"], repeat["overcharges"]) == ("scheduling", ["b", "a"], "3500.00")
    assert repeat["example"]["case"] == "b"
    assert repeat["citations"][0]["schedule"] == "P-23"


def test_an_error_of_unknown_size_is_never_told_as_zero(tmp_path):
    # Earlier peaks are not known, so $1 is too little by at least 5,000 kW × $0.86 − $1.
    folder = customer(tmp_path / "a", transformation="1.00")
    terms = (
        (folder / "contract.toml")
        .read_text()
        .replace("161", "69")
        .replace('"transformation" = false', '"transformation" = true')
    )
    (folder / "contract.toml").write_text(terms.replace("2025-07-01", "2025-01-01"))
    portfolio = summarise(briefs(tmp_path), {}, complete=False)
    assert portfolio_document(portfolio)["summary"]["amounts_unknown"] == 1
    assert "at least $4,299.00 too low" in portfolio_verdict(portfolio).headline


@pytest.mark.parametrize(
    ("shares", "complete", "expected", "status"),
    [
        (("60.0", "40.0"), True, [], 0),
        # Each figure may be 0.05 MW off from rounding, and so may the total: 0.2 MW in all.
        (("33.4", "33.4", "33.3"), True, [], 0),
        (("33.5", "33.4", "33.4"), False, [("adder-shares-exceed-whole", "violation", "360.00")], 1),
        (("60.0", "30.0"), False, [("adder-shares-partial", "note", None)], 0),
        (("60.0", "30.0"), True, [("adder-shares-fall-short", "violation", "-12000.00")], 1),
    ],
)
def test_the_shares_of_the_regulation_adder_add_up_to_the_whole(tmp_path, shares, complete, expected, status):
    for number, mw in enumerate(shares):
        sharer(tmp_path / str(number), mw)
    document = summary(tmp_path, complete=complete)
    assert [entry["status"] for entry in document["cases"]] == ["verified"] * len(shares)
    assert verdicts(document) == expected
    assert document["summary"]["exit_status"] == status
    for finding in document["findings"]:
        assert ("P-23", "2.4.5.2") in [(cited["schedule"], cited["section"]) for cited in finding["citations"]]


def test_a_node_counts_once_and_so_does_a_customer_with_two_cases(tmp_path):
    sharer(tmp_path / "a-first", "60.0", "Invented A")
    sharer(tmp_path / "a-second", "60.0", "INVENTED  A")
    for name, mw in (("b", "30.0"), ("c", "20.0")):
        sharer(tmp_path / name, mw, node_mw="40.0", node_members_mw="50.0")
    document = summary(tmp_path, complete=True)
    assert verdicts(document) == []
    assert [(year["customers"], year["shares_percent"]) for year in document["regulation_adder"]] == [(3, "100.000")]


def test_cases_that_disagree_on_the_years_figures_are_undetermined(tmp_path):
    sharer(tmp_path / "a", "60.0")
    sharer(tmp_path / "b", "40.0", cost="150000")
    document = summary(tmp_path)
    assert verdicts(document) == [("adder-inputs-disagree", "undetermined", None)]
    assert "$120,000.00 in a; $150,000.00 in b" in document["findings"][0]["message"]
    assert (document["regulation_adder"][0]["total_cost"], document["summary"]["exit_status"]) == (None, 3)


def test_a_mistyped_total_is_no_ground_for_a_violation(tmp_path):
    sharer(tmp_path / "a", "6.0", total_mw="10.0")
    sharer(tmp_path / "b", "94.0")
    assert {kind for _, kind, _ in verdicts(summary(tmp_path))} == {"undetermined"}


def test_a_share_that_is_missing_is_not_a_shortfall(tmp_path):
    sharer(tmp_path / "a", "60.0")
    assert verdicts(summary(tmp_path, BROKEN, complete=True)) == [("adder-shares-unknown", "undetermined", None)]
    customer(tmp_path / "b", inside=True)
    assert verdicts(summary(tmp_path, complete=True)) == [("adder-shares-unknown", "undetermined", None)]


def test_the_pdf_and_the_terminal_tell_it_all_and_a_name_stays_text(tmp_path, monkeypatch, capsys):
    sharer(tmp_path / "a", "70.0")
    sharer(tmp_path / "b", "40.0")
    customer(tmp_path / "c", "<b>[red]Invented", scheduling="1700.00")
    each = briefs(tmp_path)
    each["d"], each["e"] = (replace(each["c"], customer=name) for name in ("Invented D", "Invented E"))
    portfolio = summarise(each, BROKEN, complete=False)
    monkeypatch.setitem(portfolio_pdf.MOST, "ranked", 2)
    with pdfplumber.open(io.BytesIO(portfolio_pdf.printed_portfolio(portfolio, b"{}")["portfolio.pdf"])) as pdf:
        paper = " ".join(" ".join(page.extract_text().split()) for page in pdf.pages)
    print_portfolio(portfolio, [tmp_path / "portfolio.json"])
    screen = " ".join(capsys.readouterr().out.split())
    for told in ("$5,100.00 too high", "<b>[red]Invented", "Scheduling and dispatch:", "110%", "$12,000.00 more"):
        assert told in paper
        assert told in screen
    assert "lost meters.csv, row 7: is garbled" in paper
    assert "3 more, in the attached portfolio.json $1,700.00" in paper


def test_a_portfolio_with_no_usable_case_still_has_its_pdf():
    portfolio = summarise({}, BROKEN, complete=True)
    with pdfplumber.open(io.BytesIO(portfolio_pdf.printed_portfolio(portfolio, b"{}")["portfolio.pdf"])) as pdf:
        assert "No case could be audited." in pdf.pages[0].extract_text()
