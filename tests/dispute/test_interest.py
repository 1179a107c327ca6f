from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.disputes import attempt, capacity, dispute, disputed_case, keep_record

from auditor.dispute.interest import Compounded, Quarter, QuarterlyRate, Simple, accrued
from auditor.dispute.rates import ferc_rates

TABLE = "[interest.quarterly]\n2025-Q3 = 7.5\n2025-Q4 = 8\n2026-Q1 = 7.2\n"


@pytest.mark.parametrize(
    ("principal", "percent", "start", "end", "interest"),
    [
        ("10000", "7.5", "2025-08-25", "2026-06-01", "575.34"),  # 750 × 280 ÷ 365
        ("10000", "5", "2027-12-31", "2028-12-31", "501.37"),  # a leap year: 500 × 366 ÷ 365
        ("36.50", "5", "2025-08-25", "2025-08-26", "0.01"),  # exactly half a cent
        ("36.49", "5", "2025-08-25", "2025-08-26", "0.00"),
        ("10000", "7.5", "2025-08-25", "2025-08-25", "0.00"),
        ("10000", "7.5", "2025-08-25", "2025-01-01", "0.00"),
    ],
)
def test_simple_interest(principal, percent, start, end, interest):
    periods = Simple(Decimal(percent)).periods(date.fromisoformat(start), date.fromisoformat(end))
    assert str(accrued(Decimal(principal), periods)) == interest


