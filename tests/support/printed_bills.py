"""Invents a right bill from a seed and prints it in a layout chosen by the same seed, apart from the product's code."""

import calendar
import random
import textwrap
from decimal import ROUND_HALF_UP
from decimal import Decimal as D
from typing import NamedTuple

from pdfminer.fontmetrics import FONT_METRICS

POINTS = ("NORTH", "SOUTH")
_FACES = (("Helvetica", "Helvetica-Bold"), ("Times-Roman", "Times-Bold"), ("Courier", "Courier-Bold"))
# Each charge's group, unit, rate and wordings.
_CHARGES = {
    "capacity": ("Hydro Peaking Power", "kW", "5.30", "Capacity Charge|Hydro Peaking Power Monthly Capacity Charge"),
    "peaking_energy": ("Hydro Peaking Power", "kWh", "0.0128", "Peaking Energy|Peaking Energy Charge"),
    "purchased_power_adder": ("Hydro Peaking Power", "kWh", "0.0087", "Purchased Power Adder"),
    "supplemental_energy": ("Hydro Peaking Power", "kWh", "0.0128", "Supplemental Peaking Energy"),
    "service_reduction": (
        "Hydro Peaking Power",
        "",
        "",
        "Adjustment for Reduction in Service|Service Reduction Credit",
    ),
    "network_transmission": ("Transmission", "kW", "1.48", "Network Integration Transmission Service"),
    "transformation": ("Transmission", "kW", "0.86", "Transformation Service|Transformation"),
    "scheduling": ("Ancillary Services", "kW", "0.09", "Scheduling, System Control and Dispatch Service"),
    "regulation": ("Ancillary Services", "kW", "0.07", "Regulation and Frequency Response Service|Regulation"),
    "spinning_reserve": ("Ancillary Services", "kW", "0.0208", "Spinning Operating Reserve Service|Spinning Reserve"),
    "supplemental_reserve": ("Ancillary Services", "kW", "0.0208", "Supplemental Operating Reserve Service"),
    "power_factor": ("Other Charges", "", "", "Power Factor Penalty"),
    None: ("Other Charges", "", "", "Meter test fee|Late payment interest|Administrative fee"),
}
_HEADINGS = {
    "wording": "Description|Item|Service|Description of Charges|Charge|What we billed",
    "quantity": "Quantity|Billing Units|Qty|Billing Determinant|Usage|Basis",
    "rate": "Rate|Unit Price|Price|Rate ($)|Factor",
    "amount": "Amount|Amount ($)|Total|Charges|This Month|Extension|Owed",
}
_TOTALS = (
    "Total|Total Amount Due|Amount Due|Please pay this amount|Invoice Total|TOTAL CURRENT CHARGES|Net amount payable"
)


class Charge(NamedTuple):
    month: str
    charge: str | None
    point: str | None
    quantity: D | None
    rate: D | None
    amount: D


class Paper:
    """Pages of text at given places, written as a PDF."""

    def __init__(self, face=_FACES[0], size=9, *, landscape=False, turned=False):
        self.face, self.size, self.turned = face, size, turned
        self.width, self.height = (792, 612) if landscape or turned else (612, 792)
        self.pages = [[]]
        self.top = 50

    def measure(self, text, bold=False):
        return sum(FONT_METRICS[self.face[bold]][1].get(letter, 500) for letter in text) * self.size / 1000

    def put(self, x, text, *, right=False, bold=False):
        x -= self.measure(text, bold) * right
        y = self.height - self.top
        place = f"0 1 -1 0 {self.top:.2f} {x:.2f}" if self.turned else f"1 0 0 1 {x:.2f} {y:.2f}"
        escaped = text.replace("(", r"\(").replace(")", r"\)")
        self.pages[-1].append(f"BT /F{int(bold)} {self.size} Tf {place} Tm ({escaped}) Tj ET")

    def down(self, lines=1.0):
        self.top += lines * self.size * 1.2

    def turn(self):
        self.pages.append([])
        self.top = 50

    def pdf(self):
        fonts = [f"<</Type/Font/Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>" for name in self.face]
        kids = " ".join(f"{6 + 2 * n} 0 R" for n in range(len(self.pages)))
        objects = ["<</Type/Catalog/Pages 2 0 R>>", f"<</Type/Pages/Count {len(self.pages)}/Kids[{kids}]>>", *fonts]
        box = f"{self.height} {self.width}" if self.turned else f"{self.width} {self.height}"
        for page in map("\n".join, self.pages):
            objects.append(f"<</Length {len(page)}>>\nstream\n{page}\nendstream")
            fonts = "/Resources<</Font<</F0 3 0 R/F1 4 0 R>>>>"
            objects.append(f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {box}]{fonts}/Contents {len(objects)} 0 R>>")
        text, places = "%PDF-1.4\n", ""
        for number, body in enumerate(objects, 1):
            places += f"{len(text):010d} 00000 n \n"
            text += f"{number} 0 obj\n{body}\nendobj\n"
        size = len(objects) + 1
        trailer = f"trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF"
        return f"{text}xref\n0 {size}\n0000000000 65535 f \n{places}{trailer}".encode("cp1252")


