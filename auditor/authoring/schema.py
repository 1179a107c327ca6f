"""The JSON Schema of a schedule file, for editors. It is made from the rules, so it cannot fall behind them."""

from typing import Any

from auditor.audit.catalogue import catalogue
from auditor.rulebook.declarations import TermSpec
from auditor.rulebook.file import ScheduleFile

SCHEMA_FILE = "schedule.schema.json"


def schedule_schema() -> dict[str, Any]:
    schema = ScheduleFile.model_json_schema()
    known = catalogue()
    tables = schema["properties"]
    cited = {"type": "array", "items": {"type": "string"}, "minItems": 1}
    rules = {name: {**cited, "description": rule.about} for name, rule in known.rules.items() if not rule.common}
    terms = {name: _term(spec) for name, spec in known.terms.items()}
    tables["rules"] |= {"properties": rules, "additionalProperties": False}
    tables["terms"] |= {"properties": terms, "additionalProperties": False}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "swpa-auditor schedule file"}


def _term(spec: TermSpec) -> dict[str, Any]:
    value = _value(spec)
    steps = {"items": {"properties": {"value": value}}}
    stated = {"properties": {"value": value, "steps": steps, "unit": {"const": spec.unit}}}
    return {
        "description": f"{spec.about} ({spec.unit})",
        "anyOf": [value, {"allOf": [{"$ref": "#/$defs/TermEntry"}, stated]}],
    }


def _value(spec: TermSpec) -> dict[str, Any]:
    kinds: dict[str, dict[str, Any]] = {
        "flag": {"type": "boolean"},
        "time": {"type": "string"},
        "months of the year": {"type": "array", "items": {"type": "integer", "minimum": 1, "maximum": 12}},
        "list": {"type": "array", "items": {"enum": list(spec.choices)} if spec.choices else {"type": "string"}},
    }
    if spec.whole:
        return {"type": "integer", "minimum": spec.whole[0], "maximum": spec.whole[-1]}
    return kinds.get(spec.unit, {"type": "number", "exclusiveMinimum" if spec.positive else "minimum": 0})
