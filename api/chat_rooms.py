"""The table of actions and the dispatch. Exports `app` (ASGI) and `handler` (Lambda)."""

import os
import random
import time
from contextlib import suppress
from functools import partial
from typing import Any

from starlette.applications import Starlette

from lib import ryo
from lib.admin import audit, exports, listing, maintenance, metrics, moderation, reports, status, tick
from lib.auth import accounts, channels, deletion, devices, own_users, profiles, tokens
from lib.base import waiting
from lib.base.errors import ApiError, Conflict, DatabaseUnavailable
from lib.base.reply import Reply
from lib.base.request import Caller
from lib.base.settings.environ import Environ
from lib.base.waiting import on_thread
from lib.clients.services import Services
from lib.edge.action import (
    Action,
    Admin,
    WhenFull,
    Who,
    per_address,
    per_address_then_block,
    per_name_and_address,
    per_user,
    reads_per_user,
)
from lib.edge.endpoint import Clock, Runner, create_app
from lib.edge.hosting import lambda_handler
from lib.messages import editing, files, history, imports, search, sending, streams
from lib.presence import presence, typing
from lib.rooms import ephemeral, groups, inbox, managed, read_marks, syaos_rooms
from lib.rules.callers.call import Call

ADMIN_GET = Admin("Unauthorized - Admin access required")
ADMIN_POST = Admin("Forbidden - Admin access required")
WORKS, REFUSED = WhenFull.WORKS, WhenFull.REFUSED  # when the database is full
CREATED, MAY_CREATE = (201,), (200, 201)

