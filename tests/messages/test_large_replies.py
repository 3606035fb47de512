"""No reply, ours or Redis's, passes what the platforms carry."""

import json

import pytest

from tests.support import syaos
from tests.support.client import KEY


def size(answer):
    return int(answer.headers["content-length"])


def fill(chat, room, count, content):
    messages = (syaos.message(room, f"m{n}", content) for n in range(count))
    chat.db.lpush(f"chat:messages:{room}", *map(json.dumps, messages))


def test_a_bulk_read_gives_fewer_of_each_rooms_newest(chat, stack):
    rooms = [f"room{n}" for n in range(120)]
    for room in rooms:
        syaos.add_room(chat.db, room)
        fill(chat, room, 20, "&quot;" * 1000)
    answer = chat.getBulkMessages(roomIds=",".join(rooms))
    assert max(size(answer), stack.largest_transfer) < 4_000_000
    assert {tuple(m["id"] for m in answer["messagesMap"][room]) for room in rooms} == {
        ("m19", "m18", "m17", "m16")
    }
    assert (
        len(
            chat.getBulkMessages(roomIds=",".join([rooms[0], *map(str, range(499))]))["messagesMap"][rooms[0]]
        )
        == 20
    )


def test_a_page_gives_fewer_from_next_to_its_cursor(chat):
    syaos.add_room(chat.db, "room")
    fill(chat, "room", 500, "x" * 12_000)
    for cursor, end, nearest in (
        ({}, 0, "m499"),
        ({"before": "m499"}, 0, "m498"),
        ({"after": "m0"}, -1, "m1"),
    ):
        answer = chat.getMessages(roomId="room", limit=500, **cursor)
        assert size(answer) < 4_000_000 and answer["messages"][end]["id"] == nearest
        assert answer.body.get("hasMore", True)


@pytest.mark.slow
def test_a_list_of_rooms_keeps_its_oldest(chat, stack, alice):
    members = ["alice", *(f"member{n:024}" for n in range(99))]
    pipeline = chat.db.pipeline()
    for n in range(1700):
        syaos.add_room(pipeline, f"room{n}", members, name=", @".join(members), createdAt=n)
    pipeline.execute()
    chat.getRooms()
    stack.largest_transfer = 0
    for answer in (chat.getRooms(username="alice"), chat.getUserRooms(alice)):
        assert size(answer) < 4_000_000 and answer["rooms"][0]["id"] == "room0"
    assert stack.largest_transfer < 10_000_000


def test_a_sync_that_would_be_too_large_is_a_reset(app):
    room = app.managed()
    for n in range(90):
        entry = {
            "seq": n + 1,
            "version": n + 1,
            "id": f"m{n}",
            "roomId": room,
            "username": "",
            "timestamp": n,
        }
        app.db.lpush(f"chat:messages:{room}", json.dumps(entry | {"content": "x" * 40_000}))
    app.db.set(f"chat:version:{room}", "90 0")
    assert [app.syncRoom(KEY, roomId=room, since=since)["reset"] for since in (0, 80)] == [True, False]
