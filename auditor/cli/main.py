"""The entry point of `swpa-audit`."""

import argparse
import importlib
import os
import pkgutil
import re
import sys
from collections.abc import Sequence

from auditor.cli import commands
from auditor.cli.common import UNUSABLE, print_error
from auditor.core.errors import InputError, SetupError
from auditor.core.version import VERSION
from auditor.system.collector import collect_seldom
from auditor.system.terminal import prepare_streams

OWN_FAULT = 70
INTERRUPTED = 130
BROKEN_PIPE = 141
_TRACEBACK = "SWPA_AUDIT_TRACEBACK"


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from auditor.engine.matching.available import matcher

        print(f"swpa-audit {VERSION}\nRule matcher: {matcher().name}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="swpa-audit",
        description="Check Southwestern Power Administration invoices against their rate schedules.",
        epilog="New here? Try 'swpa-audit demo', 'swpa-audit check' on your bills, or 'swpa-audit serve'.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and the rule matcher, and exit")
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
    if argv is None:
        collect_seldom()
    prepare_streams()
    parser = build_parser()
    if not (sys.argv[1:] if argv is None else argv):
        parser.print_help(sys.stderr)
        return UNUSABLE
    arguments = parser.parse_args(_one_month_a_flag(sys.argv[1:] if argv is None else argv))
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
    except Exception as error:
        # Left alone, Python would exit with 1, which a script reads as a misbilling.
        print_error(_own_fault(error), as_json=arguments.json)
        return OWN_FAULT
    return status


def _one_month_a_flag(words: Sequence[str]) -> list[str]:
    """Lets one --month take several. Left to argparse, it would also take a case folder that follows it."""
    spread: list[str] = []
    for word in words:
        if spread[-2:-1] == ["--month"] and re.fullmatch(r"\d{4}-\d{1,2}", word) and not os.path.isdir(word):
            spread.append("--month")
        spread.append(word)
    return spread


def _own_fault(error: Exception) -> SetupError:
    import traceback

    if os.environ.get(_TRACEBACK):
        traceback.print_exception(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return SetupError(
        f"swpa-audit {VERSION} stopped on a fault of its own, and says nothing about the bills.\n"
        f"{type(error).__name__}: {error} ({os.path.basename(place.filename)}, line {place.lineno})\n"
        f"Please report it. Set {_TRACEBACK}=1 for the details."
    )
