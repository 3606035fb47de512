"""importMessages, exportUser and listRooms."""

import json

import httpx
import pytest

from tests.support.buckets import send_file, upload
from tests.support.client import KEY

THEN = 1_600_000_000_000


def old(key, **fields):
    return {"key": key, "userId": "zoe", "content": f"old {key}", "timestamp": THEN} | fields


def bring(app, *messages, room="order-1"):
    return app.importMessages(KEY, roomId=room, messages=messages)


def pages(app, action, **query):
    found = [app.call(action, KEY, query)]
    while "cursor" in found[-1].body:
        found.append(app.call(action, KEY, query | {"cursor": found[-1]["cursor"]}))
    return found


def test_an_import_keeps_what_it_is_given_and_can_be_repeated(start_app, bucket):
    app = start_app(**bucket.settings)
    sam, room = app.own("sam"), app.managed("sam", frozen=True)
    first = old(1, content="shit <b>", reactions={"❤": ["sam"]}, attachments=[upload(app, KEY, room)["id"]])
    second = old("b", userId=None, replyTo=1, mentions=["sam"], editedAt=THEN + 1, data={"seq": 9})
    answer = bring(app, first, second, second)
    assert (answer.body, answer.calls["redis"], len(answer.events)) == ({"imported": 2, "skipped": 1}, 3, 1)
    reply, original = app.getMessages(sam, roomId=room)["messages"]
    assert (original["content"], original["timestamp"], original["reactions"]) == (
        "shit &lt;b&gt;",
        THEN,
        {"❤️": [sam.name]},
    )
    assert (reply["replyTo"], reply["system"], reply["data"], reply["mentions"]) == (
        original["id"],
        True,
        {"seq": 9},
        [sam.name],
    )
    app.deleteMessage(KEY, roomId=room, messageId=reply["id"])
    assert bring(app, first, second).body == {"imported": 0, "skipped": 2}
    app.tick_after(60)
    assert len(bucket.objects()) == 1


def test_the_files_of_a_skipped_message_are_not_kept_and_need_not_be_sent(start_app, bucket):
    app = start_app(**bucket.settings)
    room = app.managed("zoe", "gone")
    app.deleteAccount(KEY, userId="gone")
    for _ in range(2):
        files = [[upload(app, KEY, room)["id"]] for _ in range(2)]
        bring(app, old("a", attachments=files[0]), old("b", userId="gone", attachments=files[1]))
    app.tick_after(1)
    assert len(bucket.objects()) == 1
    probe = [{"key": "a"}, {"key": "b", "userId": "gone"}, {"key": "c", "userId": "new"}]
    assert app.importMessages(KEY, roomId=room, messages=[], probe=probe)["wouldSkip"] == ["a", "b"]


def test_an_importing_put_room_adds_and_undoes_nothing(app):
    def put(*ids, **fields):
        members = [{"id": each, "role": "moderator"} for each in ids]
        return app.putRoom(KEY, roomId="r", importing=True, members=members, **fields)

    assert put("zoe", "sam", createdAt=THEN)["room"]["createdAt"] == THEN
    app.putRoom(KEY, roomId="r", frozen=True, data={}, members=[{"id": "zoe", "role": "reader"}])
    app.putRoom(KEY, roomId="r", remove=[{"id": "sam"}])
    again = put("zoe", "sam", "kim", name="Named at last", frozen=False, data={"a": 1}, createdAt=THEN + 1)
    assert (again["skipped"], again.calls["redis"]) == (2, 3)
    kept = [put(name="Another")["room"][name] for name in ("name", "frozen", "data", "createdAt")]
    assert kept == ["Named at last", True, {}, THEN]
    assert [*app.getRoomMembers(KEY, roomId="r")["roles"].values()] == ["reader", "moderator"]
    app.deleteRoom(KEY, roomId="r")
    assert (put()["code"], put(createdAt=10**14).status) == ("room_not_found", 400)


