"""What would have avoided a penalty or a ratchet, in words."""

from auditor.core.charges import charge_name
from auditor.core.clock import hour_name
from auditor.reports.shared.formats import clipped, number, sentence
from auditor.summary.penalties import Penalty, PenaltyRun, Shortfall
from auditor.summary.ratchets import HeldDemand


def avoided_by(penalty: Penalty | PenaltyRun) -> str:
    """Empty where no exhibit shows it."""
    ways = "; and ".join(map(_shortfall, sorted(penalty.shortfalls, key=lambda each: not each.hours)))
    return f"{sentence(ways)}." if ways else ""


def _shortfall(shortfall: Shortfall) -> str:
    size = number(shortfall.size)
    one_hour = len(shortfall.hours) == 1
    when = "that hour" if one_hour else "those hours"
    return {
        "correction": f"{size} kVAR of correction in {when}",
        "resources": f"{'' if one_hour else 'up to '}{size} kW more resources, or less load, in {when}",
        "balance": f"{size} kWh of inadvertent flow returned by month's end",
        "limit": f"{size} kWh less peaking energy, to stay within the limit for the {shortfall.period}",
        "losses": f"{size} kWh more of losses returned when due",
    }[shortfall.lack]


def held_name(held: HeldDemand) -> str:
    return f"Ratchet on {charge_name(held.charges[0]).lower()} at {clipped(held.point, 40)}"


def peak_in_words(held: HeldDemand) -> str:
    peak = held.peak
    net = " net" if held.net_of_federal else ""
    when = f"at {hour_name(peak.hour)}" if peak.hour else f"in {peak.month}"
    return f"A lower peak than {number(peak.kw.low)} kW{net} {when}. It expires after {held.until}."
