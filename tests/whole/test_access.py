"""Every action against every kind of caller, in each access mode."""

from types import SimpleNamespace

import pytest

from api.chat_rooms import ACTIONS
from tests.support.requests import ANY_BUCKET, usual_fields

CALLERS = ("anonymous", "outsider", "former", "member", "admin")
MODES = ("syaos", "members", "strict")
WITH_ACCOUNTS = ("public", "private", "group")

OPEN = "200 200 200 200 200"
SIGNED_IN = "401 200 200 200 200"
CREATES = "401 201 201 201 201"
MEMBERS = "401 403 403 200 403"
MEMBERS_CREATE = "401 403 403 201 403"
ADMIN = "401 403 403 403 200"
BACKEND = "401 403 403 403 403"
HIDDEN = "401 404 404 200 404"
NOT_FOUND = "401 404 404 404 404"
SEATED = "401 401 401 200 401"

# (action, room): statuses for CALLERS in each of MODES. The last that is given holds for the rest.
# An anonymous caller speaks in the member's name. The member made the group and each message, and has a seat.
TABLE = {
    ("createUser", None): ["201 201 201 201 201"],
    ("authenticateWithPassword", None): [OPEN],
    ("signInWithJwt", None): ["401 401 401 401 401"],  # none of these has a JWT
    ("checkPassword", None): [SIGNED_IN],
    ("setPassword", None): [SIGNED_IN],
    ("getUsers", None): [OPEN, OPEN, SIGNED_IN],
    ("generateToken", None): [CREATES],
    ("refreshToken", None): ["401 201 201 201 201"],
    ("verifyToken", None): [SIGNED_IN],
    ("listTokens", None): [SIGNED_IN],
    ("logoutCurrent", None): [SIGNED_IN],
    ("logoutAllDevices", None): [SIGNED_IN],
    ("getProfiles", None): [SIGNED_IN],
    ("searchProfiles", None): [SIGNED_IN],
    ("setProfile", None): [SIGNED_IN],
    ("putUsers", None): [BACKEND],
    ("putRoom", None): [BACKEND],
    ("getRooms", None): [OPEN],
    ("createRoom", None): ["401 403 403 403 201"],
    ("getRoom", "public"): [SIGNED_IN],
    ("getRoom", "private"): [MEMBERS],
    ("getRoom", "group"): [MEMBERS],
    ("deleteRoom", "public"): [ADMIN],
    ("deleteRoom", "private"): [MEMBERS],
    ("deleteRoom", "group"): ["401 403 403 200 200"],
    ("getRoomUsers", "public"): [SIGNED_IN],
    ("getRoomUsers", "private"): [MEMBERS],
    ("getRoomUsers", "group"): [MEMBERS],
    ("joinRoom", "public"): [OPEN, OPEN, SIGNED_IN],
    ("joinRoom", "private"): ["200 403 403 200 403", MEMBERS],
    ("joinRoom", "group"): [MEMBERS],
    ("switchRoom", "public"): [OPEN, OPEN, SIGNED_IN],
    ("switchRoom", "private"): ["200 403 403 200 403", MEMBERS],
    ("switchRoom", "group"): [MEMBERS],
    ("leaveRoom", "public"): [OPEN, OPEN, SIGNED_IN],
    ("leaveRoom", "private"): [OPEN, SIGNED_IN],
    ("leaveRoom", "group"): [MEMBERS],
    ("getMessages", "public"): [OPEN],
    ("getMessages", "private"): [OPEN, MEMBERS],
    ("getMessages", "group"): [MEMBERS],
    ("getMessages", "ephemeral"): ["404 404 404 404 404"],
    ("syncRoom", "public"): [OPEN],
    ("syncRoom", "private"): [OPEN, MEMBERS],
    ("syncRoom", "group"): [MEMBERS],
    ("syncRoom", "ephemeral"): ["404 404 404 404 404"],
    # For this action, 403 stands for the room being among the invalid ids.
    ("getBulkMessages", "public"): [OPEN],
    ("getBulkMessages", "private"): [OPEN, "403 403 403 200 403"],
    ("getBulkMessages", "group"): ["403 403 403 200 403"],
    ("getBulkMessages", "ephemeral"): ["403 403 403 403 403"],
    ("sendMessage", "public"): [CREATES],
    ("sendMessage", "private"): [MEMBERS_CREATE],
    ("sendMessage", "group"): [MEMBERS_CREATE],
    ("generateRyoReply", "public"): [CREATES],
    ("generateRyoReply", "private"): [MEMBERS_CREATE],
    ("generateRyoReply", "group"): [MEMBERS_CREATE],
    ("deleteMessage", "public"): [ADMIN],
    ("deleteMessage", "private"): [ADMIN],
    ("deleteMessage", "group"): ["401 403 403 200 200"],
    **{(action, kind): [MEMBERS] for action in ("editMessage", "unsendMessage") for kind in WITH_ACCOUNTS},
    **{
        (action, kind): [SIGNED_IN if kind == "public" else MEMBERS]
        for action in ("setReaction", "markRead", "setTyping", "setNotify", "stopStream")
        for kind in WITH_ACCOUNTS
    },
    **{
        ("reportMessage", kind): [CREATES, CREATES if kind == "public" else MEMBERS_CREATE]
        for kind in ("public", "private")
    },
    ("reportMessage", "group"): [MEMBERS_CREATE],
    **{(action, "public"): [OPEN] for action in ("getMessage", "getFiles")},
    **{(action, "private"): [OPEN, MEMBERS] for action in ("getMessage", "getFiles")},
    **{(action, "group"): [MEMBERS] for action in ("getMessage", "getFiles", "searchMessages")},
    ("searchMessages", "public"): [SIGNED_IN],
    ("searchMessages", "private"): [SIGNED_IN, MEMBERS],
    **{("createUpload", kind): [CREATES if kind == "public" else MEMBERS_CREATE] for kind in WITH_ACCOUNTS},
    ("listReports", None): [ADMIN],
    ("resolveReport", None): ["401 403 403 403 404"],
    **{
        (action, None): [ADMIN]
        for action in ("listBans", "listUsers", "listInvites", "revokeInvite", "setAdmin")
    },
    ("createInvite", None): ["401 403 403 403 201"],
    ("acceptInvite", None): ["403 403 403 403 403"],  # none of these has a code
    ("createChannel", None): [CREATES],
    ("listChannels", None): [SIGNED_IN],
    ("joinChannel", "channel"): ["401 200 403 200 200"],
    ("updateChannel", "channel"): ["401 403 403 200 200"],
    **{(action, kind): [NOT_FOUND] for action in ("joinChannel", "updateChannel") for kind in WITH_ACCOUNTS},
    **{
        (action, "hidden"): [HIDDEN]
        for action in ("joinChannel", "updateChannel", "getRoom", "getRoomMembers")
    },
    **{(action, "channel"): [MEMBERS] for action in ("getRoom", "searchMessages", "setPin", "getPins")},
    **{(action, "hidden"): [HIDDEN] for action in ("searchMessages", "setPin", "getPins")},
    ("getMessages", "channel"): ["404 403 403 200 403"],
    ("getMessages", "hidden"): ["404 404 404 200 404"],
    ("sendMessage", "channel"): [MEMBERS_CREATE],
    ("sendMessage", "hidden"): ["401 404 404 201 404"],
    **{(action, "channel"): ["401 403 403 200 200"] for action in ("getRoomMembers", "deleteMessage")},
    ("deleteMessage", "hidden"): ["401 403 403 200 404"],
    ("deleteRoom", "channel"): ["401 403 403 403 403"],
    ("setPin", "public"): ["401 400 400 400 400"],
    ("setPin", "private"): [MEMBERS],
    ("setPin", "group"): ["401 403 403 400 403"],
    ("getPins", "private"): [SIGNED_IN, MEMBERS],
    **{
        (action, None): [BACKEND]
        for action in (
            "tick",
            "importMessages",
            "exportUser",
            "listRooms",
            "listAudit",
            "getStatus",
            "metrics",
        )
    },
    ("streamMessage", "public"): [BACKEND],
    ("putPushSubscription", None): ["401 403 403 403 403"],  # push is off
    ("deletePushSubscription", None): [SIGNED_IN],
    ("getInbox", None): [SIGNED_IN],
    ("checkInbox", None): [SIGNED_IN],
    ("banUser", None): [ADMIN],
    ("resetPassword", None): [ADMIN],
    ("deleteAccount", None): [ADMIN],  # someone else's
    ("barMember", "group"): ["401 403 403 200 200"],
    ("listBarred", "group"): ["401 403 403 200 200"],
    ("barMember", "private"): ["401 403 403 403 400"],
    ("blockUser", None): [SIGNED_IN],
    ("getBlocked", None): [SIGNED_IN],
    ("health", None): [OPEN],
    ("cleanupPresence", None): [ADMIN],
    ("debugPresence", None): [ADMIN],
    ("resetUserCounts", None): [ADMIN],
    ("clearAllMessages", None): [ADMIN],
    ("getConfig", None): [OPEN],
    ("pusherAuth", None): [MEMBERS],
    ("pusherAuth", "ephemeral"): [MEMBERS],
    ("createGroup", None): [CREATES],
    ("listGroups", None): [SIGNED_IN],
    ("joinGroup", "group"): [SIGNED_IN],
    ("getUserRooms", None): [SIGNED_IN],
    ("getRoomMembers", "public"): ["401 403 403 403 403"],
    ("getRoomMembers", "private"): [MEMBERS],
    ("getRoomMembers", "group"): [MEMBERS],
    ("createEphemeralRoom", None): ["201 201 201 201 201"],
    ("joinEphemeralRoom", "ephemeral"): ["409 409 409 200 409"],
    ("getEphemeralRoom", "ephemeral"): [SEATED],
    ("sendEphemeralMessage", "ephemeral"): ["401 401 401 201 401"],
    ("forgetEphemeralRooms", None): [OPEN],
    ("destroyEphemeralRoom", "ephemeral"): [SEATED],
}

