"""`make openapi`: writes public/openapi.json from the action table and the types that it names."""

import inspect
import json
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints

from api.chat_rooms import ACTIONS
from lib.base import shapes, webhook_shapes
from lib.base.fields import DATA, STRING, Field, declared
from lib.base.text import Json
from lib.edge import page
from lib.edge.action import Action, Admin, Who
from lib.rules.callers import seats

from . import python, reference, typescript

ABOUT = (
    "Each operation is also `/api/chat-rooms?action=NAME`. Times are in milliseconds. `x-events` has the"
    " data of each Pusher event, and a property marked `x-api: 2` comes only with `api=2`. An answer to the"
    " backend also has `ignoredFields`, a list of strings, if the request had fields that it does not take."
    " An operation marked `x-repeatable` is safe to retry, except for a send without `clientId`"
    " and `putRoom` with a condition."
)
SCHEMES = {
    "bearer": {
        "type": "http",
        "scheme": "bearer",
        "description": "An account's token, a JWT, the backend's key, or a seat's token",
    },
    "username": {"type": "apiKey", "in": "header", "name": "X-Username"},
    "seatCookie": {"type": "apiKey", "in": "cookie", "name": seats.COOKIE},
}
USER: Json = {"bearer": [], "username": []}
BACKEND: Json = {"bearer": []}
SECURITY: dict[Who, list[Json]] = {
    Who.USER: [USER, BACKEND],
    Who.BACKEND_AS_ANYONE: [BACKEND],
    Who.USER_OR_SEAT: [{}, USER, BACKEND],
    Who.BACKEND: [BACKEND],
    Who.SCHEDULER: [BACKEND],
    Who.MONITOR: [BACKEND],
    Who.JWT: [{"bearer": []}],
    Who.SEAT: [{"bearer": []}, {"seatCookie": []}],
    Who.ANYONE: [{}, USER],
    Who.DEPENDS: [{}, USER],
    Who.USER_IF_STRICT: [{}, USER],
}
PLAIN = {str: "string", int: "integer", bool: "boolean", NoneType: "null"}


class Schemas:
    """Turns types into JSON Schema, and collects each TypedDict under its name."""

    def __init__(self) -> None:
        self.named: Json = {}
        self._types: dict[str, Any] = {}

    def of(self, kind: Any) -> Json:
        origin, arguments = get_origin(kind), get_args(kind)
        if origin is NotRequired:
            return self.of(arguments[0])
        if origin is Annotated:
            return self.of(arguments[0]) | {"x-api": 2}
        if origin is Literal:
            return {"type": PLAIN[type(arguments[0])], "enum": list(arguments)}
        if origin in (Union, UnionType):
            return {"anyOf": [self.of(choice) for choice in arguments]}
        if origin is list:
            return {"type": "array", "items": self.of(arguments[0])}
        if origin is dict and arguments[1] is Any:
            return DATA
        if origin is dict:
            return {"type": "object", "additionalProperties": self.of(arguments[1])}
        return {"type": PLAIN[kind]} if kind in PLAIN else self._reference(kind)

    def _reference(self, kind: Any) -> Json:
        if self._types.setdefault(kind.__name__, kind) is not kind:
            raise TypeError(f"Two shapes are called {kind.__name__}")
        hints = get_type_hints(kind, include_extras=True)
        self.named[kind.__name__] = _described(kind.__doc__) | {
            "type": "object",
            "properties": {name: self.of(hint) for name, hint in hints.items()},
            "required": [name for name in hints if name in kind.__required_keys__],
        }
        return {"$ref": f"#/components/schemas/{kind.__name__}"}


