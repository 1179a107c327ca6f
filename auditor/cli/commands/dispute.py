"""`swpa-audit dispute`."""

import argparse
import re
import sys
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Literal

from auditor.cli.common import Commands, add_case, add_command, add_months, add_out, dollars_argument, print_json
from auditor.core.clock import FIRST_YEAR, LAST_YEAR
from auditor.core.text import printable

ORDER = 40


def register(commands: Commands) -> None:
    parser = add_command(commands, "dispute", "write a letter to the other party, and a private brief", run)
    parser.epilog = (
        "Send dispute.pdf, with dispute.html and dispute.xlsx if you like. brief.pdf and dispute.json are private."
        " The parties, a table of quarterly interest rates and each claim's status go in the case's disputes.toml."
        " Exit status: 0, or 2 for unusable input."
    )
    add_case(parser)
    add = parser.add_argument
    add("--as-of", metavar="DATE", type=_day, required=True, help="the letter's date, to which interest runs")
    add("--interest-rate", metavar="PERCENT|ferc", type=_rate, help="simple interest a year, or FERC's refund rates")
    add_months(parser)
    for flag, about in (("--claim", "claim only this finding"), ("--omit", "leave this claim aside")):
        add(flag, metavar="ID", type=_id, action="append", default=[], help=f"{about}; repeat it for more")
    add("--claimant", type=str.lower, choices=("customer", "southwestern"), help="default: customer")
    add("--materiality", metavar="DOLLARS", type=dollars_argument, help="fold smaller differences into one line")
    add_out(parser)
    add("--html", action="store_true", help="also write dispute.html")
    add("--xlsx", action="store_true", help="also write dispute.xlsx, with live formulas")


def _id(text: str) -> str:
    return text.strip().lower()


def _day(text: str) -> date:
    with suppress(ValueError):
        if FIRST_YEAR <= (day := date.fromisoformat(text.strip())).year <= LAST_YEAR:
            return day
    raise argparse.ArgumentTypeError(f"'{text}' is not a date from {FIRST_YEAR} to {LAST_YEAR} written as YYYY-MM-DD")


def _rate(text: str) -> Decimal | Literal["ferc"]:
    if text.strip().lower() == "ferc":
        return "ferc"
    digits = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9]{0,12})?|\.[0-9]{1,12}) ?%?", text.strip())
    if not digits or Decimal(digits[1]) > 100:
        raise argparse.ArgumentTypeError(f"'{text}' is not ferc or a percent from 0 to 100. Write 7.5% a year as 7.5")
    return Decimal(digits[1])


def run(arguments: argparse.Namespace) -> int:
    from auditor.audit.catalogue import load_book
    from auditor.dispute.prepare import prepare_dispute
    from auditor.reports.dispute.bundle import COMPANIONS, dispute_files
    from auditor.reports.shared.progress import ProgressBar
    from auditor.reports.shared.results import write_results

    with ProgressBar("Trying", "other interpretations") as bar:
        dispute = prepare_dispute(
            arguments.case,
            load_book(arguments.rules, arguments.texts),
            arguments.as_of,
            interest_rate=arguments.interest_rate,
            months=arguments.months or (),
            claims=arguments.claim,
            omit=arguments.omit,
            claimant=arguments.claimant,
            materiality=arguments.materiality,
            watcher=bar,
        )
    document = dispute.to_dict()
    files = dispute_files(dispute, document, pdf=not arguments.no_pdf, html=arguments.html, xlsx=arguments.xlsx)
    written = write_results(arguments.out, files, companions=COMPANIONS)
    if arguments.json:
        print_json(document)
    else:
        from auditor.reports.dispute.terminal import print_dispute

        print_dispute(dispute, written)
    for warning in dispute.warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    return 0
