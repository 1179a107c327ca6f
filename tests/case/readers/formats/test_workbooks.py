"""What a workbook holds that its values do not show: errors, formulas with no result, and hidden rows."""

import io
import subprocess
import sys

import openpyxl
import pytest
import xlsxwriter
import xlwt
from support.input_files import answered, kwh, read, refusal, remarks, write, xls, xlsx

SCHEDULE = [["hour_beginning", "product", "kwh"], ["2025-07-14 14:00", "peaking", 5]]
BILL = [["month", "charge", "amount"], ["2025-07", "capacity", 530], ["2025-07", "losses", 7]]


def written(rows, hidden=None):
    """As a script writes it: each formula is stored with the result 0."""
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        book.add_worksheet("Notes").write(0, 0, "An invented sheet")
        sheet = book.add_worksheet("R&D")
        for n, row in enumerate(rows):
            sheet.write_row(n, 0, row)
            sheet.set_row(n, options={"hidden": n == hidden})
    return buffer.getvalue()


def old(rows, change):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    change(sheet)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("error", ["#REF!", "#N/A"])
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_an_error_in_a_schedule_is_not_zero(tmp_path, kind, error):
    rows = [*SCHEDULE, ["2025-07-14 15:00", "peaking"]]
    code = {"#REF!": 0x17, "#N/A": 0x2A}[error]
    data = (
        xlsx(A=[*SCHEDULE, [*rows[-1], error]])
        if kind == "xlsx"
        else old(rows, lambda s: s.row(2).set_cell_error(2, code))
    )
    assert f"row 3: 'kwh' holds the error {error}" in refusal(tmp_path, {f"scheduling.{kind}": data})


def test_a_read_that_is_not_available_is_unknown(tmp_path):
    data = xlsx(A=[["hour_beginning", "kwh"], ["2025-07-14 14:00", 5], ["2025-07-14 15:00", "#N/A"]])
    assert list(kwh(read(tmp_path, {"meters.xlsx": data})).values()) == [5]


@pytest.mark.parametrize(
    "make",
    [written, lambda rows: xlsx(A=rows), lambda rows: xls([rows[0], [*rows[1][:2], xlwt.Formula("2*3")]])],
)
def test_a_formula_that_was_never_calculated_is_not_zero(tmp_path, make):
    data = make([SCHEDULE[0], [*SCHEDULE[1][:2], "=2*3"]])
    assert "never calculated" in refusal(tmp_path, {"scheduling.xlsx": data})


def test_a_total_that_was_never_calculated_does_not_stop_the_rest(tmp_path):
    case = read(tmp_path, {"invoices.xlsx": written([*BILL, ["", "Total", "=SUM(C2:C3)"]])})
    assert ([line.amount for line in case.invoices], list(case.printed_totals)) == ([530, 7], [])


@pytest.mark.parametrize(("choice", "amounts"), [("count", [530, 7]), ("omit", [530])])
@pytest.mark.parametrize(
    "data", [written(BILL, 2), old(BILL, lambda sheet: setattr(sheet.row(2), "hidden", True))], ids=["xlsx", "xls"]
)
def test_a_hidden_row_is_in_doubt_until_the_user_says(tmp_path, data, choice, amounts):
    files = {"invoices.xlsx": data}
    case = read(tmp_path, files)
    assert [bool(line.doubts) for line in case.invoices] == [False, True]
    assert "hidden" in remarks(case)
    assert [(line.amount, line.doubts) for line in answered(tmp_path, files, choice).invoices] == [
        (x, ()) for x in amounts
    ]


def test_a_script_with_no_main_guard_can_read_a_workbook_where_processes_are_spawned(tmp_path):
    folder = write(tmp_path, {"invoices.xls": xls(BILL)})
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\nsys.modules['resource'] = None\n"
        "for module, name in ((os, 'fork'), (signal, 'pthread_sigmask'), (signal, 'alarm')):\n"
        "    vars(module).pop(name, None)\n"
    )
    (script := tmp_path / "script.py").write_text(
        "import multiprocessing, pathlib, runpy\nmultiprocessing.set_start_method('spawn')\n"
        "runpy.run_path('sitecustomize.py')\nfrom auditor.case.load import load_case\n"
        f"print(len(load_case(pathlib.Path({str(folder)!r})).invoices))\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_a_row_that_is_struck_through_is_in_doubt(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Month", "Charge", "Amount"), ("2025-07", "capacity", 60000), ("2025-07", "capacity", 63600)]:
        book.active.append(row)
    book.active["C2"].font = openpyxl.styles.Font(strike=True)
    book.active["C3"].font = openpyxl.styles.Font(bold=True)
    book.save(content := io.BytesIO())
    case = read(tmp_path, {"invoices.xlsx": content.getvalue()})
    assert [bool(line.doubts) for line in case.invoices] == [True, False]