# The door's column is that of strict access, with 401 for an anonymous caller in every row but these. So a
# new action fails this test unless it is closed to strangers, or someone has decided to list it here.
BEFORE_THE_DOOR = {
    ("createUser", None): "401 401 401 401 401",
    ("authenticateWithPassword", None): OPEN,
    ("acceptInvite", None): "403 403 403 403 403",
    ("getConfig", None): OPEN,
    ("health", None): OPEN,
    ("joinEphemeralRoom", "ephemeral"): "409 409 409 200 409",
    ("forgetEphemeralRooms", None): OPEN,
}


def expected(row, mode):
    if mode == "door":
        return BEFORE_THE_DOOR.get(row, "401" + TABLE[row][-1][3:])
    return TABLE[row][: MODES.index(mode) + 1][-1]


def build_world(chat):
    admin, member, former, outsider, other = chat.users("ryo", "alice", "fred", "eve", "bob")
    ephemeral, seat, _ = chat.ephemeral()
    rooms = {"public": chat.public(admin), "private": chat.private(member, "bob", "fred")}
    rooms["group"] = chat.group(member, other, former)
    rooms["channel"] = chat.channel(member, other, former)
    rooms["hidden"] = chat.channel(member, other, former, private=True)
    for kind in ("channel", "hidden"):
        chat.updateChannel(member, roomId=rooms[kind], remove=["fred"])
    messages = {kind: chat.say(member, room, "hello")["message"]["id"] for kind, room in rooms.items()}
    for kind in ("private", "group"):
        chat.leaveRoom(former, roomId=rooms[kind], username="fred")
    logins = dict(zip(CALLERS, (None, outsider, former, member, admin), strict=True))
    return SimpleNamespace(
        logins=logins, rooms=rooms | {"ephemeral": ephemeral}, messages=messages, seat=seat
    )


