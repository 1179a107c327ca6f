"""`compare` between shipped schedules."""

import csv
import json
from collections import defaultdict
from datetime import datetime
from decimal import ROUND_HALF_UP
from decimal import Decimal as D

import pytest
from support.commands import run

from auditor.audit.catalogue import load_book
from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.compare.bridge import bridge
from auditor.compare.run import compare, expected_amounts
from auditor.core.clock import Month
from auditor.reports.case.starter import demo_case
from auditor.rulebook.schedule import FAMILIES

BOOK = load_book()
DEMAND = 21400
MONTHS = [f"2025-{number:02d}" for number in range(6, 12)]


def compared(case, old, new, out):
    result = run("compare", case, "--old", old, "--new", new, "--json", "--no-pdf", "--out", out)
    assert result.status == 0, result.err
    return result.json


def column(document, side):
    cells = {(month["month"], row["charge"]): row[side] for month in document["months"] for row in month["charges"]}
    return {cell: amount and D(amount) for cell, amount in cells.items() if amount != "0.00"}


def under_p09(case):
    """The worked case priced from the text of P-09, with nothing of the product."""
    meters, scheduling = (
        list(csv.DictReader((case / f"{n}.csv").read_text().splitlines())) for n in ("meters", "scheduling")
    )
    kwh, short, peak, low = defaultdict(D), defaultdict(D), defaultdict(D), defaultdict(D)
    for row in scheduling:
        kwh[row["hour_beginning"][:7], row["product"]] += D(row["kwh"])
        if row["product"] in ("non_federal", "secondary", "generation"):
            short[datetime.fromisoformat(row["hour_beginning"])] -= D(row["kwh"])
    for row in meters:
        month, load, kvarh = row["hour_beginning"][:7], D(row["kwh"]), D(row["kvarh"])
        short[datetime.fromisoformat(row["hour_beginning"])] += load
        if row["point"] == "NORTH":
            peak[month] = max(peak[month], load)
            low[month] += max(0, load * (D("0.95") - load / (load**2 + kvarh**2).sqrt())) if kvarh > 0 else 0
    assert sum(kwh[month, "peaking"] for month in MONTHS) <= 1200 * DEMAND
    amounts = {}
    for at, month in enumerate(MONTHS):
        peaking, capacity = kwh[month, "peaking"], DEMAND * D("4.06")
        carried = sum(kwh[MONTHS[at - 2], product] for product in ("non_federal", "secondary")) if at > 1 else D(0)
        unreturned = (carried * D("0.04") / 1000).quantize(D(1), ROUND_HALF_UP) * 1000 - kwh[month, "losses"]
        overrun = sum(max(0, kw - DEMAND) for hour, kw in short.items() if hour.month == 7)
        charges = {
            "capacity": capacity,
            "peaking_energy": peaking * D("0.0086"),
            "purchased_power_adder": peaking * D("0.0067"),
            "supplemental_energy": kwh[month, "supplemental"] * D("0.0086"),
            # June's four hours count; July's one does not.
            "service_reduction": -capacity * 4280 * 4 / max(peaking, 60 * DEMAND) * (month == "2025-06"),
            "transformation": max(peak[earlier] for earlier in MONTHS[: at + 1]) * D("0.42"),
            "regulation": DEMAND * D("0.09"),
            "regulation_adder": D("61.9") / 1480 * 389000 / 12,
            "spinning_reserve": DEMAND * D("0.0092") * (month < "2025-08"),
            "supplemental_reserve": DEMAND * D("0.0092"),
            "capacity_overrun": overrun * D("0.30") * (month == "2025-07"),
            "energy_overrun": max(0, peaking - 200 * DEMAND) * D("0.0902"),
            "power_factor": low[month] * D("0.10") * (month != "2025-08"),
            "losses": unreturned * D("0.0086" if unreturned < 0 else "0.30" if month <= "2025-09" else "0.15"),
        }
        amounts |= {(month, name): x.quantize(D("0.01"), ROUND_HALF_UP) for name, x in charges.items() if x}
    return amounts


