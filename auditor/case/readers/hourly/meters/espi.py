"""What the codes of Green Button (NAESB ESPI) say of a channel of readings, and of each reading."""

from typing import Literal, NamedTuple

from auditor.case.readers.codes import stated_meaning
from auditor.case.readers.formats.markup import Element, line_of, text_of
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.units import UNITS, Unit, unit_in

Quality = Literal["sound", "estimated", "doubtful", "missing", "unknown"]
Code = tuple[str, str]

_UNITS = {"72": UNITS["wh"], "73": UNITS["varh"], "38": UNITS["w"], "63": UNITS["var"]}
# By flowDirection. Energy delivered is forward, or that of quadrants 1 and 4.
_ENERGY_FLOWS = {"": "kwh", "0": "kwh", "1": "kwh", "8": "kwh", "4": "net", "20": "total"}
_REACTIVE_FLOWS = {
    **dict.fromkeys(("", "0", "4", "9"), "kvarh"),
    **dict.fromkeys(("1", "2", "5", "15"), "lagging"),
    **dict.fromkeys(("3", "13", "18", "19"), "leading"),
}
_FLOWS = {str(code) for code in range(22)} - {"6"}
# For each field: the codes of an interval's electric energy, and what the readings are under each other known code.
_FIELDS = {
    "commodity": (
        ("", "0", "1", "2", "26"),
        {**dict.fromkeys(map(str, range(3, 26)), "a commodity other than electricity"), "7": "natural gas"},
    ),
    "accumulationBehaviour": (
        ("", "0", "4", "6", "12"),
        dict.fromkeys(("1", "2", "3", "9", "13", "14"), "a register's running total"),
    ),
    "dataQualifier": (
        ("", "0", "2", "12", "26"),
        {
            **dict.fromkeys(("8", "16", "23", "24", "25"), "an interval's maximum"),
            **dict.fromkeys(("9", "17"), "an interval's minimum"),
            **dict.fromkeys(("4", "5", "7", "11"), "a threshold or a nominal value"),
        },
    ),
}
_ONE_PHASE = ("32", "64", "128", "33", "65", "129")
_QUALITIES: dict[str, Quality] = {
    **dict.fromkeys(("", "0", "11", "14", "17", "18", "19", "actual", "valid", "validated", "verified"), "sound"),
    **dict.fromkeys(("7", "8", "9", "estimated", "estimate", "edited"), "estimated"),
    **dict.fromkeys(("10", "13", "15", "16", "questionable"), "doubtful"),
    **dict.fromkeys(("12", "missing", "invalid", "projected"), "missing"),
}


class Channel(NamedTuple):
    """`role` is a channel of the meter, or 'net' or 'total' for energy that flows both ways.

    `unknown` holds the codes that could change what the readings are, and `quality` is that of a reading with none.
    """

    role: str
    unit: Unit
    power_of_ten: int = 0
    seconds: str = ""
    quality: str = ""
    unknown: tuple[Code, ...] = ()


def channel_of(log: FileLog, kind: Element) -> Channel | str:
    """What a ReadingType describes; or, if that is not read, what it is."""
    power = text_of(kind, "powerOfTenMultiplier")
    if power and not (power.lstrip("+-").isdecimal() and len(power) < 4 and abs(int(power)) <= 12):
        log.refuse(f"has the powerOfTenMultiplier {quoted(power)}", "Download it again.", f"line {line_of(kind)}")
    unknown: list[Code] = []
    for field, (plain, others) in _FIELDS.items():
        code = text_of(kind, field)
        meaning = stated_meaning(log, field, code)
        if meaning == "omit" or (not meaning and code in others):
            return f"{others.get(code, 'a kind that inputs.toml leaves out')} ({field} {code})"
        if not meaning and code not in plain:
            unknown.append((field, code))
    uom = text_of(kind, "uom")
    if (unit := _UNITS.get(uom)) is None:
        return f"a unit that is not of electric energy or power (uom {quoted(uom)})"
    if (phase := text_of(kind, "phase")) in _ONE_PHASE and stated_meaning(log, "phase", phase) != "count":
        return f"one phase (phase {phase})"
    flow = text_of(kind, "flowDirection")
    meaning = stated_meaning(log, "flowDirection", flow)
    flows = _REACTIVE_FLOWS if unit.reactive else _ENERGY_FLOWS
    if meaning == "omit" or (not meaning and flow in _FLOWS and flow not in flows):
        return f"energy that is not delivered to the customer (flowDirection {flow})"
    if not meaning and flow not in flows:
        unknown.append(("flowDirection", flow))
    role = flows.get(flow, flows[""])
    role = "kwh" if meaning and not unit.reactive else role
    return Channel(
        role, unit, int(power or 0), text_of(kind, "intervalLength"), text_of(kind, "defaultQuality"), tuple(unknown)
    )


def channel_in_heading(log: FileLog, block: Element) -> Channel | str | None:
    """Some utilities give no ReadingType, and spell out the unit at the head of the block. None if it gives no unit."""
    service = text_of(block, "interval/serviceType")
    if service and not service.lower().startswith("elec"):
        return f"a service other than electricity ({quoted(service)})"
    spelt = text_of(block, "interval/unitOfMeasure") or log.settings.unit
    if not spelt:
        return None
    if (unit := unit_in(spelt)) is None:
        return f"a unit that is not of electric energy or power ({quoted(spelt)})"
    return Channel("kvarh" if unit.reactive else "kwh", unit, seconds=text_of(block, "interval/secondsPerInterval"))


def quality_of(log: FileLog, code: str) -> Quality:
    if meaning := stated_meaning(log, "quality", code):
        return "missing" if meaning == "omit" else "sound"
    return _QUALITIES.get(code.lower(), "unknown")
