"""`swpa-audit bill`."""

import argparse

from auditor.cli.common import Commands, add_case, add_command, add_months, print_json

ORDER = 20


def register(commands: Commands) -> None:
    parser = add_command(commands, "bill", "work out what an invoice should say", run)
    parser.epilog = "Exit status: 0, also where a charge is undetermined; 2 unusable input."
    add_case(parser)
    add_months(parser, required=True)


def run(arguments: argparse.Namespace) -> int:
    from auditor.api import bill

    result = bill(arguments.case, arguments.months, rules=arguments.rules, texts=arguments.texts)
    if arguments.json:
        print_json(result.to_dict())
    else:
        from auditor.reports.audit.bill import print_bill

        print_bill(result)
    return 0
