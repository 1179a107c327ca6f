"""Arguments and output that the commands share. Imports nothing heavy, so that --help stays quick."""

import argparse
import glob
import json
import os
import re
import sys
from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from auditor.core.clock import Month
from auditor.core.errors import InputError, SetupError
from auditor.core.text import printable

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction

UNUSABLE = 2
# Where schedule files go when --rules names no folder.
RULES_FOLDER = "my-rules"


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> argparse.ArgumentParser:
    """A command, with the flags that every command takes."""
    parser = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    parser.set_defaults(run=run)
    shared = parser.add_argument_group("options of every command", argument_default=argparse.SUPPRESS)
    shared.add_argument("--json", action="store_true", help="print the result as JSON and nothing else")
    shared.add_argument("--no-pdf", action="store_true", help="skip the PDF, where one is written")
    shared.add_argument("--rules", metavar="DIR", help="add your own schedule files to the rule book")
    shared.add_argument("--texts", metavar="DIR", help="the official texts; each citation then carries its passage")
    return parser


def add_case(parser: argparse.ArgumentParser) -> None:
    about = "the case folder, or the bills and any other files themselves"
    parser.add_argument("case", metavar="CASE", nargs="+", action=Paths, help=about)


class Paths(argparse.Action):
    """Gives one folder as a path, and files as a list. Patterns are expanded, since no shell does that on Windows."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        found = ([] if os.path.lexists(word) else sorted(glob.glob(word)) for word in values)
        paths = [Path(name) for word, names in zip(values, found, strict=True) for name in names or [word]]
        setattr(namespace, self.dest, paths[0] if len(paths) == 1 else paths)


def add_months(parser: argparse.ArgumentParser, *, required: bool = False) -> None:
    parser.add_argument(
        "--month",
        dest="months",
        metavar="YYYY-MM",
        type=month_argument,
        action="append",
        required=required,
        help="a month of service; repeat it for more",
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", type=Path, default=Path("audit-out"), help="default: audit-out")


def month_argument(text: str) -> Month:
    try:
        return Month.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def dollars_argument(text: str) -> Decimal:
    digits = re.fullmatch(r"\$?((?:[0-9]{1,15}|[0-9]{1,3}(?:,[0-9]{3}){1,4})(?:\.[0-9]{1,2})?)", text.strip())
    if not digits:
        raise argparse.ArgumentTypeError(f"'{text}' is not an amount in dollars. Write it as 25 or 25.00")
    return Decimal(digits[1].replace(",", ""))


def day_argument(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a date written as YYYY-MM-DD") from None


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2))


def print_error(error: InputError | SetupError, *, as_json: bool) -> None:
    problems = error.problems if isinstance(error, InputError) else ()
    if len(problems) > 1:
        print(f"The input could not be used: {len(problems)} problems.", file=sys.stderr)
    for line in [str(problem) for problem in problems] or str(error).splitlines():
        print(printable(line), file=sys.stderr)
    if as_json:
        print_json({"format": 1, "error": str(error), "problems": [asdict(problem) for problem in problems]})
