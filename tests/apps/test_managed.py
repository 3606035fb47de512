"""Rooms that the backend runs."""

import pytest

from tests.support.client import KEY, As
from tests.support.invariants import check_database

DATA = {"id": "other", "seq": 99, "timestamp": 1, "version": 7, "reactions": {"👍": ["x"]}, "big": 2**60}


def heard(answer, *logins):
    names = {f"private-chats-{login.name}": position for position, login in enumerate(logins)}
    return sorted((names[channel], name) for channel, name in answer.sent)


def test_a_room_waits_for_someone_who_has_never_signed_in(app):
    made = app.putRoom(
        KEY, roomId="order-123", name="Order 123", data=DATA, members=[{"id": "zoe"}, {"id": 7}]
    )
    zoe, seller = app.own("zoe"), app.own("7")
    assert (made.status, heard(made, zoe, seller)) == (201, [(0, "room-created"), (1, "room-created")])
    assert made["room"] | {"createdAt": 0} == {
        **{"id": "order-123", "type": "managed", "name": "Order 123", "data": DATA, "frozen": False},
        **{"createdAt": 0, "userCount": 0, "memberCount": 2, "members": [zoe.name, seller.name]},
    }
    assert app.getRoom(seller, roomId="order-123")["room"] == made["room"] | {"role": "member"}
    assert [(row["id"], row["role"]) for row in app.getInbox(seller)["rooms"]] == [("order-123", "member")]
    assert (app.getUserRooms(seller)["rooms"], app.room_ids(seller)) == (
        [made["room"] | {"role": "member"}],
        [],
    )
    again = app.putRoom(KEY, roomId="order-123", data=dict(reversed(DATA.items())), members=[{"id": "7"}])
    assert (again.status, again.body, again.events) == (200, made.body, [])


def test_joining_and_leaving(app):
    zoe, agent, room = app.own("zoe"), app.own("agent"), app.managed("zoe")
    app.say(zoe, room, "before")
    added = app.putRoom(KEY, roomId=room, members=[{"username": agent.name, "role": "moderator"}])
    assert heard(added, zoe, agent) == [(0, "room-updated"), (1, "room-created")]
    assert (app.contents(room, agent), app.getInbox(agent)["rooms"][0]["unread"]) == (["before"], 0)
    app.managed("agent")
    assert app.getRoomMembers(zoe, roomId=room)["roles"] == {zoe.name: "member", agent.name: "moderator"}
    assert app.leaveRoom(agent, roomId=room).status == 200
    removed = app.putRoom(KEY, roomId=room, remove=[{"id": "agent"}, {"id": "never seen"}])
    assert heard(removed, zoe, agent) == [(0, "room-updated"), (1, "room-deleted")]
    assert heard(app.say(zoe, room, "after"), zoe) == [(0, "room-message")]
    app.deleteAccount(KEY, userId="zoe")
    assert app.getRoom(KEY, roomId=room)["room"]["memberCount"] == 0
    check_database(app.db)


@pytest.mark.parametrize(
    ("fields", "status", "named"),
    [
        ({"roomId": "a:b"}, 400, "roomId"),
        ({"roomId": "x" * 65}, 400, "roomId"),
        ({"name": ""}, 400, "name"),
        ({"frozen": "yes"}, 400, "frozen"),
        ({"members": [{"id": "a"}, {"id": "b", "role": "boss"}]}, 400, "members[1].role"),
        ({"members": [{"id": "a"}, {}]}, 400, "members[1]"),
        ({"members": [{"id": "a"}], "remove": [{"id": "a"}]}, 400, "members[0]"),
        ({"members": [{"id": "a"}, {"username": "nobody"}]}, 404, "members[1]: no user is called nobody"),
        ({"members": [{"id": n} for n in range(501)]}, 409, "500"),
    ],
)
def test_bad_input_is_named_and_stores_nothing(app, fields, status, named):
    answer = app.putRoom(KEY, **{"roomId": "order-1"} | fields)
    assert (answer.status, named in answer["error"], app.db.keys("chat:*")) == (status, True, [])


