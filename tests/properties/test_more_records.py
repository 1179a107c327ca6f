"""Each step from bills to contract to monthly totals to hours buys proof, and none costs any.

The customers are invented and seeded. Every step is a folder that is read as a user's would be.
"""

import csv
import random
import shutil
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from support.cases import case_folder
from support.invented_bills import book, misbillings, rightly_billed
from support.invented_customers import KINDS

from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.core.money import cents

STEPS = ("bills", "contract", "totals", "hours")
# Charges at one rate that the schedule prints, so that a bill alone can prove that rate wrong.
PLAIN_RATES = ("capacity", "peaking_energy", "network_transmission", "interconnection")
# Monthly totals say nothing of reservations.
RESERVED = ("firm_transmission", "nonfirm_transmission")


def write_table(path, header, rows):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([header.split(","), *rows])


def write_bills(folder, lines):
    rows = [(x.invoice, x.month, x.schedule, x.charge, x.point, x.quantity, x.rate, x.amount) for x in lines]
    rows = [[f"{cell:f}" if isinstance(cell, Decimal) else cell for cell in row] for row in rows]
    write_table(folder / "invoices.csv", "invoice,month,schedule,charge,point,quantity,rate,amount", rows)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def write_totals(folder, hourly):
    """Summed from the hourly files, whose times are Central and so begin with their month."""
    energy, peaks = Counter(), Counter()
    for row in rows_of(hourly / "scheduling.csv"):
        energy[row["hour_beginning"][:7], row["product"]] += Decimal(row["kwh"])
    for row in rows_of(hourly / "meters.csv"):
        key = row["hour_beginning"][:7], row["point"]
        peaks[key] = max(peaks[key], Decimal(row["kwh"]))
    write_table(folder / "statement.csv", "month,product,kwh", [(*key, kwh) for key, kwh in energy.items()])
    write_table(folder / "peaks.csv", "month,point,peak_kw", [(*key, kw) for key, kw in peaks.items()])


def steps(root, billed):
    """The case at each step. Every step keeps the files of the one before."""
    whole = case_folder(root / "whole", **billed.tables)
    folder = root / "case"
    folder.mkdir()
    write_bills(folder, billed.lines)
    yield load_case(folder)
    for name in ("contract.toml", "events.toml"):
        shutil.copy(whole / name, folder)
    yield load_case(folder)
    write_totals(folder, whole)
    yield load_case(folder)
    shutil.copytree(whole, folder, dirs_exist_ok=True)
    case = load_case(folder)
    assert case.scheduling.monthly_kwh and case.scheduling.energy
    yield case


def wrong_rate(line):
    rate = line.rate * Decimal("1.25")
    return [replace(line, rate=rate, amount=cents(line.quantity * rate))]


def wrong_arithmetic(line):
    return [replace(line, amount=line.amount + 90)]


def wrong_quantity(line):
    return [replace(line, quantity=line.quantity + 2000, amount=cents((line.quantity + 2000) * line.rate))]


def twice(line):
    return [line, replace(line, source=line.source._replace(where="row 999"))]


def left_off(line):
    return []


FAULTS = (wrong_rate, wrong_arithmetic, wrong_quantity, twice, left_off)


def faults(lines, rng):
    """Each fault on one line, which is as often as not at a plain rate. No bill is left with no line."""
    sizes = Counter(line.month for line in lines)
    priced = [line for line in lines if line.rate and line.quantity and line.amount > 1]
    plain = [line for line in priced if line.charge in PLAIN_RATES]
    chosen = [(fault, rng.choice(rng.choice([plain or priced, priced]))) for fault in FAULTS]
    return [(fault, line) for fault, line in chosen if fault is not left_off or sizes[line.month] > 1]


def verified_dollars(audit):
    return sum(abs(row.billed) for month in audit.months for row in month.charges if row.status == "verified")


@pytest.fixture(scope="module", params=KINDS)
def cases(request, tmp_path_factory):
    return dict(zip(STEPS, steps(tmp_path_factory.mktemp("steps"), rightly_billed(request.param, 0)), strict=True))


def test_no_step_accuses_a_right_bill_or_proves_less_of_it(cases):
    audits = {step: audit_case(case, book()) for step, case in cases.items()}
    for step, audit in audits.items():
        assert [(step, str(f.month), f.rule, f.message) for f in misbillings(audit)] == []
        broken = {(f.month, f.rule) for f in audit.of_kind("violation")}
        assert broken <= {(f.month, f.rule) for f in audits["hours"].of_kind("violation")}, step
    proven = [verified_dollars(audit) for audit in audits.values()]
    assert proven == sorted(proven)
    assert proven[-1] == sum(abs(row.billed) for month in audits["hours"].months for row in month.charges) > proven[0]


def test_no_step_verifies_a_wrong_line_or_lets_go_of_a_proven_error(cases):
    rng = random.Random(str(cases["bills"].invoices[0].amount))
    tried = 0
    for fault, line in faults(cases["hours"].invoices, rng):
        accused = {}
        for step, case in cases.items():
            spoilt = [new for x in case.invoices for new in (fault(x) if x.source == line.source else [x])]
            audit = audit_case(replace(case, invoices=spoilt), book(), [line.month])
            about = (step, fault.__name__, line)
            rows = [row for row in audit.months[0].charges if row.charge == line.charge]
            assert not rows or any(row.status != "verified" for row in rows), about
            charges = {finding.charge for finding in misbillings(audit)}
            # With no records, a wrong quantity on the main charge is the yardstick of the others.
            unrecorded = STEPS[:3] if line.charge in RESERVED else STEPS[:2]
            assert charges <= {line.charge} or (fault is wrong_quantity and step in unrecorded), about
            accused[step] = line.charge in charges
        about = (fault.__name__, line, accused)
        assert list(accused.values()) == sorted(accused.values()) and accused["hours"], about
        if fault is wrong_arithmetic or (fault in (wrong_rate, twice) and line.charge in PLAIN_RATES):
            assert accused["bills"], about
        tried += 1
    assert tried >= len(FAULTS) - 1
