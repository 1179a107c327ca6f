"""`swpa-audit schedules`."""

import argparse

from auditor.cli.common import Commands, add_command, print_json

ORDER = 70
FAILED = 1


def register(commands: Commands) -> None:
    parser = add_command(commands, "schedules", "read, write and check the rule book", run_lint)
    actions = parser.add_subparsers(title="actions", metavar="ACTION")
    lint = add_command(actions, "lint", "check the schedule files, and with --texts prove them", run_lint)
    lint.add_argument("names", metavar="ID", nargs="*", help="the schedules to check; by default all")
    lint.add_argument("--quiet", action="store_true", help="print the problems only")
    lint.epilog = "Exit status: 0 no problem, 1 a problem, 2 unusable input."


def run_lint(arguments: argparse.Namespace) -> int:
    from auditor.regression.lint import lint

    result = lint(arguments.rules, arguments.texts, arguments.names)
    if arguments.json:
        print_json(result.to_dict())
    else:
        from auditor.reports.book_terminal import print_lint

        print_lint(result, quiet=arguments.quiet)
    return FAILED if result.problems else 0
