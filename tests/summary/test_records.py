from dataclasses import replace
from decimal import Decimal

import pytest
from support.report_cases import simple

from auditor.core.needs import RecordKind
from auditor.summary.records import records_to_obtain

READS = RecordKind("reads", "Reads at {point} for {months}.", "", keys=("meters",))
DEMAND = RecordKind("demand", "The contract demand.", "", keys=("contract.peaking.contract_demand_kw",))
AREA = RecordKind("area", "Whether load is in the area.", "", keys=("contract.load_in_balancing_area",))
NOTICE = RecordKind("notice", "The notice.", "", keys=("events.adder_notices",))
SALE = RecordKind("sale", "The sale.", "", keys=("events.excess_energy_sales",))


@pytest.fixture(scope="module")
def audit():
    """Capacity is $53,010 in each month, regulation $200 and spinning reserve a credit of $300. None is right."""
    return simple(["2025-07", "2025-08"], capacity="53010.00", regulation="200.00", spinning_reserve="-300.00")


def needing(audit, **kinds):
    def needs(finding):
        return tuple(kind.need(finding.month, point="NORTH") for kind in kinds.get(finding.charge, ()))

    return records_to_obtain(replace(audit, findings=tuple(replace(f, needs=needs(f)) for f in audit.findings)))


def test_records_are_ranked_by_the_dollars_that_wait_on_them(audit):
    records = needing(audit, regulation=[NOTICE, READS], capacity=[READS], spinning_reserve=[SALE])
    assert [(record.id, record.waiting, record.alone) for record in records] == [
        ("meters", 2 * (53010 + 200), 2 * 53010),
        ("sale", 2 * 300, 2 * 300),
        ("notice", 2 * 200, 0),
    ]
    assert records[0].charges == ("capacity", "regulation")


def test_a_record_is_asked_for_once_with_all_its_months(audit):
    (record,) = needing(audit, capacity=[READS])
    assert [need.record for need in record.needs] == ["Reads at NORTH for 2025-07 to 2025-08."]


def test_the_terms_of_a_contract_are_one_record_and_count_each_dollar_once(audit):
    (record,) = needing(audit, capacity=[DEMAND, AREA])
    assert (record.id, len(record.needs)) == ("contract", 2)
    assert record.waiting == record.alone == Decimal(2 * 53010)
