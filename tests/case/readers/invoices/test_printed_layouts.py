"""One invented bill, typed in many unlike ways. Each gives the same three lines, or is set aside."""

from decimal import Decimal as D

import pytest
from support.input_files import billed, pdf, read, refusal
from support.printed_bills import POINTS, invented

HEAD = "Invented Power Agency\nInvoice No. B-7\nService month: June 2025\n\n"
HEADER = "Description                     Quantity        Rate         Amount\n"
CAPACITY = "Capacity Charge                 2,000 kW       $5.30     $10,600.00\n"
ENERGY = "Peaking Energy               100,000 kWh     $0.0128      $1,280.00\n"
NORTH = "Transformation - North Sub      1,500 kW       $0.86      $1,290.00\n"
TOTAL = "Total amount due                                         $13,170.00\n"
ROWS = CAPACITY + ENERGY + NORTH
TABLE = HEADER + ROWS + TOTAL
LINES = [
    ("2025-06", "capacity", None, 2_000, D("5.30"), 10_600),
    ("2025-06", "peaking_energy", None, 100_000, D("0.0128"), 1_280),
    ("2025-06", "transformation", "NORTH", 1_500, D("0.86"), 1_290),
]

BODIES = {
    "the total only at the top": f"AMOUNT DUE: $13,170.00\n\n{HEADER}{ROWS}",
    "the total in a sentence": f"{HEADER}{ROWS}\nPlease remit $13,170.00 by July 25, 2025.",
    "a total with a label of its own": f"{HEADER}{ROWS}Your bill comes to{' ' * 39}$13,170.00",
    "a total with no label": f"{HEADER}{ROWS}{' ' * 57}----------\n{' ' * 57}$13,170.00",
    "a total on the line beneath its label": f"{HEADER}{ROWS}TOTAL AMOUNT DUE\n{' ' * 57}$13,170.00",
    "a total that sums the quantities too": f"{HEADER}{ROWS}Total{' ' * 28}103,500{' ' * 17}$13,170.00",
    "a total beside an address": f"{HEADER}{ROWS}Remit to: P.O. Box 1619          Total due{' ' * 15}$13,170.00",
    "an aging table": f"""{TABLE}
Current        1-30 Days      31-60 Days     Over 60 Days     Total Due
$13,170.00     $0.00          $0.00          $0.00            $13,170.00""",
    "a history": f"{TABLE}\nBilling history\nMay 2025      $12,900.00\nApril 2025    $12,450.00",
    "the rates listed above": f"Capacity rate: $5.30 per kW\nTransformation rate   $0.86/kW\n\n{TABLE}",
    "determinants listed above": f"Demand    2,000 kW\nPeaking energy    100,000 kWh\nPower factor    0.97\n\n{TABLE}",
    "a notice of new rates": f"{TABLE}\nNew rates apply for service in October 2025. Capacity will be $5.50 a kW.",
    "a stray figure among the lines": f"{HEADER}{CAPACITY}  (minimum bill $500.00)\n{ENERGY}{NORTH}{TOTAL}",
    "a customer's copy": f"{TABLE}\fCUSTOMER COPY\n{HEAD}{TABLE}",
    "a cover letter": f"Dear customer:\nEnclosed is your bill. The total amount due is $13,170.00.\f{HEAD}{TABLE}",
    "a balance that is the same as the bill": f"""Previous balance     $13,170.00
Payment 06/20/2025   $13,170.00 CR
Balance forward           $0.00

{TABLE}""",
    "a summary in two columns": f"""Previous balance    $900.00      Current charges    $13,170.00
Payments           -$400.00      Total due          $13,670.00

{HEADER}{ROWS}""",
    "a column for the year": """Description                   Quantity       Rate    Current Month    Year to Date
Capacity Charge               2,000 kW      $5.30       $10,600.00      $95,400.00
Peaking Energy             100,000 kWh    $0.0128        $1,280.00       $9,000.00
Transformation NORTH          1,500 kW      $0.86        $1,290.00      $11,000.00
Total                                                   $13,170.00     $115,400.00""",
    "a running balance": """Date       Description                  Qty      Rate       Charges   Credits      Balance
06/01/25   Balance forward                                                        500.00
06/20/25   Payment - check 1044                                      500.00         0.00
06/30/25   Capacity Charge            2,000      5.30     10,600.00            10,600.00
06/30/25   Peaking Energy           100,000    0.0128      1,280.00            11,880.00
06/30/25   Transformation NORTH       1,500      0.86      1,290.00            13,170.00
           Amount due                                                          13,170.00""",
    "metered beside billed": """Charge                  Metered    Billed   Unit       Rate       Amount
Capacity Charge           1,870     2,000   kW         5.30    10,600.00
Peaking Energy           99,412   100,000   kWh      0.0128     1,280.00
Transformation NORTH      1,320     1,500   kW         0.86     1,290.00
Total                                                          13,170.00""",
    "the rate first, with codes": """4410  CAPACITY CHARGE           5.30000      2000     10600.00
4420  PEAKING ENERGY             .01280    100000      1280.00
4470  TRANSFORMATION NORTH       .86000      1500      1290.00
      ** TOTAL **                                     13170.00""",
    "mills and megawatts": """Capacity Charge             2.0 MW     $5,300.00/MW     $10,600.00
Peaking Energy         100,000 kWh       12.8 mills      $1,280.00
Transformation NORTH      1,500 kW          86 cents      $1,290.00
Total                                                    $13,170.00""",
    "a rate for each MWh that does not say so": TABLE.replace("$0.0128", " $12.80"),
    "sentences": """Capacity Charge: 2,000 kW at $5.30 per kW-month = $10,600.00
Peaking Energy: 100,000 kWh at $0.0128 per kWh = $1,280.00
Transformation at North Substation: 1,500 kW at $0.86 per kW = $1,290.00
Total: $13,170.00""",
    "a block for each charge": """Capacity Charge
    Billing demand          2,000 kW
    Rate                    $5.30
    Amount                  $10,600.00
Peaking Energy
    Energy delivered        100,000 kWh
    Rate                    $0.0128
    Amount                  $1,280.00
Transformation - North
    Billing demand          1,500 kW
    Rate                    $0.86
    Amount                  $1,290.00
Total amount due            $13,170.00""",
    "ruled with characters": """+----------------------+-------------+---------+------------+
| Description          |    Quantity |    Rate |     Amount |
+----------------------+-------------+---------+------------+
| Capacity Charge      |    2,000 kW |   $5.30 | $10,600.00 |
| Peaking Energy       | 100,000 kWh | $0.0128 |  $1,280.00 |
| Transformation NORTH |    1,500 kW |   $0.86 |  $1,290.00 |
+----------------------+-------------+---------+------------+
| Total                |             |         | $13,170.00 |""",
    "an inner and an outer column": """Hydro peaking power
   Capacity Charge    2,000 kW @ $5.30          10,600.00
   Peaking Energy     100,000 kWh @ $0.0128      1,280.00     11,880.00
Transformation NORTH  1,500 kW @ $0.86                         1,290.00
Total                                                        $13,170.00""",
    "the amount first": """Amount         Description
$10,600.00     Capacity Charge, 2,000 kW @ $5.30
$1,280.00      Peaking Energy, 100,000 kWh @ $0.0128
$1,290.00      Transformation NORTH, 1,500 kW @ $0.86
$13,170.00     Total""",
    "a government form": """Date of service       Articles or services     Quantity    Unit price    Per       Amount
06/01/25-06/30/25     Capacity Charge             2,000          5.30    kW     10,600.00
06/01/25-06/30/25     Peaking Energy            100,000        0.0128    kWh     1,280.00
06/01/25-06/30/25     Transformation NORTH        1,500          0.86    kW      1,290.00
                                               Amount of this bill             $13,170.00""",
    "sections of the schedule": """Sec.    Charge                    Units         Rate        Amount
2.1.1   Capacity Charge           2,000         5.30     10,600.00
2.2.1   Peaking Energy          100,000       0.0128      1,280.00 *
2.3.1   Transformation NORTH      1,500         0.86      1,290.00
        Total                                            13,170.00
* Energy as scheduled.""",
    "a total for each section and none for all": f"""{HEADER}{CAPACITY}{ENERGY}Total{" " * 52}$11,880.00

{HEADER}{NORTH}Total{" " * 53}$1,290.00""",
    "a summary that lists the same charges": f"""Capacity Charge       $10,600.00
Peaking Energy         $1,280.00
Transformation         $1,290.00
Amount due            $13,170.00\f{HEADER}{ROWS}""",
    "a summary of totals": f"""Total power charges           $11,880.00
Total transmission charges     $1,290.00
Amount due                    $13,170.00\f{HEADER}{CAPACITY}{ENERGY}\f{HEADER}{NORTH}""",
    "points beneath their charge": f"""{HEADER}{CAPACITY}{ENERGY}Transformation Service
    North Substation            1,500 kW       $0.86      $1,290.00
{TOTAL}""",
    "a column for the point": """Facility      Description           Quantity       Rate       Amount
System        Capacity Charge          2,000       5.30    10,600.00
System        Peaking Energy         100,000     0.0128     1,280.00
North Sub     Transformation           1,500       0.86     1,290.00
              Total                                        13,170.00""",
    "lines with nothing billed": HEADER
    + ROWS
    + "Late charge                                                   $0.00\n"
    + "Taxes                                                             -\n"
    + TOTAL,
    "a column for each charge": """\
             Capacity     Peaking Energy    Transformation NORTH         Total
Quantity     2,000 kW        100,000 kWh                1,500 kW
Rate            $5.30            $0.0128                   $0.86
Amount     $10,600.00          $1,280.00               $1,290.00    $13,170.00""",
    "two columns of demand": """\
Charge              Contract Demand   Billing Demand      Rate       Amount
Capacity Charge               2,000            2,000      5.30    10,600.00
Peaking Energy                               100,000    0.0128     1,280.00
Transformation NORTH          1,900            1,500      0.86     1,290.00
Total                                                             13,170.00""",
    "lettered sections": f"""A. CAPACITY
   Contract demand     2,000  KW   @    $5.30   /KW    =    $   10,600.00
B. ENERGY
   Peaking           100,000  KWH  @  $0.0128   /KWH   =    $    1,280.00
C. TRANSFORMATION
   North Sub           1,500  KW   @    $0.86   /KW    =    $    1,290.00
D. TOTAL (A + B + C){" " * 40}$   13,170.00""",
    "the rate first, and both with decimals": """Capacity Charge          5.30      2,000.00     10,600.00
Peaking Energy         0.0128    100,000.00      1,280.00
Transformation NORTH     0.86      1,500.00      1,290.00
Total                                           13,170.00""",
    "thousands of kWh": TABLE.replace("100,000 kWh", "        100"),
    "a reference to another bill": f"{HEADER}{CAPACITY}See invoice B-6 for May.\n{ENERGY}{NORTH}{TOTAL}",
}


