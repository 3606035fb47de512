"""Writes the manual's page of actions and their fields from the OpenAPI document."""

import re
from collections import defaultdict
from typing import get_args

from api.chat_rooms import ACTIONS, FOR_OPERATORS
from lib.base.shapes import Role, RoomType
from lib.base.text import Json
from lib.edge.action import Admin, Who
from lib.rules.condition import ProblemCode

from .typescript import answer_of, fields_of, operations, type_of

INTRODUCTION = """# Actions

`make openapi` writes this page from the code. [The API](api.md) says how to call an action, and what
each caller has to send.

- Unless it says otherwise, an action is for a user, and answers 200 with `success: true`.
- Answers and [shapes](#shapes) are JSON objects, and a field with `?` is optional.
- A field that is given no type is a string, or a time in milliseconds if its name ends in `At`.
- Every `GET` is safe to retry. So is a repeatable action, except for a send without `clientId` and `putRoom`
  with a condition.
- An operator can also call {for_operators}.

These fields have this type and meaning wherever an action does not describe them:
"""
CALLERS = {
    Who.ANYONE: "anyone",
    Who.DEPENDS: "anyone who may read the room",
    Who.USER_IF_STRICT: "a user, or with open access anyone",
    Who.USER: "",
    Who.USER_OR_SEAT: "a user or a seat",
    Who.BACKEND: "the backend",
    Who.BACKEND_AS_ANYONE: "the backend, with or without `as`",
    Who.SCHEDULER: "a scheduler",
    Who.MONITOR: "the backend or a monitor",
    Who.JWT: "the holder of a JWT",
    Who.SEAT: "a seat",
}
# These types come up often, so the page spells each out once.
ALIASES = {
    "Id": "string | number",
    **{
        name: type_of({"enum": list(get_args(kind))})
        for name, kind in {"Role": Role, "RoomType": RoomType, "ProblemCode": ProblemCode}.items()
    },
}


def page(document: Json) -> str:
    shapes, common = document["components"]["schemas"], _common_fields(document)
    actions = [_action(name, operation, shapes, common) for name, _, operation in operations(document)]
    introduction = INTRODUCTION.format(for_operators=", ".join(f"`{name}`" for name in sorted(FOR_OPERATORS)))
    meanings = [_described(_declared(name, schema), schema) for name, schema in sorted(common.items())]
    return "\n".join(
        [introduction, *meanings, "", *actions, "# Shapes\n", *_shapes(shapes, "".join(actions))]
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
    caller = "an admin" if isinstance(action.who, Admin) else CALLERS[action.who]
    traits = [f"`{action.method}`", "repeatable" if action.is_repeatable else "", caller and f"by {caller}"]
    paragraphs = [
        f"## {name}",
        f"{', '.join(filter(None, traits))}. {operation['description']}",
        _fields(fields_of(operation), common),
        _answer(action.statuses, shapes.get(type_of(answer_of(operation)), answer_of(operation))),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _fields(fields: Json, common: Json) -> str:
    """The fields that need no explanation share the first line."""
    named, lines = [], []
    for name, schema in fields["properties"].items():
        marked = _marked(name, fields)
        if schema == common.get(name):
            named.append(f"`{marked}`")
        elif "description" in schema:
            lines.append(_described(_declared(marked, schema), schema))
        else:
            named.append(_declared(marked, schema))
    return "\n".join([f"- {', '.join(named)}", *lines] if named else lines)


def _declared(name: str, schema: Json) -> str:
    return "`" + _shortened(f"{name}: {'string' if 'x-commas' in schema else type_of(schema)}") + "`"


def _described(declared: str, schema: Json) -> str:
    return f"- {declared}. {schema['description']}."


def _answer(statuses: tuple[int, ...], schema: Json) -> str:
    status = "" if statuses == (200,) else f"{' or '.join(map(str, statuses))} with "
    sentence = f"Answers {status}{_contents(schema)}. {schema.get('description', '')}".strip()
    return "" if sentence == "Answers `success: true`." else sentence


def _contents(schema: Json) -> str:
    if "properties" not in schema:
        return "plain text"
    return ", ".join(_declared(_marked(name, schema), each) for name, each in schema["properties"].items())


def _marked(name: str, parent: Json) -> str:
    return name if name in parent["required"] else f"{name}?"


def _shortened(typescript: str) -> str:
    """Uses the short forms that the page explains."""
    for name, spelled in (ALIASES | {"object": "Record<string, any>"}).items():
        typescript = typescript.replace(spelled, name)
    return re.sub(r"(: string|(?:(?<=At)|(?<=At\?)): number)(?=;| }|$)", "", typescript).replace(";", ",")


def _shape(name: str, shapes: Json) -> str:
    """A shape that has all of a room's fields gives only its own."""
    own, room = shapes[name]["properties"], shapes["Room"]["properties"]
    if name == "Room" or not room.items() <= own.items():
        return f"has {_contents(shapes[name])}"
    added = {field: schema for field, schema in own.items() if field not in room}
    return f"is a Room with {_contents(shapes[name] | {'properties': added})}"


def _shapes(shapes: Json, text: str) -> list[str]:
    """Describes the shapes that the answers name, and those that they name in turn."""
    wanted = [name for name in shapes if re.search(rf"[:<] ?{name}\b", text)]
    for name in wanted:
        wanted += [
            other
            for other in shapes
            if other not in wanted and re.search(rf"\b{other}\b", type_of(shapes[name]))
        ]
    return [f"**{name}** is `{spelled}`.\n" for name, spelled in ALIASES.items()] + [
        f"**{name}** {_shape(name, shapes)}. {shapes[name].get('description', '')}".strip() + "\n"
        for name in sorted(wanted)
    ]
