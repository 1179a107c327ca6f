"""Nothing private, and no word of this program, is in any file that goes to the other party."""

import json
import re
import shutil
from decimal import Decimal

import pytest
from support.customers import NETWORK, scheduled, span, transformed
from support.disputes import TOOL_WORDS, attempt, capacity, dispute, disputed_case, everything_in, keep_record
from support.documents import without_pango

from auditor.reports.case.starter import demo_case

NOTE = "We would settle for half"


def demo(folder):
    """With two claims left aside, and a note on one that is made."""
    case = shutil.copytree(demo_case(), folder / "case")
    made, _, *others = (claim["id"] for claim in dispute(case)["claims"])
    entries = [f'{{ id = "{each}", pursue = false }}' for each in others]
    keep_record(
        case, f'claims = [{", ".join(entries)}, {{ id = "{made}", response = "{NOTE}" }}]\ninterest.rate = "ferc"'
    )
    return case


def bills_only(folder):
    return shutil.copytree(demo_case(bills_only=True), folder / "case")


def network(folder):
    """With a penalty that depends on an interpretation, and records that run out."""
    lines = "N-7,2025-07,network_transmission,11000,1.15,12650.00,", "N-7,2025-07,capacity_overrun,4000,0.30,1200.00,"
    lines += "N-7,2025-07,Mystery,,,5.00,", "N-8,2025-08,transformation,9000,0.96,8640.00,"
    return disputed_case(
        folder,
        *lines,
        terms={"load": True, "peaking": None, "transmission": NETWORK, "points": [transformed()], "note": NOTE},
        meters=[span("2025-07", kwh=10000)],
        scheduling=[
            scheduled("non_federal", "2025-07", kwh=10000),
            scheduled("non_federal", "2025-07-15T14:00", kwh=5000),
        ],
    )


def nothing_wrong(folder):
    return disputed_case(folder, capacity("2025-07"), scheduling=[scheduled("peaking", "2025-07", kwh=0)])


def amounts_in(text):
    return {Decimal(each.replace(",", "")) for each in re.findall(r"\d[\d,]*\.\d\d(?!\d)", text)}


def private_amounts(result):
    """Those of the brief that are not also some claim's or offset's own."""
    each = [*result["claims"], *result["offsets"]]
    private = [result[key] for key in ("alternatives", "not_pursued")]
    private += [[claim["under_other_readings"] for claim in each]]
    private += [[charge["overcharge_at_most"], charge["undercharge_at_most"]] for charge in result["could_still_move"]]
    public = [[claim[key] for key in ("billed", "expected", "amount", "workings")] for claim in each]
    public += [result[key] for key in ("overcharges", "undercharges", "net")]
    return amounts_in(json.dumps(private)) - amounts_in(json.dumps(public)) - {0}


@pytest.mark.parametrize(("make", "least_private"), [(demo, 8), (bills_only, 1), (network, 2), (nothing_wrong, 1)])
def test_what_is_sent_has_no_figure_of_the_brief_and_no_tool_word(tmp_path, monkeypatch, make, least_private):
    if make is not demo:
        # The same templates make the letter, in a fraction of the time.
        without_pango(monkeypatch)
    done = attempt(make(tmp_path), "--html", "--xlsx")
    assert done.status == 0, done.err
    files = {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    result = json.loads(files.pop("dispute.json"))
    [brief_name] = [name for name in files if name.startswith("brief.")]
    brief = everything_in(brief_name, files.pop(brief_name))
    private = private_amounts(result)
    assert len(private & amounts_in(brief)) >= least_private
    assert TOOL_WORDS.search(brief)
    assert (NOTE in brief) == (make in (demo, network))
    to_send, _, to_keep = done.out.partition("Private, do not send:")
    assert brief_name in to_keep and "dispute.json" in to_keep and brief_name not in to_send
    assert len(files) == 3
    for name, content in files.items():
        text = everything_in(name, content)
        assert name in to_send and result["customer"] in text
        assert [each[0] for each in TOOL_WORDS.finditer(text)] == [], name
        assert private & amounts_in(text) == set(), name
        for word in (NOTE, "every interpretation", "presumed", *(each["id"] for each in result["not_pursued"])):
            assert word not in text, name
        if left := sum(Decimal(each["amount"]) for each in result["not_pursued"]):
            assert f"${left:,}" in text, name
