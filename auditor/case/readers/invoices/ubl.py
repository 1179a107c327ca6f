"""UBL 2.1 invoices and credit notes."""

import re
from decimal import Decimal

from auditor.case import limits
from auditor.case.invoices import InvoiceLine
from auditor.case.readers.formats.markup import Element, child, children, line_of, name_of, text_of
from auditor.case.readers.invoices.bills import Bills
from auditor.case.readers.invoices.columns import DOLLARS_ONLY
from auditor.case.readers.invoices.line_figures import in_kilowatts
from auditor.case.readers.invoices.totals import Mark
from auditor.case.readers.layout.numbers import parse_number
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.dates import parse_month
from auditor.core.clock import Month
from auditor.core.money import EXACT, ZERO
from auditor.core.source import Source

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
        log.refuse(f"is in {quoted(foreign[0])[1:-1]}, and only US dollars can be audited", DOLLARS_ONLY)
    bills.add(log, _Invoice(log, root, bills).rows())


class _Invoice:
    def __init__(self, log: FileLog, root: Element, bills: Bills) -> None:
        self.log, self.root, self.bills = log, root, bills
        self.id = text_of(root, "ID") or log.settings.invoice
        self.sign = -1 if name_of(root) == "CreditNote" or text_of(root, "InvoiceTypeCode") == "381" else 1

    def rows(self) -> list[InvoiceLine | Mark]:
        root = self.root
        elements = [*children(root, "InvoiceLine"), *children(root, "CreditNoteLine")]
        self.log.within(len(elements), limits.INVOICE_LINES, "invoice lines")
        if not elements:
            self.log.refuse("has no invoice line", "Obtain the whole invoice.")
        lines = [self._line(element, number) for number, element in enumerate(elements, 1)]
        month = max(line.month for line in lines)
        extras = [self._adjustment(element, month) for element in children(root, "AllowanceCharge")]
        taxes = (each for each in children(root, "TaxTotal/TaxAmount") if each.get("currencyID", "USD") == "USD")
        if tax := sum((self._value(each) for each in taxes), ZERO):
            extras.append(self._other("Tax", tax, month, "TaxTotal"))
        if rounding := self._number(root, "LegalMonetaryTotal/PayableRoundingAmount"):
            extras.append(self._other("Rounding", rounding, month, "PayableRoundingAmount"))
        rows: list[InvoiceLine | Mark] = [*lines, *extras]
        own, everything = (sum((line.amount for line in each), ZERO) for each in (lines, lines + extras))
        prepaid = self._number(root, "LegalMonetaryTotal/PrepaidAmount") or ZERO
        # What each printed total comes to as a total of the whole invoice; the first that is wrong is the one told.
        rests = {
            "PayableAmount": self.sign * prepaid,
            "TaxInclusiveAmount": self.sign * (rounding or ZERO),
            "LineExtensionAmount": everything - own,
        }
        printed = {name: self._number(root, f"LegalMonetaryTotal/{name}") for name in rests}
        totals = {name: self.sign * total + rests[name] for name, total in printed.items() if total is not None}
        if name := next((name for name, total in totals.items() if total != everything), next(iter(totals), None)):
            rows.append(Mark("total", totals[name], Source(self.log.name, name), invoice=self.id))
        return rows

    def _line(self, element: Element, number: int) -> InvoiceLine:
        where = f"invoice line {number}"
        amount = self._number(element, "LineExtensionAmount")
        if amount is None:
            self.log.refuse("has no LineExtensionAmount", "Obtain the whole invoice.", where)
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
        counted, base = child(element, "InvoicedQuantity", "CreditedQuantity"), child(element, "Price/BaseQuantity")
        codes = ["" if each is None else each.get("unitCode", "").upper() for each in (counted, base)]
        quantity = None if counted is None else self._value(counted)
        rate = self._number(element, "Price/PriceAmount")
        if rate is not None and base is not None and (per := self._value(base)):
            rate = Decimal(f"{EXACT.divide(rate, per).normalize(EXACT):f}") if per != 1 else rate
        # With an allowance of its own, a line's amount is no longer its quantity times its price.
        if child(element, "AllowanceCharge") is not None or codes[0] not in (*_UNIT_CODES, "", "C62", "EA", "ZZ"):
            return None, None
        units = [_UNIT_CODES.get(codes[0], ""), _UNIT_CODES.get(codes[1] or codes[0], "")]
        self.log.units |= dict.fromkeys(filter(None, units))
        return in_kilowatts(quantity, rate, amount, units[:1], units[1:])

    def _adjustment(self, element: Element, month: Month) -> InvoiceLine:
        charged = text_of(element, "ChargeIndicator").lower() in ("true", "1")
        wording = text_of(element, "AllowanceChargeReason") or ("Charge" if charged else "Allowance")
        amount = self._number(element, "Amount") or ZERO
        return self._other(wording, amount if charged else -amount, month, f"line {line_of(element)}")

    def _other(self, wording: str, amount: Decimal, month: Month, where: str) -> InvoiceLine:
        source = Source(self.log.name, where)
        line = InvoiceLine(month, self.bills.charge(wording), wording, self.sign * amount, source, self.id)
        return self.bills.completed(self.log, line)

    def _month(self, element: Element, where: str) -> Month:
        cure = self.log.setting('month, as in month = "2025-07"')
        for holder in (element, self.root):
            if holder is self.root and self.log.settings.month:
                return self.log.settings.month
            if ends := [
                day[:10] for name in ("StartDate", "EndDate") if (day := text_of(holder, f"InvoicePeriod/{name}"))
            ]:
                try:
                    return parse_month(" to ".join(ends))
                except ValueError:
                    cure = cure if holder is self.root else "Obtain a bill with a line for each month."
                    self.log.refuse(
                        f"its period {quoted(' to '.join(ends))} is not within one calendar month", cure, where
                    )
        return self.log.refuse("has no InvoicePeriod, so its month of service is unknown", cure)

    def _number(self, element: Element, path: str) -> Decimal | None:
        found = child(element, path)
        return None if found is None else self._value(found)

    def _value(self, element: Element) -> Decimal:
        try:
            return parse_number(element.text or "")
        except ValueError as error:
            message = f"{name_of(element)} {quoted(element.text or '')} {error}"
            self.log.refuse(message, "Write it as 1234.56.", f"line {line_of(element)}")
