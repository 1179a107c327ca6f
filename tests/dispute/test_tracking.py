import pytest
from support.disputes import attempt, capacity, dispute, disputed_case, keep_record, totals

JULY = capacity("2025-07", "55000.00", "2025-08-25")


def tracked(finding_id, status, more=""):
    return f'[[claims]]\nid = "{finding_id}"\nstatus = "{status}"\n{more}\n'


@pytest.fixture(scope="module")
def july_id(tmp_path_factory):
    return dispute(disputed_case(tmp_path_factory.mktemp("first"), JULY))["claims"][0]["id"]


@pytest.mark.parametrize("status", ["open", "accepted", "Rejected"])
def test_a_claim_keeps_its_id_and_stays_owed_until_it_is_credited(tmp_path, july_id, status):
    record = tracked(july_id, status, 'response = "Under review."\nresponded = 2026-02-03')
    result = dispute(disputed_case(tmp_path, capacity("2025-08"), JULY, record=record))
    [claim] = result["claims"]
    assert (claim["status"], claim["response"], claim["responded"]) == (status.lower(), "Under review.", "2026-02-03")
    assert (result["overcharges"], result["unknown_ids"]) == ("2000.00", [])


def test_a_credit_on_a_later_invoice_closes_its_claim_whatever_the_record_says(tmp_path, july_id):
    credit = capacity("2025-07", "-2000.00", name="INV-2025-08")
    result = dispute(disputed_case(tmp_path, JULY, capacity("2025-08"), credit, record=tracked(july_id, "rejected")))
    [closed] = result["closed"]
    assert (closed["id"], closed["status"], closed["amount"]) == (july_id, "credited", "2000.00")
    assert closed["how"].startswith("Corrected on")
    assert (totals(result), result["unknown_ids"]) == (("0.00",) * 4, [])


def test_a_part_credit_leaves_the_rest_with_interest_from_the_first_payment(tmp_path, july_id):
    credit = capacity("2025-07", "-1500.00", "2025-09-25", name="INV-2025-08")
    [claim] = dispute(disputed_case(tmp_path, JULY, capacity("2025-08"), credit), "--interest-rate", "7.3")["claims"]
    # $500 × 7.3% × 280 ÷ 365
    assert (claim["id"], claim["amount"], claim["credited"], claim["interest"]) == (
        july_id,
        "500.00",
        "1500.00",
        "28.00",
    )


@pytest.mark.parametrize("flags", [(), ("--month", "2025-07"), ("--month", "2025-08")])
def test_a_credit_entered_under_the_later_month_closes_the_claim_and_is_no_undercharge(tmp_path, july_id, flags):
    result = dispute(disputed_case(tmp_path, JULY, capacity("2025-08"), capacity("2025-08", "-2000.00")), *flags)
    assert totals(result) == ("0.00",) * 4
    assert [each["id"] for each in result["closed"]] == [july_id] * ("2025-08" not in flags)


def test_one_credit_closes_the_months_that_it_adds_up_to(tmp_path):
    lines = JULY, capacity("2025-08", "54000.00"), capacity("2025-09"), capacity("2025-09", "-3000.00")
    result = dispute(disputed_case(tmp_path, *lines))
    assert (totals(result), len(result["closed"])) == (("0.00",) * 4, 2)


def test_a_low_bill_closes_nothing(tmp_path):
    result = dispute(disputed_case(tmp_path, JULY, capacity("2025-08", "51500.00")))
    assert (totals(result)[:2], result["closed"]) == (("2000.00", "1500.00"), [])


def later(*amounts):
    """Right bills from August on, each with one more line."""
    months = ("2025-08", "2025-09", "2025-10")
    return [line for m, amount in zip(months, amounts, strict=False) for line in (capacity(m), capacity(m, amount))]


@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("refunds", [("-2000.00",), ("-500.00", "-1500.00"), ("-700.00", "-700.00", "-600.00")])
def test_a_refund_in_any_parts_counts_once_whether_or_not_it_is_marked(tmp_path, july_id, refunds, marked):
    case = disputed_case(tmp_path, JULY, *later(*refunds), record=tracked(july_id, "credited") * marked)
    done = attempt(case, "--json", "--no-pdf", "--interest-rate", "7.3")
    assert (totals(done.json), done.err) == (("0.00",) * 4, "")
    assert [(each["id"], each["amount"]) for each in done.json["closed"]] == [(july_id, "2000.00")]


def test_a_part_refund_under_a_later_month_bears_no_interest(tmp_path):
    result = dispute(disputed_case(tmp_path, JULY, *later("-1500.00")), "--interest-rate", "7.3")
    # $500 × 7.3% × 280 ÷ 365
    assert totals(result) == ("500.00", "0.00", "500.00", "28.00")
    assert result["claims"][0]["credited"] == "1500.00"
    assert {each["net"] for each in result["alternatives"] if "rounding" in each["readings"]} == {"500.00"}


def test_what_is_refunded_beyond_the_error_is_disclosed(tmp_path):
    result = dispute(disputed_case(tmp_path, JULY, *later("-2100.00")), "--interest-rate", "7.3")
    assert totals(result) == ("0.00", "100.00", "-100.00", "0.00")


