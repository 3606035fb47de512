"""Writes the manual's page of actions and their fields from the OpenAPI document."""

import re
from collections import defaultdict

from api.chat_rooms import ACTIONS, FOR_OPERATORS
from lib.base.text import Json
from lib.edge.action import Admin, Who

from .typescript import answer_of, fields_of, operations, type_of

INTRODUCTION = """# Actions

`make openapi` writes this page from the code. [The API](api.md) says how to call an action, and what
each caller has to send.

- A field with `?` is optional, and one that is given no type is a string.
- Unless it says otherwise, an action's status is 200 and its answer is `{ success: true }`.
- Every `GET` is safe to retry. So is a repeatable action, except for a send without `clientId` and `putRoom`
  with `ifTag`.

These fields have this type and meaning wherever an action does not describe them:
"""
CALLERS = {
    Who.ANYONE: "anyone",
    Who.DEPENDS: "anyone who may read the room",
    Who.USER_IF_STRICT: "a user, or with open access anyone",
    Who.USER: "a user",
    Who.USER_OR_SEAT: "a user or a seat",
    Who.BACKEND: "the backend",
    Who.BACKEND_AS_ANYONE: "the backend, with or without `as`",
    Who.SCHEDULER: "a scheduler",
    Who.MONITOR: "the backend or a monitor",
    Who.JWT: "the holder of a JWT",
    Who.SEAT: "a seat",
}


def page(document: Json) -> str:
    shapes, common = document["components"]["schemas"], _common_fields(document)
    actions = [_action(name, operation, shapes, common) for name, _, operation in operations(document)]
    meanings = [_described(_declared(name, schema), schema) for name, schema in sorted(common.items())]
    return "\n".join(
        [INTRODUCTION, *meanings, "", *actions, "# Shapes\n", *_shapes(shapes, "".join(actions))]
    )


def _common_fields(document: Json) -> Json:
    """Finds the fields that several actions describe alike, and that none takes without a description."""
    uses = defaultdict(list)
    for _, _, operation in operations(document):
        for name, schema in fields_of(operation)["properties"].items():
            uses[name].append(schema)
    common = {}
    for name, schemas in uses.items():
        usual = max(schemas, key=schemas.count)
        if schemas.count(usual) > 1 and all("description" in schema for schema in schemas):
            common[name] = usual
    return common


def _action(name: str, operation: Json, shapes: Json, common: Json) -> str:
    action = ACTIONS[name]
    caller = "the admin" if isinstance(action.who, Admin) else CALLERS[action.who]
    caller += ", or an operator" if name in FOR_OPERATORS and action.who is not Who.ANYONE else ""
    mark = ", repeatable" if action.is_repeatable else ""
    paragraphs = [
        f"## {name}",
        f"`{action.method}`{mark}, by {caller}. {operation['description']}",
        *_fields(fields_of(operation), common),
        _answer(action.statuses, shapes.get(type_of(answer_of(operation)), answer_of(operation))),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _fields(fields: Json, common: Json) -> list[str]:
    """Names in one sentence the fields that need no explanation, and lists the others."""
    named, listed = [], []
    for name, schema in fields["properties"].items():
        marked = name if name in fields["required"] else f"{name}?"
        if schema == common.get(name):
            named.append(f"`{marked}`")
        elif "description" in schema:
            listed.append(_described(_declared(marked, schema), schema))
        else:
            named.append(_declared(marked, schema))
    return [f"Takes {', '.join(named)}{' and:' if listed else '.'}" if named else "", "\n".join(listed)]


def _declared(name: str, schema: Json) -> str:
    return f"`{name}`" if "x-commas" in schema or _type(schema) == "string" else f"`{name}: {_type(schema)}`"


def _described(declared: str, schema: Json) -> str:
    return f"- {declared}. {schema['description']}."


def _answer(statuses: tuple[int, ...], schema: Json) -> str:
    status = "" if statuses == (200,) else f"{' or '.join(map(str, statuses))} with "
    sentence = f"Answers {status}`{_type(schema)}`. {schema.get('description', '')}".strip()
    return "" if sentence == "Answers `{ success: true }`." else sentence


def _type(schema: Json) -> str:
    """Writes the type as TypeScript does, but leaves `: string` out."""
    return (
        re.sub(": string(?=;| })", "", type_of(schema))
        .replace("Record<string, any>", "object")
        .replace(";", ",")
    )


def _shape(name: str, shapes: Json) -> str:
    """A shape that has all of a room's fields gives only its own."""
    own, room = shapes[name].get("properties", {}), shapes["Room"]["properties"]
    if name == "Room" or not room.items() <= own.items():
        return f"`{_type(shapes[name])}`"
    added = {field: schema for field, schema in own.items() if field not in room}
    return f"a Room with `{_type(shapes[name] | {'properties': added})}`"


def _shapes(shapes: Json, text: str) -> list[str]:
    """Describes the shapes that the answers name, and those that they name in turn."""
    wanted = [name for name in shapes if re.search(rf"[:<] ?{name}\b", text)]
    for name in wanted:
        wanted += [
            other
            for other in shapes
            if other not in wanted and re.search(rf"\b{other}\b", type_of(shapes[name]))
        ]
    return [
        f"**{name}** is {_shape(name, shapes)}. {shapes[name].get('description', '')}".strip() + "\n"
        for name in sorted(wanted)
    ]
