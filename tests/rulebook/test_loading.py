import pickle
from datetime import date
from decimal import Decimal

import pytest
from support.cases import billed, expected, found
from support.commands import schedule_file

from auditor.audit.catalogue import load_book
from auditor.core.clock import Month
from auditor.rulebook.schedule import Gap

CUSTOMER = "[contract]\nload_in_balancing_area = false\npeaking = { contract_demand_kw = 1000 }"
DEARER = "[terms]\ncapacity_rate = 5.75"


def capacity(month, rules):
    return expected(billed([month], CUSTOMER, rules=rules), "capacity")


def test_a_schedule_can_cross_to_another_process():
    copy = pickle.loads(pickle.dumps(load_book().get("P-23")))
    assert copy.terms["capacity_rate"].on(date(2025, 6, 1)) == Decimal("5.30")


def test_a_successor_takes_over_on_its_first_day(tmp_path):
    schedule_file(tmp_path, DEARER, start="2026-10-01")
    assert [capacity(month, tmp_path) for month in ("2026-09", "2026-10")] == [5300, 5750]
    book = load_book(tmp_path)
    assert book.last_day(book.get("P-23")) == date(2026, 9, 30)


def test_a_proposal_prices_no_audit(tmp_path):
    assert capacity("2027-10", schedule_file(tmp_path, f"proposal = true\n{DEARER}")) == 5300


def test_a_file_fills_a_gap_only_for_its_own_dates(tmp_path):
    schedule_file(tmp_path, "to = 2023-06-30\n[terms]\ncapacity_rate = 4.50", name="P-13A", start="2019-07-01")
    months = ("2019-06", "2019-07", "2023-06", "2023-07", "2025-06")
    assert [capacity(month, tmp_path) for month in months] == [None, 4500, 4500, None, 5300]
    [finding] = found(billed(["2023-07"], CUSTOMER, rules=tmp_path), "missing-schedule")
    assert "P-13B" in finding.title and "P-13A" not in finding.title
    book = load_book(tmp_path)
    assert book.last_day(book.get("P-13A")) == date(2023, 6, 30)
    assert isinstance(book.in_force("peaking", Month(2023, 7)), Gap)


def test_steps_change_the_rate_and_its_citation(tmp_path):
    steps = "[terms]\ncapacity_rate.steps = [{ from = 2028-10-01, value = 6.00 }, { from = 2027-10-01, value = 5.75 }]"
    schedule_file(tmp_path, steps)
    assert [capacity(month, tmp_path) for month in ("2028-09", "2028-10")] == [5750, 6000]
    schedule = load_book(tmp_path).get("P-27")
    assert "$6.00" in schedule.provision("2.1.1", date(2028, 10, 1))
    assert schedule.provision("Effective", schedule.start) == "In force from 2027-10-01."


def test_a_file_may_extend_another_of_the_users_whatever_their_order(tmp_path):
    schedule_file(tmp_path, DEARER)
    schedule_file(tmp_path, name="A-30", extends="p27", start="2030-10-01")
    assert capacity("2030-10", tmp_path) == 5750


def test_a_provision_goes_with_its_subsections_terms_and_rules(tmp_path):
    schedule = load_book(schedule_file(tmp_path, '[drop]\nprovisions = ["2.1.3", "1.1", "2.3"]')).get("P-27")
    assert not {"2.3", "2.3.2", "1.1.6"} & set(schedule.sections)
    assert {"1.10", "1.11"} <= set(schedule.sections)
    assert not [name for name in (*schedule.rules, *schedule.terms) if name.startswith(("transformation", "secondary"))]
    assert schedule.rules["losses-owed"] == ("4.1",)


def test_a_misprint_is_not_inherited(tmp_path):
    schedule_file(tmp_path, '[terms]\ncapacity_rate = { value = 5.75, printed = "55.75", why = "$ read as 5." }')
    schedule_file(tmp_path, name="P-30", extends="P-27", start="2030-10-01")
    [step] = load_book(tmp_path).get("P-30").terms["capacity_rate"].steps
    assert (step.value, step.printed) == (Decimal("5.75"), None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad(tmp_path, encoding):
    path = schedule_file(tmp_path, f"# §2.1.1\n{DEARER}") / "P-27.toml"
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    (tmp_path / "~$P-27.toml").write_text("an editor's lock")
    assert capacity("2027-10", tmp_path) == 5750


@pytest.mark.parametrize("name", ["P-23", "p23", "Rate Schedule P-23"])
def test_a_name_is_found_as_bills_write_it(name):
    assert load_book().get(name).id == "P-23"
