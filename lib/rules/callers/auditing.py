"""Puts what operators read and change, and what admins change, into the audit trail."""

from typing import cast

from lib.base.errors import Conflict
from lib.base.fields import Fields, Text
from lib.base.request import Caller
from lib.base.shapes import AuditEntry, Message
from lib.rules.callers.call import Call
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.limits import Pace, Window
from lib.store.people import audit

# The trail keeps only its newest entries. At these paces one person would need weeks to push any out.
CHANGES = Pace(
    (
        Window(120, 60, "Too many changes. Wait a minute."),
        Window(2000, 86_400, "You have made too many changes for one day."),
    )
)
READINGS = Pace((Window(2000, 86_400, "You have read too many rooms for one day."),))
# These decide who gets in and who has power, so they are noted even when the backend calls them.
_ALWAYS_NOTED = ("setAdmin", "createInvite", "revokeInvite")


class Previews(Fields):
    """These are the fields of a list that shows messages from many rooms."""

    without_text = Text(
        optional=True, about="With 1, messages have only their ids, author and time, and nothing is audited"
    )

    def shown(self, call: Call, room_id: str, message: Message) -> Message:
        if self.without_text != "1":
            note_reading(call, room_id)
            return message
        kept = ("id", "roomId", "username", "timestamp", "system")
        return cast(
            Message, {name: value for name, value in message.items() if name in kept} | {"content": ""}
        )


def note_change(
    call: Call, change: Change, room_id: str = "", user: str | None = "", **values: object
) -> None:
    """Call this only for a change that leaves something different."""
    actor = call.actor_if_any
    if call.request.operator:
        entry = _entry(call, call.request.operator, room_id, user)
        _keep_pace(change, CHANGES, "audit.changes", entry)
    elif call.caller is not Caller.BACKEND and actor and actor.is_admin:
        entry = _entry(call, actor.name, room_id, user)
        entry["role"] = "admin"
        if actor.name != call.settings.admin:  # The owner runs the server, and may script a large cleanup.
            _keep_pace(change, CHANGES, "audit.admin", entry)
    elif call.request.query["action"] in _ALWAYS_NOTED:
        entry = _entry(call, "backend", room_id, user)
        entry["role"] = "backend"
    else:
        return
    audit.add(change, {**entry, "changes": values} if values else entry)


def note_reading(call: Call, room_id: str) -> None:
    if call.request.operator:
        _note_hourly(call, _entry(call, call.request.operator, room_id, ""), "reading")


def note_download(call: Call, room_id: str = "", user: str = "") -> None:
    """Notes the download of a room's messages or a person's data, even if the operator has just read them."""
    if call.request.operator:
        entry = _entry(call, call.request.operator, room_id, user)
        entry["action"] = "downloadMessages" if room_id else "exportUser"
        _note_hourly(call, entry, "download")


def _note_hourly(call: Call, entry: AuditEntry, kind: str) -> None:
    """The entry goes as a check, so if it cannot be stored, the operator gets an error and no messages."""
    change = Change(is_repeatable=True)
    _keep_pace(change, READINGS, "audit.readings", entry)
    audit.add_hourly(change, entry, kind)
    call.db.check_first(change.as_read().ignoring(Conflict))


def _keep_pace(change: Change, pace: Pace, scope: str, entry: AuditEntry) -> None:
    limits.keep_pace(change, pace, scope, audit.digest(entry["by"]), entry["at"])


def _entry(call: Call, by: str, room_id: str, user: str | None) -> AuditEntry:
    entry: AuditEntry = {"at": call.now, "by": by, "action": call.request.query["action"]}
    if room_id:
        entry["roomId"] = room_id
    if user:
        entry["user"] = user
    return entry
