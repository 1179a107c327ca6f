"""What a dispute says on part of the records must still be so when all of them are at hand."""

import random
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from support.cases import case_folder
from support.customers import invoice
from support.disputes import capacity, dispute, disputed_case
from support.invented_bills import book, rightly_billed

from auditor.audit.result import added
from auditor.core.money import cents
from auditor.dispute.prepare import prepare_dispute
from auditor.reports.dispute import cover, strength

RECORDS = {"meters": "meter", "scheduling": "scheduling", "prices": "prices", "reservations": "reservation"}
# A kind of customer, and the records that it does not have.
TRIALS = [
    ("peaking", ("meters",)),
    ("peaking", ("scheduling", "prices")),
    ("network", ("meters", "scheduling")),
    ("firm", ("meters", "scheduling")),
    ("firm", ("reservations",)),
    ("peaking-network", ("contract", "events", *RECORDS)),
]


@cache
def disputed(kind, without=()):
    """One line in four has a wrong rate or a wrong quantity."""
    right = rightly_billed(kind, 1)
    rng = random.Random(kind)
    rows = []
    for line in right.lines:
        quantity, rate, amount = line.quantity, line.rate, line.amount
        if rate and rng.random() < 0.25:
            factor = rng.choice([Decimal("0.8"), Decimal("1.25"), Decimal(2)])
            quantity, rate = (quantity * factor, rate) if rng.random() < 0.5 else (quantity, rate * factor)
            amount = cents(quantity * rate)
        cells = line.invoice, line.month, line.schedule, line.charge, line.point, quantity, rate, amount
        rows.append(",".join(f"{cell:f}" if isinstance(cell, Decimal) else str(cell or "") for cell in cells))
    bills = invoice(*rows, columns="invoice,month,schedule,charge,point,quantity,rate,amount")
    with TemporaryDirectory() as folder:
        tables = {name: table for name, table in right.tables.items() if name == "contract" or name not in without}
        case_folder(folder, **tables, invoices=bills)
        if "contract" in without:
            Path(folder, "contract.toml").unlink()
        return prepare_dispute(Path(folder), book(), date(2026, 6, 1))


def net(result, charge, months):
    errors = (claim.standing for claim in (*result.claims, *result.offsets))
    return added(each.open for each in errors if each.finding.charge == charge and each.finding.month in months)


@pytest.mark.parametrize(("kind", "without"), TRIALS)
def test_the_letter_names_no_record_that_is_not_on_file(kind, without):
    assert "the contract" in cover.scope(disputed(kind)) and "records" in cover.scope(disputed(kind))
    partial = disputed(kind, without)
    named = [cover.scope(partial), *(w for c in partial.claims for w in partial.evidence.behind(c.billing.sources))]
    assert [table for table in without if RECORDS.get(table, table) in " ".join(named)] == []
    assert "Not every charge could be checked" in cover.reservations(partial)


def test_every_limit_on_an_undetermined_charge_is_one():
    moves = []
    for kind, without in TRIALS:
        partial = disputed(kind, without)
        for each in partial.exposures:
            move = net(disputed(kind), each.charge, each.months) - net(partial, each.charge, each.months)
            assert each.over is None or move <= each.over, (kind, each)
            assert each.under is None or -move <= each.under, (kind, each)
            moves.append((move, each))
    assert any(move > 0 and each.over is not None for move, each in moves)
    assert any(move < 0 for move, _ in moves)


def test_a_claim_that_holds_and_a_right_amount_that_is_given_stand_on_the_whole_records():
    partial = [(kind, claim) for kind, without in TRIALS for claim in disputed(kind, without).claims]
    for kind, claim in partial:
        whole = {each.finding.id: each for each in disputed(kind).claims}.get(claim.finding.id)
        assert ("Holds" in strength.verdict([claim])) == claim.holds
        if claim.holds:
            assert not claim.finding.presumes
            assert (whole.amount, whole.billing.right) == (claim.amount, claim.billing.right)
        if any(item.amount.value is None for item in claim.finding.items):
            assert (claim.billing.right, claim.holds, claim.least) == (None, False, 0)
    assert {claim.holds for _, claim in partial} == {True, False}


@pytest.mark.parametrize(("kind", "without"), TRIALS)
def test_the_headline_claims_no_more_than_was_proven(kind, without):
    partial = disputed(kind, without)
    assert partial.audit.of_kind("overcharge", "undercharge")
    assert "no error" not in cover.conclusion(partial)
    assert (cover.title(partial) == "Notice of billing dispute") == bool(partial.audit.of_kind("overcharge"))
    assert partial.firm == added(claim.least for claim in partial.claims) <= partial.overcharges
    assert "undetermined charges could move" in strength.open_charges(partial)


def test_a_wrong_rate_on_a_quantity_that_cannot_be_checked_has_no_right_amount(tmp_path):
    [claim] = dispute(
        disputed_case(tmp_path, capacity("2025-07"), "A,2025-07,supplemental_energy,10000,0.0228,228.00,")
    )["claims"]
    # 10,000 kWh × ($0.0228 − $0.0128)
    assert (claim["amount"], claim["expected"], claim["holds_under_every_reading"]) == ("100.00", None, False)
