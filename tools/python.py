"""Writes the Python client's wire types and its tables of actions from the OpenAPI document."""

import json
import keyword
import textwrap

from lib.base.text import Json

from .typescript import fields_of, operations, repeatable

HEADER = '''# Written by `make openapi` from openapi.json.
# ruff: noqa
# fmt: off
"""These types describe the API's answers and webhooks, and the entries that it takes."""

import sys
from collections.abc import Mapping, Sequence
from datetime import datetime
from enum import Enum
from typing import Any, Literal
from uuid import UUID

if sys.version_info >= (3, 11):
    from typing import NotRequired, TypedDict
else:
    from typing_extensions import NotRequired, TypedDict

Id = str | int | UUID | Enum'''
PLAIN = {"string": "str", "integer": "int", "boolean": "bool", "null": "None"}
# The entries of these lists are dicts that an app writes.
ENTRIES = {
    "UserEntry": ("putUsers", "users"),
    "Member": ("putRoom", "members"),
    "ImportEntry": ("importMessages", "messages"),
}
TIMES = ("timestamp", "editedAt")  # The client takes a datetime for these too.


def module(document: Json) -> str:
    shapes = _Shapes(document["components"]["schemas"])
    for name in document["components"]["schemas"]:
        shapes.named(name)
    by_action = {name: fields_of(operation) for name, _, operation in operations(document)}
    for name, (action, field) in ENTRIES.items():
        shapes.add(name, by_action[action]["properties"][field]["items"], is_given=True)
    shapes.add("ChannelChanges", by_action["putRoom"]["properties"]["channel"], is_given=True)
    events = [
        shapes.add(f"{kind.title().replace('.', '')}Event", _with_string("id", fields_of(hook["post"])))
        for kind, hook in document["webhooks"].items()
    ]
    rows = "".join(
        f'    "{name}": "{method}",\n' for name, method, _ in operations(document) if method != "POST"
    )
    names = "".join(f'    "{name}",\n' for name in repeatable(document))
    tables = (
        f"WebhookEvent = {' | '.join(events)}\n\n# The other actions use POST.\nMETHODS = {{\n{rows}}}\n\n"
        f"# These actions are safe to retry.\nREPEATABLE = {{\n{names}}}\n"
    )
    return "\n\n\n".join([HEADER, *shapes.written.values(), tables])


class _Shapes:
    """Writes each TypedDict after those that it names."""

    def __init__(self, schemas: Json) -> None:
        self._schemas = schemas | {"Message": _with_string("text", schemas["Message"])}  # The client adds it.
        self.written: dict[str, str] = {}

    def named(self, name: str) -> str:
        return name if name in self.written else self.add(name, self._schemas[name])

    def add(self, name: str, schema: Json, is_given: bool = False) -> str:
        fields = {}
        for field, each in schema["properties"].items():
            kind = "int | datetime" if is_given and field in TIMES else self._type_of(each, is_given)
            optional = f"NotRequired[{kind} | None]" if is_given else f"NotRequired[{kind}]"
            fields[field] = kind if field in schema.get("required", ()) else optional
        if any(map(keyword.iskeyword, fields)):
            pairs = ", ".join(f'"{field}": {kind}' for field, kind in fields.items())
            self.written[name] = f'{name} = TypedDict("{name}", {{{pairs}}})'
        else:
            about = textwrap.wrap(f'"""{schema["description"]}"""', 100) if "description" in schema else []
            lines = [*about, *(f"{field}: {kind}" for field, kind in fields.items())]
            self.written[name] = "\n    ".join([f"class {name}(TypedDict):", *lines])
        return name

    def _type_of(self, schema: Json, is_given: bool) -> str:
        match schema:
            case {"$ref": str(reference)}:
                return self.named(reference.rpartition("/")[2])
            case {"enum": list(values)}:
                literals = (json.dumps(each) if isinstance(each, str) else repr(each) for each in values)
                return f"Literal[{', '.join(literals)}]"
            case {"anyOf": [{"type": "string"}, {"type": "integer"}]} if is_given:
                return "Id"
            case {"anyOf": list(choices)}:
                return " | ".join(self._type_of(each, is_given) for each in choices)
            case {"items": items}:
                return f"{'Sequence' if is_given else 'list'}[{self._type_of(items, is_given)}]"
            case {"additionalProperties": True}:
                return "dict[str, Any]"
            case {"additionalProperties": values}:
                return f"{'Mapping' if is_given else 'dict'}[str, {self._type_of(values, is_given)}]"
        return PLAIN[schema["type"]]


def _with_string(field: str, schema: Json) -> Json:
    properties = schema["properties"] | {field: {"type": "string"}}
    return schema | {"properties": properties, "required": [*schema["required"], field]}
