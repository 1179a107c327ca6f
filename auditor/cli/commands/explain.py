"""`swpa-audit explain`."""

import argparse
import re
from functools import partial

from auditor.cli.common import Commands, add_case, add_command, month_argument, print_json
from auditor.core.charges import CHARGES, UNIDENTIFIED
from auditor.core.errors import suggest

ORDER = 30


class _Once(argparse.Action):
    """Other commands take --month many times, so a second one must not be dropped in silence."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: object, flag: str | None = None
    ) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"explain traces one amount, so give {flag} once. Run it again for the other")
        setattr(namespace, self.dest, value)


def register(commands: Commands) -> None:
    parser = add_command(commands, "explain", "trace a charge through the rules to the input rows", run)
    parser.epilog = f"Charges: {', '.join(CHARGES)}. Exit status: 0, or 2 for unusable input."
    add_case(parser)
    add = partial(parser.add_argument, action=_Once)
    add("--month", metavar="YYYY-MM", type=month_argument, required=True, help="it needs no invoice")
    add("--charge", metavar="ID", type=_charge, required=True, help="such as transformation")
    add("--point", metavar="ID", help="only this point of delivery")
    parser.add_argument("--hours", action="store_true", help="also list the hours and peaks behind the amount")


def _charge(text: str) -> str:
    """An id, or a charge's name as the reports print it."""
    ids = {_plain(word): charge for charge, name in CHARGES.items() for word in (name, charge)}
    if found := {**ids, UNIDENTIFIED: UNIDENTIFIED}.get(_plain(text)):
        return found
    raise argparse.ArgumentTypeError(f"'{text}' is not a charge. {suggest(text, CHARGES)}")


def _plain(text: str) -> str:
    return re.sub(r"[\s_-]", "", text.lower())


def run(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.case.load import load_case
    from auditor.explain.trace import explain_charge

    book = load_book(arguments.rules, arguments.texts)
    explanation = explain_charge(load_case(arguments.case), book, arguments.month, arguments.charge, arguments.point)
    if arguments.json:
        from auditor.reports.explain.document import explanation_document

        print_json(explanation_document(explanation, hours=arguments.hours))
    else:
        from auditor.reports.explain.terminal import print_explanation

        print_explanation(explanation, hours=arguments.hours)
    return 0
