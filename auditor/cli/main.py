"""The entry point of `swpa-audit`."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence

from auditor.cli import commands
from auditor.cli.common import UNUSABLE, print_error
from auditor.errors import InputError, SetupError
from auditor.version import VERSION

INTERRUPTED, BROKEN_PIPE = 130, 141


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="swpa-audit",
        description="Check Southwestern Power Administration invoices against their rate schedules.",
        epilog="New here? Run 'swpa-audit demo', then 'swpa-audit init my-case'.",
    )
    parser.add_argument("--version", action="version", version=f"swpa-audit {VERSION}")
    # Also taken before the command. A command's own copy of each flag has no default, so it cannot undo these.
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--no-pdf", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--rules", help=argparse.SUPPRESS)
    parser.add_argument("--texts", help=argparse.SUPPRESS)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    modules = [importlib.import_module(f"{commands.__name__}.{name}") for name in names]
    for module in sorted(modules, key=lambda module: module.ORDER):
        module.register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    arguments = build_parser().parse_args(argv)
    try:
        status = int(arguments.run(arguments))
        sys.stdout.flush()
    except (InputError, SetupError) as error:
        print_error(error, as_json=arguments.json)
        return UNUSABLE
    except KeyboardInterrupt:
        print("Interrupted. Results written earlier are whole.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has gone; keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return status
