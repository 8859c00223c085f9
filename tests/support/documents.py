"""Small scenario and schedule documents for tests to spoil."""

import json


def scenario_document(**changes):
    return {
        "format": "overbook-scenario",
        "version": 1,
        "name": "shop",
        "time_unit": "min",
        "tree": {"sequence": ["Inspect", {"loop": ["Repair", None], "q": 0.2}]},
        "resources": {"Desk": {"Inspect": 30}, "Bench": {"Repair": 90}},
    } | changes


def saved(folder, document, name="input.json"):
    path = folder / name
    path.write_text(json.dumps(document), encoding="utf-8")
    return path
