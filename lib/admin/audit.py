"""The audit trail: what operators have read and changed, and what admins have changed."""

from typing import NotRequired, TypedDict

from lib.base import shapes
from lib.base.fields import Paged
from lib.base.reply import Reply
from lib.rules.callers.call import Call
from lib.store.people import audit

PAGE = 100


class AuditTrail(TypedDict):
    entries: list[shapes.AuditEntry]
    cursor: NotRequired[str]


def list_audit(call: Call, fields: Paged) -> Reply[AuditTrail]:
    """Lists what operators and admins have done, newest first, 100 a page."""
    [place] = fields.cursor_parts(f"({audit.PLACE})")
    found = call.db.load(audit.before(place, PAGE + 1))
    body: AuditTrail = {"entries": [entry for _, entry in found[:PAGE]]}
    return Reply({**body, "cursor": found[PAGE - 1][0]} if len(found) > PAGE else body)
