"""Which records the other party is asked for."""

import pytest
from support.customers import span, transformed
from support.disputes import attempt, capacity, dispute, disputed_case


def test_a_record_that_several_months_lack_is_asked_for_once(tmp_path):
    lines = [f"INV-{month},{month},transformation,8000,0.86,6880.00," for month in ("2025-07", "2025-08")]
    terms = {"service_start": None, "points": [transformed()]}
    case = disputed_case(tmp_path, *lines, terms=terms, meters=[span("2025-07", "2025-08", kwh=8000)])
    asked = [each["record"] for each in dispute(case)["records_requested"]]
    assert len(set(asked)) == len(asked)
    assert any("NORTH" in record and "2024-08 to 2025-06" in record for record in asked)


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
