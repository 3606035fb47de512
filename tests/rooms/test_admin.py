from lib.store.rooms import presence
from tests.support import syaos
from tests.support.client import DAY


def test_an_empty_database(chat, ryo):
    assert chat.debugPresence(ryo).body == {"presenceKeys": 0, "presenceData": {}, "rooms": []}
    assert chat.cleanupPresence(ryo).body == {"success": True, "roomsUpdated": 0}
    assert chat.clearAllMessages(ryo).body == {"success": True, "message": "No messages to clear"}
    assert chat.resetUserCounts(ryo).body == {"success": True, "message": "No rooms to update"}


def test_others_are_refused(chat, alice):
    get, post = (403, "Unauthorized - Admin access required"), (403, "Forbidden - Admin access required")
    assert chat.debugPresence(alice).refusal == chat.cleanupPresence(alice).refusal == get
    assert chat.clearAllMessages(alice).refusal == chat.resetUserCounts(alice).refusal == post


def test_inspecting_and_pruning_presence(chat, ryo, alice):
    room = chat.public(ryo)
    chat.joinRoom(roomId=room, username="ryo")
    chat.wait(2 * DAY)
    chat.joinRoom(roomId=room, username="alice")
    chat.db.set(f"chat:presence:{room}:bob", 5)
    assert chat.debugPresence(ryo).body == {
        "presenceKeys": 1,
        "presenceData": {f"chat:presence:{room}:bob": {"value": 5, "ttl": -1}},
        "rooms": [{"id": room, "name": "general", "userCount": 1, "users": ["alice"]}],
    }
    assert chat.cleanupPresence(ryo)["roomsUpdated"] == 1
    assert chat.db.zrange(f"chat:presencez:{room}", 0, -1) == ["alice"]


def test_clearing_and_resetting_keep_members_and_leave_groups_alone(chat, ryo, alice):
    public, private, group = chat.public(ryo), chat.private(alice, "bob"), chat.group(alice)
    for room in (public, private, group):
        chat.say(alice, room, "hello")
    chat.db.sadd(f"chat:room:users:{public}", "alice")
    assert chat.clearAllMessages(ryo)["message"] == "Cleared messages from 2 rooms"
    assert chat.resetUserCounts(ryo)["message"] == "Reset user counts for 2 rooms"
    assert [chat.contents(room, alice) for room in (public, private, group)] == [[], [], ["hello"]]
    shown = [(room["userCount"], room.get("members")) for room in chat.getRooms(username="bob")["rooms"]]
    assert shown == [(0, None), (0, ["bob", "alice"])]
    assert not chat.db.exists(f"chat:room:users:{public}")


def test_the_report_does_not_wait_for_a_scan_that_cannot_finish(chat, stack, ryo, monkeypatch):
    monkeypatch.setattr(presence, "SECONDS_TO_SCAN", 0)
    syaos.populate(chat.db, 1000)
    scans = stack.commands_run()["scan"]
    assert len(chat.debugPresence(ryo)["rooms"]) == 1000
    assert stack.commands_run()["scan"] == scans + 1
