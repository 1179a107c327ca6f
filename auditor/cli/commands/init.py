"""`swpa-audit init`."""

import argparse
import os
import shlex
from pathlib import Path

from auditor.cli.common import Commands, Paths, add_command, print_json
from auditor.core.text import listed, printable

ORDER = 80


def register(commands: Commands) -> None:
    parser = add_command(commands, "init", "start a case: an empty one, or one made from your bills", run)
    parser.epilog = "No file is ever replaced. Exit status: 0; 2 if DIR already holds a case or cannot be written."
    parser.add_argument("folder", metavar="DIR", type=Path, help="the new case's folder")
    start = parser.add_mutually_exclusive_group()
    about = "sort copies of these bills and records into the case, and draft its contract from them"
    start.add_argument("--from", dest="originals", metavar="FILE", nargs="+", action=Paths, help=about)
    start.add_argument("--demo", action="store_true", help="copy the demo's invented case, to try the commands on")
    start.add_argument("--demo-bills", action="store_true", help="copy the demo's invented PDF bills, and nothing else")


def run(arguments: argparse.Namespace) -> int:
    from auditor.reports.case.starter import demo_files, empty_files, start_case

    if arguments.originals:
        return _from_files(arguments)
    demo = arguments.demo or arguments.demo_bills
    files = demo_files(bills_only=arguments.demo_bills) if demo else empty_files(arguments.folder)
    written = start_case(arguments.folder, files, beside_others=not demo)
    existing = [name for name in files if name not in written]
    if arguments.json:
        print_json({"format": 1, "folder": str(arguments.folder), "written": written, "kept": existing})
        return 0
    print(printable(f"Wrote {listed(written)} in {arguments.folder}."))
    if existing:
        print(f"Your own files stand in place of {listed(existing)}.")
    print("Now run:" if demo else "Put the bills in that folder, fill in contract.toml as far as you can, and run:")
    print(_check_command(arguments.folder))
    return 0


def _from_files(arguments: argparse.Namespace) -> int:
    from auditor.case.drafting.gather import gather
    from auditor.case.records import TABLES
    from auditor.reports.case.starter import start_case

    folder = arguments.folder
    originals = arguments.originals
    gathered = gather([originals] if isinstance(originals, Path) else originals, folder)
    written = start_case(folder, gathered.files, beside_others=True)
    existing = [name for name in gathered.files if name not in written]
    if arguments.json:
        files = [{"name": each.name, "table": each.table, "reason": each.reason} for each in gathered.sorted]
        print_json({"format": 1, "folder": str(folder), "written": written, "kept": existing, "sorted": files})
        return 0
    for each in gathered.sorted:
        print(
            printable(f"{listed(each.tables) or 'left out':<12}  {each.name}{'' if each.table else f': {each.reason}'}")
        )
    if any(each.worth_a_warning for each in gathered.sorted):
        print(f"To use a file that was left out, copy it into a folder named after its table ({', '.join(TABLES)}).")
    print(printable(f"The case is in {folder}. Your originals are as they were."))
    if existing:
        print(f"Its own {listed(existing)} stayed, in place of the one that you named.")
    if gathered.drafted:
        print("Its contract.toml is a draft. Each term that you confirm there lets more of the bills be proven.")
    print(f"Now run:\n{_check_command(folder)}")
    return 0


def _check_command(folder: Path) -> str:
    name = printable(str(folder))
    # The command prompt of Windows knows no single quotes.
    quoted = (f'"{name}"' if " " in name else name) if os.name == "nt" else shlex.quote(name)
    return f"  swpa-audit check {quoted}"
