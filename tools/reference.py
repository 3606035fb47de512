"""The manual's page of actions and their fields, written from the OpenAPI document."""

import re

from api.chat_rooms import ACTIONS, FOR_OPERATORS
from lib.base.text import Json
from lib.edge.action import Admin, Who

from .typescript import answer_of, fields_of, operations, type_of

INTRODUCTION = """# Actions

`make openapi` writes this page from the code. [The API](api.md) says how to call an action, and what the
callers below have to send. A field with `?` is optional.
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
    shapes = document["components"]["schemas"]
    actions = [_action(name, method, operation, shapes) for name, method, operation in operations(document)]
    index = ", ".join(f"[{name}](#{name.lower()})" for name in ACTIONS)
    return "\n".join([INTRODUCTION, f"{index}\n", *actions, "# Shapes\n", *_shapes(shapes, "".join(actions))])


def _action(name: str, method: str, operation: Json, shapes: Json) -> str:
    who, fields = ACTIONS[name].who, fields_of(operation)
    caller = "the admin" if isinstance(who, Admin) else CALLERS[who]
    answer = shapes.get(type_of(answer_of(operation)), answer_of(operation))
    caller += ", or an operator" if name in FOR_OPERATORS and who is not Who.ANYONE else ""
    lines = [f"## {name}\n", f"`{method}`, by {caller}. {operation['description']}\n"]
    if fields["properties"]:
        lines += [*(_field(field, fields) for field in fields["properties"]), ""]
    statuses = " or ".join(map(str, ACTIONS[name].statuses))
    return "\n".join(
        [*lines, f"Answers {statuses} with `{type_of(answer)}`. {answer.get('description', '')}".strip(), ""]
    )


def _field(name: str, fields: Json) -> str:
    schema, mark = fields["properties"][name], "" if name in fields["required"] else "?"
    declared = f"- `{name}{mark}: {'string' if 'x-commas' in schema else type_of(schema)}`"
    return f"{declared}. {schema['description']}." if schema.get("description") else declared


def _shape(name: str, shapes: Json) -> str:
    """One that has all of a room's fields gives only its own."""
    own, room = shapes[name].get("properties", {}), shapes["Room"]["properties"]
    if name == "Room" or not room.items() <= own.items():
        return f"`{type_of(shapes[name])}`"
    added = {field: schema for field, schema in own.items() if field not in room}
    return f"a Room with `{type_of(shapes[name] | {'properties': added})}`"


def _shapes(shapes: Json, text: str) -> list[str]:
    """Those that the answers name, and those that they name in turn."""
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
