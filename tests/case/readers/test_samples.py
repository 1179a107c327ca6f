"""The layouts and public files that stand beside the checkout. Totals are worked out here by other means."""

import csv
import re
from decimal import Decimal

import pytest
from support.input_files import billed, by_hour, hour, kwh, read, refusal, write

from auditor.api import check

LAYOUTS = ["clerk_sheets", "green_button", "market_downloads", "quarter_hours", "typed_invoices", "ubl_invoices"]


def files_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def content(case):
    hours = range(hour("2025-11-01T00:00-05:00"), hour("2025-11-04T00:00-06:00"))
    return (
        billed(case),
        {point: (by_hour(meter.kwh), by_hour(meter.kvarh)) for point, meter in case.meters.items()},
        {
            (key, at): value
            for key, each in case.scheduling.energy.items()
            for at, value in by_hour(each).items()
            if value
        },
        {market: [series.at(at) for at in hours] for market, series in case.prices.items()},
        case.notes,
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_reads_the_same_as_plain(shared, tmp_path, layout):
    plain, own = (files_of(shared / "samples/layouts" / name) for name in ("plain", layout))
    replaced = {f"{name.partition('/')[0]}.csv" for name in own}
    mixed = {name: data for name, data in plain.items() if name not in replaced} | own
    assert content(read(tmp_path, mixed)) == content(read(tmp_path, plain))
    one, other = (check(write(tmp_path, files)).to_dict()["months"] for files in (mixed, plain))
    amounts = [
        [(c["charge"], c["billed"], c["expected"], c["status"]) for m in each for c in m["charges"]]
        for each in (one, other)
    ]
    assert amounts[0] == amounts[1]


@pytest.fixture
def public(shared):
    return lambda name: (shared / "samples/public" / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "hours"),
    [("gb_hourlyForMonthMar.xml", 743), ("gb_hourlyForMonthNov.xml", 721), ("gb_utilityapi_descending.xml", 300)],
)
def test_green_button_files(public, tmp_path, name, hours):
    found = re.findall(rb"<IntervalReading>.*?<start>(\d+)</start>.*?<value>(\d+)</value>", public(name), re.DOTALL)
    assert len(found) == hours
    assert kwh(read(tmp_path, {"meters.xml": public(name)})) == {
        int(at) // 3600: Decimal(int(wh)) / 1000 for at, wh in found
    }


def test_a_year_of_real_load(public, tmp_path):
    files = {"meters.csv": public("eia930_SPA_2022.csv")}
    assert "'raw demand (MW)' and 'cleaned demand (MW)'" in refusal(tmp_path, files)
    settings = 'columns = { kwh = "cleaned demand (MW)" }\n'
    assert 'zone = "' in refusal(tmp_path, files, settings=settings)
    assert 'stamps = "ending"' in refusal(tmp_path, files, settings=f'{settings}zone = "UTC"')
    rows = list(csv.reader(files["meters.csv"].decode().splitlines()))[1:]
    case = read(tmp_path, files, settings=f'{settings}zone = "UTC"\nstamps = "ending"')
    assert kwh(case) == {hour(f"{row[0]}Z") - 1: Decimal(row[3]) * 1000 for row in rows}


def test_real_quarter_hours_with_lagging_and_leading(public, tmp_path):
    data = public("uci_steel_15min_kwh_kvarh_2018-01.csv")
    rows = list(csv.reader(data.decode("utf-8-sig").splitlines()))[1:]
    fours = {hour("2018-01-01T00:00-06:00") + n: rows[4 * n : 4 * n + 4] for n in range(744)}
    meter = read(tmp_path, {"meters.csv": data}).meters["NORTH"]
    assert by_hour(meter.kwh) == {at: sum(Decimal(row[1]) for row in four) for at, four in fours.items()}
    assert by_hour(meter.kvarh) == {at: sum(Decimal(r[2]) - Decimal(r[3]) for r in four) for at, four in fours.items()}


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("gb_PGEReadingType_uom72_73.xml", "meters", "has definitions but no readings"),
        ("xrechnung_03.04a-INVOICE_ubl.xml", "invoices", "is in EUR"),
        ("xrechnung_03.05a-INVOICE_ubl.xml", "invoices", "is in EUR"),
    ],
)
def test_files_that_are_refused_with_their_cause(public, tmp_path, name, table, cause):
    assert cause in refusal(tmp_path, {f"{table}.xml": public(name)})


def test_a_real_ubl_invoice_adds_up_once_it_is_in_dollars(public, tmp_path):
    case = read(tmp_path, {"invoices.xml": public("xrechnung_03.05a-INVOICE_ubl.xml").replace(b"EUR", b"USD")})
    [total] = case.printed_totals
    assert total.printed == total.sum_of_lines == Decimal("53171.59")
    assert [line.charge for line in case.invoices] == [None] * 4
