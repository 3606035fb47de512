"""What a browser needs to subscribe: where to connect, and signatures for private channels."""

import re
from typing import Annotated, Literal, NotRequired, TypedDict

from lib.base import shapes
from lib.base.errors import ApiError
from lib.base.fields import Fields, Text
from lib.base.reply import Reply
from lib.base.request import parse_query
from lib.base.settings import MOST_HISTORY, Access, SignUp
from lib.rules.callers import seats
from lib.rules.callers.call import Call
from lib.rules.rooms import channels
from lib.store.rooms import ephemeral

_SOCKET_ID = re.compile(r"[0-9]{1,32}\.[0-9]{1,32}")
_SEATS_CHANNEL = re.compile(channels.seats("([A-Za-z0-9]{1,64})"))


class Subscription(Fields):
    """The body is JSON, or the form that pusher-js posts."""

    socket_id = Text("socket_id")
    channel_name = Text("channel_name")


class Limits(TypedDict):
    messageLength: int
    history: int
    managedHistory: NotRequired[int]
    groupMessageSeconds: int
    fileBytes: NotRequired[int]
    retentionDays: NotRequired[int]


class Features(TypedDict):
    """backend says that a server key is set, and managed that users cannot make rooms or find each other.

    forbidden has the words of CHAT_FORBID, and team says that CHAT_PRESET is team.
    """

    backend: bool
    managed: bool
    usernames: Literal["chosen", "generated"]
    webhooks: bool
    files: bool
    channels: NotRequired[Literal[True]]
    team: NotRequired[Literal[True]]
    lastSeen: NotRequired[Literal[True]]
    forbidden: NotRequired[list[str]]


class PushOptions(TypedDict):
    """publicKey is the `applicationServerKey` to subscribe with."""

    publicKey: str


class Config(TypedDict):
    pusher: shapes.PusherOptions
    access: Access
    admin: str
    ryo: bool
    push: NotRequired[PushOptions]
    limits: NotRequired[Annotated[Limits, shapes.V2]]
    signUp: NotRequired[Annotated[SignUp, shapes.V2]]
    jwt: NotRequired[Annotated[bool, shapes.V2]]
    features: NotRequired[Annotated[Features, shapes.V2]]


class Signature(TypedDict):
    auth: str


def get_config(call: Call) -> Reply[Config]:
    """Gives the options for pusher-js. With api=2 it also gives the features and their limits."""
    settings = call.settings
    config: Config = {
        "pusher": call.services.pusher_settings.for_browser(),
        "access": settings.access,
        "admin": settings.admin,
        "ryo": call.services.gemini.is_set_up,
    }
    if call.services.push:
        config["push"] = {"publicKey": call.services.push.public_key}
    if call.request.is_v2:
        config["signUp"] = settings.sign_up
        config["jwt"] = call.services.jwts is not None
        config["features"] = {
            "backend": call.settings.has_server_key,
            "managed": settings.is_managed,
            "usernames": "generated" if settings.generates_usernames else "chosen",
            "webhooks": call.services.webhook is not None,
            "files": call.services.bucket is not None,
        }
        if settings.has_channels:
            config["features"]["channels"] = True
        if settings.preset == "team":
            config["features"]["team"] = True
        if settings.shows_last_seen:
            config["features"]["lastSeen"] = True
        if settings.forbidden:
            config["features"]["forbidden"] = list(settings.forbidden)
        config["limits"] = {
            "messageLength": settings.message_length,
            "history": settings.history_limit,
            "groupMessageSeconds": settings.group_message_seconds,
        }
        if settings.has_managed_rooms and not settings.trims_managed_rooms:
            config["limits"]["managedHistory"] = MOST_HISTORY
        if settings.retention_days:
            config["limits"]["retentionDays"] = settings.retention_days
        if call.services.bucket:
            config["limits"]["fileBytes"] = call.services.bucket.settings.most_bytes
    return Reply(config)


def pusher_auth(call: Call, fields: Subscription) -> Reply[Signature]:
    """Signs a subscription to the caller's own channel, or to that of their seat."""
    form = {} if call.request.body else parse_query(call.request.raw_body)
    socket_id, channel = (
        form.get("socket_id") or fields.socket_id,
        form.get("channel_name") or fields.channel_name,
    )
    allowed = _may_subscribe(call, channel)
    if not _SOCKET_ID.fullmatch(socket_id):
        raise ApiError(400, "Invalid socket_id")
    if not allowed:
        raise ApiError(403, "Forbidden")
    return Reply({"auth": call.services.publisher.sign(channel, socket_id)})


def _may_subscribe(call: Call, channel: str) -> bool:
    tokens, wanted = seats.offered(call.request), _SEATS_CHANNEL.fullmatch(channel)
    if wanted and tokens:
        room = call.db.load(ephemeral.read(wanted[1]))
        return room is not None and seats.find(tokens, room) is not None
    return channel == channels.own(call.actor.name)