def test_an_id_of_another_kind_and_a_full_person_are_conflicts(app):
    admin = app.user("ryo")
    for taken in (app.public(admin), app.group(admin), app.createEphemeralRoom(admin)["roomId"]):
        assert app.putRoom(KEY, roomId=taken).status == 409
    app.db.hset(f"chat:managed:of:{app.own('busy').name}", mapping=dict.fromkeys(range(10_000), "member"))
    assert app.putRoom(KEY, roomId="one-more", members=[{"id": "busy"}]).status == 409


def test_racing_calls_all_take_effect(app):
    answers = app.at_once(
        lambda n: app.putRoom(KEY, roomId="busy", members=[{"id": n}, {"id": "all"}]), range(12)
    )
    assert sorted(answer.status for answer in answers) == [200] * 11 + [201]
    assert app.getRoom(KEY, roomId="busy")["room"]["memberCount"] == 13
    check_database(app.db)


def test_system_messages_are_unread_unmasked_and_reach_a_frozen_room(start_app):
    app = start_app(CHAT_PROFANITY="all")
    zoe, room = app.own("zoe"), app.managed("zoe", frozen=True)
    message = app.sendMessage(KEY, roomId=room, content="shit shipped", data=DATA)["message"]
    assert (message["system"], message["username"], message["content"]) == (True, "", "shit shipped")
    assert app.say(zoe, room, "hello").refusal == (403, "This room is frozen")
    app.managed(frozen=False)
    app.setReaction(zoe, roomId=room, messageId=message["id"], emoji="👍", on=True)
    assert app.editMessage(zoe, roomId=room, messageId=message["id"], content="mine").status == 403
    edited = app.editMessage(KEY, roomId=room, messageId=message["id"], content="delivered")["message"]
    assert (edited["data"], edited["reactions"]) == (DATA, {"👍": [zoe.name]})
    [row] = app.getInbox(zoe)["rooms"]
    assert (row["unread"], row["lastMessage"]) == (1, edited)


def test_two_members_are_as_in_a_private_room(app):
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    app.say(zoe, room, "hello")
    assert heard(app.markRead(sam, roomId=room, seq=1), zoe, sam) == [(0, "room-read"), (1, "room-read")]
    reads = {zoe.name: 1, sam.name: 1}
    assert (
        app.syncRoom(zoe, roomId=room)["reads"]
        == app.checkInbox(zoe, roomIds=room)["open"][0]["reads"]
        == reads
    )
    app.blockUser(sam, user=zoe.name, blocked=True)
    assert (app.say(zoe, room, "again").status, app.sendMessage(KEY, roomId=room, content="x").status) == (
        403,
        201,
    )


def test_a_room_made_again_starts_empty_and_resets_its_clients(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    app.say(zoe, room, "old", clientId="same")
    assert heard(app.deleteRoom(KEY, roomId=room), zoe) == [(0, "room-deleted")]
    app.managed("zoe")
    app.sendMessage(As("zoe"), roomId=room, content="new", clientId="same")
    sync = app.syncRoom(zoe, roomId=room, since=1)
    assert (sync["reset"], [message["content"] for message in sync["messages"]]) == (True, ["new"])


def test_an_expired_jwt_is_told_so_whether_or_not_the_room_exists(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    app.wait(2 * 86_400)
    assert {app.syncRoom(zoe, roomId=each).code for each in (room, "no-such")} == {(401, "jwt_expired")}


@pytest.mark.parametrize("size", [2, 500])
def test_a_send_stays_within_its_budget(start_app, stack, size):
    app = start_app(CHAT_HISTORY_LIMIT="2")
    zoe, room = app.own("0"), app.managed(*range(size))
    for n in range(3):
        before = stack.commands_run()
        answer = app.say(zoe, room, "hello", clientId=f"{n}")
    assert (stack.commands_run() - before).total() - 1 <= 18
    assert (answer.calls["redis"], len(answer.events)) == (2, size)
