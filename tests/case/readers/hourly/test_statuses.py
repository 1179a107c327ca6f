"""Statuses and unknown columns in tables of records. All figures are invented."""

import pytest
from support.input_files import answered, by_hour, kwh, read, run, scheduled, table

from auditor.core.clock import Month

TWO = "2025-07-14T14:00-05:00"
JULY = frozenset({Month(2025, 7)})


def tags(heading, *rows):
    return {"scheduling.csv": table(f"Tag,Product,Start,Stop,MW,{heading}", *rows)}


def tag(start, stop, mw, state="IMPLEMENTED", day="07-14", name="T1"):
    return f"{name},Peaking,2025-{day} {start},2025-{day} {stop},{mw},{state}"


def requests(*statuses):
    rows = (f"{n},FIRM,DAILY,2025-07-1{n},1,3,{status}" for n, status in enumerate(statuses))
    return {"reservations.csv": table("AREF,TS Class,Increment,Start,Count,Capacity (MW),Status", *rows)}


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Composite State", "CONFIRMED", "PENDING"),
        ("Outcome", "Implemented", "Dead"),
        ("Approved", "Y", "N"),
        ("Cancelled", "", "x"),
        ("Status", "", "Cancelled by SPP"),
    ],
)
def test_only_a_tag_that_took_effect_schedules_energy(tmp_path, heading, good, bad):
    case = read(tmp_path, tags(heading, tag("14:00", "15:00", 2, good), tag("15:00", "15:00", 9, bad, "07-20")))
    assert (scheduled(case, "peaking"), list(case.doubts)) == (run(TWO, [2000]), [])
    assert case.scheduling.covers[0].last.day >= 20


def test_an_unknown_state_is_left_out_and_puts_its_month_in_doubt(tmp_path):
    files = tags("State", tag("14:00", "15:00", 2, "CURTAILED"), tag("14:00", "15:00", 3, day="08-14"))
    case = read(tmp_path, files)
    assert sum(scheduled(case, "peaking").values()) == 3000
    assert [(doubt.table, doubt.months) for doubt in case.doubts] == [("scheduling", JULY)]
    case = answered(tmp_path, files, 'CURTAILED = "count"')
    assert (sum(scheduled(case, "peaking").values()), list(case.doubts)) == (5000, [])


def test_an_unknown_product_can_be_mapped(tmp_path):
    files = {"scheduling.csv": table("hour_beginning,product,kwh", f"{TWO},Firm hydro,900")}
    assert scheduled(answered(tmp_path, files, '"Firm hydro" = "peaking"'), "peaking") == run(TWO, [900])


def test_revisions_of_a_tag_are_not_added_in_silence(tmp_path):
    assert read(tmp_path, tags("Revision", tag("14:00", "15:00", 2, 1), tag("14:00", "15:00", 3, 2))).doubts


@pytest.mark.parametrize(
    ("rows", "energy"),
    [
        ([tag("14:20", "15:40", 30)], [20000, 20000]),
        ([tag("14:00", "14:30", 10), tag("14:30", "15:00", 10), tag("14:00", "16:00", 1, name="T2")], [11000, 1000]),
        ([tag("14:00", "14:15", 8), tag("14:00", "14:15", 8), tag("14:15", "16:06", 10)], [9500, 10000, 1000]),
        ([tag("14:30", "15:30", 6)], [3000, 3000]),
    ],
)
def test_a_profile_gives_each_hour_its_share(tmp_path, rows, energy):
    assert scheduled(read(tmp_path, tags("State", *rows)), "peaking") == run(TWO, energy)


def test_a_profile_across_the_clock_change(tmp_path):
    case = read(tmp_path, tags("State", tag("00:30", "02:30", 10, day="11-02")))
    assert scheduled(case, "peaking") == run("2025-11-02T00:00-05:00", [5000, 10000, 10000, 5000])


