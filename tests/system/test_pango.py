"""Finding Pango, and saying how to install it."""

import os
from ctypes.macholib.dyld import dyld_find
from types import SimpleNamespace

import pytest

from auditor.system import pango

# Past the cache, which holds this machine's own answer.
load = pango.load_weasyprint.__wrapped__


@pytest.mark.parametrize("fault", [OSError("cannot load library 'libpango-1.0-0'"), ImportError("weasyprint")])
def test_a_library_that_cannot_be_loaded_is_none_and_prints_nothing(monkeypatch, capsys, fault):
    def failing(_):
        print("WeasyPrint could not import some external libraries.")
        raise fault

    monkeypatch.setattr(pango, "import_module", failing)
    assert load() is None
    assert capsys.readouterr().out == ""


def test_on_a_mac_the_search_for_a_library_takes_in_homebrew(monkeypatch, tmp_path):
    library = tmp_path / "lib" / "libpango-1.0.dylib"
    library.parent.mkdir()
    library.touch()
    monkeypatch.setenv("HOMEBREW_PREFIX", str(tmp_path))
    monkeypatch.delenv("DYLD_FALLBACK_LIBRARY_PATH", raising=False)
    monkeypatch.setattr(pango, "sys", SimpleNamespace(platform="darwin"))
    # dyld_find is what ctypes.util.find_library calls on a Mac.
    monkeypatch.setattr(
        pango, "import_module", lambda _: (dyld_find(library.name), os.environ["DYLD_FALLBACK_LIBRARY_PATH"])
    )
    path, searched = load()
    assert path == str(library)
    assert "/opt/homebrew/lib" in searched.split(":")
    assert "DYLD_FALLBACK_LIBRARY_PATH" not in os.environ


@pytest.mark.parametrize(
    ("platform", "tool", "command"),
    [
        ("linux", "apt-get", "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0"),
        ("linux", "dnf", "sudo dnf install pango"),
        ("darwin", None, "brew install pango"),
        ("win32", None, "install MSYS2"),
    ],
)
def test_each_platform_has_its_install_command(monkeypatch, platform, tool, command):
    monkeypatch.setattr(pango, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(pango, "shutil", SimpleNamespace(which=lambda name: name == tool))
    assert pango.how_to_install_pango().startswith(command)
