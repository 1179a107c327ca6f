from decimal import Decimal

import pytest
from support.input_files import hour, read, refusal, run, scheduled, table

FIRST = "2025-07-14T14:00-05:00"
HEADER = "hour_beginning,product,kwh"
RESERVED = "id,service,increment,start,count,kw"


@pytest.mark.parametrize(
    "files",
    [
        {"scheduling.csv": table("Date,Product,HE15,HE16,Total MWh", "7/14/25,Losses,1,1,2", ",Peaking,2,2,4")},
        {"scheduling.csv": table("Date,HE,Peaking (MW),Losses (MW),Total (MW)", "7/14/25,15,2,,2", "7/14/25,16,2,1,3")},
        {"scheduling.csv": table("Start,Stop,Type,MW", "2025-07-14 14:00,2025-07-14 16:00,Peaking Energy,2")},
        {"scheduling/Peaking July 2025.csv": table("Date,HE,MWh", "7/14/25,15,2", "7/14/25,16,2")},
        {
            "scheduling.csv": table(
                "Date,Product,Unit,HE15,HE16,HE17", "7/14/25,Peaking,MW,2,2,-", "7/14/25,Total,MW,2,2,"
            )
        },
        {
            "scheduling.csv": table(
                "start,product,MW", *(f"2025-07-14 {h}:{m},peaking,2" for h in (14, 15) for m in ("00", 30))
            )
        },
    ],
)
def test_layouts_of_a_schedule(tmp_path, files):
    assert scheduled(read(tmp_path, files), "peaking") == run(FIRST, [2000, 2000])


@pytest.mark.parametrize(
    ("rows", "total", "note"),
    [
        ([f"{FIRST},peaking,5,", f"{FIRST},Peaking,5.0,"], 5, "repeated-schedule"),
        ([f"{FIRST},peaking,5,", f"{FIRST},peaking,7,"], 12, "added-schedules"),
        ([f"{FIRST},peaking,5,tag A", f"{FIRST},peaking,5,tag B"], 10, "added-schedules"),
    ],
)
def test_rows_for_one_hour_within_a_file(tmp_path, rows, total, note):
    case = read(tmp_path, {"scheduling.csv": table(f"{HEADER},tag", *rows)})
    assert scheduled(case, "peaking") == run(FIRST, [total])
    assert [each.name for each in case.notes] == [note]


def test_rows_for_one_hour_across_files(tmp_path):
    def files(second):
        return {f"scheduling/{n}.csv": table(HEADER, f"{FIRST},peaking,{kwh}") for n, kwh in enumerate((5, second))}

    assert scheduled(read(tmp_path, files(5)), "peaking") == run(FIRST, [5])
    assert "is 7 here, and 5 in scheduling/0.csv" in refusal(tmp_path, files(7))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("peakng,5,", "Did you mean 'peaking'?"),
        ("Peak,5,", "Did you mean 'peaking'?"),
        ("peaking,,", "has no amount"),
        ("peaking,-5,", "negative"),
        ("peaking,5,NROTH", "Did you mean 'NORTH'?"),
        (",5,", "has no product"),
    ],
)
def test_a_faulty_schedule(tmp_path, row, said):
    message = refusal(tmp_path, {"scheduling.csv": table(f"{HEADER},point", f"{FIRST},{row}")})
    assert message.startswith("scheduling.csv, row 2:")
    assert said in message


def test_a_cancelled_schedule_is_left_out_with_a_note(tmp_path):
    rows = [f"{FIRST},peaking,5,Implemented", f"{FIRST},peaking,9,Cancelled"]
    case = read(tmp_path, {"scheduling.csv": table(f"{HEADER},status", *rows)})
    assert scheduled(case, "peaking") == run(FIRST, [5])
    assert "'Cancelled'" in case.notes[0].message


def test_absent_reservations_are_unknown_and_a_bare_header_is_none_made(tmp_path):
    assert read(tmp_path, {}).reservations is None
    assert read(tmp_path, {"reservations.csv": RESERVED}).reservations == []


def test_a_reservation_as_a_clerk_types_it(tmp_path):
    rows = ["Reservation,Class,Increment,Start Date,Count,Capacity (MW)", *["R1,Non-Firm,Daily,7/14/2025,3,1.5"] * 2]
    [found] = read(tmp_path, {"reservations.csv": table(*rows, "Total,,,,,3")}).reservations
    assert (found.service, found.increment, found.count, found.kw) == ("non_firm", "daily", 3, Decimal(1500))
    assert found.start == hour("2025-07-14T00:00-05:00")


def test_every_fault_of_a_reservation_is_listed(tmp_path):
    rows = ["R1,frim,dialy,2025-07-14 10:30,1.5,-1", "R2,firm,daily,2025-07-14,1,5", "R2,firm,daily,2025-07-14,2,5"]
    message = refusal(tmp_path, {"reservations.csv": table(RESERVED, *rows)})
    for said in (
        "mean 'firm'",
        "mean 'daily'",
        "not on the hour",
        "whole number",
        "negative",
        "row 4: reservation 'R2'",
    ):
        assert said in message
