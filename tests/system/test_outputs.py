"""Outputs are written whole or not at all."""

import errno
import os
import signal
import subprocess
import sys

import pytest
from support.portfolios import arguments, contents, customer

from auditor.cli.main import main
from auditor.core.errors import SetupError
from auditor.system import outputs
from auditor.system.outputs import write_outputs

OLD = {"audit.json": b"old json", "audit.pdf": b"old pdf"}
NEW = {"audit.json": b"new json", "audit.pdf": b"new pdf"}


@pytest.fixture(params=["unnamed", "named", "cannot be linked"])
def folder(request, tmp_path, monkeypatch):
    """Earlier results, on each kind of system."""
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    if request.param == "cannot be linked":
        monkeypatch.setattr(outputs, "_OPEN_FILES", str(tmp_path / "absent"))
    write_outputs(tmp_path, OLD)
    return tmp_path


def test_new_files_replace_old_ones_and_outdated_ones_go(folder):
    write_outputs(folder, {"audit.json": b"new", "evidence/hours.csv": b"1"}, outdated=["audit.pdf", "absent"])
    assert contents(folder) == {"audit.json": b"new", "evidence/hours.csv": b"1"}
    (folder / "plain").touch()
    assert (folder / "audit.json").stat().st_mode == (folder / "plain").stat().st_mode


def test_a_disk_that_fills_on_the_last_file_leaves_the_earlier_set(folder, monkeypatch):
    def fsync(descriptor):
        if os.fstat(descriptor).st_size == len(NEW["audit.pdf"]):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(SetupError, match="No space left"):
        write_outputs(folder, NEW, outdated=["audit.json"])
    assert contents(folder) == OLD


def test_a_folder_in_the_way_of_one_file_leaves_the_others(folder):
    (folder / "audit.html").mkdir()
    with pytest.raises(SetupError, match="is a folder"):
        write_outputs(folder, {**NEW, "audit.html": b"new"})
    assert contents(folder) == OLD


def held_open(monkeypatch, name, refusal, times=None):
    """As on Windows, the file cannot be replaced."""
    replace = os.replace
    refusals = []

    def refusing(source, target):
        if os.path.basename(target) == name and len(refusals) != times:
            refusals.append(target)
            raise refusal
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(outputs, "_PAUSES", (0, 0))


@pytest.mark.parametrize("name", ["audit.json", "audit.html", "audit.pdf"])
def test_if_one_file_is_open_in_another_program_none_is_replaced(folder, monkeypatch, name):
    written_at = (folder / "audit.json").stat().st_mtime_ns
    held_open(monkeypatch, name, PermissionError(errno.EACCES, "Access is denied"))
    with pytest.raises(SetupError, match=f"{name} cannot be replaced: it is open in another program.*unchanged"):
        write_outputs(folder, {"audit.json": b"new", "audit.html": b"new", "audit.pdf": b"new"}, ["audit.json"])
    assert contents(folder) == OLD
    assert (folder / "audit.json").stat().st_mtime_ns == written_at


def test_a_file_that_is_held_for_a_moment_is_replaced(folder, monkeypatch):
    held_open(monkeypatch, "audit.pdf", PermissionError(errno.EACCES, "Access is denied"), times=1)
    write_outputs(folder, NEW)
    assert contents(folder) == NEW


def test_an_interrupt_that_cannot_be_held_back_leaves_the_earlier_set(folder, monkeypatch):
    held_open(monkeypatch, "audit.pdf", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_outputs(folder, NEW)
    assert contents(folder) == OLD


@pytest.mark.skipif(os.geteuid() == 0, reason="no folder is closed to root")
def test_a_read_only_folder_keeps_its_results(folder):
    folder.chmod(0o555)
    with pytest.raises(SetupError, match="Permission denied"):
        write_outputs(folder, NEW)
    folder.chmod(0o755)
    assert contents(folder) == OLD


@pytest.mark.parametrize(
    ("during", "stop", "left"),
    [
        ("replace", signal.SIGINT, NEW),
        ("replace", signal.SIGTERM, NEW),
        pytest.param("fsync", signal.SIGKILL, OLD, marks=pytest.mark.skipif(sys.platform != "linux", reason="Linux")),
    ],
)
def test_a_signal_in_the_middle_leaves_one_whole_set_and_nothing_else(tmp_path, during, stop, left):
    write_outputs(tmp_path, OLD)
    script = f"""
import os, pathlib
from auditor.system.outputs import write_outputs
real = os.{during}
os.{during} = lambda *given: (real(*given), os.kill(os.getpid(), {stop.value}))
write_outputs(pathlib.Path({str(tmp_path)!r}), {NEW})
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == -stop
    assert contents(tmp_path) == left


def test_when_the_system_refuses_more_bytes_the_commands_say_so_and_keep_their_results(tmp_path):
    case, out = customer(tmp_path / "cases" / "a"), tmp_path / "out"
    commands = [["check", str(case), "--no-pdf", "--out", str(out)], arguments(case.parent, out)]
    assert [main(command) for command in commands] == [0, 0]
    before = contents(out)
    customer(case, capacity="1.00")
    script = f"""
import resource
from auditor.cli.main import main
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
print([main(command) for command in {commands}])
"""
    done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
    assert done.stdout == "[2, 2]\n", done.stderr
    assert done.stderr.count("Earlier results are unchanged.") == 2
    assert contents(out) == before
