"""Reports of abuse."""

from functools import partial
from typing import TypedDict

from lib.base import shapes, text
from lib.base.errors import ApiError
from lib.base.fields import AtMessage, Fields, FromOffset, Needed, Text
from lib.base.reply import Reply, fitting, success
from lib.rules.callers import auditing, paces
from lib.rules.callers.call import Call
from lib.rules.jobs import deletions, notices
from lib.rules.rooms import access, showing
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.engine.read import Read, together, with_all
from lib.store.messages import history, reports, writing

MAX_REASON = 500
PAGE = 50


class Complaint(AtMessage):
    reason = Text(optional=True, about="Up to 500 characters")


class ReportQuery(FromOffset, auditing.Previews):
    report_id = Text(optional=True, about="Only this report")


class AtReport(Fields):
    report_id = Needed()


class OneReport(TypedDict):
    report: shapes.Report


class Reports(TypedDict):
    reports: list[shapes.ListedReport]
    hasMore: bool


def report_message(call: Call, fields: Complaint) -> Reply[OneReport]:
    """Keeps a copy of the message for the admin. Its author is not told.

    A repeat for the same text answers 200.
    """
    room_id, message_id = fields.room_id, fields.message_id
    reason = text.at_most(MAX_REASON, fields.reason, "reason")
    room, found, earlier_ids = call.db.load(
        access.room(call, room_id, Intent.READ),
        history.find(room_id, message_id),
        call.for_actor(partial(reports.ids_by, room_id, message_id)),
    )
    for earlier in reversed(call.db.load(reports.read_many(earlier_ids))):
        if not found.entry or found.entry.message["content"] == earlier["message"]["content"]:
            return Reply({"report": earlier})
    name, message, change = call.actor.name, showing.held(call, room, found).message, Change()
    report: shapes.Report = {
        "id": reports.id_for(room_id, message, name),
        "roomId": room_id,
        "reporter": name,
        "createdAt": call.now,
        "message": showing.message(call, message),
    }
    if reason:
        report["reason"] = reason
    writing.expect_same_text(change, room_id, message)
    paces.keep(call, change, paces.REPORTS, "own.reports", name)
    reports.add(change, report)
    notices.add(call, change, "report.created", {"reportId": report["id"]})
    call.db.commit(change)
    return Reply({"report": report}, 201)


def list_reports(call: Call, fields: ReportQuery) -> Reply[Reports]:
    """Lists the open reports, oldest first, 50 a page."""
    if fields.report_id:
        ids = [fields.report_id[:64]]
    else:
        ids = call.db.load(reports.open_ids(call.now, fields.offset or 0, PAGE + 1))
    found = call.db.load(reports.read_many(ids[:PAGE]))
    shown = fitting(call.db.load(together([*map(_listed, found)])))
    for report in shown:
        report["message"] = fields.shown(call, report["roomId"], report["message"])
    return Reply({"reports": shown, "hasMore": len(ids) > PAGE or len(shown) < len(found)})


def _listed(report: shapes.Report) -> Read[shapes.ListedReport]:
    def marked(listed: shapes.ListedReport, found: history.Found) -> shapes.ListedReport:
        return listed if found.entry and "room" in listed else {**listed, "deleted": True}

    return with_all(marked, showing.report(report), history.find(report["roomId"], report["message"]["id"]))


def resolve_report(call: Call, fields: AtReport) -> Reply[shapes.Success]:
    """Deletes the report, with its copy of the message."""
    report, change = call.db.load(reports.read(fields.report_id[:64])), Change()
    if not report:
        raise ApiError(404, "Report not found")
    reports.remove(change, report)
    deletions.release_evidence(call, change, report["message"])
    author = text.name_or_none(str(report["message"].get("username")))
    auditing.note_change(call, change, report["roomId"], author)
    call.db.commit(change)
    call.log.note_moderation(call.actor.author, author or "", roomId=report["roomId"])
    return success()