@pytest.mark.parametrize(
    ("collected", "still_owed"), [(("5300.00",), "0.00"), (("5000.00", "300.00"), "0.00"), (("5000.00",), "300.00")]
)
def test_a_catch_up_line_is_no_overcharge_and_bears_no_interest(tmp_path, collected, still_owed):
    lines = [f"{line}2025-10-20" for line in later(*collected)]
    result = dispute(disputed_case(tmp_path, capacity("2025-07", "47700.00"), *lines), "--interest-rate", "7.3")
    assert (result["overcharges"], result["undercharges"], result["interest"]) == ("0.00", still_owed, "0.00")


def test_a_marked_refund_that_a_later_line_is_net_of_counts_once(tmp_path, july_id):
    case = disputed_case(tmp_path, JULY, capacity("2025-08", "51000.00"), record=tracked(july_id, "credited"))
    assert totals(dispute(case)) == ("0.00",) * 4


def test_a_mark_settles_what_a_part_refund_left_and_says_so(tmp_path, july_id):
    case = disputed_case(tmp_path, JULY, *later("-1500.00"), record=tracked(july_id, "credited"))
    done = attempt(case, "--json", "--no-pdf")
    assert totals(done.json) == ("0.00",) * 4
    assert "no invoice line corrects the last $500.00 of it" in done.err


def test_an_interpretation_that_removes_a_refunded_error_shows_the_refund_as_owed_back(tmp_path):
    terms = {"readings": {"peaking_ancillaries": "load_in_area"}}
    ids = [claim["id"] for claim in dispute(disputed_case(tmp_path / "a", capacity("2025-07"), terms=terms))["claims"]]
    record = "".join(tracked(each, "credited") for each in ids)
    result = dispute(disputed_case(tmp_path / "b", capacity("2025-07"), terms=terms, record=record))
    [other] = [each for each in result["alternatives"] if "peaking_ancillaries" in each["readings"]]
    # Three ancillary charges of $208 were refunded, and would be owed after all.
    assert (result["net"], other["net"]) == ("0.00", "-624.00")


def test_the_record_leaves_a_claim_aside_but_never_an_offset(tmp_path, july_id):
    case = disputed_case(tmp_path, JULY, capacity("2025-08", "52500.00"))
    offset = dispute(case)["offsets"][0]["id"]
    keep_record(case, tracked(july_id, "open", "pursue = false") + tracked(offset, "open", "pursue = false"))
    done = attempt(case, "--json", "--no-pdf")
    assert (totals(done.json)[:2], done.json["not_pursued"][0]["id"]) == (("0.00", "500.00"), july_id)
    assert "cannot be left aside" in done.err
    assert dispute(case, "--claim", july_id)["overcharges"] == "2000.00"


def test_a_claim_recorded_as_credited_is_closed_with_a_warning_if_no_invoice_shows_it(tmp_path, july_id):
    done = attempt(disputed_case(tmp_path, JULY, record=tracked(july_id, "credited")), "--json", "--no-pdf")
    assert (done.json["overcharges"], done.json["closed"][0]["id"]) == ("0.00", july_id)
    assert "no invoice line corrects it" in done.err


def test_an_unknown_id_is_reported_and_one_of_another_month_is_not(tmp_path, july_id):
    case = disputed_case(
        tmp_path, JULY, capacity("2025-08"), record=tracked(july_id, "open") + tracked(f"{july_id}0", "open")
    )
    done = attempt(case, "--json", "--no-pdf", "--month", "2025-08")
    assert (done.status, done.json["unknown_ids"]) == (0, [f"{july_id}0"])
    assert f"the id of no finding. Did you mean '{july_id}'?" in done.err


def test_the_record_gives_the_defaults_and_flags_override_them(tmp_path):
    record = 'claimant = "southwestern"\nmateriality = 25\n[interest]\nrate = 4\n[customer]\nname = "Example Light"'
    case = disputed_case(tmp_path, JULY, record=record)
    result = dispute(case)
    assert (result["claimant"], result["parties"]["respondent"]["name"]) == ("southwestern", "Example Light")
    assert (result["materiality"]["threshold"], result["interest_basis"]["percent"]) == ("25", "4")
    result = dispute(case, "--claimant", "customer", "--materiality", "0", "--interest-rate", "0")
    assert (result["claimant"], result["materiality"]["threshold"], result["interest"]) == ("customer", "0", "0.00")


@pytest.mark.parametrize(
    ("record", "said"),
    [
        ("format = 2", "key format"),
        ("materialty = 5", "Did you mean 'materiality'?"),
        (tracked("a", "acepted"), "key claims[1].status: 'acepted' is not allowed. Did you mean 'accepted'?"),
        (tracked("a", "open") * 2, "key claims[2].id: 'a' stands twice"),
        ("[interest]", "Give either rate or"),
        ("[interest]\nrate = 5\nquarterly = { 2025-Q3 = 5 }", "Give either rate or"),
        ("[interest]\nrate = 750", "key interest.rate"),
        ("[interest.quarterly]\n2025-07 = 5", "Write it as 2025-Q3"),
        ("[interest.quarterly]\n2025-Q3 = 5\n2025Q3 = 6", "2025-Q3 twice"),
        ("respond_by = soon", "is not valid TOML"),
    ],
)
def test_a_bad_record_names_its_file_and_key(tmp_path, record, said):
    case = disputed_case(tmp_path, JULY)
    keep_record(case, record)
    done = attempt(case)
    assert done.status == 2
    assert done.err.startswith("disputes.toml")
    assert said in done.err