@pytest.mark.parametrize("layout", BODIES)
def test_unlike_bills_give_the_same_lines(tmp_path, layout):
    body = BODIES[layout]
    case = read(
        tmp_path, {"invoices.pdf": pdf(*(body if layout == "a cover letter" else HEAD + body).split("\f"))}, POINTS
    )
    assert billed(case) == LINES
    assert {(line.invoice, line.doubts) for line in case.invoices} == {("B-7", ())}
    assert all(total.printed == total.sum_of_lines for total in case.printed_totals)


@pytest.mark.parametrize(
    "head",
    [
        "Invoice B-7      Billing month: July 2025      Service period: 06/01/2025 - 06/30/2025",
        "Invoice B-7\nBilling month: July 2025\nService period: June 1-30, 2025",
        "Invoice B-7      Date: 07/03/2025\nPOWER BILL\nJune 1-30, 2025",
        "Invoice B-7      Date: July 3, 2025      Due: August 2, 2025\nStatement for June 2025",
        "Invoice #   Invoice Date   Service From   Service To\nB-7         07/03/2025     06/01/2025     06/30/2025",
        "Invoice B-7\nFrom: 06/01/2025    To: 06/30/2025",
        "Invoice B-7\nElectric service for the month of June, 2025",
        "Invoice B-7      Previous billing period: May 2025      Billing period: Jun-25",
    ],
)
def test_the_month_of_service_is_found(tmp_path, head):
    assert billed(read(tmp_path, {"invoices.pdf": pdf(f"{head}\n\n{TABLE}")}, POINTS)) == LINES