def test_the_segments_of_a_reservation(tmp_path):
    rows = (
        f"7,FIRM,HOURLY,20250714{a}0000CD,20250714{b}0000CD,{mw}"
        for a, b, mw in ((14, 16, 5), (16, 17, 7), (14, 16, 5))
    )
    text = table("ASSIGNMENT_REF,TS_CLASS,SERVICE_INCREMENT,START_TIME,STOP_TIME,CAPACITY_GRANTED", *rows)
    found = read(tmp_path, {"reservations.csv": text}).reservations
    assert [(each.id, each.count, each.kw) for each in found] == [("7", 2, 5000), ("7 part 2", 1, 7000)]


def test_only_a_confirmed_request_is_a_reservation(tmp_path):
    case = read(tmp_path, requests("ACCEPTED", "CONFIRMED", "RECEIVED", "REBID", "SUPERSEDED", "CR_COUNTEROFFER"))
    assert ([each.id for each in case.reservations], list(case.doubts)) == (["1"], [])


@pytest.mark.parametrize("status", ["DISPLACED", "Accepted", "Expired"])
def test_a_request_that_may_have_been_served_is_in_doubt(tmp_path, status):
    case = read(tmp_path, requests(status))
    assert (case.reservations, [doubt.months for doubt in case.doubts]) == ([], [JULY])


def test_a_whole_oasis_download(tmp_path):
    rows = table(
        "ASSIGNMENT_REF,SELLER_CODE,TS_CLASS,TS_TYPE,TS_PERIOD,SERVICE_INCREMENT,START_TIME,STOP_TIME,"
        "CAPACITY_REQUESTED (MW),CAPACITY_GRANTED (MW),REQUEST_TYPE,STATUS",
        "7,SPA,NON-FIRM,POINT_TO_POINT,FULL_PERIOD,HOURLY,20250714140000ES,20250714220000UT,9,4,ORIGINAL,CONFIRMED",
    )
    case = read(tmp_path, {"reservations.csv": rows})
    [reservation] = case.reservations
    assert (run(TWO, [reservation.kw]), reservation.count) == ({reservation.start: 4000}, 3)
    assert not case.doubts


def test_an_unknown_quality_leaves_only_its_point_in_doubt(tmp_path):
    files = {
        "meters/NORTH.csv": table("start,kwh,Quality", f"{TWO},900,Q7"),
        "meters/SOUTH.csv": table("start,kwh,Quality", f"{TWO},800,A"),
    }
    case = read(tmp_path, files, ("NORTH", "SOUTH"))
    assert kwh(case) == run(TWO, [900])
    assert [(doubt.point, doubt.months, doubt.usable) for doubt in case.doubts] == [("NORTH", JULY, True)]


@pytest.mark.parametrize(("heading", "cell"), [("Valid", "N"), ("Missing", "1"), ("VEE Status", "No data")])
def test_a_read_that_is_flagged_is_unknown(tmp_path, heading, cell):
    rows = table(f"start,kwh,{heading}", f"{TWO},0,{cell}")
    assert kwh(read(tmp_path, {"meters.csv": rows})) == {}


@pytest.mark.parametrize(("heading", "cell"), [("Scale", "1000"), ("Data Type", "Forecast")])
def test_a_column_that_could_change_every_read(tmp_path, heading, cell):
    files = {"meters.csv": table(f"start,kwh,{heading}", f"{TWO},900,{cell}")}
    assert [doubt.months for doubt in read(tmp_path, files).doubts] == [JULY]
    assert not answered(tmp_path, files, "ignore").doubts


PRICED = "Interval Start,Market,Location,LMP"


def test_ex_ante_prices_yield_to_ex_post_ones(tmp_path):
    rows = (f"{TWO},DAY_AHEAD_HOURLY_EX_{kind},SPA,{price}" for kind, price in (("ANTE", 50), ("POST", 60)))
    case = read(tmp_path, {"prices/miso.csv": table(PRICED, *rows)})
    assert (by_hour(case.prices["MISO"]), list(case.doubts)) == (run(TWO, [60]), [])


def test_ex_ante_prices_alone_prove_no_error(tmp_path):
    case = read(tmp_path, {"prices/miso.csv": table(PRICED, f"{TWO},DAY_AHEAD_HOURLY_EX_ANTE,SPA,50")})
    assert [(doubt.table, doubt.months) for doubt in case.doubts] == [("prices", JULY)]
