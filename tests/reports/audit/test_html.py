from decimal import Decimal

import pytest
from support.report_cases import simple

from auditor.reports.audit.html import audit_html
from auditor.summary.summary import Summary


@pytest.fixture(scope="module")
def html(demo):
    return audit_html(Summary(demo))


@pytest.fixture
def page(visit, html):
    opened = visit(html)
    yield opened
    assert opened.faults == []


def shown(page, key):
    return page.locator(".finding:visible").evaluate_all(f"each => each.map(finding => finding.dataset.{key})")


def tab_to(page, selector):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"the keyboard never reaches {selector}")


def test_it_opens_offline_with_the_verdict_every_finding_and_the_charts(page, demo):
    assert "$10,493.84 too high" in page.inner_text(".verdict")
    page.click(".fold > summary")
    assert len(shown(page, "kind")) == len(demo.findings)
    assert page.locator("svg.chart:visible").count() == 3
    assert page.locator("[src], link, a:not([href^='#'])").count() == 0


def test_findings_stand_under_their_cause(page):
    first = page.locator(".cause").first
    assert first.locator("h3").inner_text().split("\n")[-1] == "+$13,800.00"
    assert first.locator(".finding").evaluate_all("all => all.map(each => each.dataset.amount)") == ["6900.00"] * 2


def test_small_differences_are_folded_until_a_filter_finds_them(visit, demo):
    page = visit(audit_html(Summary(demo, Decimal(2000))))
    assert "2 differences of less than $2,000.00 each: +$2,400.80 in all" in page.inner_text("#list")
    assert "1040.00" not in shown(page, "amount")
    page.select_option("[name=charge]", "regulation_adder")
    assert shown(page, "amount") == ["1040.00"]


def test_the_pieces_need_no_inline_style(page):
    assert page.locator("[style]").count() == 0


def test_every_link_has_its_target(page):
    lost = "links => links.map(link => link.hash.slice(1)).filter(id => !document.getElementById(id))"
    assert page.locator("a").evaluate_all(lost) == []


def test_filters_combine_and_total_what_is_shown(page, demo):
    page.select_option("[name=kind]", "overcharge")
    assert page.inner_text("#count").endswith("Net of the known amounts shown: +$16,200.80.")
    page.select_option("[name=month]", "2025-07")
    assert shown(page, "charge") == ["network_transmission", "regulation_adder"]
    assert page.locator(".cause:visible").count() == 2
    page.fill("[name=words]", "QUANTITY demo-2025-07")
    assert shown(page, "amount") == ["6900.00"]
    page.click("#clear")
    assert len(shown(page, "kind")) == len(demo.findings)


def test_amounts_sort_as_numbers_in_both_directions(page):
    page.click("[data-sort=size]")
    assert shown(page, "size")[:5] == ["6900.00", "6900.00", "5706.96", "1360.80", "1040.00"]
    page.click("[data-sort=size]")
    assert shown(page, "size")[-3:] == ["5706.96", "6900.00", "6900.00"]


def test_the_keyboard_alone_filters_sorts_and_opens_a_finding_down_to_its_rules_and_rows(page):
    tab_to(page, "[name=words]")
    page.keyboard.type("transformation")
    tab_to(page, "[data-sort=month]")
    page.keyboard.press("Space")
    assert page.get_attribute("[data-sort=month]", "aria-pressed") == "true"
    for step in (".finding > summary", ".rules > summary", ".finding .rows > summary"):
        tab_to(page, step)
        page.keyboard.press("Enter")
        page.wait_for_selector(".finding[open] svg.chart")
    opened = page.inner_text(".finding[open]")
    assert "Rule transformation-ratchet; P-23 §2.3.2; meters.csv: row 1241" in opened
    assert "2025-07\t47,714\t\t2025-07-22 15:00 CDT" in opened


def test_a_link_to_a_note_opens_it_and_shows_its_hours(visit, html, demo):
    note = next(f for f in demo.findings if f.charge == "power_factor" and str(f.month) == "2025-08")
    page = visit(html, f"#finding-{note.id}")
    page.click(".finding[open] .hours > summary")
    assert page.inner_text(".finding[open] .hours p").split(", ") == [f"2025-08-12 {h}:00 CDT" for h in range(11, 18)]


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 380, "height": 700})
    page.click(".finding > summary")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_right_bill_opens_without_fault(visit):
    page = visit(audit_html(Summary(simple())))
    assert "Every charge that was billed is right." in page.inner_text(".verdict") and page.faults == []
