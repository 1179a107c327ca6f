"""UBL 2.1 invoices and credit notes."""

import re
from dataclasses import replace
from decimal import Decimal

from auditor.case import limits
from auditor.case.invoices import InvoiceLine
from auditor.case.readers import asking
from auditor.case.readers.codes import stated_meaning, unknown_code
from auditor.case.readers.formats.markup import Element, child, children, line_of, name_of, text_of
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.columns import DOLLARS_ONLY
from auditor.case.readers.invoices.line_figures import in_kilowatts
from auditor.case.readers.invoices.named_points import BY_POINT
from auditor.case.readers.invoices.standing import in_doubt
from auditor.case.readers.invoices.totals import Mark
from auditor.case.readers.layout.numbers import parse_number
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import parse_month
from auditor.core.clock import Month
from auditor.core.money import CENT, EXACT, ZERO
from auditor.core.source import Source
from auditor.core.text import listed

# UNTDID 1001. A prepayment, a self-billed or a consolidated invoice may repeat other bills, and so is asked about.
_DEMANDS = ("", "71", "80", "82", "84", "295", "326", "331", "380", "383", "388", "393")
_CREDITS = ("81", "83", "262", "296", "308", "381", "396", "532")
_SUPPLIER = "AccountingSupplierParty"
_SOUTHWESTERN = re.compile(r"south\s?western power|\bswpa\b|department of energy", re.IGNORECASE)
_PRO_FORMA = "325"
_CORRECTED = "384"
# UN/ECE Recommendation 20.
_UNIT_CODES = {"KWT": "kW", "KWH": "kWh", "MAW": "MW", "MWH": "MWh", "WTT": "W", "WHR": "Wh"}


def read_ubl(log: FileLog, root: Element, bills: Bills) -> None:
    if name_of(root) not in ("Invoice", "CreditNote"):
        log.refuse(
            f"is XML of the kind {quoted(name_of(root))}, and not a UBL invoice", "Obtain it as UBL 2.1, PDF or CSV."
        )
    log.layout = "UBL invoice" if name_of(root) == "Invoice" else "UBL credit note"
    # Tax may be stated once more in a second currency.
    amounts = (each for each in root.iter() if name_of(each) != "TaxAmount")
    currencies = {text_of(root, "DocumentCurrencyCode"), *(each.get("currencyID", "") for each in amounts)}
    if foreign := sorted({currency.strip().upper() for currency in currencies} - {"", "USD"}):
        bills.set_aside.never(log)
        log.refuse(f"is in {quoted(foreign[0])[1:-1]}, and only US dollars can be audited", DOLLARS_ONLY)
    invoice = _Invoice(log, root, bills)
    if "omit" in (invoice.meaning, stated_meaning(log, _SUPPLIER, invoice.supplier)):
        log.remark("It is left out, as inputs.toml asks.")
        return
    lines, total = invoice.read()
    bills.add(log, [*invoice.with_standing(lines), *total])