def invented(seed, *, lose_a_line=False):
    """A PDF of one bill or several, and the charges in it. A line that is lost still counts toward its total."""
    printer = _Printer(random.Random(seed), lose_a_line)
    charges = []
    for month in range(6, 6 + printer.pick(1, 1, 1, 2, 3)):
        if charges:
            printer.paper.turn()
        charges += printer.bill(month)
    return printer.paper.pdf(), charges


class _Printer:
    def __init__(self, rng, lose_a_line):
        self.rng, self.lose_a_line = rng, lose_a_line
        pick, chance = self.pick, self.chance
        self.paper = Paper(pick(*_FACES), pick(7, 8, 9), landscape=chance(0.2), turned=chance(0.05))
        self.right = self.paper.width - 40
        self.whole_dollars, self.sign, self.capitals = chance(0.12), pick("$", "$", "", "$ "), chance(0.2)
        self.credit = pick("({})", "-{}", "{} CR", "{}cr", "{}-", "{}")
        self.figures = pick(
            "columns", "columns", "columns", "unit column", "quantity first", "wording", "below", "none"
        )
        self.headings = {role: pick(*names.split("|")) for role, names in _HEADINGS.items()} if chance(0.7) else None
        self.groups = pick("none", "none", "headings", "subtotals", "nested", "summary page", "bare sums")
        self.points = pick("{} - {}", "{} ({})", "{} at {} Substation", "{}: {} Sub", "sections")
        self.wrap, self.leading = pick(24, 34, 60), pick(1.1, 1.4, 2)
        self.amount_on_top, self.leaders, self.numbered = chance(0.5), chance(0.15), chance(0.15)
        self.account, self.stub = pick("none", "none", "above", "below", "boxes"), chance(0.4)
        self.megawatts, self.rows_a_page, self.carried = chance(0.12), pick(99, 99, 6), chance(0.5)
        self.total, self.year_to_date = pick(*_TOTALS.split("|")), chance(0.1)

    def pick(self, *choices):
        return self.rng.choice(choices)

    def chance(self, odds):
        return self.rng.random() < odds

    def money(self, amount, credit=None):
        text = f"{self.sign}{abs(amount):,.{0 if self.whole_dollars else 2}f}"
        return (credit or self.credit).format(text) if amount < 0 else text

    def charges(self, month):
        kw, kwh = self.rng.randrange(50, 400) * 100, self.rng.randrange(5_000, 40_000) * 100
        for charge, (group, unit, rate, wordings) in _CHARGES.items():
            points = POINTS if charge == "transformation" else POINTS[:1] if charge == "power_factor" else (None,)
            for point in points if charge in ("capacity", "peaking_energy") or self.chance(0.6) else ():
                own = point or charge == "supplemental_energy"
                quantity = D(self.rng.randrange(1_000, 30_000) if own else kw if unit == "kW" else kwh)
                amount = quantity * D(rate) if rate else D(self.rng.randrange(2_000, 400_000)) / 100
                amount = amount.quantize(D(1) if self.whole_dollars else D("0.01"), ROUND_HALF_UP)
                figures = (quantity, D(rate)) if rate and self.figures != "none" else (None, None)
                line = Charge(
                    f"2025-{month:02}", charge, point, *figures, amount * (-1 if charge == "service_reduction" else 1)
                )
                wording = self.pick(*wordings.split("|"))
                if point and self.points == "sections":
                    yield f"Delivery Point: {point.title()}", wording, unit, line
                else:
                    yield group, self.points.format(wording, point.title()) if point else wording, unit, line

    def bill(self, month):
        rows = list(self.charges(month))
        order = list(dict.fromkeys(row[0] for row in rows))
        groups = {name: [row for row in rows if row[0] == name] for name in order}
        total = sum(line.amount for *_, line in rows)
        before = D(self.rng.randrange(50_000, 300_000))
        paid = before - self.pick(0, 0, 1_250)
        account = [("Previous balance", before), ("Payment received - thank you", -paid), ("Current charges", total)]
        due = total if self.account == "none" else total + before - paid
        self.number, self.running, self.count = f"B-25{month:02}7", 0, 0
        self.head(month, account, due)
        if self.groups == "summary page":
            for name, own in groups.items():
                self.pair(name, sum(line.amount for *_, line in own))
            self.pair("Total current charges", total)
            self.paper.turn()
            self.say(f"Invoice {self.number}, detail of charges")
        self.header()
        self.lost = self.rng.choice(rows)[-1] if self.lose_a_line else None
        for name, own in groups.items():
            self.group(name, own)
        self.pair(self.total if self.account == "none" else "Total current charges", total, bold=True)
        if self.account == "below":
            for label, amount in (*account[:2], ("Total amount due", due)):
                self.pair(label, amount)
        self.foot(month, due, groups)
        return [line for own in groups.values() for *_, line in own]

    def say(self, text, x=40, **style):
        self.paper.put(x, text.upper() if self.capitals else text, **style)
        self.paper.down(self.leading)

    def pair(self, label, amount, x=40, **style):
        self.paper.put(self.right, self.money(amount, "({})" if self.credit == "{}" else None), right=True, **style)
        self.say(label, x, **style)

    def boxes(self, pairs):
        for texts in zip(*pairs, strict=True):
            for n, text in enumerate(texts):
                self.paper.put(40 + 135 * n + (n > 1) * 25, text)
            self.paper.down(1.2)
        self.paper.down()

    def head(self, month, account, due):
        name, last = calendar.month_name[month], calendar.monthrange(2025, month)[1]
        period = self.pick(f"{name} 2025", f"{month:02}/01/2025 - {month:02}/{last}/2025", f"{name} 1-{last}, 2025")
        facts = [
            (self.pick("Invoice No.", "Invoice Number", "Bill No."), self.number),
            (self.pick("Service Period", "Billing Period", "Service Month"), period),
            ("Invoice Date", f"{month + 1:02}/05/2025"),
        ]
        self.say("Invented Power Agency (an invented bill)", bold=True)
        if self.chance(0.3):
            self.boxes(facts)
        else:
            for (label, value), address in zip(
                facts, ("Invented Utility", "100 Main Street", "Anytown 74000"), strict=True
            ):
                self.paper.put(40, address)
                self.say(f"{label}: {value}", 300)
        self.paper.down()
        if self.account == "boxes":
            labels = ("Previous Balance", "Payments", "Current Charges", "Amount Due")
            self.boxes(list(zip(labels, map(self.money, (*(amount for _, amount in account), due)), strict=True)))
        elif self.account == "above":
            for label, amount in (*account, ("Total amount due", due)):
                self.pair(label, amount, 300)
            self.paper.down()

    def places(self):
        quantity = 95 if self.figures == "quantity first" else self.right - 165
        return 110 if self.figures == "quantity first" else 40 + 20 * self.numbered, quantity, self.right - 85

    def header(self):
        if self.headings:
            wording, quantity, rate = self.places()
            self.paper.put(wording, self.headings["wording"], bold=True)
            if self.figures not in ("wording", "below", "none"):
                self.paper.put(
                    quantity - 25 * (self.figures == "unit column"), self.headings["quantity"], right=True, bold=True
                )
                self.paper.put(rate, self.headings["rate"], right=True, bold=True)
            if self.figures == "unit column":
                self.paper.put(quantity - 15, "Unit", bold=True)
            self.say(self.headings["amount"], self.right, right=True, bold=True)

    def group(self, name, rows):
        amount = sum(line.amount for *_, line in rows)
        left = self.places()[0]
        if self.groups == "nested":
            self.pair(name, amount, left, bold=True)
        elif self.groups != "none" or self.points == "sections":
            self.say(name, left, bold=True)
        for _, wording, unit, line in rows:
            self.break_page()
            if line is not self.lost:
                self.line(wording, unit, line, left + 10 * (self.groups == "nested"))
            self.running += line.amount
        if self.groups in ("subtotals", "summary page", "bare sums"):
            self.pair("" if self.groups == "bare sums" else self.pick("Subtotal", f"Total {name}"), amount, left)

    def break_page(self):
        self.count += 1
        if self.count % self.rows_a_page == 0:
            if self.carried:
                self.pair("Carried forward", self.running)
            self.say(f"Continued on page {len(self.paper.pages) + 1}")
            self.paper.turn()
            self.say(f"Invoice No. {self.number}")
            self.header()
            if self.carried:
                self.pair("Brought forward", self.running)

    def line(self, wording, unit, line, left):
        paper, (_, at_quantity, at_rate) = self.paper, self.places()
        quantity, rate = line.quantity, line.rate
        if quantity and self.megawatts and unit == "kWh":
            quantity, rate, unit = quantity / 1000, (rate * 1000).quantize(D("0.01")), "MWh"
        detail = quantity and f"{quantity:,} {unit} {self.pick('@', 'x', 'at')} ${rate}"
        wording = f"{wording} ({detail})" if detail and self.figures == "wording" else wording
        width = 44 if self.wrap > 44 and self.figures not in ("wording", "below", "none") else self.wrap
        texts = textwrap.wrap(wording.upper() if self.capitals else wording, width)
        for n, text in enumerate(texts):
            paper.put(left, text)
            if n == 0 and self.numbered and self.figures != "quantity first":
                paper.put(40, str(self.count))
            if n == (0 if self.amount_on_top else len(texts) - 1):
                paper.put(self.right, self.money(line.amount), right=True)
                if quantity and self.figures not in ("wording", "below"):
                    apart = self.figures == "unit column"
                    paper.put(at_quantity - 25 * apart, f"{quantity:,}" + f" {unit}" * (not apart), right=True)
                    paper.put(at_quantity - 15, unit * apart)
                    paper.put(at_rate, f"{self.sign}{rate}", right=True)
                elif self.leaders:
                    start = left + paper.measure(text)
                    paper.put(start, "." * int((self.right - 80 - start) / paper.measure(".")))
            paper.down()
        if detail and self.figures == "below":
            paper.put(left + 15, detail)
            paper.down()
        paper.down(self.leading - 1)

    def foot(self, month, due, groups):
        self.paper.down()
        self.say(f"Payment is due by {month + 1:02}/25/2025. A fee of $25.00 is charged for each returned check.")
        if self.year_to_date:
            self.say("Year to date", bold=True)
            amounts = [("Capacity Charge", D(900_000)), ("Peaking Energy", D(210_500))]
            for label, amount in (*amounts, ("Total", sum(amount for _, amount in amounts))):
                self.pair(label, amount)
        if self.stub:
            self.say("- - - - - - - - Detach and return with your payment - - - - - - - -")
            self.boxes(
                [
                    ("Invoice Number", self.number),
                    ("Due Date", f"{month + 1:02}/25/2025"),
                    ("Amount Due", self.money(due)),
                ]
            )
            self.pair("Amount due if paid late", due + 500)
            self.say("Amount enclosed $ ______________")
