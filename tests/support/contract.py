"""Holds answers and events against public/openapi.json, more strictly than it is written."""

import json
from functools import cache

import jsonschema_rs

from tests.support.processes import ROOT

SPEC = json.loads((ROOT / "public/openapi.json").read_text())
AS_STORED = ("User", "Room", "RoomWithUsers", "InboxRoom")  # these may carry another writer's fields


def check_answer(action, method, query, status, body):
    operation = SPEC["paths"].get(f"/api/chat-rooms/{action}", {}).get(method.lower())
    if status >= 400 and "ok" not in body:
        assert ("code" in body) == is_v2(action, query), body
        return _validator("#/components/schemas/Error", is_v2(action, query)).validate(body)
    schema = operation["responses"][str(status)]["content"]["application/json"]["schema"]
    return _validator(schema["$ref"], is_v2(action, query)).validate(body)


def check_event(name, data, with_v2=True):
    _validator(SPEC["x-events"][name]["$ref"], with_v2).validate(data)


def check_notice(notice):
    schema = SPEC["webhooks"][notice["type"]]["post"]["requestBody"]["content"]["application/json"]["schema"]
    _validator(schema["properties"]["data"]["$ref"], True).validate(notice["data"])


def is_v2(action, query):
    operations = SPEC["paths"].get(f"/api/chat-rooms/{action}", {}).values()
    is_new = any({"$ref": "#/components/parameters/api"} not in each["parameters"] for each in operations)
    return is_new or str(query.get("api")) == "2"


@cache
def _validator(reference, with_v2):
    """It refuses a field that the file does not name, and without api=2 one that is marked for it."""

    def closed(name, schema):
        properties = {
            key: value for key, value in schema["properties"].items() if with_v2 or "x-api" not in value
        }
        return schema | {"properties": properties, "additionalProperties": name in AS_STORED}

    schemas = {name: closed(name, schema) for name, schema in SPEC["components"]["schemas"].items()}
    return jsonschema_rs.validator_for({"$ref": reference, "components": {"schemas": schemas}})
