"""Who hears an event, and who may act, is settled when the change is stored and not when it was loaded."""

import pytest

WRITES = [
    "sendMessage",
    "generateRyoReply",
    "editMessage",
    "setReaction",
    "unsendMessage",
    "setTyping",
    "joinRoom",
]


def just_before_the_commit(stack, step):
    stack.calls.clear()
    stack.faults["redis"] = lambda number: number == 2 and step() and None


@pytest.fixture
def group(v2, alice, bob, eve):
    room = v2.group(alice, bob, eve)
    fields = {"roomId": room, "messageId": v2.say(alice, room, "hello")["message"]["id"], "username": "alice"}
    return fields | {"content": "more", "prompt": "hi", "emoji": "👍", "on": True, "typing": True}


@pytest.mark.parametrize("action", WRITES)
def test_changes_of_members_during_a_request_count(v2, stack, ryo, alice, group, action):
    def meanwhile():
        v2.barMember(ryo, roomId=group["roomId"], user="eve", barred=True)
        v2.banUser(ryo, user="bob", banned=True)
        v2.joinGroup(ryo, name="Team")
        v2.joinGroup(late, name="Team")
        v2.banUser(ryo, user="late", banned=True)
        stack.events.clear()

    late = v2.user("late")
    stack.events.clear()
    just_before_the_commit(stack, meanwhile)
    answer = v2.call(action, alice, group)
    assert answer.status < 300
    assert [channel for channel, _ in answer.sent] == ["private-chats-alice", "private-chats-ryo"]


def test_someone_banned_while_ryo_thinks_gets_no_answer(v2, stack, ryo, alice, bob, group):
    stack.faults["gemini"] = lambda _: v2.banUser(ryo, user="alice", banned=True) and None
    assert v2.generateRyoReply(alice, **group).code == (403, "banned")
    assert v2.contents(group["roomId"], bob) == ["hello"]


@pytest.mark.parametrize("action", ["deleteMessage", "barMember", "deleteRoom"])
@pytest.mark.parametrize("is_racing", [False, True])
def test_a_barred_creator_has_no_power(v2, stack, ryo, alice, bob, group, action, is_racing):
    def bar(barred=True):
        return v2.barMember(ryo, roomId=group["roomId"], user="alice", barred=barred)

    fields = group | {"user": "eve", "barred": True}
    just_before_the_commit(stack, bar) if is_racing else bar()
    assert v2.call(action, alice, fields).status == 403
    assert v2.contents(group["roomId"], bob) == ["hello"]
    bar(False)
    assert v2.call(action, alice, fields).status == 200


def test_past_sixty_moves_a_minute_nobody_is_told(chat, ryo, alice):
    room = chat.public(ryo)
    chat.stop_clock()
    fields = {"roomId": room, "nextRoomId": room, "username": "alice"}
    answers = [chat.call(action, None, fields) for action in ["joinRoom", "switchRoom", "leaveRoom"] * 21]
    assert [(answer.status, len(answer.events)) for answer in answers] == [(200, 1)] * 60 + [(200, 0)] * 3
    assert chat.joinRoom(**fields).events == [] and chat.getRoomUsers(alice, roomId=room)["users"] == [
        "alice"
    ]
    chat.ahead += 60
    assert chat.joinRoom(**fields).events


def test_a_blocked_persons_presence_does_not_reach_the_blocker(chat, alice, bob):
    room = chat.private(alice, "bob")
    chat.blockUser(alice, user="bob", blocked=True)
    for action in ("joinRoom", "switchRoom", "leaveRoom"):
        answer = chat.call(action, None, {"roomId": room, "nextRoomId": room, "username": "bob"})
        assert answer.sent == [("chats-bob", "room-updated")]
