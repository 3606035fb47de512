"""The app's own check of a user's text, before it is stored."""

from lib.base import webhook_shapes
from lib.base.errors import ApiError, ServiceError
from lib.base.request import Caller
from lib.base.shapes import Message
from lib.clients import webhook
from lib.clients.checker import Verdict
from lib.rules.callers.call import Call
from lib.rules.changes import posting
from lib.rules.rooms import access, showing
from lib.store.engine.change import Change
from lib.store.engine.read import both
from lib.store.people import profiles
from lib.store.rooms import presence
from lib.store.rooms.model import StoredRoom


def is_needed(call: Call) -> bool:
    return call.services.checker is not None and call.caller is Caller.CLIENT


def approve(call: Call, gate: Change, room: StoredRoom, message: Message, typed: str) -> tuple[Change, str]:
    """Returns a new change to go on with, and the content to store.

    `gate` holds the checks of access and pace. It is committed first, so that a refusal causes no call.
    """
    verdict = call.once("check", lambda: _ask(call, gate, room, message, typed))
    if verdict.rejection is not None:
        raise ApiError(422, verdict.rejection or "This message was rejected", code="rejected")
    change = Change()
    access.expect_to_show(change, room, message["username"])
    if verdict.content is None:
        return change, message["content"]
    return change, posting.content(call, room, posting.visible(verdict.content, "attachments" in message))


def _ask(call: Call, gate: Change, room: StoredRoom, message: Message, typed: str) -> Verdict:
    checker = call.services.checker
    assert checker
    count, author = call.db.commit(
        gate, both(presence.count(room.id, call.now), profiles.read(message["username"]))
    )
    data: webhook_shapes.MessageCheck = {
        "room": room.shown(count),
        "author": author.shown(),
        "message": {**showing.in_form(message, is_v2=True), "text": typed},
        "isEdit": "editedAt" in message,
    }
    try:
        return checker.ask(webhook.body("message.check", call.now, data), call.deadline)
    except ServiceError as error:
        call.log.note(error)
        if not checker.settings.allows_on_failure:
            raise ApiError(503, "The message could not be checked. Try again.", retry_after=2) from None
        call.log.note_unchecked()
        return Verdict()