def amounts(case):
    return [(str(line.month), line.charge, line.amount) for line in case.invoices]


def test_fees_balances_and_payments_reach_the_audit(tmp_path):
    summary = "Previous balance   $900.00\nPayment received   $400.00\nLate charge     $7.50\nAmount due   $13,677.50\n"
    case = read(
        tmp_path, {"invoices.pdf": pdf(f"{HEAD}{summary}\n{TABLE.replace('amount due', 'charges   ')}")}, POINTS
    )
    assert [(line.wording, line.amount) for line in case.invoices if not line.charge] == [("Late charge", D("7.50"))]
    assert [line.amount for line in case.account_lines] == [900, -400]


def test_two_tables_side_by_side(tmp_path):
    page = (
        f"{HEAD}Capacity Charge   $530.00      Spinning Reserve   $2.08\nPeaking Energy    $128.00      Total   $660.08"
    )
    assert [line.amount for line in read(tmp_path, {"invoices.pdf": pdf(page)}).invoices] == [530, D("2.08"), 128]


def test_the_month_that_the_lines_name_stands_before_a_billing_month(tmp_path):
    page = "Billing month: July 2025\nCapacity Charge, June 2025   $530.00\nTotal   $530.00"
    (line,) = read(tmp_path, {"invoices.pdf": pdf(page)}).invoices
    assert (str(line.month), str(line.billed_in)) == ("2025-06", "2025-07")


