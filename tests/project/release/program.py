"""A user's program on the public API of release 0.1.0. It prints what it found as JSON."""

import json
import sys
from pathlib import Path

import auditor

HERE = Path(__file__).parent
# Wording may improve, so only the presence of these is recorded.
WORDED = ("title", "message", "cause", "effect", "action")


def fields(thing, names):
    return {name: str(getattr(thing, name)) for name in names.split()}


def finding(each):
    return {
        **fields(each, "id rule kind month charge schedule point amount at_least credited"),
        "worded": all(isinstance(getattr(each, name), str) for name in WORDED),
        "invoices": list(each.invoices),
        "sources": str(each.sources[0]),
        "citation": fields(each.citations[0], "schedule section heading quote"),
        "provision": bool(each.citations[0].provision),
    }


def month(each):
    charges = [fields(row, "charge schedule point billed expected difference status") for row in each.charges]
    return {**fields(each, "month billed expected"), "schedules": list(each.schedules), "charges": charges}


def refusal():
    try:
        auditor.check(HERE / "case", months=["1999-01"])
    except auditor.InputError as error:
        return [(problem.file, problem.where, bool(problem.message), bool(problem.cure)) for problem in error.problems]


def main(out):
    audit = auditor.check(str(HERE / "case"), months=["2025-07"], rules=HERE / "rules", texts=None)
    later = auditor.bill(HERE / "case", ["2025-08", "2027-10"], rules=str(HERE / "rules"))
    return {
        **fields(audit, "customer billed overcharges undercharges net exit_status"),
        "names": [
            name for name in ["Audit", "MonthResult", "ChargeResult", "Finding", "Citation"] if getattr(auditor, name)
        ],
        "errors": issubclass(auditor.SetupError, Exception) and auditor.Problem.__name__,
        "months": list(map(month, audit.months)),
        "findings": {each.id: finding(each) for each in audit.of_kind("overcharge", "undercharge")},
        "capacity": [str(row.expected) for each in later.months for row in each.charges if row.charge == "capacity"],
        "format": audit.to_dict()["format"],
        "written": [path.name for path in auditor.write_reports(audit, out, pdf=False, html=False, xlsx=False)],
        "refusal": refusal(),
    }


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1]), indent=1))
