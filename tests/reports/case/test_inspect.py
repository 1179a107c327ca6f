"""What `inspect` shows of each file. All figures are invented."""

import json

import pytest
from support.input_files import table, write

from auditor.cli.main import main

FILES = {
    "payables.csv": table(
        "Service Month,Description,Quantity,Rate,Amount,Status,Fund,Hold Flag",
        "2025-07,Capacity Charge,10000,5.30,53000.00,Void,10,",
        "2025-07,Capacity Charge,10000,5.30,53000.00,Paid,10,",
        "2025-07,[bold]Peaking Energy,,,15360.00,Paid,10,H",
    ),
    "scheduling.csv": table("hour_beginning,product,kwh", "2025-07-14T14:00,peaking,9000"),
}


@pytest.fixture
def shown(tmp_path, capsys):
    def run(*flags):
        assert main(["inspect", str(write(tmp_path, FILES)), *flags]) == 0
        return capsys.readouterr().out

    return run


def test_the_json_accounts_for_every_row_and_column(shown):
    document = json.loads(shown("--json"))
    files = {file["name"]: file for file in document["files"]}
    bill = files["payables.csv"]
    assert [(each["name"], each["table"]) for each in document["sorted"]] == [("payables.csv", "invoices")]
    assert [(use["fate"], use["rows"], use["first"]) for use in bill["row_uses"]] == [
        ("used", 2, []),
        ("set aside", 1, [1]),
        ("set aside", 1, [2]),
    ]
    assert [use["fate"] for use in bill["columns"]] == ["used"] * 6 + ["set aside", "reported"]
    assert [(line["where"], line["amount"], line["in_doubt"]) for line in bill["lines"]] == [
        ("row 3", "53000.00", []),
        ("row 4", "15360.00", ["standing"]),
    ]
    assert bill["questions"][0]["choices"][0]["entry"] == '[[files]]\nmatch = "payables.csv"\nignore = ["Hold Flag"]\n'
    assert files["scheduling.csv"]["covers"] == [
        {"first": "2025-07-14", "last": "2025-07-14", "declared": False, "products": None}
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Taken for invoices",
        "1 set aside: Status 'Void' did not take effect (row 2)",
        "reported: Hold Flag (it could be a flag)",
        "2025-07 Capacity Charge (capacity) 10,000 $5.30 $53,000.00",
        "[bold]Peaking Energy",
        "Covers 2025-07-14 to 2025-07-14",
        "covers = [2025-07-01, 2025-07-31]",
    ],
)
def test_the_terminal(shown, text):
    assert text in " ".join(shown().split())