ACTIONS = {
    # Accounts
    "createUser": Action(
        "POST",
        accounts.create_user,
        Who.ANYONE,
        WORKS,
        per_address_then_block,
        "Failed to create user",
        MAY_CREATE,
    ),
    "authenticateWithPassword": Action(
        "POST", accounts.authenticate_with_password, Who.ANYONE, WORKS, per_name_and_address
    ),
    "signInWithJwt": Action(
        "POST", own_users.sign_in_with_jwt, Who.JWT, WORKS, statuses=MAY_CREATE, is_v2=True
    ),
    "checkPassword": Action("GET", accounts.check_password, Who.USER, WORKS),
    "setPassword": Action("POST", accounts.set_password, Who.USER, WORKS, per_user),
    "getUsers": Action("GET", accounts.get_users, Who.USER_IF_STRICT, WORKS, is_self_service=True),
    # Profiles
    "putUsers": Action("POST", profiles.put_users, Who.BACKEND, REFUSED, is_v2=True),
    "getProfiles": Action("GET", profiles.get_profiles, Who.USER, WORKS, is_v2=True),
    "searchProfiles": Action(
        "GET", profiles.search_profiles, Who.USER, WORKS, is_v2=True, is_self_service=True
    ),
    "setProfile": Action("POST", profiles.set_profile, Who.USER, REFUSED, is_v2=True, is_self_service=True),
    # Tokens
    "generateToken": Action("POST", tokens.generate_token, Who.USER, REFUSED, per_user, statuses=CREATED),
    "refreshToken": Action("POST", tokens.refresh_token, Who.ANYONE, WORKS, statuses=CREATED),
    "verifyToken": Action("POST", tokens.verify_token, Who.ANYONE, WORKS),
    "listTokens": Action("POST", tokens.list_tokens, Who.USER, WORKS, partial(reads_per_user, 10)),
    "logoutCurrent": Action("POST", tokens.logout_current, Who.USER, WORKS),
    "logoutAllDevices": Action("POST", tokens.logout_all_devices, Who.USER, WORKS, per_user),
    # Rooms
    "getRooms": Action("GET", syaos_rooms.get_rooms, Who.DEPENDS, WORKS, failure="Failed to fetch rooms"),
    "getRoom": Action("GET", syaos_rooms.get_room, Who.USER, WORKS),
    "createRoom": Action(
        "POST", syaos_rooms.create_room, Who.USER, REFUSED, statuses=MAY_CREATE, is_self_service=True
    ),
    "putRoom": Action("POST", managed.put_room, Who.BACKEND, WORKS, statuses=MAY_CREATE, is_v2=True),
    "deleteRoom": Action("DELETE", syaos_rooms.delete_room, Who.USER, WORKS),
    # Presence
    "getRoomUsers": Action("GET", presence.get_room_users, Who.USER, WORKS),
    "joinRoom": Action("POST", presence.join_room, Who.USER_IF_STRICT, REFUSED),
    "leaveRoom": Action("POST", presence.leave_room, Who.USER_IF_STRICT, WORKS),
    "switchRoom": Action("POST", presence.switch_room, Who.USER_IF_STRICT, REFUSED),
    # Messages
    "getMessages": Action("GET", history.get_messages, Who.DEPENDS, WORKS),
    "getBulkMessages": Action("GET", history.get_bulk_messages, Who.DEPENDS, WORKS),
    "syncRoom": Action("GET", history.sync_room, Who.DEPENDS, WORKS, is_v2=True),
    "sendMessage": Action("POST", sending.send_message, Who.USER, REFUSED, statuses=CREATED),
    "streamMessage": Action("POST", streams.stream_message, Who.BACKEND_AS_ANYONE, REFUSED, is_v2=True),
    "stopStream": Action("POST", streams.stop_stream, Who.USER, REFUSED, is_v2=True),
    "editMessage": Action("POST", editing.edit_message, Who.USER, REFUSED, is_v2=True, forbidden_as="edit"),
    "setReaction": Action("POST", editing.set_reaction, Who.USER, REFUSED, is_v2=True, forbidden_as="react"),
    "unsendMessage": Action(
        "DELETE", editing.unsend_message, Who.USER, WORKS, is_v2=True, forbidden_as="unsend"
    ),
    "deleteMessage": Action("DELETE", editing.delete_message, Who.USER, WORKS),
    "generateRyoReply": Action(
        "POST", ryo.generate_ryo_reply, Who.USER, REFUSED, per_user, ryo.FAILURE, CREATED, body_mb=4
    ),
    "getMessage": Action("GET", history.get_message, Who.DEPENDS, WORKS, is_v2=True),
    "searchMessages": Action(
        "GET", search.search_messages, Who.USER, WORKS, partial(reads_per_user, 60), is_v2=True
    ),
    # Files
    "createUpload": Action(
        "POST", files.create_upload, Who.USER, REFUSED, statuses=CREATED, is_v2=True, forbidden_as="files"
    ),
    "getFiles": Action("GET", files.get_files, Who.DEPENDS, WORKS, is_v2=True),
    # Reading and typing
    "getInbox": Action("GET", inbox.get_inbox, Who.USER, WORKS, is_v2=True),
    "checkInbox": Action("GET", inbox.check_inbox, Who.USER, WORKS, is_v2=True),
    "markRead": Action("POST", read_marks.mark_read, Who.USER, REFUSED, is_v2=True),
    "setNotify": Action("POST", read_marks.set_notify, Who.USER, REFUSED, is_v2=True),
    "setTyping": Action("POST", typing.set_typing, Who.USER, REFUSED, is_v2=True),
    # Moderation
    "banUser": Action("POST", moderation.ban_user, ADMIN_POST, WORKS, is_v2=True),
    "resetPassword": Action("POST", moderation.reset_password, ADMIN_POST, WORKS, is_v2=True),
    "deleteAccount": Action(
        "POST", deletion.delete_account, Who.USER, WORKS, is_v2=True, is_self_service=True
    ),
    "barMember": Action("POST", moderation.bar_member, Who.USER, WORKS, is_v2=True),
    "listBarred": Action("GET", moderation.list_barred, Who.USER, WORKS, is_v2=True),
    "blockUser": Action("POST", moderation.block_user, Who.USER, WORKS, is_v2=True, forbidden_as="block"),
    "getBlocked": Action("GET", moderation.get_blocked, Who.USER, WORKS, is_v2=True),
    "listBans": Action("GET", moderation.list_bans, ADMIN_POST, WORKS, is_v2=True),
    "reportMessage": Action(
        "POST", reports.report_message, Who.USER, REFUSED, statuses=MAY_CREATE, is_v2=True
    ),
    "listReports": Action("GET", reports.list_reports, ADMIN_POST, WORKS, is_v2=True),
    "resolveReport": Action("POST", reports.resolve_report, ADMIN_POST, WORKS, is_v2=True),
    # Data in and out
    "importMessages": Action("POST", imports.import_messages, Who.BACKEND, REFUSED, body_mb=4, is_v2=True),
    "exportUser": Action("GET", exports.export_user, Who.BACKEND, WORKS, is_v2=True),
    "listRooms": Action("GET", listing.list_rooms, Who.BACKEND, WORKS, is_v2=True),
    "listUsers": Action("GET", listing.list_users, Who.BACKEND, WORKS, is_v2=True),
    # Running it
    "listAudit": Action("GET", audit.list_audit, Who.BACKEND, WORKS, is_v2=True),
    "getStatus": Action("GET", status.get_status, Who.MONITOR, WORKS, is_v2=True),
    "metrics": Action("GET", metrics.metrics, Who.MONITOR, WORKS, is_v2=True),
    "tick": Action("GET", tick.tick, Who.SCHEDULER, WORKS, is_v2=True),
    "health": Action("GET", status.health, Who.ANYONE, WORKS, statuses=(200, 503), is_v2=True),
    "cleanupPresence": Action("GET", maintenance.cleanup_presence, ADMIN_GET, WORKS),
    "debugPresence": Action("GET", maintenance.debug_presence, ADMIN_GET, WORKS),
    "resetUserCounts": Action("POST", maintenance.reset_user_counts, ADMIN_POST, WORKS),
    "clearAllMessages": Action("POST", maintenance.clear_all_messages, ADMIN_POST, WORKS),
    # Subscribing
    "getConfig": Action("GET", channels.get_config, Who.ANYONE, WORKS),
    "pusherAuth": Action("POST", channels.pusher_auth, Who.USER_OR_SEAT, WORKS),
    "putPushSubscription": Action("POST", devices.put_push_subscription, Who.USER, REFUSED, is_v2=True),
    "deletePushSubscription": Action("POST", devices.delete_push_subscription, Who.USER, WORKS, is_v2=True),
    # Groups
    "createGroup": Action(
        "POST", groups.create_group, Who.USER, REFUSED, statuses=CREATED, is_self_service=True
    ),
    "listGroups": Action("GET", groups.list_groups, Who.USER, WORKS, is_self_service=True),
    "joinGroup": Action("POST", groups.join_group, Who.USER, REFUSED, per_user, is_self_service=True),
    "getUserRooms": Action("GET", syaos_rooms.get_user_rooms, Who.USER, WORKS),
    "getRoomMembers": Action("GET", syaos_rooms.get_room_members, Who.USER, WORKS),
    # Self-destructing rooms
    "createEphemeralRoom": Action(
        "POST",
        ephemeral.create_ephemeral_room,
        Who.ANYONE,
        REFUSED,
        per_address,
        statuses=CREATED,
        is_self_service=True,
    ),
    "joinEphemeralRoom": Action("POST", ephemeral.join_ephemeral_room, Who.ANYONE, REFUSED),
    "getEphemeralRoom": Action("GET", ephemeral.get_ephemeral_room, Who.SEAT, WORKS),
    "sendEphemeralMessage": Action(
        "POST", ephemeral.send_ephemeral_message, Who.SEAT, REFUSED, statuses=CREATED
    ),
    "forgetEphemeralRooms": Action("POST", ephemeral.forget_ephemeral_rooms, Who.ANYONE, WORKS, is_v2=True),
    "destroyEphemeralRoom": Action("DELETE", ephemeral.destroy_ephemeral_room, Who.SEAT, WORKS),
}

