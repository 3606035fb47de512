"""Every action against the backend, the backend as a user, each role, a removed member and a stranger."""

from types import SimpleNamespace

import pytest

from api.chat_rooms import ACTIONS
from lib.base.fields import declared
from tests.support.client import KEY, As
from tests.support.requests import ANY_BUCKET, usual_fields

CALLERS = ("backend", "as member", "member", "reader", "moderator", "removed", "stranger")

ALL = "200 200 200 200 200 200 200"
USERS = "400 200 200 200 200 200 200"
BACKEND = "200 403 403 403 403 403 403"
READERS = "200 200 200 200 200 404 404"
MEMBERS = "400 200 200 200 200 404 404"
WRITERS = "400 200 200 403 200 404 404"
AUTHOR = "403 200 200 403 403 404 404"
NOT_FOUND = "404 404 404 404 404 404 404"

# The room is a managed one, and the member wrote the message. CHAT_MANAGED is on.
TABLE = {
    "createUser": "403 403 403 403 403 403 403",
    "authenticateWithPassword": "401 401 401 401 401 401 401",
    "signInWithJwt": "401 401 200 200 200 200 200",
    "refreshToken": "404 404 404 404 404 404 404",
    "verifyToken": "400 400 200 200 200 200 200",
    **dict.fromkeys(("setPassword", "generateToken"), "400 403 403 403 403 403 403"),
    **dict.fromkeys(("checkPassword", "listTokens", "logoutCurrent", "logoutAllDevices"), USERS),
    **dict.fromkeys(("getInbox", "checkInbox", "getBlocked", "blockUser"), USERS),
    **dict.fromkeys(
        ("getRooms", "getProfiles", "getConfig", "health", "getBulkMessages", "getRoomUsers"), ALL
    ),
    "searchProfiles": BACKEND,
    **dict.fromkeys(("getUsers", "listGroups", "putUsers", "banUser", "deleteAccount"), BACKEND),
    **dict.fromkeys(("cleanupPresence", "debugPresence", "resetUserCounts", "clearAllMessages"), BACKEND),
    **dict.fromkeys(("createRoom", "putRoom", "createEphemeralRoom"), "201 403 403 403 403 403 403"),
    "forgetEphemeralRooms": "200 200 200 200 200 200 200",
    **dict.fromkeys(("createGroup", "setProfile"), "400 403 403 403 403 403 403"),
    "joinGroup": "404 403 403 403 403 403 403",
    **dict.fromkeys(("listReports", "listBans", "tick"), BACKEND),
    **dict.fromkeys(("importMessages", "exportUser", "listRooms", "listUsers"), BACKEND),
    **dict.fromkeys(("listAudit", "getStatus", "metrics"), BACKEND),
    **dict.fromkeys(("listInvites", "revokeInvite", "setAdmin"), BACKEND),
    "createInvite": "201 403 403 403 403 403 403",
    **dict.fromkeys(
        ("acceptInvite", "createChannel", "listChannels", "joinChannel", "updateChannel"),
        "403 403 403 403 403 403 403",  # there is no such code, and channels are off
    ),
    "setPin": "400 400 400 403 400 404 404",
    "getPins": READERS,
    "getUserRooms": ALL,  # the backend names someone
    "putPushSubscription": "403 403 403 403 403 403 403",  # push is off
    "deletePushSubscription": USERS,
    "resolveReport": "404 403 403 403 403 403 403",
    "reportMessage": "400 201 201 201 201 404 404",
    "resetPassword": "403 403 403 403 403 403 403",  # the user has a JWT
    **dict.fromkeys(("getRoom", "getRoomMembers", "getMessages", "syncRoom"), READERS),
    **dict.fromkeys(("joinRoom", "leaveRoom", "switchRoom", "markRead", "setNotify"), MEMBERS),
    **dict.fromkeys(("setReaction", "setTyping"), WRITERS),
    "streamMessage": "200 200 403 403 403 403 403",
    "stopStream": "200 200 200 403 200 404 404",
    **dict.fromkeys(("editMessage", "unsendMessage"), AUTHOR),
    **dict.fromkeys(("getMessage", "getFiles", "searchMessages"), READERS),
    **dict.fromkeys(("sendMessage", "createUpload"), "201 201 201 403 201 404 404"),
    "generateRyoReply": "400 201 201 403 201 404 404",
    "deleteMessage": "200 403 403 403 200 403 403",
    "deleteRoom": "200 403 403 403 403 404 404",
    "barMember": "400 403 403 403 400 404 404",
    "listBarred": "200 403 403 403 200 404 404",
    "pusherAuth": "400 200 200 403 403 403 403",
    **dict.fromkeys(("joinEphemeralRoom", "getEphemeralRoom"), NOT_FOUND),
    **dict.fromkeys(("sendEphemeralMessage", "destroyEphemeralRoom"), NOT_FOUND),
}

