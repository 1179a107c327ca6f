"""Invented cases that give a report something to show."""

from decimal import Decimal

from support.cases import checked

# Both overruns, low power factor at two points (one half waived), and a wrong capacity rate.
PEAKING = '''
invoices = """
invoice,month,charge,point,quantity,rate,amount
A-1,2025-07,capacity,,10000,5.40,54000.00
"""
meters = [
  { point = "NORTH", from = "2025-06", to = "2025-07", kwh = 4000, kvarh = 0 },
  { point = "SOUTH", from = "2025-06", to = "2025-07", kwh = 4000, kvarh = 0 },
  { point = "NORTH", from = 2025-06-20T16:00:00, kwh = 5500 },
  { point = "NORTH", from = 2025-07-10, hours = [15, 16], kwh = 8000, kvarh = 6000 },
  { point = "SOUTH", from = 2025-07-11T09:00:00, kvarh = 3000 },
]
scheduling = [
  { from = "2025-06", product = "peaking", kwh = 1000 },
  { from = "2025-07", product = "peaking", kwh = 3000 },
]
prices = [
  { market = "SPP", from = "2025-07", lmp = 40.25 },
  { market = "SPP", from = 2025-07-10T16:00:00, lmp = 512.5 },
  { market = "SPP", from = 2025-07-20, lmp = 301.37 },
]
[contract]
service_start = 2025-06-01
market = "SPP"
load_in_balancing_area = true
peaking = { contract_demand_kw = 10000, max_kwh_per_kw_month = 200 }
points = [
  { id = "NORTH", delivery_kv = 69, transformation = true, radial = true },
  { id = "SOUTH", delivery_kv = 69, transformation = true, radial = true },
]
[events]
overrun_determinations = [{ month = "2025-07", resources_insufficient = true }]
power_factor_waivers = [{ month = "2025-07", point = "SOUTH", percent = 50 }]
regulation_adder = [{ year = 2025, monthly_amount = 900 }]
'''

OUTSIDE = {
    "load_in_balancing_area": False,
    "market": "none",
    "peaking": {"contract_demand_kw": 10000},
    "points": [{"id": "NORTH", "transformation": False, "radial": False}],
}
# 10,000 kW of contract demand and no energy, at the rates of P-23.
RIGHT_LINES = {
    "capacity": "53000.00",
    "regulation": "208.00",
    "spinning_reserve": "208.00",
    "supplemental_reserve": "208.00",
}


def simple(months=("2025-07",), *, rules=None, contract=None, scheduled=True, **billed):
    """A customer outside the area, billed rightly in each month but for the amounts given by charge."""
    lines = [f"{month},{charge},{amount}" for month in months for charge, amount in (RIGHT_LINES | billed).items()]
    return checked(
        rules=rules,
        contract={**OUTSIDE, "service_start": f"{months[0]}-01", **(contract or {})},
        invoices="\n".join(["month,charge,amount", *lines]),
        scheduling=[{"from": month, "hours": [0], "product": "peaking", "kwh": 0} for month in months if scheduled],
    )


def network_month(month):
    """A peaking and network customer's first month, with a hot hour of low power factor."""
    return checked(
        contract={
            "service_start": month.first_day,
            "market": "SPP",
            "load_in_balancing_area": True,
            "generation_in_balancing_area": False,
            "peaking": {"contract_demand_kw": 10000, "max_kwh_per_kw_month": 100},
            "transmission": {"service": "network"},
            "points": [{"id": "NORTH", "delivery_kv": 69, "transformation": True, "radial": True}],
        },
        events={"overrun_determinations": [{"month": str(month), "resources_insufficient": True}]},
        invoices=f"month,charge,amount\n{month},capacity,1.00",
        meters=[
            {"from": str(month), "kwh": 20000, "kvarh": 0},
            {"from": str(month), "hours": [7], "kwh": 20900},
            {"from": month.first_day, "hours": [15], "kwh": Decimal("33210.5"), "kvarh": 17000},
        ],
        scheduling=[
            {"from": str(month), "product": "non_federal", "kwh": 18000},
            {"from": str(month), "product": "peaking", "kwh": 2000},
        ],
        prices=[{"market": "SPP", "from": str(month), "lmp": 35}],
    )
