"""`swpa-audit inspect`."""

import argparse

from auditor.cli.common import UNUSABLE, Commands, add_case, add_command, print_error, print_json
from auditor.core.errors import InputError

ORDER = 25


def register(commands: Commands) -> None:
    parser = add_command(commands, "inspect", "show how each file of a case is read", run)
    parser.epilog = "Exit status: 0 every file can be used, 2 some cannot."
    add_case(parser)


def run(arguments: argparse.Namespace) -> int:
    from auditor.case.load import inspect_case

    found = inspect_case(arguments.case)
    if arguments.json:
        from auditor.reports.case.inspection import inspection_document

        print_json(inspection_document(found))
    else:
        from auditor.reports.case.inspect import print_inspection

        print_inspection(found)
    if found.problems:
        print_error(InputError(found.problems), as_json=False)
    return UNUSABLE if found.problems else 0
