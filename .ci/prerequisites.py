"""Says what this machine lacks that pip cannot supply, and the command that installs it.

It runs before anything is installed, so it needs only the standard library. With --packages it prints the names alone.
"""

import ctypes.util
import importlib.util
import os
import shutil
import sys
import sysconfig

OLDEST = (3, 11)
COMPILER = "a C compiler"
HEADERS = "Python's C headers"
VENV = "Python's venv module"
PANGO = "the Pango library"
PYTHON = "python" + sysconfig.get_python_version()

# By package manager: how it installs, and its packages for each thing.
MANAGERS = {
    "apt-get": (
        "apt-get install -y",
        {
            COMPILER: "build-essential",
            HEADERS: PYTHON + "-dev",
            VENV: PYTHON + "-venv",
            PANGO: "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
        },
    ),
    "dnf": ("dnf install -y", {COMPILER: "gcc", HEADERS: PYTHON + "-devel", PANGO: "pango dejavu-sans-fonts"}),
    "apk": ("apk add", {COMPILER: "build-base", HEADERS: "python3-dev", PANGO: "pango font-dejavu"}),
    "pacman": ("pacman -S", {COMPILER: "gcc", PANGO: "pango ttf-dejavu"}),
    "zypper": ("zypper install", {COMPILER: "gcc", HEADERS: "python3-devel", PANGO: "libpango-1_0-0 dejavu-fonts"}),
}
MACOS = {COMPILER: "xcode-select --install", PANGO: "brew install pango"}


def has_pango():
    homebrew = ("/opt/homebrew/lib", "/usr/local/lib")
    brewed = any(os.path.exists(folder + "/libpangoft2-1.0.dylib") for folder in homebrew)
    return brewed or ctypes.util.find_library("pangoft2-1.0") is not None


def lacking():
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    present = {
        COMPILER: shutil.which(compiler),
        HEADERS: os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")),
        VENV: importlib.util.find_spec("ensurepip"),
        PANGO: has_pango(),
    }
    return [thing for thing, found in present.items() if not found]


def packages(things):
    """The package manager's install command, and its packages for these things."""
    install, names = next((entry for tool, entry in MANAGERS.items() if shutil.which(tool)), MANAGERS["apt-get"])
    return install, " ".join(names[thing] for thing in things if thing in names)


def cure(things):
    if sys.platform == "darwin":
        return " && ".join(MACOS[thing] for thing in things if thing in MACOS)
    return ("" if os.geteuid() == 0 else "sudo ") + " ".join(packages(things))


def main():
    if sys.version_info < OLDEST:
        sys.exit("This needs Python 3.11 or later. Name one, as in: make demo PYTHON=python3.11")
    things = lacking()
    if "--packages" in sys.argv:
        print(packages(things)[1])
    elif things:
        sys.exit("This machine lacks " + " and ".join(things) + ". Run this, then try again:\n  " + cure(things))


if __name__ == "__main__":
    main()
