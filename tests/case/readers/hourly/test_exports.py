"""Blocks of hours, notes and running totals, as other people's exports hold them. All figures are invented."""

from itertools import accumulate

import pytest
from support.input_files import answered, kwh, read, refusal, run, scheduled, table

LOAD = [5000 + hour * 737 % 1900 for hour in range(24)]


def day(heading, values, *beside):
    rows = [("07/14/2025", hour, value, *beside) for hour, value in enumerate(values, 1)]
    return {"meters.csv": table(f"Date,HE,{heading}", *rows)}


@pytest.mark.parametrize(("heading", "cells"), [("Hours", "HE14-HE16"), ("HE", "14-16"), ("Start HE,End HE", "14,16")])
def test_a_block_of_hours_ending_takes_in_its_first_and_last(tmp_path, heading, cells):
    files = {"scheduling.csv": table(f"Date,{heading},Product,MW,Sink", f"07/17/2025,{cells},Peaking,10,INVT")}
    assert scheduled(read(tmp_path, files), "peaking") == run("2025-07-17T13:00-05:00", [10_000] * 3)


@pytest.mark.parametrize(
    ("heading", "one", "other", "in_doubt"),
    [
        ("Phase", "Live", "Dry run", True),
        ("Notes", "", "Pulled", True),
        ("Series", "Forecast", "Forecast", True),
        ("Notes", "phoned", "per Pat", False),
        ("Scheduler", "Pat", "Lee", False),
    ],
)
def test_words_that_may_be_a_status_raise_a_doubt(tmp_path, heading, one, other, in_doubt):
    rows = (f"07/17/2025,14,Peaking,10,{one}", f"07/17/2025,15,Peaking,9,{other}")
    case = read(tmp_path, {"scheduling.csv": table(f"Date,HE,Product,MW,{heading}", *rows)})
    assert bool(case.doubts) == in_doubt


def test_a_total_that_counts_from_zero_is_asked_about(tmp_path):
    files = day("kWh", accumulate(LOAD))
    assert read(tmp_path, files).doubts
    assert kwh(answered(tmp_path, files, '"register"')) == run("2025-07-14T01:00-05:00", LOAD[1:])


def test_a_register_that_rolls_over_within_a_day_loses_only_that_hour(tmp_path):
    reads = [(9_970_000 + total) % 10_000_000 for total in accumulate(LOAD)]
    known = [
        None if later < earlier else load for earlier, later, load in zip(reads, reads[1:], LOAD[1:], strict=False)
    ]
    assert known.count(None) == 1
    assert kwh(read(tmp_path, day("kWh", reads))) == run("2025-07-14T01:00-05:00", known)


def test_an_unknown_ratio_is_offered_as_the_multiplier(tmp_path):
    case = answered(tmp_path, day("kWh,CT Ratio", [125, 130, 120], 40), "multiplier = 40")
    assert kwh(case) == run("2025-07-14T00:00-05:00", [5000, 5200, 4800])


def test_real_time_prices_are_known_under_any_heading(tmp_path):
    files = {"prices.csv": table("hour_beginning,Run,LMP", "2025-07-14 13:00,RTBM,40")}
    assert "real-time" in refusal(tmp_path, files)


def test_a_loose_file_in_a_format_that_is_not_read_is_named(tmp_path):
    assert "EDIFACT" in refusal(tmp_path, {"from the bank.txt": "UNB+UNOA:1+A+B+250805:1200+1'"})
