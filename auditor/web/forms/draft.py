"""Brings what the bills suggest into the contract's terms, where it stays unconfirmed until the user confirms it."""

from auditor.web.forms.addresses import entries
from auditor.web.forms.documents import Data

NEW_CONTRACT = "# The terms named under 'unconfirmed' have yet to be checked against the signed contract.\n"


def unconfirmed(data: Data) -> list[str]:
    listed = data.get("unconfirmed")
    return [str(term).strip().lower() for term in listed] if isinstance(listed, list) else []


def with_draft(data: Data | None, drafted: Data) -> Data:
    """`data` is None where the case has no contract file. What the file states is never changed."""
    if data is None:
        return {"format": 1, **{key: value for key, value in drafted.items() if value != []}}
    open_terms = unconfirmed(data)
    merged = data | {key: value for key, value in drafted.items() if key in open_terms and key not in data}
    if "transmission" in merged and "generation_in_balancing_area" not in (*merged, *open_terms) and open_terms:
        merged["unconfirmed"] = [*data["unconfirmed"], "generation_in_balancing_area"]
    if "points" in open_terms and isinstance(stated := data.get("points"), list):
        ids = {str(point.get("id")).strip().casefold() for point in entries(stated)}
        merged["points"] = [*stated, *(each for each in drafted.get("points", ()) if each["id"].casefold() not in ids)]
    return {key: value for key, value in merged.items() if value != [] or key in data}
