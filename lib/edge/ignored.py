"""Finds the fields of a request that its action does not take, since a misspelt one fails in silence."""

from collections.abc import Iterator
from itertools import chain, islice

from lib.base.fields import Fields, declared
from lib.base.request import Request
from lib.base.text import Json

MOST_LISTED = 20
_IN_ANY_QUERY = ("action", "api", "as")


def fields_of(request: Request, taken: type[Fields] | None) -> list[str]:
    schema = {"properties": {field.path[0]: field.schema for field in declared(taken)}}
    query = {name: value for name, value in request.query.items() if name not in _IN_ANY_QUERY}
    if request.method == "POST":
        return list(islice(chain(query, _unknown(request.body, schema)), MOST_LISTED))
    return list(islice(_unknown(query, schema), MOST_LISTED))


def _unknown(value: object, schema: Json, label: str = "") -> Iterator[str]:
    if isinstance(value, list) and "items" in schema:
        for position, item in enumerate(value):
            yield from _unknown(item, schema["items"], f"{label}[{position}]")
    elif isinstance(value, dict) and "properties" in schema:
        for name, part in value.items():
            path = f"{label}.{name}" if label else name
            if name in schema["properties"]:
                yield from _unknown(part, schema["properties"][name], path)
            else:
                yield path
