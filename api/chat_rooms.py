"""The table of actions and the dispatch. Exports `app` (ASGI) and `handler` (Lambda)."""

import gc
import os
import time
from functools import partial
from typing import Any

from starlette.applications import Starlette

from lib.base.errors import ApiError, DatabaseUnavailable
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
from lib.rules.callers.call import Call

ADMIN_GET = Admin("Unauthorized - Admin access required")
ADMIN_POST = Admin("Forbidden - Admin access required")
WORKS, REFUSED = WhenFull.WORKS, WhenFull.REFUSED  # when the database is full
CREATED, MAY_CREATE = (201,), (200, 201)

# A row names its function under lib/. That module is imported by its first request, so a cold start is short.
ACTIONS = {
    # Accounts
    "createUser": Action("POST", "auth.accounts.create_user", Who.ANYONE, WORKS, per_address_then_block, "Failed to create user", MAY_CREATE, is_before_door=True),
    "authenticateWithPassword": Action("POST", "auth.accounts.authenticate_with_password", Who.ANYONE, WORKS, per_name_and_address, is_before_door=True),
    "signInWithJwt": Action("POST", "auth.own_users.sign_in_with_jwt", Who.JWT, WORKS, statuses=MAY_CREATE, is_v2=True, is_before_door=True),
    "checkPassword": Action("GET", "auth.accounts.check_password", Who.USER, WORKS),
    "setPassword": Action("POST", "auth.accounts.set_password", Who.USER, WORKS, per_user),
    "getUsers": Action("GET", "auth.accounts.get_users", Who.USER_IF_STRICT, WORKS, is_self_service=True),
    # Invites and admins
    "createInvite": Action("POST", "auth.invites.create_invite", ADMIN_POST, WORKS, statuses=CREATED, is_v2=True),
    "listInvites": Action("GET", "auth.invites.list_invites", ADMIN_POST, WORKS, is_v2=True),
    "revokeInvite": Action("POST", "auth.invites.revoke_invite", ADMIN_POST, WORKS, is_v2=True, is_repeatable=True),
    "acceptInvite": Action("POST", "auth.invites.accept_invite", Who.ANYONE, WORKS, statuses=MAY_CREATE, is_v2=True, is_before_door=True),
    "setAdmin": Action("POST", "admin.admins.set_admin", ADMIN_POST, WORKS, is_v2=True, is_repeatable=True),
    # Profiles
    "putUsers": Action("POST", "auth.profiles.put_users", Who.BACKEND, REFUSED, is_v2=True, is_repeatable=True),
    "getProfiles": Action("GET", "auth.profiles.get_profiles", Who.USER, WORKS, is_v2=True),
    "searchProfiles": Action("GET", "auth.profiles.search_profiles", Who.USER, WORKS, is_v2=True, is_self_service=True),
    "setProfile": Action("POST", "auth.profiles.set_profile", Who.USER, REFUSED, is_v2=True, is_self_service=True, is_repeatable=True),
    # Tokens
    "generateToken": Action("POST", "auth.tokens.generate_token", Who.USER, REFUSED, per_user, statuses=CREATED),
    "refreshToken": Action("POST", "auth.tokens.refresh_token", Who.ANYONE, WORKS, statuses=CREATED, is_before_door=True),
    "verifyToken": Action("POST", "auth.tokens.verify_token", Who.ANYONE, WORKS, is_before_door=True),
    "listTokens": Action("POST", "auth.tokens.list_tokens", Who.USER, WORKS, partial(reads_per_user, 10)),
    "logoutCurrent": Action("POST", "auth.tokens.logout_current", Who.USER, WORKS),
    "logoutAllDevices": Action("POST", "auth.tokens.logout_all_devices", Who.USER, WORKS, per_user),
    # Rooms
    "getRooms": Action("GET", "rooms.looking_up.get_rooms", Who.DEPENDS, WORKS, failure="Failed to fetch rooms"),
    "getRoom": Action("GET", "rooms.looking_up.get_room", Who.USER, WORKS),
    "createRoom": Action("POST", "rooms.syaos_rooms.create_room", Who.USER, REFUSED, statuses=MAY_CREATE, is_self_service=True),
    "putRoom": Action("POST", "rooms.managed.put_room", Who.BACKEND, WORKS, statuses=MAY_CREATE, is_v2=True, is_repeatable=True),
    "deleteRoom": Action("DELETE", "rooms.syaos_rooms.delete_room", Who.USER, WORKS),
    # Channels
    "createChannel": Action("POST", "rooms.channels.create_channel", Who.USER, REFUSED, statuses=CREATED, is_v2=True, is_self_service=True),
    "listChannels": Action("GET", "rooms.channels.list_channels", Who.USER, WORKS, is_v2=True, is_self_service=True),
    "joinChannel": Action("POST", "rooms.channels.join_channel", Who.USER, REFUSED, is_v2=True, is_self_service=True, is_repeatable=True),
    "updateChannel": Action("POST", "rooms.channels.update_channel", Who.USER, WORKS, is_v2=True, is_self_service=True, is_repeatable=True),
    # Presence
    "getRoomUsers": Action("GET", "presence.presence.get_room_users", Who.USER, WORKS),
    "joinRoom": Action("POST", "presence.presence.join_room", Who.USER_IF_STRICT, REFUSED),
    "leaveRoom": Action("POST", "presence.presence.leave_room", Who.USER_IF_STRICT, WORKS),
    "switchRoom": Action("POST", "presence.presence.switch_room", Who.USER_IF_STRICT, REFUSED),
    # Messages
    "getMessages": Action("GET", "messages.history.get_messages", Who.DEPENDS, WORKS),
    "getBulkMessages": Action("GET", "messages.history.get_bulk_messages", Who.DEPENDS, WORKS),
    "syncRoom": Action("GET", "messages.history.sync_room", Who.DEPENDS, WORKS, is_v2=True),
    "sendMessage": Action("POST", "messages.sending.send_message", Who.USER, REFUSED, statuses=CREATED, is_repeatable=True),
    "streamMessage": Action("POST", "messages.streams.stream_message", Who.BACKEND_AS_ANYONE, REFUSED, is_v2=True),
    "stopStream": Action("POST", "messages.streams.stop_stream", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    "editMessage": Action("POST", "messages.editing.edit_message", Who.USER, REFUSED, is_v2=True, forbidden_as="edit", is_repeatable=True),
    "setReaction": Action("POST", "messages.editing.set_reaction", Who.USER, REFUSED, is_v2=True, forbidden_as="react", is_repeatable=True),
    "unsendMessage": Action("DELETE", "messages.editing.unsend_message", Who.USER, WORKS, is_v2=True, forbidden_as="unsend"),
    "deleteMessage": Action("DELETE", "messages.editing.delete_message", Who.USER, WORKS),
    "generateRyoReply": Action("POST", "ryo.generate_ryo_reply", Who.USER, REFUSED, per_user, "Failed to generate reply", CREATED, body_mb=4),
    "getMessage": Action("GET", "messages.history.get_message", Who.DEPENDS, WORKS, is_v2=True),
    "searchMessages": Action("GET", "messages.search.search_messages", Who.USER, WORKS, partial(reads_per_user, 60), is_v2=True),
    "setPin": Action("POST", "messages.pins.set_pin", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    "getPins": Action("GET", "messages.pins.get_pins", Who.USER, WORKS, is_v2=True),
    # Files
    "createUpload": Action("POST", "messages.files.create_upload", Who.USER, REFUSED, statuses=CREATED, is_v2=True, forbidden_as="files", is_repeatable=True),
    "getFiles": Action("GET", "messages.files.get_files", Who.DEPENDS, WORKS, is_v2=True),
    # Reading and typing
    "getInbox": Action("GET", "rooms.inbox.get_inbox", Who.USER, WORKS, is_v2=True),
    "checkInbox": Action("GET", "rooms.inbox.check_inbox", Who.USER, WORKS, is_v2=True),
    "markRead": Action("POST", "rooms.read_marks.mark_read", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    "setNotify": Action("POST", "rooms.read_marks.set_notify", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    "setTyping": Action("POST", "presence.typing.set_typing", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    # Moderation
    "banUser": Action("POST", "admin.moderation.ban_user", ADMIN_POST, WORKS, is_v2=True, is_repeatable=True),
    "resetPassword": Action("POST", "admin.moderation.reset_password", ADMIN_POST, WORKS, is_v2=True),
    "deleteAccount": Action("POST", "auth.deletion.delete_account", Who.USER, WORKS, is_v2=True, is_self_service=True, is_repeatable=True),
    "barMember": Action("POST", "admin.moderation.bar_member", Who.USER, WORKS, is_v2=True, is_repeatable=True),
    "listBarred": Action("GET", "admin.moderation.list_barred", Who.USER, WORKS, is_v2=True),
    "blockUser": Action("POST", "admin.moderation.block_user", Who.USER, WORKS, is_v2=True, forbidden_as="block", is_repeatable=True),
    "getBlocked": Action("GET", "admin.moderation.get_blocked", Who.USER, WORKS, is_v2=True),
    "listBans": Action("GET", "admin.moderation.list_bans", ADMIN_POST, WORKS, is_v2=True),
    "reportMessage": Action("POST", "admin.reports.report_message", Who.USER, REFUSED, statuses=MAY_CREATE, is_v2=True, is_repeatable=True),
    "listReports": Action("GET", "admin.reports.list_reports", ADMIN_POST, WORKS, is_v2=True),
    "resolveReport": Action("POST", "admin.reports.resolve_report", ADMIN_POST, WORKS, is_v2=True),
    # Data in and out
    "importMessages": Action("POST", "messages.imports.import_messages", Who.BACKEND, REFUSED, body_mb=4, is_v2=True, is_repeatable=True),
    "exportUser": Action("GET", "admin.exports.export_user", Who.BACKEND, WORKS, is_v2=True),
    "listRooms": Action("GET", "admin.listing.list_rooms", Who.BACKEND, WORKS, is_v2=True),
    "listUsers": Action("GET", "admin.listing.list_users", ADMIN_POST, WORKS, is_v2=True),
    # Running it
    "listAudit": Action("GET", "admin.audit.list_audit", Who.BACKEND, WORKS, is_v2=True),
    "getStatus": Action("GET", "admin.status.get_status", Who.MONITOR, WORKS, is_v2=True),
    "metrics": Action("GET", "admin.metrics.metrics", Who.MONITOR, WORKS, is_v2=True),
    "tick": Action("GET", "admin.tick.tick", Who.SCHEDULER, WORKS, is_v2=True),
    "health": Action("GET", "admin.status.health", Who.ANYONE, WORKS, statuses=(200, 503), is_v2=True, is_before_door=True),
    "cleanupPresence": Action("GET", "admin.maintenance.cleanup_presence", ADMIN_GET, WORKS),
    "debugPresence": Action("GET", "admin.maintenance.debug_presence", ADMIN_GET, WORKS),
    "resetUserCounts": Action("POST", "admin.maintenance.reset_user_counts", ADMIN_POST, WORKS),
    "clearAllMessages": Action("POST", "admin.maintenance.clear_all_messages", ADMIN_POST, WORKS),
    # Subscribing
    "getConfig": Action("GET", "auth.channels.get_config", Who.ANYONE, WORKS, is_before_door=True),
    "pusherAuth": Action("POST", "auth.channels.pusher_auth", Who.USER_OR_SEAT, WORKS, is_before_door=True),
    "putPushSubscription": Action("POST", "auth.devices.put_push_subscription", Who.USER, REFUSED, is_v2=True, is_repeatable=True),
    "deletePushSubscription": Action("POST", "auth.devices.delete_push_subscription", Who.USER, WORKS, is_v2=True),
    # Groups
    "createGroup": Action("POST", "rooms.groups.create_group", Who.USER, REFUSED, statuses=CREATED, is_self_service=True),
    "listGroups": Action("GET", "rooms.groups.list_groups", Who.USER, WORKS, is_self_service=True),
    "joinGroup": Action("POST", "rooms.groups.join_group", Who.USER, REFUSED, per_user, is_self_service=True),
    "getUserRooms": Action("GET", "rooms.looking_up.get_user_rooms", Who.USER, WORKS),
    "getRoomMembers": Action("GET", "rooms.looking_up.get_room_members", Who.USER, WORKS),
    # Self-destructing rooms
    "createEphemeralRoom": Action("POST", "rooms.ephemeral.create_ephemeral_room", Who.ANYONE, REFUSED, per_address, statuses=CREATED, is_self_service=True),
    "joinEphemeralRoom": Action("POST", "rooms.ephemeral.join_ephemeral_room", Who.ANYONE, REFUSED, is_before_door=True),
    "getEphemeralRoom": Action("GET", "rooms.ephemeral.get_ephemeral_room", Who.SEAT, WORKS, is_before_door=True),
    "sendEphemeralMessage": Action("POST", "rooms.ephemeral.send_ephemeral_message", Who.SEAT, REFUSED, statuses=CREATED, is_before_door=True),
    "forgetEphemeralRooms": Action("POST", "rooms.ephemeral.forget_ephemeral_rooms", Who.ANYONE, WORKS, is_v2=True, is_before_door=True),
    "destroyEphemeralRoom": Action("DELETE", "rooms.ephemeral.destroy_ephemeral_room", Who.SEAT, WORKS, is_before_door=True),
}  # fmt: skip

# An operator calls as the backend, but only these. None of them lets an operator become someone.
_OPERATORS_READ = """getConfig health getStatus listAudit listUsers getUsers searchProfiles getProfiles
listBans getUserRooms exportUser listRooms getRooms listGroups getRoom getRoomMembers getRoomUsers listBarred
debugPresence getMessages getBulkMessages syncRoom getMessage searchMessages getFiles listReports"""
_OPERATORS_CHANGE = "deleteMessage banUser resolveReport deleteAccount deleteRoom putRoom"
FOR_OPERATORS = frozenset([*_OPERATORS_READ.split(), *_OPERATORS_CHANGE.split()])


def dispatch(call: Call) -> Reply[Any]:
    action = _find(call)
    call.db.works_when_full = action.when_full is WORKS
    try:
        action.check_credentials(call)
        if action.limit and call.caller is Caller.CLIENT:
            action.limit(call, call.request.query["action"])
        return action.perform(call)
    except ApiError:
        raise
    except Exception as error:
        call.log.note(error)
        if isinstance(error, DatabaseUnavailable):
            raise ApiError(503, error.answer, retry_after=5) from None
        raise ApiError(500, action.failure) from None
    finally:
        call.db.finish_chores()


def _find(call: Call) -> Action:
    method, name = call.request.method, call.request.query.get("action", "")
    action, is_allowed = ACTIONS.get(name), method in ("GET", "POST", "DELETE")
    if action and action.method != method and call.request.is_v2:
        raise ApiError(400 if is_allowed else 405, f"Call {name} with {action.method}, not {method}")
    if not is_allowed:
        raise ApiError(405, "Method not allowed")
    if not action or action.method != method:
        return Action(
            method, "edge.action.refuse_unknown", Who.ANYONE if method == "POST" else Who.USER, WORKS
        )
    call.log.action = name
    if call.request.operator and (name not in FOR_OPERATORS or "as" in call.request.query):
        raise ApiError(403, "An operator cannot do this")
    return action


def build_app(
    environ: Environ, clock: Clock = time.time, services: Services | None = None, run: Runner = on_thread
) -> Starlette:
    return create_app(dispatch, environ, clock, ACTIONS, services, run)


app = build_app(os.environ)
handler = lambda_handler(app)
gc.freeze()  # or the collector goes through all that was imported, during the first request
