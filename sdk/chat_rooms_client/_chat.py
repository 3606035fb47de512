"""Defines the methods that an app calls. Each is written for AsyncChat, and Chat runs it to its end."""

import inspect
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Iterator, Mapping
from datetime import datetime
from types import EllipsisType
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar, cast

import httpx
import jwt

from . import _given, _importing, _paging, _values, wire
from ._answering import Answerer, Assistants
from ._api import Api, Json
from ._files import File
from ._streaming import Answer, Stream
from ._waiting import Awaiting, Blocking, Chunks, finish

T = TypeVar("T")
P = ParamSpec("P")
AnyChat = TypeVar("AnyChat", bound="_Backend")

TIMEOUT_SECONDS = 20
CONSOLE_SECONDS = 8 * 3600


class _Backend:
    def __init__(self, url: str, key: str) -> None:
        self.url = _given.url(url)
        self.key = _given.key(key)

    def token(self, user_id: wire.Id, *, seconds: int = 3600, claims: Mapping[str, Any] | None = None) -> str:
        """Returns a JWT that signs this user in. It makes no request."""
        return self._signed("chat-rooms", _given.user_id(user_id, "user_id"), seconds, claims or {})

    def console_link(self, name: str) -> str:
        """Returns a link that opens the console to a member of your staff for eight hours."""
        if not (_values.is_text(name) and (name := _values.plain(name, "name")).strip()):
            raise TypeError("name must be the name of a member of your staff")
        return f"{self.url}/console#{self._signed('chat-rooms-operator', name, CONSOLE_SECONDS, {})}"

    def _signed(self, issuer: str, subject: str, seconds: int, claims: Mapping[str, Any]) -> str:
        now = int(time.time())
        own = {"iss": issuer, "sub": subject, "iat": now, "exp": now + seconds}
        # PyJWT turns a datetime in a claim such as nbf into seconds.
        others = {name: value for name, value in claims.items() if not isinstance(value, datetime)}
        return jwt.encode({**claims, **_values.plain(others, "claims"), **own}, self.key, "HS256")


