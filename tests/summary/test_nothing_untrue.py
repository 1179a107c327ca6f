"""Whatever records are missing and whatever is wrong, the report says nothing that is not so."""

import random
import re
from dataclasses import replace
from decimal import Decimal

import pytest
from support.invented_bills import book, loaded, rightly_billed

from auditor.audit.run import audit_case
from auditor.reports.audit import words
from auditor.summary import totals
from auditor.summary.causes import members
from auditor.summary.summary import Summary

TABLES = {"meters": "meter data", "scheduling": "energy schedules", "prices": "day-ahead prices"}
DRAWS = [
    ("peaking", (), 0),
    ("peaking", ("meters",), 2),
    ("peaking-network", (), 3),
    ("peaking-network", ("scheduling",), 0),
    ("network", tuple(TABLES), 3),
    ("peaking-firm", ("prices", "meters"), 1),
]


@pytest.fixture(scope="module", params=DRAWS, ids=str)
def drawn(request):
    """A summary, the tables that were taken away, and by how much the bills were made too high."""
    kind, removed, errors = request.param
    rng = random.Random(str(request.param))
    right = rightly_billed(kind, 0, "")
    lines = list(right.lines)
    # The first line's amount rests on no record, so it is one error that is always found.
    for index in [0, *rng.sample(range(1, len(lines)), 2)][:errors]:
        lines[index] = replace(lines[index], amount=lines[index].amount + Decimal(rng.choice([-90, 40, 700])))
    case = loaded(right.tables | {table: [] for table in removed}) if removed else right.case
    audit = audit_case(replace(case, invoices=lines), book())
    too_high = sum(line.amount for line in lines) - sum(line.amount for line in right.lines)
    return Summary(audit, Decimal(50)), removed, too_high


def test_every_finding_is_shown_once(drawn):
    summary, *_ = drawn
    shown = [*members([*summary.errors, *summary.questions, *summary.notes]), *summary.minor, *summary.waiting]
    assert shown and sorted(f.id for f in shown) == sorted(f.id for f in summary.audit.findings)


def test_every_table_adds_up_to_what_was_billed_and_found(drawn):
    summary, *_ = drawn
    audit = summary.audit
    assert sum(share.amount for share in words.shares(summary)) == audit.billed
    for rows in (totals.by_charge(audit), totals.by_period(audit, 24), totals.by_period(audit, 1)):
        assert sum(sum(row.split) for row in rows) == audit.billed
        assert sum(len(row.findings) for row in rows) == len(audit.of_kind("overcharge", "undercharge"))


def test_the_headline_claims_no_more_than_was_proven(drawn):
    summary, removed, too_high = drawn
    verdict = words.verdict(summary)
    whole = re.search(r"are wrong: \$([\d,.]+) too (high|low)", verdict.headline)
    assert summary.settled == (not removed)
    if whole and (removed or summary.scope.untested):
        assert verdict.headline.endswith("in what was checked.")
    if too_high and removed:
        assert "either way" in verdict.detail
    if too_high and not removed:
        assert Decimal(whole[1].replace(",", "")) * (1 if whole[2] == "high" else -1) == too_high
    assert ("right" in verdict.headline) == (not too_high and not removed and not summary.errors)
    assert "at least" not in verdict.headline + verdict.detail


def test_the_method_names_no_record_that_is_not_on_file(drawn):
    summary, removed, _ = drawn
    (against,) = [sentence for sentence in words.method(summary) if "set against" in sentence]
    assert [table for table in removed if TABLES[table] in against] == []
    assert ("meter data" in against) == ("meters" not in removed)


def test_each_open_dollar_waits_on_a_record_and_the_largest_comes_first(drawn):
    summary, removed, _ = drawn
    waiting = [record.waiting for record in summary.records]
    open_rows = [row for row in summary.total.charges if row.status != "verified"]
    assert waiting == sorted(waiting, reverse=True)
    assert bool(waiting) == bool(removed)
    assert sum(waiting) >= sum(abs(row.billed) for row in open_rows if row.status == "undetermined")
    assert sum(record.alone for record in summary.records) <= sum(abs(row.billed) for row in open_rows)
