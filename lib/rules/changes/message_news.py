"""The events that say what happened to a message."""

from lib.base import shapes
from lib.base.shapes import Message, News
from lib.clients import publisher
from lib.rules.callers.call import Call
from lib.rules.rooms import permissions, showing
from lib.store.rooms.model import StoredRoom


def sent(call: Call, room: StoredRoom, message: Message) -> News:
    data: shapes.RoomMessage = {
        **_versioned(call, room, message["version"]),
        "message": showing.in_form(message, _events_are_v2(call)),
    }
    return (
        shapes.ROOM_MESSAGE(data)
        if publisher.fits(data)
        else changed(room, message["id"], message["version"])
    )


def updated(room: StoredRoom, message: Message) -> News:
    bare = changed(room, message["id"], message["version"])
    whole = News(bare.name, {**bare.data, "message": showing.in_form(message, is_v2=True)})
    return whole if publisher.fits(whole.data) else bare


def changed(room: StoredRoom, message_id: str, version: int) -> News:
    """Returns an update without its message, which every client answers with a sync."""
    return shapes.MESSAGE_UPDATED({"roomId": room.id, "messageId": message_id, "version": version})


def deleted(call: Call, room: StoredRoom, message_id: str, version: int) -> News:
    return shapes.MESSAGE_DELETED({**_versioned(call, room, version), "messageId": message_id})


def _versioned(call: Call, room: StoredRoom, version: int) -> shapes.Versioned:
    return {"roomId": room.id, "version": version} if _events_are_v2(call) else {"roomId": room.id}


def _events_are_v2(call: Call) -> bool:
    return call.request.is_v2 or permissions.policy(call).events_have_versions
