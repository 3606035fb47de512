import re

import pytest

NOT_FOUND = (404, "Room not found")


def traces(chat, room):
    return chat.db.keys("chat:*") + chat.db.keys(f"*{room}*")


def test_two_people_talk(chat):
    created = chat.createEphemeralRoom()
    room = created["roomId"]
    assert (created.status, created["ttl"]) == (201, 600) and re.fullmatch("[A-Za-z0-9]{21}", room)
    one, two = (chat.joinEphemeralRoom(roomId=room) for _ in range(2))
    assert (one["seat"], two["seat"]) == (1, 2)
    assert chat.joinEphemeralRoom(roomId=room).refusal == (409, "Room full")
    chat.wait(100)
    sent = chat.sendEphemeralMessage(two["token"], roomId=room, content="<b>shit", username="seat-1", seat=1)
    message = sent["message"]
    assert (sent.status, message["username"], message["seat"], message["content"]) == (
        201,
        "seat-2",
        2,
        "&lt;b&gt;███",
    )
    assert sent.events == [(f"private-room-{room}", "room-message", {"roomId": room, "message": message})]
    seen = chat.getEphemeralRoom(one["token"], roomId=room)
    assert seen.body == {
        "ttl": pytest.approx(498, abs=2),
        "seat": 1,
        "participants": 2,
        "messages": [message],
    }
    back = chat.joinEphemeralRoom(two["token"], roomId=room)
    assert (back["token"], back["seat"]) == (two["token"], 2) and back["ttl"] <= 500


def test_twenty_joiners_get_two_seats(chat, stack):
    room = chat.createEphemeralRoom()["roomId"]
    stack.calls.clear()
    answers = chat.at_once(lambda _: chat.joinEphemeralRoom(roomId=room), range(20))
    assert sorted(answer.body.get("seat", answer.status) for answer in answers) == [1, 2] + [409] * 18
    assert stack.calls["redis"] <= 40


def test_only_a_post_takes_a_seat(chat):
    room = chat.createEphemeralRoom()["roomId"]
    assert chat.request("GET", {"action": "joinEphemeralRoom", "roomId": room}).status == 401
    assert chat.getEphemeralRoom(roomId=room).refusal == (401, "Unauthorized")
    assert chat.joinEphemeralRoom(roomId=room)["seat"] == 1
    assert chat.joinEphemeralRoom(roomId="nosuchroom").refusal == NOT_FOUND


def test_one_cookie_holds_seats_in_several_rooms(chat):
    rooms, jar, tokens = [chat.createEphemeralRoom()["roomId"] for _ in range(2)], {}, []
    for room in rooms:
        joined = chat.call("joinEphemeralRoom", None, {"roomId": room}, jar)
        cookie, *attributes = joined.headers["set-cookie"].split("; ")
        jar = {"Cookie": cookie}
        tokens.append(joined["token"])
    assert attributes == ["Max-Age=600", "Path=/", "HttpOnly", "SameSite=Strict"]
    assert [chat.call("getEphemeralRoom", None, {"roomId": room}, jar)["seat"] for room in rooms] == [1, 1]
    assert chat.getEphemeralRoom(tokens[0], roomId=rooms[1]).status == 401
    assert chat.pusherAuth(tokens[0], socket_id="1.1", channel_name=f"private-room-{rooms[1]}").status == 403
    secure = chat.call("joinEphemeralRoom", None, {"roomId": rooms[0]}, jar | {"X-Forwarded-Proto": "https"})
    assert secure.headers["set-cookie"].endswith("; Secure")
    forgotten = chat.call("forgetEphemeralRooms", None, {}, jar)
    assert forgotten.headers["set-cookie"].startswith("x-auth-token=; Max-Age=0; Path=/;")
    chat.http.cookies.clear()
    assert "set-cookie" not in chat.forgetEphemeralRooms().headers


def test_retries_are_told_apart_by_seat(chat):
    room, one, two = chat.ephemeral()
    sends = chat.at_once(
        lambda token: chat.sendEphemeralMessage(token, roomId=room, content="hi", clientId="1"),
        [one, two] * 3,
    )
    assert len({answer["message"]["id"] for answer in sends}) == 2
    assert len(chat.getEphemeralRoom(one, roomId=room)["messages"]) == 2


def test_limits(chat):
    room, one, two = chat.ephemeral()
    assert chat.sendEphemeralMessage(two, roomId=room, content="x" * 1001).status == 400
    assert [chat.sendEphemeralMessage(one, roomId=room, content="hi").status for _ in range(21)] == [
        201
    ] * 20 + [429]
    assert chat.sendEphemeralMessage(two, roomId=room, content="hi").status == 201
    assert [chat.createEphemeralRoom().status for _ in range(10)] == [201] * 9 + [429]


def test_nothing_outlives_the_room(start):
    chat = start(CHAT_EPHEMERAL_SECONDS="30")
    room, one, _ = chat.ephemeral()
    chat.wait(25)
    chat.sendEphemeralMessage(one, roomId=room, content="hi", clientId="1")
    chat.wait(5)
    assert traces(chat, room) == []
    assert (
        chat.getEphemeralRoom(one, roomId=room).refusal
        == chat.joinEphemeralRoom(one, roomId=room).refusal
        == NOT_FOUND
    )


def test_either_participant_destroys_everything(chat):
    room, one, two = chat.ephemeral()
    chat.sendEphemeralMessage(one, roomId=room, content="hi", clientId="1")
    destroyed = chat.destroyEphemeralRoom(two, roomId=room)
    assert destroyed.events == [(f"private-room-{room}", "chat.destroy", {"isDestroyed": True})]
    assert traces(chat, room) == []


@pytest.mark.parametrize("ending", ["destroyed", "expired"])
def test_a_send_that_races_the_end_leaves_nothing(chat, stack, ending):
    room, one, two = chat.ephemeral()
    commit = stack.calls["redis"] + 2

    def end_before_the_commit(number):
        if number == commit:
            chat.wait(600) if ending == "expired" else chat.destroyEphemeralRoom(two, roomId=room)

    stack.faults["redis"] = end_before_the_commit
    assert chat.sendEphemeralMessage(one, roomId=room, content="hi", clientId="1").refusal == NOT_FOUND
    assert traces(chat, room) == []


def test_a_refused_page_leaves_nothing_behind_the_room(chat):
    rooms = [chat.ephemeral() for _ in range(2)]
    for room, seat, _ in rooms:
        chat.sendEphemeralMessage(seat, roomId=room, content="psst")
        assert chat.getMessages(roomId=room, before="any").status == 404
    chat.destroyEphemeralRoom(seat, roomId=room)
    assert chat.keys_holding(room) == []
    chat.wait(601)
    assert chat.db.keys("*") == []
