"""docs/input-files.md and docs/bills.md tell the truth."""

import re
from pathlib import Path

from support.input_files import pdf, read

from auditor.case import limits
from auditor.case.readers.settings import FileSettings

DOCS = Path(__file__).parents[3] / "docs"
PAGE = (DOCS / "input-files.md").read_text(encoding="utf-8")


def test_its_examples_are_read_as_one_case(tmp_path):
    files = dict(re.findall(r"```\w+ (\S+)\n(.*?)```", PAGE + (DOCS / "bills.md").read_text("utf-8"), re.DOTALL))
    case = read(tmp_path, {name: pdf(text) if name.endswith(".pdf") else text for name, text in files.items()})
    assert {file.name for file in case.inputs if file.rows} == files.keys() - {"inputs.toml"}
    assert all(line.charge for line in case.invoices)
    assert [total.printed - total.sum_of_lines for total in case.printed_totals] == [0, 0, 0]


def test_it_lists_every_setting():
    assert [key for key in FileSettings.model_fields if f"`{key}`" not in PAGE] == []


def test_it_states_every_limit():
    stated = PAGE.partition("## Limits")[2]
    for name, value in vars(limits).items():
        if name.isupper() and name not in ("MB", "REPEATS_LISTED"):
            assert (f" {value // limits.MB:,} MB" if name.endswith("BYTES") else f" {value:,} ") in stated, name
