"""Reading figures from an invented text."""

from datetime import date, time
from decimal import Decimal

import pytest
from support import official_texts as forms
from support.importing import INVENTED, edited, imported, values, with_section

CAPACITY = "$5.75 per kilowatt of Peaking Billing Demand."
PRINTED = {
    "marketing_area": ("AR", "MO", "TX"),
    "capacity_rate": Decimal("5.75"),
    "peaking_energy_rate": Decimal("0.0141"),
    "supplemental_energy_rate": Decimal("0.0135"),
    "transformation_rate": Decimal("0.91"),
    "transformation_max_kv": 69,
    "transformation_ratchet_months": 11,
    "overrun_high_months": (1, 2, 6, 7, 8, 9),
    "overrun_high_rate": Decimal("0.35"),
    "overrun_low_rate": Decimal("0.20"),
    "submission_time": time(14, 30),
    "submission_time_earliest": time(14),
    "submission_time_latest": time(15),
    "submission_changes_per_year": 2,
    "submission_notice_days": 45,
}
FORMS = {
    "wrapped": forms.wrapped,
    "narrow": lambda lines: forms.wrapped(lines, 34),
    "one line": forms.unwrapped,
    "windows": lambda lines: "\r\n".join(lines).encode("utf-16"),
    "gpo": forms.as_gpo_text,
    "html": forms.as_html,
    "xml": forms.as_xml,
    "pdf": forms.as_pdf,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_notice_gives_the_schedules_figures_and_none_of_the_orders(tmp_path, form):
    [schedule] = imported(tmp_path, FORMS[form](forms.within_a_notice(INVENTED.splitlines())))
    assert (schedule.id, schedule.family) == ("P-27", "peaking")
    assert schedule.period == "from 2027-10-01 to 2031-09-30"
    assert values(schedule) == PRINTED
    assert schedule.terms["capacity_rate"].section == "2.1"
    assert CAPACITY in schedule.terms["capacity_rate"].passage
    assert schedule.published.endswith("FR Doc. 2027-12345")


@pytest.mark.parametrize(
    "wording",
    [
        "$5.75 per kilowatt through September 30, 2029, and $6.05 per kilowatt thereafter.",
        "$5.75 per kilowatt, and beginning October 1, 2029, $6.05 per kilowatt.",
        "10/1/2027 - 9/30/2029 | 10/1/2029 - 9/30/2031\n$5.75 per kilowatt | $6.05 per kilowatt",
        "October 1, 2027 to September 30, 2029 | $5.75\nOctober 1, 2029 to September 30, 2031 | $6.05",
        "$5.75 from October 1, 2027, to September 30, 2029; $6.05 from October 1, 2029, to September 30, 2031.",
    ],
)
def test_a_stepped_rate_is_read_with_its_dates(tmp_path, wording):
    [schedule] = imported(tmp_path, edited(INVENTED, (CAPACITY, wording)))
    term = schedule.terms["capacity_rate"]
    assert not term.unconfirmed
    assert [(step.start, str(step.value)) for step in term.steps] == [
        (date(2027, 10, 1), "5.75"),
        (date(2029, 10, 1), "6.05"),
    ]


@pytest.mark.parametrize(
    ("wording", "reason"),
    [
        ("The rate is posted each year.", "not found"),
        ("$57.50 per kilowatt.", "a point may have slipped"),
        ("$5:75 per kilowatt.", "no figure"),
        ("$5.7o per kilowatt.", "no figure"),
        ("$5.75 per kilowatt in summer and $4.75 in winter.", "no period"),
        ("$5.75 per kilowatt, and from October 15, 2029, $6.05.", "no period"),
        ("10/1/2027 - 9/30/2029 | 10/1/2029 - 9/30/2031\n$5.75 per kilowatt | 36.05 per kilowatt", "no period"),
        ("$9.00 per kilowatt per year.", "for each kW and month"),
    ],
)
def test_a_rate_that_the_text_does_not_plainly_give_is_unconfirmed(tmp_path, wording, reason):
    [schedule] = imported(tmp_path, edited(INVENTED, (CAPACITY, wording)))
    assert list(schedule.unconfirmed_terms) == ["capacity_rate"]
    assert reason in schedule.terms["capacity_rate"].unconfirmed


def test_an_8_is_doubted_in_a_scan_alone(tmp_path):
    text = edited(INVENTED, ("$5.75", "$5.85"))
    [clean] = imported(tmp_path, text)
    [scan] = imported(tmp_path, edited(text, ("Peaking Energy Charge", "Peaking Enerqy Charge")))
    assert values(clean)["capacity_rate"] == Decimal("5.85")
    assert list(scan.unconfirmed_terms) == ["capacity_rate"]


@pytest.mark.parametrize(
    "rows",
    ["June through September | $0.35\nAll other months | $0.20", "October to May | $0.20\nJune to September | $0.35"],
)
def test_seasons_may_be_spans_of_months(tmp_path, rows):
    table = INVENTED[INVENTED.index("March, April") : INVENTED.index("\n4. ")]
    [schedule] = imported(tmp_path, edited(INVENTED, (table, rows)))
    assert values(schedule) == {**PRINTED, "overrun_high_months": (6, 7, 8, 9)}


def test_a_principal_rate_whose_section_is_not_recognised_is_unknown_and_not_free(tmp_path):
    text = edited(
        INVENTED, (f"Monthly Capacity Charge for Hydro Peaking Power\n{CAPACITY}", "Standing Fee\nSee the annex.")
    )
    [schedule] = imported(tmp_path, text)
    assert "capacity-charge" in schedule.rules
    assert list(schedule.unconfirmed_terms) == ["capacity_rate"]


@pytest.mark.parametrize(
    "words",
    [
        "Fiscal Year 2028: $5.60 per kilowatt.\nFiscal Year 2029 and thereafter: $5.90 per kilowatt.",
        "$5.60 per kilowatt until October 1, 2028, and $5.90 per kilowatt from that date.",
    ],
)
def test_steps_by_fiscal_year_or_up_to_a_first_day(tmp_path, words):
    [schedule] = imported(tmp_path, edited(INVENTED, (CAPACITY, words)))
    term = schedule.terms["capacity_rate"]
    assert not term.unconfirmed
    assert [term.on(date(2028, 9, 30)), term.on(date(2028, 10, 1))] == [Decimal("5.60"), Decimal("5.90")]


@pytest.mark.parametrize(
    "words",
    [
        "Beginning October 1, 2028, $5.90 per kilowatt. Before that date, $5.60 per kilowatt.",
        "$5.60 per kilowatt of Peaking Billing Demand through September 30, 2028.",
        "$5.60 per kilowatt of Peaking Billing Demand in June and July.",
        "$5 .60 per kilowatt of Peaking Billing Demand.",
        "$5.60 per day per kilowatt of Peaking Billing Demand.",
    ],
)
def test_a_rate_that_is_not_plainly_for_every_month_is_flagged(tmp_path, words):
    [schedule] = imported(tmp_path, edited(INVENTED, (CAPACITY, words)))
    assert schedule.terms["capacity_rate"].unconfirmed


def test_a_new_charge_worded_like_the_capacity_charge_leaves_its_rate_alone(tmp_path):
    added = "2.1.1. Monthly Capacity Charge for Black Start\n$0.11 per kilowatt of Peaking Billing Demand."
    [schedule] = imported(tmp_path, edited(INVENTED, (CAPACITY, f"{CAPACITY}\n{added}")))
    assert values(schedule)["capacity_rate"] == Decimal("5.75")
    assert schedule.sections["2.1.1"].unconfirmed


def test_one_overrun_rate_holds_all_year(tmp_path):
    flat = "3.1. Capacity Overrun Penalty\nEach hour of overrun costs $0.40 per kilowatt."
    [schedule] = imported(tmp_path, with_section(INVENTED, "3.1", "4", flat))
    assert values(schedule)["overrun_high_rate"] == values(schedule)["overrun_low_rate"] == Decimal("0.40")


def test_a_name_may_hold_a_whole_year(tmp_path):
    assert [each.id for each in imported(tmp_path, edited(INVENTED, ("P-27", "P-2027")))] == ["P-2027"]
