"""The worked cases, against amounts that were computed apart from this program."""

import json
from collections import defaultdict
from decimal import Decimal

import pytest

import auditor


@pytest.fixture(scope="module", params=["peaking", "peaking-outside", "network", "point-to-point"])
def worked(request, shared):
    """A case's result, and its right (billed, expected) by month and charge."""
    folder = shared / "cases" / request.param
    rows = json.loads((folder / "expected.json").read_bytes())
    right = {(row["month"], row["charge"]): (Decimal(row["billed"]), Decimal(row["expected"])) for row in rows}
    return folder, auditor.check(folder).to_dict(), right


def totals(document, side):
    found = defaultdict(Decimal)
    for month in document["months"]:
        for row in month["charges"]:
            found[month["month"], row["charge"]] += Decimal(row[side])
    return {key: amount for key, amount in found.items() if amount}


def test_every_amount_is_right_to_the_cent(worked):
    _, document, right = worked
    assert totals(document, "billed") == {key: billed for key, (billed, _) in right.items() if billed}
    assert totals(document, "expected") == {key: expected for key, (_, expected) in right.items() if expected}


def test_bill_gives_the_same_amounts_with_no_invoice(worked):
    folder, _, right = worked
    document = auditor.bill(folder, {month for month, _ in right}).to_dict()
    assert totals(document, "expected") == {key: expected for key, (_, expected) in right.items() if expected}


def test_every_error_is_found_once_and_no_other(worked):
    _, document, right = worked
    errors = [(*key, billed - expected) for key, (billed, expected) in right.items() if billed != expected]
    priced = [f for f in document["findings"] if f["kind"] in ("overcharge", "undercharge")]
    assert sorted((f["month"], f["charge"], Decimal(f["amount"])) for f in priced) == sorted(errors)
    assert all((f["kind"] == "overcharge") == (Decimal(f["amount"]) > 0) for f in priced)
    assert [f["message"] for f in document["findings"] if f["kind"] in ("violation", "undetermined")] == []


def test_every_finding_cites_a_provision(worked):
    _, document, _ = worked
    assert document["findings"]
    for finding in document["findings"]:
        assert finding["citations"], finding["message"]
        assert all(cited["schedule"] and cited["section"] and cited["provision"] for cited in finding["citations"])
