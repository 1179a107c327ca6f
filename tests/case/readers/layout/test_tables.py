"""Any table, however it was saved."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from support.input_files import billed, by_hour, kwh, read, refusal, remarks, run, table, write, xls, xlsx, zipped

from auditor.case.load import inspect_case
from auditor.case.readers.layout.numbers import parse_number
from auditor.case.readers.spellings.dates import parse_month
from auditor.core.clock import Month

FIRST = "2025-07-14T00:00-05:00"
ROWS = [("point", "hour_beginning", "kwh"), ("NORTH", FIRST, "1200.5"), ("NORTH", "2025-07-14T01:00-05:00", 900)]
PLAIN, READS = table(*ROWS), run(FIRST, ["1200.5", 900])
SHEET = [["Hour Beginning", "kWh"], [datetime(2025, 7, 14), 1200.5], [datetime(2025, 7, 14, 1), 900]]

SAVED = {
    "utf-8 with a mark": PLAIN.encode("utf-8-sig"),
    "utf-16": table(*ROWS, separator="\t").encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-be"),
    "a code page": f"Relevé d’été\n{PLAIN}".encode("cp1252"),
    "carriage returns": PLAIN.replace("\n", "\r"),
    "semicolons and decimal commas": table(*ROWS, separator=";").replace("1200.5", "1.200,5"),
    "bars": table(*ROWS, separator="|"),
    "aligned text": table(*ROWS, separator="   "),
    "a separator hint": "sep=;\n" + table(*ROWS, separator=";"),
    "spaces": table(*ROWS, separator=" , "),
    "quotes": table(*([f'"{cell}"' for cell in row] for row in ROWS)).replace("1200.5", "1,200.5"),
    "titles, blanks and totals": table(
        "Meter report,,", "", *ROWS[:2], ",,", ROWS[2], "Total,,2100.5", "End of report"
    ),
    "the header again": table(*ROWS[:2], ROWS[0], ROWS[2]),
    "trailing separators": PLAIN.replace("\n", ",,\n"),
    "synonyms": table("DELIVERY POINT,Interval Start,Usage (kWh)", *ROWS[1:]).replace("NORTH", "north"),
    "a row of units": table("Point,Start,Load", ",,kWh", *ROWS[1:]),
    "MWh": table("start,MWh", "7/14/2025 12:00 AM,1.2005", "7/14/2025 1:00 AM,.9"),
    "MW": table("start,Load (MW)", "14-Jul-25 00:00,1.2005", "14-Jul-25 01:00,9E-1"),
    "a unit in words": table("start,Kilowatt-hours", *(row[1:] for row in ROWS[1:])),
    "a unit with a space": table("start,K Wh", *(row[1:] for row in ROWS[1:])),
    "a unit in the title": table("Hourly load in MW", "start,Load", "2025-07-14 00:00,1.2005", "2025-07-14 01:00,0.9"),
    "a unit column": table("start,value,uom", "2025-07-14,1200500,Wh", "2025-07-14 01:00,0.9,MWh"),
    "Excel's serial dates": table("start,kwh", "45852,1200.5", "45852.04167,900"),
    "day first": table("start,kwh", "14/07/2025 00:00,1200.5", "14/07/2025 01:00,900"),
    "xlsx": xlsx(Reads=[["July"], [], *SHEET]),
    "xlsx with notes": xlsx(Notes=[["Read by the clerk"]], Reads=SHEET),
    "xlsx with times": xlsx(
        Reads=[["Date", "Hour Ending", "kWh"], [date(2025, 7, 14), time(1), 1200.5], [date(2025, 7, 14), time(2), 900]]
    ),
    "xls": xls(SHEET),
    "zip": zipped({"a/1.csv": table(*ROWS[:2]), "b.xlsx": xlsx(A=SHEET[::2]), "__MACOSX/._1.csv": b"\0\1"}),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, content):
    assert kwh(read(tmp_path, {"meters.dat": content})) == READS


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.56", "1234.56"),
        ("(89.60)", "-89.60"),
        ("($89.60)", "-89.60"),
        ("$(89.60)", "-89.60"),
        ("89.60 CR", "-89.60"),
        ("89.60-", "-89.60"),
        ("−$89.60", "-89.60"),
        ("1\u00a0234.5", "1234.5"),
        ("USD 5", "5"),
    ],
)
def test_numbers(cell, value):
    assert parse_number(cell) == Decimal(value)


@pytest.mark.parametrize("cell", ["12,34.5", "1.2.3", "(5", "5 apples", "NaN", "Infinity", "1_000", "€5", "1e999", "."])
def test_what_is_not_a_number_is_never_read_as_one(cell):
    with pytest.raises(ValueError, match=r"\w"):
        parse_number(cell)


@pytest.mark.parametrize(
    "cell", ["2025-07", "Jul-25", "July 2025", "7/2025", "202507", "07/01/2025", "7/1/25 - 7/31/25", "July 1-31, 2025"]
)
def test_months(cell):
    assert parse_month(cell) == Month(2025, 7)


def test_a_number_that_can_be_read_two_ways_names_its_setting(tmp_path):
    files = {"meters.csv": table("hour_beginning;kwh", f"{FIRST};1.200")}
    assert 'decimal = ","' in refusal(tmp_path, files)
    assert kwh(read(tmp_path, files, settings='decimal = ","')) == run(FIRST, [1200])


def test_a_unit_that_is_not_stated_names_its_setting(tmp_path):
    files = {"meters.csv": table("Contract demand 25 MW", "hour_beginning,Load", f"{FIRST},12")}
    assert 'unit = "kWh"' in refusal(tmp_path, files)
    assert kwh(read(tmp_path, files, settings='unit = "MW"')) == run(FIRST, [12000])


def test_the_user_can_state_columns_unit_zone_and_convention(tmp_path):
    files = {"meters.csv": table("wann,a,b", "2025-07-14 06:00,7,1.2005", "2025-07-14 07:00,7,0.9")}
    assert "columns" in refusal(tmp_path, files)
    settings = 'columns = { time = "wann", kwh = "b" }\nunit = "MW"\nzone = "UTC"\nstamps = "ending"'
    assert kwh(read(tmp_path, files, settings=settings)) == READS


def test_two_columns_that_could_be_the_load_are_refused(tmp_path):
    message = refusal(tmp_path, {"meters.csv": table("start,raw (MW),cleaned (MW)", f"{FIRST},1,2")})
    assert "'raw (MW)' and 'cleaned (MW)'" in message


def test_an_unquoted_thousands_separator_is_not_read_as_two_cells(tmp_path):
    assert "meters.csv, row 2: has 4 cells" in refusal(tmp_path, {"meters.csv": PLAIN.replace("1200.5", "1,200")})


def test_a_misspelt_column_gets_a_suggestion(tmp_path):
    assert "Did you mean 'hour_beginning'" in refusal(tmp_path, {"meters.csv": PLAIN.replace("beginning", "begining")})
    invoices = table("month,charge,quantty,amount", "2025-07,capacity,1,1")
    assert "Did you mean 'quantity'" in refusal(tmp_path, {"invoices.csv": invoices})


def test_a_workbook_keeps_row_numbers_and_sheet_names(tmp_path):
    book = xlsx(NORTH=[[], ["Title"], *SHEET], SOUTH=[*SHEET, [datetime(2025, 7, 14, 2), "lots"]])
    assert "meters.xlsx/SOUTH, row 4: kWh 'lots'" in refusal(tmp_path, {"meters.xlsx": book}, ("NORTH", "SOUTH"))
    case = read(tmp_path, {"meters.xlsx": book}, ("NORTH", "SOUTH"), 'sheets = ["NORTH"]')
    assert str(case.meters["NORTH"].kwh.source(min(READS))) == "meters.xlsx, row 4"


@pytest.mark.parametrize(("cell", "said"), [("#REF!", "#REF!"), ("=1+1", "never calculated")])
def test_a_cell_in_error_is_not_read_as_nothing_scheduled(tmp_path, cell, said):
    header = ["Date", "Product", "Unit", *(f"HE{n}" for n in range(1, 25))]
    book = xlsx(Sheet=[header, [date(2025, 7, 14), "Peaking", "MW", cell, *[1] * 23]])
    assert said in refusal(tmp_path, {"scheduling.xlsx": book})


def test_a_workbook_gives_exact_amounts_and_the_last_hour(tmp_path):
    invoices = xlsx(Bill=[["Month", "Charge", "Amount"], [date(2025, 7, 1), "capacity", 123456789.12]])
    meters = xlsx(Reads=[["Date", "Hour Ending", "kWh"], [date(2025, 7, 14), timedelta(hours=24), 0.1 + 0.2]])
    case = read(tmp_path, {"invoices.xlsx": invoices, "meters.xlsx": meters})
    assert billed(case) == [("2025-07", "capacity", None, None, None, Decimal("123456789.12"))]
    assert kwh(case) == run("2025-07-14T23:00-05:00", ["0.3"])


def test_a_code_page_is_named_as_a_reading(tmp_path):
    case = read(tmp_path, {"meters.csv": PLAIN.replace("NORTH", "CAÑON").encode("cp1252")}, ["CAÑON"])
    assert kwh(case, "CAÑON") == READS
    assert "cp1252" in remarks(case)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: "\n".join([text.splitlines()[0], *sorted(text.splitlines()[1:], key=lambda row: row[::-1])]),
        lambda text: text.replace(",7\n", ",\n").replace(",8\n", ",-.5\n").replace(",9\n", ",1.0000005\n"),
        lambda text: text.replace(",7\n", ",999999999999999\n"),
        lambda text: text.replace(",7\n", ",7,8\n").replace(",8\n", "\n"),
        lambda text: text.replace(",7\n", ",7\n\n").replace("-05:00", ""),
        lambda text: text.replace(",8\n", "\n"),
        lambda text: text.replace(",8\n", ",8,9\n"),
        lambda text: text + "\n\n",
        lambda text: text.rstrip("\n"),
        lambda text: text.replace(",7\n", ",x\n").replace("15T03", "15T33"),
    ],
)
def test_columns_held_by_polars_read_the_same_as_lists(tmp_path, monkeypatch, change):
    stamps = [f"{datetime(2025, 7, 14) + timedelta(hours=n):%Y-%m-%dT%H:%M}-05:00" for n in range(48)]

    def rows(header, keys, suffix=""):
        return change(table(header, *((k, at, f"{n}{suffix * (n > 9)}") for k in keys for n, at in enumerate(stamps))))

    folder = write(
        tmp_path,
        {
            "meters.csv": rows("point,hour_beginning,kwh", ("NORTH", "SOUTH")),
            "scheduling.csv": rows("product,hour_ending,MWh", ("peaking", "losses"), ".125"),
            "prices.csv": rows("market,hour_beginning,lmp", ("SPP",), ".25"),
        },
        ("NORTH", "SOUTH"),
    )

    def outcome(packing):
        monkeypatch.setattr("auditor.case.readers.formats.delimited.worth_packing", lambda size: packing)
        found = inspect_case(folder)
        case = found.case
        every = (
            [*(m.kwh for m in case.meters.values()), *case.scheduling.energy.values(), *case.prices.values()]
            if case
            else []
        )
        return found.inputs, found.problems, [(by_hour(series), list(series.rows)) for series in every]

    assert outcome(True) == outcome(False)


def test_a_unit_in_thousands_is_not_taken_at_its_word(tmp_path):
    assert "does not say the unit" in refusal(tmp_path, {"meters.csv": table("start,kWh x 1000", f"{FIRST},12")})
    for head in ("start,kWh (000s)", "In thousands of kWh\nstart,Load"):
        assert kwh(read(tmp_path, {"meters.csv": table(head, f"{FIRST},12")})) == run(FIRST, [12_000])


@pytest.mark.parametrize("mark", [",", "."])
def test_a_long_column_shows_that_its_mark_groups_thousands(tmp_path, mark):
    values = [975, *range(1001, 1041)]
    rows = ((f"7/{14 + n // 24}/2025 {n % 24}:00", f"{value:,}".replace(",", mark)) for n, value in enumerate(values))
    assert kwh(read(tmp_path, {"meters.csv": table("start;kwh", *rows, separator=";")})) == run(FIRST, values)
