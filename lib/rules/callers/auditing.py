"""Puts what an operator does into the audit trail. For any other caller these do nothing."""

from lib.base.errors import Conflict
from lib.base.shapes import AuditEntry
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.people import audit


def note_change(
    call: Call, change: Change, room_id: str = "", user: str | None = "", **values: object
) -> None:
    if call.request.operator:
        entry = _entry(call, room_id, user)
        audit.add(change, {**entry, "changes": values} if values else entry)


def note_reading(call: Call, room_id: str = "", user: str = "") -> None:
    """It goes as a check, so if it cannot be stored, the operator gets an error in place of what was read."""
    if call.request.operator:
        change = Change(is_repeatable=True)
        audit.add_reading(change, _entry(call, room_id, user))
        call.db.check_first(change.as_read().ignoring(Conflict))


def _entry(call: Call, room_id: str, user: str | None) -> AuditEntry:
    entry: AuditEntry = {"at": call.now, "by": call.request.operator, "action": call.request.query["action"]}
    if room_id:
        entry["roomId"] = room_id
    if user:
        entry["user"] = user
    return entry
