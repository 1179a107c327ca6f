"""--scheduler, against a real `dask scheduler` and `dask worker` on loopback."""

import importlib.util
import json
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest
from support.portfolios import arguments, audited, by_case, contents, customer, mishap, until

from auditor.cli.main import main
from auditor.portfolio import cluster
from auditor.portfolio.job import Job, Options

needs_dask = pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="the extra 'dask' is not installed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(folder, *words):
    with (folder / "dask.log").open("ab") as log:
        command = [sys.executable, "-m", "dask", *map(str, words), *LOOPBACK]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def worker(folder, address, *flags):
    return dask(folder, "worker", address, "--no-nanny", "--nthreads", 2, "--local-directory", folder, *flags)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    announced = folder / "scheduler.json"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
        with dask(folder, "scheduler", "--port", 0, "--scheduler-file", announced):
            until(lambda: announced.exists() and announced.read_text().endswith("}"))
            yield json.loads(announced.read_text())["address"]


@pytest.fixture
def folder(tmp_path):
    customer(tmp_path / "cases" / "a", capacity="53100.00")
    customer(tmp_path / "cases" / "unlucky")
    customer(tmp_path / "cases" / "z", scheduled=None)
    return tmp_path / "cases"


@needs_dask
def test_a_cluster_with_no_worker_is_not_waited_on_for_ever(address, folder, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0)
    assert main(arguments(folder, tmp_path / "out", "--scheduler", address)) == 2
    assert "has had no worker" in capsys.readouterr().err


@needs_dask
def test_a_cluster_gives_the_files_that_the_pool_gives(address, folder, tmp_path, monkeypatch, capsys):
    (customer(folder / "broken") / "contract.toml").write_text("customer = ")
    audited(folder, tmp_path / "local")
    monkeypatch.chdir(folder)
    with worker(tmp_path, address):
        for _ in range(2):
            assert main(arguments(".", tmp_path / "remote", "--scheduler", address)) == 2
    assert contents(tmp_path / "remote") == contents(tmp_path / "local")
    assert "Audited 0 cases; 3 had not changed." in capsys.readouterr().err


@needs_dask
def test_a_case_that_kills_its_workers_takes_no_other_with_it(address, folder, tmp_path, capsys):
    script = mishap(tmp_path / "mishap.py", "os.kill(os.getpid(), signal.SIGKILL)")
    with ExitStack() as workers:
        for _ in range(3):
            workers.enter_context(worker(tmp_path, address, "--preload", script))
        status, document = audited(folder, tmp_path / "out", "--scheduler", address, "--jobs", 3)
    cases = by_case(document)
    assert status == 2
    assert [cases[name]["status"] for name in ("a", "unlucky", "z")] == ["misbilled", "failed", "undetermined"]
    assert "unlucky was not audited:\n  Its worker died" in capsys.readouterr().err


@needs_dask
def test_an_address_where_nothing_listens_is_a_clear_error(folder, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        silent = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(arguments(folder, tmp_path / "out", "--scheduler", silent)) == 2
    assert f"No Dask scheduler answers at {silent}" in capsys.readouterr().err


@needs_dask
@pytest.mark.parametrize("malformed", ["foo://127.0.0.1:1", "127.0.0.1", "127.0.0.1:port"])
def test_a_malformed_address_is_refused_before_any_connection(folder, tmp_path, monkeypatch, capsys, malformed):
    monkeypatch.setattr("distributed.Client", None)
    assert main(arguments(folder, tmp_path / "out", "--scheduler", malformed)) == 2
    assert "Give the address that 'dask scheduler' prints" in capsys.readouterr().err


def test_without_dask_the_error_says_how_to_install_it(folder, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(arguments(folder, tmp_path / "out", "--scheduler", "never-used")) == 2
    assert "dask[distributed]" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "said"), [("cases", "different program"), ("elsewhere", "has no folder")])
def test_a_worker_refuses_another_program_or_a_portfolio_that_it_cannot_see(folder, name, said):
    outcome = cluster.run_remote_job(Job("a", Options(folder.with_name(name), None, None, False, "another digest", "")))
    assert said in outcome.problems[0].message