def test_the_worked_case_under_p09_and_p23(shared, tmp_path):
    case = shared / "cases" / "peaking"
    document, old = compared(case, "P-09", "P-23", tmp_path), under_p09(case)
    worked = json.loads((case / "expected.json").read_text())
    new = {(row["month"], row["charge"]): D(row["expected"]) for row in worked if D(row["expected"])}
    assert (column(document, "old"), column(document, "new")) == (old, new)
    assert (D(document["old_total"]), D(document["new_total"])) == (sum(old.values()), sum(new.values()))
    # Only the link to the market changes an amount by its logic. The floors are rates.
    over = old["2025-08", "energy_overrun"] / D("0.0902")
    assert {row["charge"]: D(row["rule_effect"]) for row in document["charges"] if D(row["rule_effect"])} == {
        "capacity_overrun": new["2025-07", "capacity_overrun"] - old["2025-07", "capacity_overrun"],
        "energy_overrun": new["2025-08", "energy_overrun"] - over * D("0.1276"),
    }


@pytest.mark.parametrize("name", ["peaking", "peaking-outside", "network"])
def test_the_proposed_p23_differs_from_the_final_by_no_dollar(shared, tmp_path, name):
    document = compared(shared / "cases" / name, "P-23-proposed", "P-23", tmp_path)
    assert column(document, "old") == column(document, "new") != {}
    assert (document["provisions"], document["left_out"], document["findings_appearing"]) == ([], 0, [])


def test_the_proposed_p23_has_the_same_rates_and_logic():
    assert "No rate, condition or logic differs." in run("schedules", "diff", "P-23-proposed", "P-23").out


def pairs():
    """The first and last of each family, both ways, and the two across each family's gap."""
    for family in FAMILIES:
        schedules = BOOK.of_family(family)
        yield from (tuple(schedules[-2:]), (schedules[0], schedules[-1]), (schedules[-1], schedules[0]))


@pytest.fixture(scope="module")
def case():
    return load_case(demo_case())


@pytest.mark.parametrize(("old", "new"), list(pairs()), ids=lambda schedule: schedule.id)
def test_every_step_between_two_schedules_can_be_priced_and_the_last_arrives(case, old, new):
    def priced(schedule):
        return expected_amounts(audit_case(case, BOOK, [Month(2025, 8)], check=False, under=[schedule]))

    steps = [priced(span.schedules[old.family]) for span in bridge(BOOK, {old.family: old}, {new.family: new})]
    assert steps[-1] == priced(new)


def test_the_parts_add_up_across_the_whole_book():
    first, last = ([BOOK.of_family(family)[at].id for family in FAMILIES] for at in (0, -1))
    rows = [row for row in compare(demo_case(), BOOK, first, last, [Month(2025, 8)]).tally.rows if row.determined]
    assert {span.effect for row in rows for span in row.moves} == {"rates", "rules"}
    assert [sum(row.moves.values()) for row in rows] == [row.new - row.old for row in rows]


def test_the_step_that_priced_each_month_is_named(tmp_path):
    (tmp_path / "contract.toml").write_text(
        'format = 1\ncustomer = "Invented"\nload_in_balancing_area = false\n[peaking]\ncontract_demand_kw = 1000\n'
    )
    months = ("--month", "2005-01", "--month", "2007-10", "--month", "2025-07")
    arguments = ("compare", tmp_path, "--old", "P-05", "--new", "P-06", *months, "--no-pdf", "--out", tmp_path / "out")
    used = [each for each in run(*arguments, "--json").json["steps_used"] if each["term"] == "capacity_rate"]
    assert [(each["from"], each["value"], each["months"]) for each in used] == [
        ("2006-10-01", "3.03", ["2005-01"]),
        ("2007-10-01", "3.18", ["2007-10"]),
        ("2008-10-01", "3.51", ["2025-07"]),
    ]
    assert "P-06 from 2007-10-01 2007-10 capacity rate $3.18" in run(*arguments).words