@given(
    st.integers(1, 10**11),
    st.dates(date(2023, 1, 1), date(2024, 12, 31)),
    st.integers(0, 700),
    st.lists(st.integers(0, 1500), min_size=16, max_size=16),
)
def test_compounding_agrees_with_a_ledger_kept_day_by_day(cents, start, days, hundredths):
    percents = {
        Quarter(2023 + n // 4, n % 4 + 1): QuarterlyRate(Decimal(each) / 100) for n, each in enumerate(hundredths)
    }
    principal = Decimal(cents) / 100
    with localcontext(prec=60):
        balance, pending = principal, 0
        for day in (start + timedelta(n) for n in range(days)):
            if day.day == 1 and day.month in (1, 4, 7, 10):
                balance, pending = balance + pending, 0
            pending += balance * hundredths[(day.year - 2023) * 4 + (day.month - 1) // 3] / 10000 / 365
        wanted = round(balance + pending - principal, 30).quantize(Decimal("0.01"), ROUND_HALF_UP)
    assert accrued(principal, Compounded(percents).periods(start, start + timedelta(days))) == wanted


def test_a_quarterly_table_is_compounded_and_the_flag_overrides_it(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2025-08-25"), record=TABLE)
    result = dispute(case, "--as-of", "2026-02-10")
    # $10,000 grows to 10,076.03 in 37 days at 7.5%, to 10,279.20 in 92 at 8%, and to 10,360.31 in 40 at 7.2%.
    assert result["interest"] == "360.31"
    assert [period["days"] for period in result["claims"][0]["interest_periods"]] == [37, 92, 40]
    assert "18 CFR 35.19a" in result["interest_basis"]["about"]
    assert dispute(case, "--interest-rate", "7.5%")["interest"] == "575.34"


def test_a_quarter_that_the_table_lacks_is_refused_and_not_taken_as_zero(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2025-08-25"), record=TABLE)
    done = attempt(case, "--as-of", "2026-07-02")
    assert done.status == 2
    assert "disputes.toml, key interest.quarterly: has no rate for 2026-Q2 and 2026-Q3" in done.err
    assert not (tmp_path / "out").exists()
    # The last day does not count, so its quarter needs no rate.
    assert dispute(case, "--as-of", "2026-04-01")["claims"][0]["interest_periods"][-1]["days"] == 90


def test_ferc_rates_need_no_table(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2025-08-25"))
    result = dispute(case, "--interest-rate", "FERC", "--as-of", "2026-02-10")
    # $10,000 grows to 10,076.03 in 37 days at 7.5%, to 10,266.51 in 92 at 7.5%, and to 10,347.51 in 40 at 7.2%.
    assert result["interest"] == "347.51"
    assert "FERC's refund rates" in result["interest_basis"]["about"]


def test_a_quarter_past_fercs_table_is_refused_until_the_user_adds_it(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2026-09-21"))
    done = attempt(case, "--interest-rate", "ferc", "--as-of", "2026-10-11")
    assert done.status == 2
    assert "no rate for 2026-Q4" in done.err
    assert "disputes.toml under [interest.quarterly], as 2026-Q4 = PERCENT" in done.err
    keep_record(case, '[interest]\nrate = "ferc"\nquarterly = { 2026-Q4 = 7.3 }')
    # Ten days at FERC's 6.75% give 10,018.49, and ten at 7.3% add 20.04.
    assert dispute(case, "--as-of", "2026-10-11")["interest"] == "38.53"
    keep_record(case, "[interest.quarterly]\n2026-Q3 = 3.65\n2026-Q4 = 7.3")
    # The user's own rate overrides FERC's: 10,000 × 1.001 × 1.002.
    assert dispute(case, "--interest-rate", "ferc", "--as-of", "2026-10-11")["interest"] == "30.02"


def test_the_shipped_rates_are_those_of_the_source_table(shared):
    with (shared / "rates" / "ferc-interest.tsv").open(encoding="utf-8") as table:
        source = {quarter: (Decimal(percent), basis) for quarter, percent, basis in map(str.split, list(table)[1:])}
    assert {str(quarter): rate for quarter, rate in ferc_rates().items()} == source


def test_interest_is_rounded_per_claim_and_none_runs_on_an_undercharge(tmp_path):
    lines = [capacity(month, "53036.50", "2026-05-31") for month in ("2025-07", "2025-08")]
    result = dispute(disputed_case(tmp_path, *lines, capacity("2025-09", "1.00", "2025-10-25")), "--interest-rate", 5)
    assert result["interest"] == "0.02"
    assert result["offsets"][0]["interest"] is None


def test_with_no_payment_date_interest_is_said_to_be_left_out(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2025-08-25"), capacity("2025-08", "54000.00"))
    result = dispute(case, "--interest-rate", "7.5")
    undated = result["claims"][1]
    assert (result["interest"], undated["interest"]) == ("575.34", None)
    assert result["interest_left_out"] == [undated["id"]]
    said = attempt(case, "--no-pdf", "--interest-rate", "7.5").words
    assert "Interest is left out on claim 2, for which we give no payment date" in said


def test_a_credit_that_was_left_off_bears_interest_from_its_invoices_payment(tmp_path):
    case = disputed_case(
        tmp_path,
        capacity("2025-07", paid="2025-08-25"),
        scheduling=[{"product": "peaking", "from": "2025-07", "kwh": 0}],
        events={"reductions": [{"start": "2025-07-28T13:00:00", "hours": 6, "kw": 10000}]},
    )
    [claim] = dispute(case, "--interest-rate", "7.5")["claims"]
    # $53,000 × 60,000 kWh ÷ 600,000 kWh; then 397.50 × 280 ÷ 365.
    assert (claim["amount"], claim["invoices"], claim["interest"]) == ("5300.00", ["INV-2025-07"], "304.93")


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_a_line_paid_twice_bears_interest_from_the_later_payment(tmp_path, names):
    lines = capacity("2025-07", paid="2025-08-25", name=names[0]), capacity("2025-07", paid="2026-03-20", name=names[1])
    result = dispute(disputed_case(tmp_path, *lines), "--interest-rate", "10")
    assert result["interest"] == "1060.00"  # 5,300 × 73 ÷ 365
    assert {"invoices.csv, row 2", "invoices.csv, row 3"} <= set(result["claims"][0]["sources"])


def test_a_payment_after_the_date_bears_none_and_is_queried(tmp_path):
    case = disputed_case(tmp_path, capacity("2025-07", "63000.00", "2026-08-25"))
    done = attempt(case, "--json", "--no-pdf", "--interest-rate", "7.5")
    assert done.json["interest"] == "0.00"
    assert "dated before 1 of the claims were paid" in done.err


@pytest.mark.parametrize(
    "flags",
    [
        *(("--interest-rate", rate) for rate in ("-1", "101", "NaN", "7,5", "1e2", "")),
        *(("--as-of", day) for day in ("06/01/2026", "2026-02-30", "0001-01-01")),
        ("--materiality", "2,5"),
    ],
)
def test_a_bad_argument_is_refused(tmp_path, flags):
    with pytest.raises(SystemExit) as stop:
        attempt(tmp_path, *flags)
    assert stop.value.code == 2