def test_a_statement_with_a_row_for_each_month(tmp_path):
    rows = ("Month   Capacity   Losses   Total", "Jun-25   530.00   1.00   531.00", "Jul-25   540.00   2.00   542.00")
    page = "\n".join("".join(f"{cell:>12}" for cell in row.split()) for row in (*rows, "Total 1,070.00 3.00 1,073.00"))
    assert amounts(read(tmp_path, {"invoices.pdf": pdf(page)})) == [
        *(("2025-06", "capacity", 530), ("2025-06", "losses", 1)),
        *(("2025-07", "capacity", 540), ("2025-07", "losses", 2)),
    ]


def test_a_section_for_an_earlier_month(tmp_path):
    earlier = "Adjustments for May 2025\nPeaking Energy               -10,000 kWh     $0.0128      ($128.00)\n"
    page = f"{HEAD}{HEADER}{earlier}Current charges\n{ROWS}{TOTAL.replace('13,170', '13,042')}"
    case = read(tmp_path, {"invoices.pdf": pdf(page)}, POINTS)
    assert billed(case) == [("2025-05", "peaking_energy", None, -10_000, D("0.0128"), -128), *LINES]
    assert str(case.invoices[0].billed_in) == "2025-06"


def test_a_statement_of_two_months_that_are_billed_alike(tmp_path):
    months = "".join(
        f"Service month: {name} 2025\n{TABLE.replace('amount due', ' ' * 10)}\n" for name in ("June", "July")
    )
    case = read(tmp_path, {"invoices.pdf": pdf(f"{months}Grand total{' ' * 46}$26,340.00")}, POINTS)
    assert billed(case) == [*LINES, *(("2025-07", *line[1:]) for line in LINES)]


def test_each_section_keeps_its_own_schedule(tmp_path):
    network = "Monthly Capacity Charge         1,000 kW       $1.48      $1,480.00\n"
    sections = f"Rate Schedule P-23\n{CAPACITY}Network Transmission (NFTS-13A)\n{network}"
    case = read(tmp_path, {"invoices.pdf": pdf(f"{HEAD}{HEADER}{sections}{TOTAL.replace('13,170', '12,080')}")})
    assert [(x.charge, x.schedule) for x in case.invoices] == [
        ("capacity", "P-23"),
        ("network_transmission", "NFTS-13A"),
    ]


def test_the_hours_behind_a_penalty_are_not_billed_again(tmp_path):
    penalty = "Capacity Overrun Penalty                                    $150.00\n"
    hours = (
        "07/14/2025  HE 15    200 kW   $0.30   $60.00\n07/14/2025  HE 16    300 kW   $0.30   $90.00\nTotal    $150.00"
    )
    case = read(
        tmp_path, {"invoices.pdf": pdf(f"{HEAD}{HEADER}{CAPACITY}{penalty}{TOTAL.replace('13,170', '10,750')}", hours)}
    )
    assert amounts(case) == [("2025-06", "capacity", 10_600), ("2025-06", "capacity_overrun", 150)]


@pytest.mark.parametrize(
    ("row", "quantity", "rate", "doubted"),
    [
        ("Non-Firm Transmission     3,000 kW    9 hours    $0.00261     $70.47", 27_000, D("0.00261"), False),
        ("Non-Firm Transmission     25,961.5 kW    1.04    $0.00261     $70.47", None, D("0.00261"), False),
        ("Non-Firm Transmission     28,000 kW              $0.00261     $70.47", 28_000, D("0.00261"), False),
        ("Non-Firm Transmission, 9 hours     3,000 kW      $0.00261     $70.47", 27_000, D("0.00261"), False),
        ("Firm Transmission (0/00)          27,000 kW      $0.00261     $70.47", 27_000, D("0.00261"), False),
        ("Excess Energy                      9.981 MWh         7.06     $70.47", 9_981, D("0.00706"), False),
        ("Excess Energy                      7.06 MWh         9.981     $70.47", 7_060, D("0.009981"), False),
        ("Hourly Non-Firm Transmission       3,000 kW      $0.00261     $70.47", None, D("0.00261"), False),
        ("Firm Transmission (15/30)         54,000 kW      $0.00261     $70.47", None, D("0.00261"), False),
        ("Non-Firm Transmission     3,100 kW    0.5        $0.00261     $70.47", 3_100, D("0.00261"), True),
    ],
)
def test_a_third_figure_is_a_factor_or_a_doubt(tmp_path, row, quantity, rate, doubted):
    (line,) = read(tmp_path, {"invoices.pdf": pdf(f"{HEAD}{row}\nTotal      $70.47")}).invoices
    assert (line.quantity, line.rate, bool(line.doubts)) == (quantity, rate, doubted)