class AsyncChat(_Backend):
    """This class has the methods of Chat, for asyncio."""

    def __init__(
        self,
        url: str,
        key: str,
        *,
        timeout: float = TIMEOUT_SECONDS,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        super().__init__(url, key)
        self._waiting = Awaiting(timeout, transport)
        self._api = Api(self.url, self.key, self._waiting)
        self._assistants = Assistants(self._api)

    async def __aenter__(self: AnyChat) -> AnyChat:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._waiting.close()

    async def call(self, action: str, /, *, as_user: wire.Id | None = None, **fields: Any) -> dict[str, Any]:
        """Calls any action, by the API's own names. One that is safe to repeat gets four tries."""
        return cast(Json, await self._api.call(action, fields, as_user))

    async def put_users(self, users: Iterable[wire.UserEntry]) -> list[wire.Profile]:
        """Sets up to 100 profiles. A field that is left out stays, and "" clears `name` or `avatar`."""
        numbered = enumerate(_given.several(users, "users"))
        entries = [_given.entry(user, wire.UserEntry, f"users[{at}]") for at, user in numbered]
        answer: wire.Profiles = await self._api.call("putUsers", {"users": entries})
        return answer["profiles"]

    async def put_room(
        self,
        room_id: str,
        *,
        name: str | None = None,
        members: Iterable[wire.Id | wire.Member] | None = None,
        remove: Iterable[wire.Id | wire.Member] | None = None,
        data: dict[str, Any] | None = None,
        frozen: bool | None = None,
        tags: Iterable[str] | None = None,
        channel: wire.ChannelChanges | None = None,
        direct: bool | None = None,
        if_tag: str | None = None,
        created_at: int | datetime | None = None,
        retention_days: int | EllipsisType | None = ...,
        if_retention_days: int | EllipsisType | None = ...,
    ) -> wire.Room:
        """Makes or changes a managed room. What is left out stays.

        A member is an id, or a dict with `id` and `role`. `retention_days=None` returns to the setting.
        """
        fields = _given.present(
            roomId=room_id,
            name=name,
            members=_given.members(members or (), "members") or None,
            remove=_given.members(remove or (), "remove") or None,
            data=data,
            frozen=frozen,
            tags=None if tags is None else [*_given.several(tags, "tags")],
            channel=None if channel is None else _given.entry(channel, wire.ChannelChanges, "channel"),
            direct=direct,
            ifTag=if_tag,
            createdAt=_given.milliseconds(created_at, "created_at"),
        )
        nullable = {"retentionDays": retention_days, "ifRetentionDays": if_retention_days}
        fields |= {name: days for name, days in nullable.items() if days is not ...}
        answer: wire.SavedRoom = await self._api.call("putRoom", fields)
        return answer["room"]

    async def delete_room(self, room_id: str) -> None:
        """Deletes the room, with its messages and files."""
        await self._api.call("deleteRoom", {"roomId": room_id})

    async def send(
        self,
        room_id: str,
        text: str = "",
        *,
        as_user: wire.Id | None = None,
        files: Iterable[File] | None = None,
        mentions: Iterable[wire.Id] | None = None,
        mentions_everyone: bool | None = None,
        reply_to: str | None = None,
        data: dict[str, Any] | None = None,
        client_id: str | None = None,
    ) -> wire.Message:
        """Sends a message, which is a system message without `as_user`. `mentions` are your own ids."""
        fields = _extras(mentions, mentions_everyone, reply_to, data) | _given.present(
            roomId=room_id,
            content=text,
            clientId=client_id,
            attachments=await self._api.upload(room_id, files or (), as_user) or None,
        )
        answer: wire.OneMessage = await self._api.call("sendMessage", fields, as_user)
        return answer["message"]

    async def stream(
        self,
        room_id: str,
        chunks: Chunks,
        *,
        as_user: wire.Id | None = None,
        mentions: Iterable[wire.Id] | None = None,
        mentions_everyone: bool | None = None,
        reply_to: str | None = None,
        data: dict[str, Any] | None = None,
        client_id: str | None = None,
        stall_seconds: float = 60,
    ) -> Answer:
        """Shows an answer while it grows, and then sends it: as several messages, if it is too long for one.

        When someone stops it, or `chunks` raises or stalls, the text so far is sent as `interrupted` and
        `chunks` is closed. A failure is then raised. Chat cannot break into a step of `chunks`, so it returns
        only once that step has.
        """
        extras = _extras(mentions, mentions_everyone, reply_to, data)
        stream = Stream(self._api, room_id, as_user, client_id, extras)
        return await stream.run(chunks, stall_seconds)

    async def answer_unread(self, room_id: str, answer: Answerer, *, as_user: wire.Id) -> None:
        """Calls `answer(message, options)` for each message that this user has not read, oldest first.

        A message is marked read when `answer` returns, so after a restart or an error it is offered again,
        unless it has a whole answer by then. Pass `**options` on to `stream` or `send`.
        """
        await self._assistants.answer_unread(room_id, answer, _given.user_id(as_user, "as_user"))

    async def import_messages(self, room_id: str, messages: _importing.OldMessages) -> wire.Imported:
        """Adds any number of old messages, oldest first. A repeat skips the keys that the room has."""
        return await _importing.import_messages(self._api, room_id, messages)

    def history(self, room_id: str) -> AsyncIterator[wire.Message]:
        """Yields all of a room's messages, newest first."""
        return _paging.history(self._api, room_id)

    def inbox(self, user_id: wire.Id) -> AsyncIterator[wire.InboxRoom]:
        """Yields this person's rooms with their unread counts, latest message first."""
        return _paging.inbox(self._api, _given.user_id(user_id, "user_id"))

    async def list_rooms(
        self,
        *,
        tag: str | None = None,
        q: str | None = None,
        order: Literal["oldest", "newest"] | None = None,
    ) -> AsyncIterator[wire.ListedRoom]:
        """Yields every room, or those with this tag or with `q` in their name or id, oldest first."""
        async for page in _paging.pages(self._api, "listRooms", {"tag": tag, "q": q, "order": order}):
            for room in page["rooms"]:
                yield room

    def export_user(self, user_id: wire.Id) -> AsyncIterator[wire.UserData]:
        """Yields this person's data in pages. Each has their profile, and some rooms and messages."""
        return _paging.pages(self._api, "exportUser", {"userId": _given.user_id(user_id, "user_id")})


def _extras(
    mentions: Iterable[wire.Id] | None, everyone: bool | None, reply_to: str | None, data: Json | None
) -> Json:
    return _given.present(
        mentionIds=_given.user_ids(mentions or (), "mentions") or None,
        mentionsEveryone=everyone,
        replyTo=reply_to,
        data=data,
    )


def _blocking(
    method: Callable[Concatenate[AsyncChat, P], Awaitable[T]],
) -> Callable[Concatenate["Chat", P], T]:
    def run(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return finish(method(self, *args, **kwargs))

    return _described_as(method, run)


def _iterating(
    method: Callable[Concatenate[AsyncChat, P], AsyncIterator[T]],
) -> Callable[Concatenate["Chat", P], Iterator[T]]:
    def each(items: AsyncIterator[T]) -> Iterator[T]:
        while (item := finish(anext(items, None))) is not None:
            yield item

    def run(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> Iterator[T]:
        return each(method(self, *args, **kwargs))

    return _described_as(method, run)


def _described_as(method: Callable[..., object], run: T) -> T:
    """With `functools.wraps`, a `Mock(spec=Chat)` would take the method for an async one."""
    for name in ("__name__", "__doc__"):
        setattr(run, name, getattr(method, name))
    vars(run)["__signature__"] = inspect.signature(method).replace(return_annotation=inspect.Signature.empty)
    return run


class Chat(_Backend):
    """Calls the chat at `url`, whose CHAT_SERVER_KEY is `key`. Threads and forked workers can share one."""

    def __init__(
        self,
        url: str,
        key: str,
        *,
        timeout: float = TIMEOUT_SECONDS,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        super().__init__(url, key)
        self._waiting = Blocking(timeout, transport)
        self._api = Api(self.url, self.key, self._waiting)
        self._assistants = Assistants(self._api)

    def __enter__(self: AnyChat) -> AnyChat:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._waiting.close()

    call = _blocking(AsyncChat.call)
    put_users = _blocking(AsyncChat.put_users)
    put_room = _blocking(AsyncChat.put_room)
    delete_room = _blocking(AsyncChat.delete_room)
    send = _blocking(AsyncChat.send)
    stream = _blocking(AsyncChat.stream)
    answer_unread = _blocking(AsyncChat.answer_unread)
    import_messages = _blocking(AsyncChat.import_messages)
    history = _iterating(AsyncChat.history)
    inbox = _iterating(AsyncChat.inbox)
    list_rooms = _iterating(AsyncChat.list_rooms)
    export_user = _iterating(AsyncChat.export_user)
