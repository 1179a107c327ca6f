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
    assert "invoice INV-2025-08" in closed["how"]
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


@pytest.mark.parametrize(
    ("later", "undercharges"),
    [
        ([capacity("2025-08", "51000.00")], "2000.00"),
        ([capacity("2025-08"), capacity("2025-08", "-1999.00")], "1999.00"),
    ],
)
def test_a_low_bill_or_a_credit_of_another_amount_closes_nothing(tmp_path, later, undercharges):
    result = dispute(disputed_case(tmp_path, JULY, *later))
    assert (totals(result)[:2], result["closed"]) == (("2000.00", undercharges), [])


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