def test_a_line_that_is_billed_twice_is_read_twice(tmp_path):
    page = f"{HEAD}{HEADER}{CAPACITY}{ROWS}{TOTAL.replace('13,170', '23,770')}"
    assert billed(read(tmp_path, {"invoices.pdf": pdf(page)}, POINTS)) == [LINES[0], *LINES]


UNSOUND = {
    "a line that the total leaves out": HEADER + ROWS + TOTAL.replace("13,170", "11,880"),
    "a twin that the total leaves out": HEADER + CAPACITY + ROWS + TOTAL,
    "a subtotal that holds, and a total that does not": f"{ROWS}Subtotal    $13,170.00\nTotal due    $13,270.00",
    "a total of an unknown label that does not hold": f"{ROWS}Subtotal    $13,170.00\nIt comes to    $13,270.00",
    "only the year's column adds up": BODIES["a column for the year"].replace("13,170", "13,270"),
    "the same, with no products": "Ours   June   YTD\nCapacity   $5.00   $50.00\nTotal   $8.00   $50.00",
    "only a sum carried forward": f"{HEADER}{ROWS}Carried forward    $13,170.00",
    "a page missing": f"{HEADER}{ROWS}Total power charges    $13,170.00\nPage 1 of 2",
    "two columns that each add up": "Capacity   $5.00   $50.00\nLosses   $2.00   $20.00\nTotal   $7.00   $70.00",
}


@pytest.mark.parametrize("fault", UNSOUND)
def test_a_bill_that_its_total_does_not_prove_is_not_read(tmp_path, fault):
    assert "total" in refusal(tmp_path, {"invoices.pdf": pdf(HEAD + UNSOUND[fault])}, POINTS)


@pytest.mark.parametrize("seed", range(20))
def test_a_bill_in_a_random_layout_is_read_rightly(tmp_path, seed):
    data, charges = invented(seed)
    assert billed(read(tmp_path, {"invoices.pdf": data}, POINTS)) == charges


WRAPPED_ACROSS = """\
                Capacity         Supplemental
                Charge           Energy
Billing         2,000            100,000
quantity        kW               kWh
Rate            $5.30 per        $0.0128 per
                kW               kWh
Amount for      $10,600.00       $1,280.00
the month

Total due                        $11,880.00"""


def test_a_column_for_each_charge_may_have_wrapped_cells(tmp_path):
    assert billed(read(tmp_path, {"invoices/b.pdf": pdf(HEAD + WRAPPED_ACROSS)})) == [
        LINES[0],
        ("2025-06", "supplemental_energy", None, 100_000, D("0.0128"), 1_280),
    ]


@pytest.mark.parametrize("aside", ["Power factor        96.25", "  includes Purchased Power Adder of $870.00"])
def test_a_percentage_or_a_part_of_a_line_is_no_charge(tmp_path, aside):
    case = read(tmp_path, {"invoices/b.pdf": pdf(f"{HEAD}{HEADER}{ROWS}{aside}\n{TOTAL}")})
    assert billed(case) == LINES


@pytest.mark.parametrize(("payee", "in_doubt"), [("Invented Gas", True), ("U.S. Treasury", False), ("Box 12", False)])
def test_a_bill_for_another_payee_is_in_doubt(tmp_path, payee, in_doubt):
    case = read(tmp_path, {"invoices/b.pdf": pdf(f"Remit to: {payee}\n{HEAD}{TABLE}")})
    assert [bool(line.doubts) for line in case.invoices] == [in_doubt] * 3


def test_a_bill_of_one_line_that_was_saved_twice_counts_once(tmp_path):
    bill = f"{HEAD}{HEADER}{CAPACITY}Total amount due{' ' * 41}$10,600.00\n"
    files = {"invoices/a.pdf": pdf(bill), "invoices/b.pdf": pdf(f"{bill}\nReprinted")}
    assert billed(read(tmp_path, files)) == LINES[:1]
