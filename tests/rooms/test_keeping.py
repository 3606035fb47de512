"""Nobody loses their messages to someone else's leaving, or to a setting that went missing."""

import pytest

from tests.support.client import KEY, PASSWORD

WAYS_OUT = {
    "leaveRoom": lambda chat, login, room: chat.leaveRoom(login, roomId=room, username=login.name),
    "deleteRoom": lambda chat, login, room: chat.deleteRoom(login, roomId=room),
    "deleteAccount": lambda chat, login, room: chat.deleteAccount(login, password=PASSWORD),
}


def conversation(chat):
    ann, bob = chat.users("ann", "bob")
    room = chat.private(ann, "bob")
    chat.say(ann, room, "from ann")
    chat.say(bob, room, "from bob")
    return ann, bob, room


@pytest.mark.parametrize("way", WAYS_OUT)
def test_with_strict_access_a_private_room_ends_with_its_last_member(strict, way):
    ann, bob, room = conversation(strict)
    left = WAYS_OUT[way](strict, ann, room)
    assert {("private-chats-ann", "room-deleted"), ("private-chats-bob", "room-updated")} <= {*left.sent}
    assert strict.contents(room, bob) == ["from bob", "from ann"][: 1 if way == "deleteAccount" else 2]
    alone = (403, "Everyone else has left this room, so nobody would read that")
    assert strict.say(bob, room, "anyone?").refusal == alone
    own = strict.getMessages(bob, roomId=room)["messages"][0]["id"]
    assert strict.unsendMessage(bob, roomId=room, messageId=own).status == 200
    assert WAYS_OUT[way](strict, bob, room).status == 200
    assert strict.keys_holding("from ann") == []


def test_a_room_for_ones_own_notes_is_not_a_deserted_one(strict):
    ann, bob, room = conversation(strict)
    strict.deleteRoom(ann, roomId=room)
    notes = strict.createRoom(bob, type="private", members=["bob"], distinct=True)
    assert (notes.status, strict.say(bob, notes["room"]["id"], "milk").status) == (201, 201)


def test_with_no_preset_an_erasure_takes_only_that_persons_messages(default):
    ann, bob, room = conversation(default)
    default.deleteAccount(ann, password=PASSWORD)
    assert default.contents(room, bob) == ["from bob"]


@pytest.mark.parametrize("way", ["leaveRoom", "deleteRoom"])
@pytest.mark.parametrize("reason", ["blocked", "forbidden"])
@pytest.mark.parametrize("preset", ["", "syaos"])
def test_someone_who_is_blocked_or_may_not_unsend_only_leaves(start, preset, reason, way):
    chat = start(CHAT_PRESET=preset, CHAT_FORBID="unsend" if reason == "forbidden" else "")
    ann, bob, room = conversation(chat)
    chat.blockUser(bob, user="ann", blocked=reason == "blocked")
    assert WAYS_OUT[way](chat, ann, room).status == 200
    if preset:
        assert chat.getMessages(bob, roomId=room).status == 404
    else:
        assert (chat.contents(room, bob), chat.room_ids(ann)) == (["from bob", "from ann"], [])


def test_a_groups_creator_who_may_not_unsend_only_leaves(start):
    chat = start(CHAT_PRESET="", CHAT_FORBID="unsend")
    ryo, ann, bob = chat.users("ryo", "ann", "bob")
    room = chat.group(ann, bob)
    chat.say(ann, room, "from ann")
    assert [chat.deleteRoom(ann, roomId=room).status for _ in range(2)] == [200, 403]
    assert chat.barMember(ann, roomId=room, user="bob", barred=True).status == 403
    assert chat.barMember(ryo, roomId=room, user="bob", barred=False).status == 200
    assert not chat.db.exists("chat:audit")
    assert chat.contents(room, bob) == ["from ann"]
    assert chat.deleteRoom(ryo, roomId=room).status == 200


@pytest.mark.parametrize(
    ("had", "settings", "kept"),
    [
        (100, {"CHAT_PRESET": ""}, 100),
        (101, {"CHAT_PRESET": ""}, 102),
        (101, {"CHAT_PRESET": "", "CHAT_HISTORY_LIMIT": "100"}, 100),
        (101, {"CHAT_PRESET": "syaos"}, 100),
    ],
)
def test_a_long_room_is_cut_down_only_on_purpose(start, had, settings, kept):
    before = start(CHAT_PRESET="community")
    ann, bob, room = conversation(before)
    for n in range(had - 2):
        before.say(ann, room, f"line {n}")
    after = start(**settings)
    after.say(bob, room, "one more")
    assert len(after.contents(room, bob)) == kept


def test_a_held_room_is_not_trimmed_and_its_members_are_not_told(start_app):
    app = start_app(CHAT_HISTORY_LIMIT="2")
    room, zoe = app.managed("zoe"), app.own("zoe")
    held = app.putRoom(app.operator(), roomId=room, retentionDays=0)
    assert (held["room"]["retentionDays"], held.events) == (0, [])
    for n in range(4):
        app.say(zoe, room, f"line {n}")
    assert len(app.contents(room, zoe)) == 4
    added = app.putRoom(KEY, roomId=room, members=[{"id": "mia"}])
    seen = [
        added.events,
        app.getRoom(zoe, roomId=room).body,
        app.getInbox(zoe).body,
        app.getUserRooms(zoe).body,
    ]
    assert "retentionDays" not in str([*seen, app.exportUser(KEY, userId="zoe").body])
    for_staff = [app.getRoom(KEY, roomId=room)["room"], *app.listRooms(KEY)["rooms"]]
    assert [each["retentionDays"] for each in for_staff] == [0, 0]


def test_a_change_of_retention_can_require_the_rule_that_was_seen(app):
    room, operator = app.managed("zoe"), app.operator()
    assert app.putRoom(operator, roomId=room, retentionDays=0, ifRetentionDays=None).status == 200
    for seen in (None, 30):
        assert app.putRoom(operator, roomId=room, retentionDays=7, ifRetentionDays=seen).status == 409
    assert (
        app.putRoom(operator, roomId=room, retentionDays=7, ifRetentionDays=0)["room"]["retentionDays"] == 7
    )