def attempt(chat, world, action, kind, caller):
    login, room = world.logins[caller], world.rooms.get(kind)
    fields = usual_fields(action, room, world.messages.get(kind)) | {
        "username": "newcomer" if action == "createUser" else (login or world.logins["member"]).name,
        "name": "Team" if kind else "another",
        "oldToken": login.token if login else "none",
        "channel_name": f"private-room-{room}" if room else "private-chats-alice",
    }
    cookie = {"Cookie": f"x-auth-token={world.seat}"} if caller == "member" else {}
    answer = chat.call(action, login, fields, cookie)
    assert answer.status < 400 or answer.events == []
    assert not world.has_door or all(channel.startswith("private-") for channel, _ in answer.sent)
    return 403 if answer.body.get("invalidRoomIds") else answer.status


def test_every_action_has_a_row():
    assert {action for action, _ in TABLE} == set(ACTIONS)


@pytest.mark.parametrize("mode", [*MODES, "door"])
@pytest.mark.slow
def test_who_may_do_what(start, mode):
    settings = {"CHAT_ACCESS": "strict" if mode == "door" else mode, "CHAT_CHANNELS": "on", **ANY_BUCKET}
    chat = start(**settings)
    world = build_world(chat)
    world.has_door = mode == "door"
    if world.has_door:
        chat = start(**settings, CHAT_SIGN_UP="invite")
    saved = chat.snapshot()

    def status(row, caller):
        chat.restore(saved)
        return str(attempt(chat, world, *row, caller))

    found = {row: " ".join(status(row, caller) for caller in CALLERS) for row in TABLE}
    assert found == {row: expected(row, mode) for row in TABLE}
