"""The pins, the list of packages, and what a machine that lacks something is told."""

import re
import runpy
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def test_every_dependency_is_pinned_within_its_range():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    pins = dict(re.fullmatch(r"([\w-]+)==([\w.]+)(?: ; .*)?", line).groups() for line in lines)
    groups = [PROJECT["project"]["dependencies"], *PROJECT["project"]["optional-dependencies"].values()]
    for requirement in (Requirement(text) for group in groups for text in group):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_every_folder_of_code_is_a_package_that_the_build_finds():
    folders = {path.parent for top in ("auditor", "rules") for path in (ROOT / top).rglob("*.py")}
    assert len(folders) > 2
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


@pytest.mark.parametrize(
    ("platform", "manager", "command"),
    [
        ("linux", "apt-get", "sudo apt-get install -y build-essential libpango-1.0-0 libpangoft2-1.0-0 "),
        ("linux", "dnf", "sudo dnf install -y gcc pango "),
        ("darwin", "brew", "xcode-select --install && brew install pango"),
    ],
)
def test_a_missing_compiler_and_pango_get_their_install_command(platform, manager, command, monkeypatch):
    main = runpy.run_path(str(ROOT / ".ci" / "prerequisites.py"))["main"]
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stopped:
        patch.setattr("shutil.which", lambda tool: tool == manager)
        patch.setattr("ctypes.util.find_library", lambda _: None)
        patch.setattr("os.path.exists", lambda path: path.endswith("Python.h"))
        patch.setattr("os.geteuid", lambda: 1000)
        patch.setattr(sys, "platform", platform)
        main()
    assert "lacks a C compiler and the Pango library" in str(stopped.value)
    assert command in str(stopped.value)
