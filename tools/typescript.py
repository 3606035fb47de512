"""Writes the JavaScript client's wire types and its tables of actions from the OpenAPI document."""

import json

from lib.base.text import Json

HEADER = "// Written by `make openapi` from openapi.json.\n\n"
PLAIN = {"string": "string", "integer": "number", "boolean": "boolean", "null": "null"}


def wire_types(document: Json) -> str:
    shapes = [
        f"{_comment(schema)}export interface {name} {type_of(schema)}\n"
        for name, schema in document["components"]["schemas"].items()
    ]
    actions = [
        f"  {name}: {{ fields: {type_of(fields_of(operation))}; answer: {type_of(answer_of(operation))} }};\n"
        for name, _, operation in operations(document)
    ]
    events = [f'  "{name}": {type_of(schema)};\n' for name, schema in document["x-events"].items()]
    tables = ["export interface Actions {\n", *actions, "}\nexport interface Events {\n", *events, "}\n"]
    hooks = [f"\n  | {type_of(fields_of(hook['post']))}" for hook in document["webhooks"].values()]
    return HEADER + "".join([*shapes, *tables, "export type WebhookEvent =", *hooks, ";\n"])


def methods(document: Json) -> str:
    rows = "".join(f'  {name}: "{method}",\n' for name, method, _ in operations(document) if method != "POST")
    names = "".join(f'  "{name}",\n' for name in repeatable(document))
    return (
        f"{HEADER}/** @type {{Record<string, string | undefined>}} The other actions use POST. */\n"
        f"export const METHODS = {{\n{rows}}};\n\n"
        f"/** These actions are safe to retry. */\nexport const REPEATABLE = [\n{names}];\n"
    )


def repeatable(document: Json) -> list[str]:
    return [name for name, _, operation in operations(document) if operation["x-repeatable"]]


def operations(document: Json) -> list[tuple[str, str, Json]]:
    pairs = (pair for path in document["paths"].values() for pair in path.items())
    return [(operation["operationId"], method.upper(), operation) for method, operation in pairs]


def fields_of(operation: Json) -> Json:
    if "requestBody" in operation:
        return dict(operation["requestBody"]["content"]["application/json"]["schema"])
    named = [parameter for parameter in operation["parameters"] if "name" in parameter]
    required = [parameter["name"] for parameter in named if parameter["required"]]
    return {
        "type": "object",
        "properties": {each["name"]: each["schema"] for each in named},
        "required": required,
    }


def answer_of(operation: Json) -> Json:
    [content] = next(iter(operation["responses"].values()))["content"].values()
    return dict(content["schema"])


def type_of(schema: Json) -> str:
    match schema:
        case {"$ref": str(reference)}:
            return reference.rpartition("/")[2]
        case {"x-commas": True}:
            return "string | ReadonlyArray<string>"
        case {"enum": list(values)}:
            return " | ".join(map(json.dumps, values))
        case {"anyOf": list(choices)}:
            return " | ".join(map(type_of, choices))
        case {"items": items}:
            return f"Array<{type_of(items)}>"
        case {"additionalProperties": True}:
            return "Record<string, any>"
        case {"additionalProperties": values}:
            return f"Record<string, {type_of(values)}>"
        case {"properties": dict(properties)}:
            required = schema.get("required", ())
            parts = [
                f"{name}{'' if name in required else '?'}: {type_of(each)}"
                for name, each in properties.items()
            ]
            return f"{{ {'; '.join(parts)} }}" if parts else "Record<string, never>"
    return PLAIN[schema["type"]]


def _comment(schema: Json) -> str:
    return f"/** {schema['description']} */\n" if "description" in schema else ""
