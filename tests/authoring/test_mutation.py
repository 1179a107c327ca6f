import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "scripts" / "mutate_rates.py"


def test_no_figure_of_a_shipped_schedule_can_change_unnoticed():
    result = subprocess.run([sys.executable, SCRIPT], capture_output=True, text=True, check=False)
    assert result.returncode == 0 and result.stdout.endswith("; 0 missed.\n"), result.stdout + result.stderr
