"""Confirming and entering terms. The schedules and the customer are invented."""

from datetime import date, time
from decimal import Decimal

import pytest
from support.commands import run, schedule_file
from support.importing import INVENTED, edited, imported

from auditor.audit.catalogue import load_book


def confirm(folder, *arguments):
    return run("schedules", "confirm", "P-27", *arguments, "--rules", folder)


def capacity_billed(tmp_path):
    case = tmp_path / "case"
    case.mkdir(exist_ok=True)
    (case / "contract.toml").write_text(
        'format = 1\ncustomer = "Invented"\nload_in_balancing_area = false\n[peaking]\ncontract_demand_kw = 1000\n'
    )
    month = run("bill", case, "--month", "2027-10", "--rules", tmp_path / "rules", "--json").json["months"][0]
    return next(row["expected"] for row in month["charges"] if row["charge"] == "capacity")


def test_a_term_that_the_text_lacks_prices_nothing_until_it_is_entered(tmp_path):
    imported(tmp_path, edited(INVENTED, ("$5.75", "The posted rate")))
    assert "capacity_rate $5.30 not given" in run("schedules", "review", "P-27", "--rules", tmp_path / "rules").words
    assert capacity_billed(tmp_path) is None
    assert "capacity_rate is $5.80" in confirm(tmp_path / "rules", "capacity_rate=$5.80").words
    assert capacity_billed(tmp_path) == "5800.00"


def test_the_file_that_new_starts_for_a_gap_is_confirmed_term_by_term_and_keeps_its_comments(tmp_path):
    run("schedules", "new", "P-27", "--from", "P-23", "--start", "2020-01-01", "--end", "2020-12-31", "--out", tmp_path)
    before = (tmp_path / "P-27.toml").read_text(encoding="utf-8").splitlines()
    assert confirm(tmp_path, "capacity_rate=4.50", "transformation_max_kv").status == 0
    terms = load_book(tmp_path).get("P-27").terms
    confirmed = {name: term.steps[0].value for name, term in terms.items() if not term.unconfirmed}
    assert confirmed == {"capacity_rate": Decimal("4.50"), "transformation_max_kv": 69}
    assert set(before) <= set((tmp_path / "P-27.toml").read_text(encoding="utf-8").splitlines())


@pytest.mark.parametrize(
    ("name", "typed", "steps"),
    [
        (
            "capacity_rate",
            "5.75, then 5.95 from 2028-10-01",
            [(date(2027, 10, 1), Decimal("5.75")), (date(2028, 10, 1), Decimal("5.95"))],
        ),
        ("adder_estimated_cost", "$19,500,000", [(None, 19_500_000)]),
        ("submission_time", "2:30 p.m.", [(None, time(14, 30))]),
        ("transformation_by_contract", "no", [(None, False)]),
        ("overrun_high_months", "Jan, July and 8", [(None, (1, 7, 8))]),
        ("regulation_notice_month", "June", [(None, 6)]),
        ("ancillary_with_load", "regulation and energy imbalance", [(None, ("regulation", "energy_imbalance"))]),
        ("ancillary_with_load", "none", [(None, ())]),
    ],
)
def test_a_value_is_entered_as_the_review_shows_it(tmp_path, name, typed, steps):
    schedule_file(tmp_path, "[terms]\ncapacity_rate = 5.00  # A guess.")
    assert confirm(tmp_path, f"{name}={typed}").status == 0
    assert [(step.start, step.value) for step in load_book(tmp_path).get("P-27").terms[name].steps] == steps
    assert "# A guess." in (tmp_path / "P-27.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("capacity_rate=5,75",), "Write a number"),
        (("capacity_rate=5.75", "loss_percent=400"), "from 0 to 100"),
        (("capacity_rate=5.75, 5.95 from 2028-10-15",), "first day of a month"),
        (("capacity_rate=5.95 from 2028-10-01",), "has no value before 2028-10-01"),
        (("capacty_rate",), "Did you mean 'capacity_rate'?"),
        (("--section", "9.9"), "has no section '9.9'"),
        ((), "Nothing was named"),
    ],
)
def test_a_mistake_changes_nothing(tmp_path, arguments, message):
    before = (schedule_file(tmp_path) / "P-27.toml").read_bytes()
    result = confirm(tmp_path, *arguments)
    assert (result.status, (tmp_path / "P-27.toml").read_bytes()) == (2, before)
    assert message in result.err


def test_a_rule_swapped_by_hand_does_not_keep_the_old_wording(tmp_path):
    schedule_file(
        tmp_path, '[drop]\nrules = ["energy-overrun-at-market"]\n[rules]\nenergy-overrun-at-flat-rate = ["3.2.1"]'
    )
    assert "day-ahead" in load_book().get("P-23").sections["3.2.1"].provision
    assert "day-ahead" not in load_book(tmp_path).get("P-27").sections["3.2.1"].provision
