"""What becomes of an earlier run's files."""

import pytest
from support.commands import run
from support.disputes import AS_OF, capacity, disputed_case

COMMANDS = {
    "audit": ["check"],
    "dispute": ["dispute", "--as-of", AS_OF],
    "compare": ["compare", "--old", "P-09", "--new", "P-23"],
}


@pytest.mark.parametrize("stem", COMMANDS)
def test_no_report_is_left_to_contradict_a_new_result(tmp_path, stem):
    case, out = disputed_case(tmp_path, capacity("2025-07", "54000.00"), capacity("2025-08")), tmp_path / "out"
    out.mkdir()
    earlier = [f"{stem}.html", f"{stem}.pdf", f"{stem}.xlsx", "other.pdf"]
    for name in earlier:
        (out / name).write_text("earlier")

    def again(*flags):
        done = run(*COMMANDS[stem], case, "--out", out, "--no-pdf", "--json", *flags)
        assert done.json["format"] == 1
        return [name for name in earlier if (out / name).exists()], done.err

    # First there is no earlier result, and then it is the same.
    assert again() == again() == (earlier, "")
    left, said = again("--month", "2025-08")
    assert left == [f"{stem}.xlsx", "other.pdf"]
    assert f"Removed {out / stem}.pdf and {out / stem}.html" in said and f"{stem}.xlsx shows an earlier result" in said