class _Invoice:
    def __init__(self, log: FileLog, root: Element, bills: Bills) -> None:
        self.log = log
        self.root = root
        self.bills = bills
        self.id = text_of(root, "ID") or log.settings.invoice
        self.field = f"{name_of(root)}TypeCode"
        self.code = text_of(root, self.field)
        self.meaning = stated_meaning(log, self.field, self.code)
        coded = self.meaning == "credit" or (not self.meaning and self.code in _CREDITS)
        amounts = (self._value(each) for each in children(root, "InvoiceLine/LineExtensionAmount"))
        # An Invoice that is coded as a credit note may already have its amounts negative.
        self.sign = -1 if name_of(root) == "CreditNote" or (coded and sum(amounts) >= 0) else 1
        self.supplier = text_of(
            root, f"{_SUPPLIER}/Party/PartyName/Name", f"{_SUPPLIER}/Party/PartyLegalEntity/RegistrationName"
        )
        self.references = [text_of(each, "ID") for each in children(root, "BillingReference/InvoiceDocumentReference")]

    def with_standing(self, lines: list[InvoiceLine]) -> list[InvoiceLine]:
        """What the type code, and the other bills that it refers to, make of the lines."""
        log = self.log
        if (
            self.supplier
            and not _SOUTHWESTERN.search(self.supplier)
            and not stated_meaning(log, _SUPPLIER, self.supplier)
        ):
            need = unknown_code(log, _SUPPLIER, self.supplier)
            lines = [in_doubt(line, need) for line in lines]
        if self.code == _CORRECTED and self.meaning != "credit":
            self.bills.standing.revises(log, lines, self.references)
        elif self.code == _PRO_FORMA:
            return self.bills.standing.provisional(log, lines, self.field, self.code)
        elif not self.meaning and self.code not in (*_DEMANDS, *_CREDITS):
            need = unknown_code(log, self.field, self.code, credit=True)
            return [in_doubt(line, need) for line in lines]
        elif self.references:
            log.remark(f"It refers to invoice {listed(self.references, 3)}.")
            self.bills.standing.refers(log, lines, self.references)
        return lines

    def read(self) -> tuple[list[InvoiceLine], list[Mark]]:
        """The lines, and the total if it has one."""
        root = self.root
        elements = [*children(root, "InvoiceLine"), *children(root, "CreditNoteLine")]
        self.log.within(len(elements), limits.INVOICE_LINES, "invoice lines")
        if not elements:
            self.log.refuse("has no invoice line", "Obtain the whole invoice.")
        lines = [line for n, element in enumerate(elements, 1) for line in self._lines(element, f"invoice line {n}")]
        month = max(line.month for line in lines)
        extras = [self._adjustment(element, month) for element in children(root, "AllowanceCharge")]
        taxes = (each for each in children(root, "TaxTotal/TaxAmount") if each.get("currencyID", "USD") == "USD")
        if tax := sum((self._value(each) for each in taxes), ZERO):
            extras.append(self._other("Tax", tax, month, "TaxTotal"))
        if rounding := self._number(root, "LegalMonetaryTotal/PayableRoundingAmount"):
            extras.append(self._other("Rounding", rounding, month, "PayableRoundingAmount"))
        own = sum((line.amount for line in lines), ZERO)
        everything = own + sum((line.amount for line in extras), ZERO)
        prepaid = self._number(root, "LegalMonetaryTotal/PrepaidAmount") or ZERO
        # What each printed total comes to as a total of the whole invoice. The first that is wrong is reported.
        rests = {
            "PayableAmount": self.sign * prepaid,
            "TaxInclusiveAmount": self.sign * (rounding or ZERO),
            "LineExtensionAmount": everything - own,
        }
        printed = {name: self._number(root, f"LegalMonetaryTotal/{name}") for name in rests}
        totals = {name: self.sign * total + rests[name] for name, total in printed.items() if total is not None}
        name = next((name for name, total in totals.items() if total != everything), next(iter(totals), None))
        marks = [Mark("total", totals[name], Source(self.log.name, name), invoice=self.id)] if name else []
        return [*lines, *extras], marks

    def _lines(self, element: Element, where: str) -> list[InvoiceLine]:
        """A line's amount is net of its own allowances and charges, and each of those becomes a line."""
        amount = self._number(element, "LineExtensionAmount")
        if amount is None:
            self.log.refuse("has no LineExtensionAmount", "Obtain the whole invoice.", where)
        parts = [*children(element, "SubInvoiceLine"), *children(element, "SubCreditNoteLine")]
        if parts and sum((self._number(part, "LineExtensionAmount") or ZERO for part in parts), ZERO) == amount:
            own = self._line(element, where, amount)
            lines = [line for n, part in enumerate(parts, 1) for line in self._lines(part, f"{where}.{n}")]
            if all(line.charge for line in lines) or not own.charge:
                return lines
        month = self._month(element, where)
        extras = [self._adjustment(each, month) for each in children(element, "AllowanceCharge")]
        line = self._line(element, where, amount - self.sign * sum((each.amount for each in extras), ZERO))
        if extras and line.quantity and line.rate and abs(line.quantity * line.rate - self.sign * amount) < CENT:
            self.log.remark(f"The allowances of {where} are not in its amount, and are not read.")
            return [self._line(element, where, amount)]
        return [
            line,
            *(replace(each, point=each.point or line.point) if each.charge in BY_POINT else each for each in extras),
        ]

    def _line(self, element: Element, where: str, amount: Decimal) -> InvoiceLine:
        names = ("Item/Name", "Item/Description", "Item/SellersItemIdentification/ID", "Note")
        texts = [text for name in names if (text := text_of(element, name))]
        charge = self.bills.charge(*texts[:2]) or next(filter(None, map(self.bills.charge, texts[2:])), None)
        # A description may hold what the name lacks: the charge, or its point.
        described = bool(texts[1:] and (not self.bills.charge(texts[0]) or self.bills.points.mentioned(texts[1])))
        quantity, rate = self._figures(element, amount)
        properties = {
            re.sub(r"^(?:rate|delivery) ?", "", text_of(each, "Name").lower()): text_of(each, "Value")
            for each in children(element, "Item/AdditionalItemProperty")
        }
        line = InvoiceLine(
            self._month(element, where),
            charge,
            " - ".join(dict.fromkeys(texts[: 1 + described])) or "a line with no name",
            self.sign * amount,
            Source(self.log.name, where),
            invoice=self.id,
            schedule=properties.get("schedule") or None,
            point=text_of(element, "Delivery/DeliveryLocation/ID", "Delivery/DeliveryLocation/Name")
            or properties.get("point"),
            quantity=quantity and self.sign * quantity,
            rate=rate,
        )
        return self.bills.completed(self.log, line)

    def _figures(self, element: Element, amount: Decimal) -> tuple[Decimal | None, Decimal | None]:
        counted = child(element, "InvoicedQuantity", "CreditedQuantity")
        base = child(element, "Price/BaseQuantity")
        codes = ["" if each is None else each.get("unitCode", "").upper() for each in (counted, base)]
        quantity = None if counted is None else self._value(counted)
        rate = self._number(element, "Price/PriceAmount")
        if rate is not None and base is not None and (per := self._value(base)):
            rate = Decimal(f"{EXACT.divide(rate, per).normalize(EXACT):f}") if per != 1 else rate
        if codes[0] not in (*_UNIT_CODES, "", "C62", "EA", "ZZ"):
            return None, None
        units = [_UNIT_CODES.get(codes[0], ""), _UNIT_CODES.get(codes[1] or codes[0], "")]
        self.log.units |= dict.fromkeys(filter(None, units))
        return in_kilowatts(quantity, rate, amount, units[:1], units[1:])

    def _adjustment(self, element: Element, month: Month) -> InvoiceLine:
        charged = text_of(element, "ChargeIndicator").lower() in ("true", "1")
        wording = text_of(element, "AllowanceChargeReason") or ("Additional charge" if charged else "Allowance")
        amount = self._number(element, "Amount") or ZERO
        return self._other(wording, amount if charged else -amount, month, f"line {line_of(element)}")

    def _other(self, wording: str, amount: Decimal, month: Month, where: str) -> InvoiceLine:
        source = Source(self.log.name, where)
        line = InvoiceLine(month, self.bills.charge(wording), wording, self.sign * amount, source, self.id)
        return self.bills.completed(self.log, line)

    def _month(self, element: Element, where: str) -> Month:
        """A line with no period has that of the line above it in the tree, or of the invoice."""
        for holder in (element, *element.iterancestors()):
            if holder is self.root and self.log.settings.month:
                return self.log.settings.month
            days = (text_of(holder, f"InvoicePeriod/{name}")[:10] for name in ("StartDate", "EndDate"))
            if period := " to ".join(filter(None, days)):
                try:
                    return parse_month(period)
                except ValueError:
                    cure = asking.MONTH if holder is self.root else "Obtain a bill with a line for each month."
                    self.log.refuse(
                        f"has the period {quoted(period)}, which is not within one calendar month", cure, where
                    )
        return self.log.refuse("has no InvoicePeriod, so its month of service is unknown", asking.MONTH)

    def _number(self, element: Element, path: str) -> Decimal | None:
        found = child(element, path)
        return None if found is None else self._value(found)

    def _value(self, element: Element) -> Decimal:
        try:
            return parse_number(element.text or "")
        except ValueError as error:
            message = f"{name_of(element)} {quoted(element.text or '')} {error}"
            self.log.refuse(message, "Write it as 1234.56.", f"line {line_of(element)}")
