"""Finds Pango, the native library without which WeasyPrint cannot make a PDF."""

import io
import os
import shutil
import sys
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from functools import cache
from importlib import import_module
from types import ModuleType

from auditor.system.environment import variable_set

# Homebrew on Apple Silicon, Homebrew on Intel, MacPorts, and the system's own.
_MAC_LIBRARIES = ("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib", "/usr/lib")
_MAC_SEARCH_PATH = "DYLD_FALLBACK_LIBRARY_PATH"
_BY_PLATFORM = {
    "darwin": "brew install pango",
    "win32": "install MSYS2 from msys2.org, and in its shell run: pacman -S mingw-w64-ucrt-x86_64-pango",
}
_BY_PACKAGE_MANAGER = {
    "apt-get": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "sudo dnf install pango dejavu-sans-fonts",
    "apk": "sudo apk add pango font-dejavu",
    "pacman": "sudo pacman -S pango ttf-dejavu",
    "zypper": "sudo zypper install libpango-1_0-0 dejavu-fonts",
}


@cache
def load_weasyprint() -> ModuleType | None:
    """WeasyPrint, or None where it cannot be loaded. It is imported late, since that takes most of a second."""
    try:
        # Without Pango it prints advice, which would spoil --json.
        with redirect_stdout(io.StringIO()), _libraries_findable():
            return import_module("weasyprint")
    except (OSError, ImportError):
        return None


def how_to_install_pango() -> str:
    """What to run on this machine."""
    if sys.platform in _BY_PLATFORM:
        return _BY_PLATFORM[sys.platform]
    commands = (command for tool, command in _BY_PACKAGE_MANAGER.items() if shutil.which(tool))
    return next(commands, _BY_PACKAGE_MANAGER["apt-get"])


def _libraries_findable() -> AbstractContextManager[None]:
    """The macOS loader does not look in /opt/homebrew/lib.

    When it fails, cffi asks `ctypes.util.find_library`, which reads the search path afresh on each call. So the path
    can still be set once Python is running.
    """
    if sys.platform != "darwin":
        return nullcontext()
    prefix = os.environ.get("HOMEBREW_PREFIX")
    folders = (os.environ.get(_MAC_SEARCH_PATH), prefix and f"{prefix}/lib", *_MAC_LIBRARIES)
    return variable_set(_MAC_SEARCH_PATH, ":".join(filter(None, folders)))