def test_imported_messages_count_as_read_and_hide_nothing_unread(start_app, stack):
    app = start_app(**stack.webhook())
    zoe, sam, room = app.own("zoe"), app.own("sam"), app.managed("zoe", "sam")
    app.say(zoe, room, "unread")
    app.tick_after(300)
    for start in range(0, 3000, 500):
        bring(app, *(old(key, userId="kim") for key in range(start, start + 500)))
    rows = [app.getInbox(login)["rooms"][0] for login in (zoe, sam)]
    assert [(row["readSeq"], row["unread"]) for row in rows] == [(3001, 0), (0, 1)]
    app.say(sam, room, "new")
    [reminder] = app.tick_after(300).notices
    assert [message["text"] for message in reminder["data"]["messages"]] == ["new"]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"timestamp": THEN // 1000}, "looks like seconds"),
        ({"editedAt": THEN * 1000}, "in the future"),
        ({"content": "x" * 5001}, "5000 characters"),
        ({"content": " "}, "content is required"),
        ({"reactions": {"like": ["zoe"]}}, "one emoji"),
        ({"key": None}, "key is required"),
    ],
)
def test_one_bad_message_refuses_the_call(app, fields, error):
    room = app.managed()
    status, text = bring(app, old(1), old(2) | fields).refusal
    assert (status, "messages[1]" in text, error in text, app.contents(room, KEY)) == (400, True, True, [])


def test_an_imported_author_can_be_erased_and_stays_erased(app):
    room = app.managed()
    bring(app, old(1))
    app.deleteAccount(KEY, userId="zoe")
    assert (bring(app, old(2)).body, app.contents(room, KEY)) == ({"imported": 0, "skipped": 1}, [])


def test_a_persons_export_has_each_of_their_messages_once(start_app, bucket):
    app = start_app(**bucket.settings)
    zoe, left, public = app.own("zoe"), app.managed("zoe", "sam", room="left"), app.public(KEY)
    app.public(KEY, "never visited")
    send_file(app, zoe, left)
    app.say(zoe, public, "hello")
    bring(app, *(old(key, userId=("zoe", "sam")[key % 2]) for key in range(300)), room=left)
    app.managed(room=left, remove=[{"id": "zoe"}])
    others = [app.managed("zoe", room=f"order-{n}") for n in range(30)]
    found = pages(app, "exportUser", userId="zoe")
    messages = [message for page in found for message in page["messages"]]
    assert sorted(room["id"] for page in found for room in page["rooms"]) == sorted([left, public, *others])
    assert (
        len(messages)
        == len({message["id"] for message in messages if message["username"] == zoe.name})
        == 152
    )
    [url] = [message["attachments"][0]["url"] for message in messages if "attachments" in message]
    assert httpx.get(url).content == b"bytes"


@pytest.mark.parametrize("is_from_format_3", [False, True])
def test_every_room_is_listed_once_oldest_first(start_app, is_from_format_3):
    app = start_app(CHAT_MANAGED="off")
    app.stop_clock()
    zoe, sam = app.own("zoe"), app.own("sam")
    makers = [lambda: app.public(KEY), lambda: app.group(zoe), lambda: app.private(zoe, sam.name)]
    makers += [lambda n=n: app.managed(room=f"room-{200 - n}") for n in range(101)]
    ids = []
    for make in makers:
        app.ahead += 1
        ids.append(make())
    app.ephemeral()
    app.say(zoe, ids[0], "hello")
    app.deleteRoom(KEY, roomId=ids.pop())
    if is_from_format_3:
        app.db.delete("chat:index:created")
    app.listRooms(KEY)
    app.db.set(
        "chat:room:theirs", json.dumps({"id": "theirs", "name": "syaOS made it", "createdAt": 2 * 10**12})
    )
    app.db.sadd("chat:rooms", "theirs")
    found = pages(app, "listRooms")
    assert [room["id"] for page in found for room in page["rooms"]] == [*ids, "theirs"]
    assert (found[0]["rooms"][0]["lastMessage"]["content"], found[1].calls["redis"]) == ("hello", 2)
    assert app.listRooms(KEY, cursor="nonsense").status == 400


def test_a_link_is_swapped_for_its_file_once(start_app, bucket):
    def swap(**fields):
        return app.importMessages(
            KEY, roomId=room, messages=[], replaceLink={"key": "m", "link": link} | fields
        )

    app, link = start_app(**bucket.settings), "https://files.example/a.png?b&c"
    room = app.managed("zoe", room="order-1")
    bring(app, old("m", content=f"Look\n{link}", pinned=True))
    assert [swap(**each)["hasLink"] for each in ({}, {"key": "other"}, {"link": "https:"})] == [
        True,
        False,
        False,
    ]
    assert swap(attachment="0" * 32).status == 400
    file = upload(app, KEY, room)
    assert [swap(attachment=file["id"])["hasLink"] for _ in range(2)] == [True, False]
    [message] = app.getMessages(KEY, roomId=room)["messages"]
    assert (message["content"], [each["id"] for each in message["attachments"]]) == ("Look", [file["id"]])
    assert not message.keys() & {"editedAt", "pinned"}
