"""Long work shows progress and can be stopped, and a failure shows its cure and leaves the page running."""

from support.local_page import SMALL_CASE, serving

# The worker imports this in place of the workbook writer, and so does whatever the file 'act' beside it says.
_ACTOR = """
import os, pathlib, time
act = pathlib.Path(__file__).with_name("act")
while act.read_text() == "wait":
    time.sleep(0.05)
if act.read_text() == "die":
    os._exit(1)
raise RuntimeError("an invented fault")
"""


def test_progress_stop_and_failures(tmp_path):
    (tmp_path / "xlsxwriter.py").write_text(_ACTOR)
    act = tmp_path / "act"
    act.write_text("wait")
    with serving(
        tmp_path / "cases", "--no-pdf", before=f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    ) as visitor:
        case, _ = visitor.case("slow", SMALL_CASE)
        while "Writing the report" not in (progress := visitor.get(f"{case}report", Accept="text/html")).text:
            assert progress.status == 202, progress.text
        assert progress.tree.xpath("//progress")
        assert visitor.get(f"{case}terms").status == 200

        stopped = visitor.submit(progress, "Stop")
        assert "stopped before it was done" in stopped.text
        act.write_text("die")
        died = visitor.submit(stopped, "Try again")
        assert "ended abruptly" in died.text and "remove it" in died.text
        act.write_text("fault")
        fault = visitor.submit(died, "Try again")
        assert "a fault of its own" in fault.text and "Traceback" not in fault.text
        assert "Overcharged $100.00" in visitor.get(case).text
