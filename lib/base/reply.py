"""What an action returns. The endpoint publishes the events and then sends the rest."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

from lib.base import shapes
from lib.base.errors import ApiError
from lib.base.text import to_json

# What the one long list of a reply may take, so that the whole stays under 4 MB. Vercel sends 4.5.
LIST_BYTES = 3_200_000

T = TypeVar("T")
Body = TypeVar("Body", covariant=True)


class Event(NamedTuple):
    channels: Sequence[str]
    name: str
    data: Mapping[str, object]


@dataclass
class Reply(Generic[Body]):
    body: Body
    status: int = 200
    events: Sequence[Event] = ()
    headers: Mapping[str, str] = field(default_factory=dict)


def fitting(items: Sequence[T], as_json: Callable[[T], str] = to_json) -> list[T]:
    """Returns as many from the start as a reply can hold."""
    sizes = accumulate(len(as_json(item).encode(errors="replace")) + 1 for item in items)
    return [item for item, size in zip(items, sizes, strict=True) if size <= LIST_BYTES]


def success(*events: Event) -> Reply[shapes.Success]:
    return Reply({"success": True}, events=events)


def refusal(error: ApiError, with_code: bool) -> Reply[shapes.Error]:
    body: shapes.Error = {"error": error.text, "code": error.code} if with_code else {"error": error.text}
    return Reply(
        body, error.status, headers={"Retry-After": str(error.retry_after)} if error.retry_after else {}
    )
