"""What a file of schedules or reservations is taken to cover."""

from datetime import date

import pytest
from support.input_files import read, refusal, table

RESERVED = "id,service,increment,start,count,kw,status"


def schedule(*days):
    return {"scheduling.csv": table("hour_beginning,product,kwh", *(f"2025-{day}T14:00,peaking,900" for day in days))}


def spans(covers):
    return [(str(cover.first), str(cover.last), cover.declared) for cover in covers]


@pytest.mark.parametrize(
    ("days", "first", "last"),
    [
        (["07-14", "07-15", "07-16"], "07-14", "07-16"),
        (["07-01"], "07-01", "07-01"),
        # The longest gap is 71 hours: longer than the 48 before the first day, shorter than those after the last.
        (["07-03", "07-04", "07-07"], "07-01", "07-07"),
        (["07-04", "07-07"], "07-04", "07-07"),
        (["07-10", "08-20"], "07-01", "08-31"),
    ],
)
def test_schedules_cover_their_days_and_month_ends_within_the_longest_gap(tmp_path, days, first, last):
    assert spans(read(tmp_path, schedule(*days)).scheduling.covers) == [(f"2025-{first}", f"2025-{last}", False)]


def test_covers_takes_one_pair_or_several(tmp_path):
    one = read(tmp_path, schedule("07-14"), settings="covers = [2025-06-01, 2025-11-30]")
    assert spans(one.scheduling.covers) == [("2025-06-01", "2025-11-30", True)]
    two = read(tmp_path, schedule("07-14"), settings="covers = [[2025-01-01, 2025-01-31], [2025-07-01, 2025-07-31]]")
    assert spans(two.scheduling.covers) == [("2025-01-01", "2025-01-31", True), ("2025-07-01", "2025-07-31", True)]


@pytest.mark.parametrize("covers", ["[2025-06-01]", "[2025-07-01, 2025-06-01]", "2025-06-01", "[1, 2]"])
def test_faulty_covers_are_refused(tmp_path, covers):
    assert "files[1].covers" in refusal(tmp_path, schedule("07-14"), settings=f"covers = {covers}")


def test_a_file_for_one_product_covers_no_other(tmp_path):
    case = read(tmp_path, {"scheduling/peaking.csv": table("hour_beginning,kwh", "2025-07-14T14:00,900")})
    assert [cover.products for cover in case.scheduling.covers] == [{"peaking"}]


def test_reservations_cover_the_months_of_all_their_rows(tmp_path):
    rows = table(RESERVED, "A,firm,daily,2025-06-09,1,3000,CONFIRMED", "B,firm,daily,2025-08-09,1,3000,REFUSED")
    [cover] = read(tmp_path, {"reservations.csv": rows}).reservation_covers
    assert (cover.first, cover.last) == (date(2025, 6, 1), date(2025, 8, 31))


def test_a_header_alone_covers_only_what_is_declared(tmp_path):
    files = {"reservations.csv": table(RESERVED)}
    assert not read(tmp_path, files).reservation_covers
    assert read(tmp_path, files, settings="covers = [2025-06-01, 2025-06-30]").reservation_covers[0].declared
