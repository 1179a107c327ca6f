"""The public API, as docs/python-api.md gives it."""

import decimal
import inspect
import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from support.cases import case_folder

import auditor

MANUAL = (Path(__file__).parents[2] / "docs" / "python-api.md").read_text(encoding="utf-8")
# 12,345 kW × $5.30 is $65,428.50.
CASE = """
invoices = "month,charge,quantity,rate,amount\\n2025-07,capacity,12345,5.40,66663.00"
[contract]
load_in_balancing_area = false
peaking = { contract_demand_kw = 12345 }
"""


@pytest.fixture
def case(tmp_path):
    return case_folder(tmp_path / "my-case", CASE)


def capacity(audit):
    return next(row for row in audit.months[0].charges if row.charge == "capacity")


def test_the_public_names_are_these_and_no_others():
    assert sorted(auditor.__all__) == [
        *("Audit", "ChargeResult", "Citation", "Finding", "InputError", "MonthResult", "Problem", "SetupError"),
        *("bill", "check", "write_reports"),
    ]
    assert all(getattr(auditor, name).__name__ == name for name in auditor.__all__)
    assert not hasattr(auditor, "load_case")


@pytest.mark.parametrize("name", ["check", "bill", "write_reports"])
def test_the_manual_gives_each_signature(name):
    signature = inspect.signature(getattr(auditor, name))
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    assert f"`{name}{inspect.Signature(bare)}`" in MANUAL


@pytest.mark.parametrize("name", ["Audit", "MonthResult", "ChargeResult", "Finding", "Citation", "Problem"])
def test_every_attribute_in_the_manual_exists(name):
    kind, (row,) = getattr(auditor, name), re.findall(rf"^\| `{name}` \|(.*)$", MANUAL, re.MULTILINE)
    promised = set(re.findall(r"`(\w+)", row))
    assert promised
    assert promised <= {*dir(kind), *kind.__dataclass_fields__}


def test_the_manuals_example_runs(case, monkeypatch, capsys):
    monkeypatch.chdir(case.parent)
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], {})
    assert "2025-07 wrong-rate 1234.50 P-23 §2.1.1" in capsys.readouterr().out
    assert Path("audit-out/audit.pdf").read_bytes().startswith(b"%PDF-")
    assert json.loads(Path("audit-out/audit.json").read_bytes()) == auditor.check(case).to_dict()


def test_bill_needs_no_invoice(case):
    row = capacity(auditor.bill(case, ["2025-09"]))
    assert (row.billed, row.expected) == (None, Decimal("65428.50"))


def test_the_callers_decimal_context_changes_no_amount(case):
    usual = auditor.check(case).to_dict()
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN):
        assert auditor.check(case).to_dict() == usual


@pytest.mark.parametrize(("months", "says"), [(["July"], "YYYY-MM"), ([], "no month is given")])
def test_bad_months_are_an_input_error(case, months, says):
    with pytest.raises(auditor.InputError, match=says):
        auditor.bill(case, months)


def test_a_folder_that_cannot_be_written_is_a_setup_error(case):
    with pytest.raises(auditor.SetupError, match="cannot be written"):
        auditor.write_reports(auditor.check(case), case / "contract.toml" / "out", pdf=False)
