"""`swpa-audit init`."""

import argparse
import shlex
from pathlib import Path

from auditor.cli.common import Commands, add_command, print_json
from auditor.core.text import listed, printable

ORDER = 80


def register(commands: Commands) -> None:
    parser = add_command(commands, "init", "start a commented empty case", run)
    parser.epilog = "No file is ever replaced. Exit status: 0; 2 if DIR already holds a case or cannot be written."
    parser.add_argument("folder", metavar="DIR", type=Path, help="the new case's folder")
    parser.add_argument("--demo", action="store_true", help="copy the demo's invented case, to try the commands on")


def run(arguments: argparse.Namespace) -> int:
    from auditor.reports.case.starter import demo_files, empty_files, start_case

    files = demo_files() if arguments.demo else empty_files()
    names = [path.name for path in start_case(arguments.folder, files, beside_others=not arguments.demo)]
    kept = [name for name in files if name not in names]
    if arguments.json:
        print_json({"format": 1, "folder": str(arguments.folder), "written": names, "kept": kept})
        return 0
    folder = printable(str(arguments.folder))
    print(f"Wrote {listed(names)} in {folder}.")
    if kept:
        print(f"Your own files stand in place of {listed(kept)}.")
    first = "Now run" if arguments.demo else "Fill in contract.toml, add the invoices and hourly data, then run"
    print(f"{first}:\n  swpa-audit check {shlex.quote(folder)}")
    return 0