def document() -> Json:
    schemas = Schemas()
    paths = {
        f"/api/chat-rooms/{name}": {action.method.lower(): _operation(name, action, schemas)}
        for name, action in ACTIONS.items()
    }
    events = {
        getattr(shapes, name).name: schemas.of(get_args(hint)[0])
        for name, hint in get_type_hints(shapes).items()
    }
    webhooks = {
        kind: {"post": _webhook(kind, schemas.of(data))}
        for kind, data in (webhook_shapes.TYPES | {"message.check": webhook_shapes.MessageCheck}).items()
    }
    retry_after = {"description": "Seconds to wait, with 429 and 503", "schema": {"type": "integer"}}
    error = _response("A refusal or a failure", schemas.of(shapes.Error)) | {
        "headers": {"Retry-After": retry_after}
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "chat-rooms", "version": "2", "description": ABOUT},
        "servers": [{"url": "/"}],
        "paths": paths,
        "webhooks": webhooks,
        "x-events": events,
        "components": {
            "securitySchemes": SCHEMES,
            "parameters": {
                "api": {"name": "api", "in": "query", "schema": {"type": "integer", "enum": [2]}},
                "as": {
                    "name": "as",
                    "in": "query",
                    "schema": STRING,
                    "description": "For the backend: the id of the user to act as",
                },
            },
            "responses": {"Error": error},
            "schemas": dict(sorted(schemas.named.items())),
        },
    }


def _operation(name: str, action: Action, schemas: Schemas) -> Json:
    fields, answer = declared(action.fields), schemas.of(get_args(action.run.__annotations__["return"])[0])
    parameters: list[Json] = [] if action.is_v2 else [{"$ref": "#/components/parameters/api"}]
    if action.who not in (Who.ANYONE, Who.JWT, Who.SEAT, Who.BACKEND, Who.SCHEDULER, Who.MONITOR):
        parameters.append({"$ref": "#/components/parameters/as"})
    operation = {
        "operationId": name,
        "tags": [action.run.__module__.split(".")[1]],
        **_described(inspect.getdoc(action.run)),
        "security": [USER, BACKEND] if isinstance(action.who, Admin) else SECURITY[action.who],
        "parameters": parameters,
        "x-repeatable": action.method == "GET" or action.is_repeatable,
    }
    if action.method != "POST":
        parameters += [
            {"name": field.path[0], "in": "query", "required": not field.optional, "schema": _schema(field)}
            for field in fields
        ]
    elif fields:
        operation["requestBody"] = {
            "required": True,
            "content": {"application/json": {"schema": _body(fields)}},
        }
    answers = {
        str(status): _response("Created" if status == 201 else "OK", answer) for status in action.statuses
    }
    errors = {family: {"$ref": "#/components/responses/Error"} for family in ("4XX", "5XX")}
    return operation | {"responses": answers | errors}


def _webhook(kind: str, data: Json) -> Json:
    properties = {
        "type": {"type": "string", "enum": [kind]},
        "timestamp": {"type": "string", "format": "date-time"},
        "data": data,
    }
    body = {"type": "object", "properties": properties, "required": list(properties)}
    return {
        "requestBody": {"content": {"application/json": {"schema": body}}},
        "responses": {"2XX": {"description": "Delivered. After anything else it is tried again"}},
    }


def _body(fields: list[Field[object]]) -> Json:
    required = [field.path[0] for field in fields if not field.optional]
    body: Json = {"type": "object", "properties": {}, "required": required}
    for field in fields:
        parent = body
        for step in field.path[:-1]:
            parent = parent["properties"].setdefault(step, {"type": "object", "properties": {}})
        parent["properties"][field.path[-1]] = _schema(field)
    return body


def _schema(field: Field[object]) -> Json:
    return field.schema | _described(field.about)


def _response(description: str, schema: Json) -> Json:
    media_type = "text/plain" if schema == STRING else "application/json"
    return {"description": description, "content": {media_type: {"schema": schema}}}


def _described(about: str | None) -> Json:
    return {"description": " ".join(about.split())} if about else {}


def files() -> dict[str, str]:
    api = document()
    return {
        "openapi.json": json.dumps(api, indent=1) + "\n",
        "client/wire.d.ts": typescript.wire_types(api),
        "client/base/methods.js": typescript.methods(api),
        "../docs/reference/actions.md": reference.page(api),
        "../sdk/chat_rooms_client/wire.py": python.module(api),
    }


if __name__ == "__main__":
    for file, content in files().items():
        (page.FOLDER / file).write_text(content, "utf-8")