# Every action has to be in one of these, so that a new one cannot be open to operators by mistake.
FOR_OPERATORS = {
    200: """getConfig health getStatus listAudit listUsers getUsers searchProfiles getProfiles listBans
    getUserRooms exportUser listRooms getRooms listGroups getRoom getRoomMembers getRoomUsers debugPresence
    getMessages getBulkMessages syncRoom getMessage searchMessages getFiles listReports deleteMessage banUser
    deleteAccount deleteRoom listBarred""",
    404: "resolveReport",
    403: """createUser authenticateWithPassword signInWithJwt checkPassword setPassword putUsers setProfile
    generateToken refreshToken verifyToken listTokens logoutCurrent logoutAllDevices createRoom putRoom
    joinRoom leaveRoom switchRoom sendMessage streamMessage stopStream editMessage setReaction unsendMessage
    generateRyoReply createUpload getInbox checkInbox markRead setNotify setTyping resetPassword barMember
    blockUser getBlocked reportMessage importMessages metrics tick cleanupPresence resetUserCounts
    clearAllMessages pusherAuth createGroup joinGroup createEphemeralRoom joinEphemeralRoom getEphemeralRoom
    sendEphemeralMessage destroyEphemeralRoom forgetEphemeralRooms putPushSubscription
    deletePushSubscription createInvite listInvites revokeInvite acceptInvite setAdmin createChannel
    listChannels joinChannel updateChannel setPin getPins""",
}
MONITOR_KEY = "m" * 32


@pytest.fixture(params=["syaos", "strict"])
def world(start_app, request):
    app = start_app(CHAT_ACCESS=request.param, CHAT_MONITOR_KEY=MONITOR_KEY, **ANY_BUCKET)
    logins = {"backend": KEY, "as member": As("member")} | {name: app.own(name) for name in CALLERS[2:]}
    logins |= {"operator": app.operator(), "monitor": MONITOR_KEY}
    room = app.managed("removed", *({"id": role, "role": role} for role in ("member", "reader", "moderator")))
    message = app.say(logins["member"], room, "hello")["message"]["id"]
    app.putRoom(KEY, roomId=room, remove=[{"id": "removed"}])
    known = {"user": app.own("target").name, "channel_name": f"private-chats-{logins['member'].name}"}
    saved = app.snapshot()

    def attempt(action, caller, room_id=room):
        app.restore(saved)
        fields = usual_fields(action, room_id, message) | known
        if action in ("createUser", "authenticateWithPassword", "refreshToken"):
            fields["username"] = "newcomer"
        return app.call(action, logins.get(caller), fields)

    return SimpleNamespace(attempt=attempt)


@pytest.mark.slow
def test_who_may_do_what(world):
    found = {
        action: " ".join(str(world.attempt(action, caller).status) for caller in CALLERS)
        for action in ACTIONS
    }
    assert found == TABLE


def test_what_an_operator_may_do(world):
    expected = {action: status for status, actions in FOR_OPERATORS.items() for action in actions.split()}
    assert {action: world.attempt(action, "operator").status for action in ACTIONS} == expected


def test_the_monitors_key_opens_two_actions_more_than_no_key_does(world):
    def open_to(caller):
        return {action for action in ACTIONS if world.attempt(action, caller).status < 300}

    assert open_to("monitor") - open_to("anonymous") == {"getStatus", "metrics"}


def test_to_anyone_else_the_room_is_one_that_does_not_exist(world):
    def outcome(action, caller, room):
        answer = world.attempt(action, caller, room)
        return answer.status, str(answer.body).replace(room, ""), answer.events

    for action, row in ACTIONS.items():
        if any("room" in field.path[0].lower() for field in declared(row.fields)):
            for caller in ("removed", "anonymous"):
                assert outcome(action, caller, "order-1") == outcome(action, caller, "order-2"), action
