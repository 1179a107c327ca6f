"""The other party is asked for records, and is told nothing of how our own files are kept."""

import ast
import re
from pathlib import Path

import pytest
from support.customers import span, transformed
from support.disputes import attempt, capacity, dispute, disputed_case
from support.documents import Pdf, rows, workbook

from auditor.core.needs import worded
from auditor.dispute.requests import asked_for

ROOT = Path(__file__).parents[2]
OURS = re.compile(r"\.toml|\[|--|swpa-audit|[a-z]_[a-z]")


def requests_in_the_rules():
    """The wording of each request that stands in the source, with X for whatever is filled in."""
    for path in [*ROOT.glob("rules/**/*.py"), *ROOT.glob("auditor/measures/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            match node:
                case ast.Call(ast.Name("Need"), [_, text]) | ast.Assign([ast.Name("obtain")], text):
                    parts = text.values if isinstance(text, ast.JoinedStr) else [text]
                    yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in parts)


def test_no_request_of_any_rule_names_a_file_a_key_or_a_flag():
    written = list(requests_in_the_rules())
    assert sum(bool(OURS.search(text)) for text in written) > 20
    assert [asked for text in written if OURS.search(asked := asked_for(worded("It is not known.", text)))] == []


@pytest.mark.parametrize(
    ("obtain", "asked"),
    [
        ("The figures (MW, and cost), for events.toml.", "The figures (MW, and cost)."),
        ("The rule; then set part_month under [readings].", "The rule."),
        ("Hourly kWh reads at north_sub for 2025-07.", "Hourly kWh reads at north_sub for 2025-07."),
        ("The provision behind 'Misc; [adj]'; map it in inputs.toml.", "The provision behind 'Misc; [adj]'."),
        ("radial, for contract.toml.", "The terms of service that settle this. It is not known."),
    ],
)
def test_only_the_clause_on_our_files_goes(obtain, asked):
    assert asked_for(worded("It is not known.", obtain)) == asked


def test_the_reports_ask_for_the_record_and_give_no_advice(tmp_path):
    case = disputed_case(
        tmp_path,
        capacity("2025-07", "54000.00"),
        "INV-2025-07,2025-07,transformation,8000,0.86,6880.00,",
        "INV-2025-07,2025-07,Mystery,,,5.00,",
        terms={"service_start": None, "points": [transformed()]},
        meters=[span("2025-07", kwh=8000)],
    )
    asked = [each["record"] for each in dispute(case)["records_requested"]]
    assert any(record.endswith("at NORTH for 2024-08 to 2025-06.") for record in asked)
    assert attempt(case, "--html", "--xlsx").status == 0
    pdf, html, book = ((tmp_path / "out" / f"dispute.{kind}").read_bytes() for kind in ("pdf", "html", "xlsx"))
    for text in (Pdf(pdf).text, html.decode(), str([rows(workbook(book), s) for s in ("Summary", "Findings")])):
        assert "2024-08 to 2025-06" in text
        assert not re.search("prior_peaks_kw|inputs.toml|Ask Southwestern", text)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--interest-rate", "0.075"], "For 7.5%, write 7.5."),
        (["--as-of", "2024-06-01"], "before the service of 2025-07"),
    ],
)
def test_a_likely_slip_draws_a_warning(tmp_path, flags, said):
    case = disputed_case(tmp_path, capacity("2025-07", "54000.00"))
    assert attempt(case, "--no-pdf", "--interest-rate", "0.5").err == ""
    done = attempt(case, "--no-pdf", *flags)
    assert done.status == 0 and said in done.err