# An operator calls as the backend, but only these. None of them lets an operator become someone.
_OPERATORS_READ = """getConfig health getStatus listAudit listUsers getUsers searchProfiles getProfiles
listBans getUserRooms exportUser listRooms getRooms listGroups getRoom getRoomMembers getRoomUsers listBarred
debugPresence getMessages getBulkMessages syncRoom getMessage searchMessages getFiles listReports"""
_OPERATORS_CHANGE = "deleteMessage banUser resolveReport deleteAccount deleteRoom putRoom"
FOR_OPERATORS = frozenset([*_OPERATORS_READ.split(), *_OPERATORS_CHANGE.split()])


def dispatch(call: Call) -> Reply[Any]:
    method, name = call.request.method, call.request.query.get("action", "")
    action, is_allowed = ACTIONS.get(name), method in ("GET", "POST", "DELETE")
    if action and action.method != method and call.request.is_v2:
        raise ApiError(400 if is_allowed else 405, f"Call {name} with {action.method}, not {method}")
    if not is_allowed:
        raise ApiError(405, "Method not allowed")
    if action and action.method == method:
        call.log.action = name
        if call.request.operator and (name not in FOR_OPERATORS or "as" in call.request.query):
            raise ApiError(403, "An operator cannot do this")
    else:
        action = Action(method, _refuse_unknown, Who.ANYONE if method == "POST" else Who.USER, WORKS)
    try:
        return _run(action, name, call)
    except ApiError:
        raise
    except Exception as error:
        call.log.note(error)
        if isinstance(error, DatabaseUnavailable):
            raise ApiError(503, error.answer, retry_after=5) from None
        raise ApiError(500, action.failure) from None
    finally:
        call.db.finish_chores()


def _run(action: Action, name: str, call: Call) -> Reply[Any]:
    call.db.works_when_full = action.when_full is WORKS
    action.check_credentials(call)
    if action.limit and call.caller is Caller.CLIENT:
        action.limit(call, name)
    try:
        conflicts = 0
        while True:  # each conflict means that another request got through, and the deadline ends the rest
            with suppress(Conflict):
                return action.perform(call)
            pause = random.uniform(0, 0.02 * min(conflicts, 10))  # so that a crowd spreads out
            waiting.sleep(pause)
            conflicts += 1
            action.check_credentials(call)
    finally:
        # If the action ended before its first load, the checks still run, and their refusal comes first.
        call.db.run_checks()


def _refuse_unknown(call: Call) -> Reply[Any]:
    raise ApiError(400, "Invalid action")


def build_app(
    environ: Environ, clock: Clock = time.time, services: Services | None = None, run: Runner = on_thread
) -> Starlette:
    return create_app(dispatch, environ, clock, ACTIONS, services, run)


app = build_app(os.environ)
handler = lambda_handler(app)
