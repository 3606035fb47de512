import random
from collections import Counter

import pytest

from lib.messages import search
from lib.rules.rooms import room_order
from lib.store.messages.merged import Start
from tests.support import syaos
from tests.support.buckets import send_file
from tests.support.client import KEY

TEXTS = ["Café & <crème>", "東京駅で", "STRASSE İzmir", "Łódź", "한국어", "がっこう", "it\u2019s"]


@pytest.mark.parametrize(
    ("q", "found"),
    [
        ("CREME cafe", [0]),
        ("cafe\u0301 &", [0]),
        ("amp", []),
        ("cafe tea", []),
        ("東京", [1]),
        ("straße izmir", [2]),
        ("lodz", [3]),
        ("하", []),
        ("かっこう", []),
        ("it's", [6]),
        (".*", []),
    ],
)
def test_words_match_as_typed_whatever_the_case_and_accents(app, q, found):
    room = app.managed()
    ids = [app.sendMessage(KEY, roomId=room, content=text)["message"]["id"] for text in TEXTS]
    answer = app.searchMessages(KEY, roomId=room, q=q)
    assert ([ids.index(each["id"]) for each in answer["messages"]], "cursor" in answer.body) == (found, False)


def test_file_names_match_and_one_message_can_be_fetched(start_app, bucket):
    app = start_app(**bucket.settings)
    room = app.managed()
    message = send_file(app, KEY, room, name="Reçu.pdf")
    assert app.searchMessages(KEY, roomId=room, q="recu")["messages"] == [message]
    assert app.getMessage(KEY, roomId=room, messageId=message["id"])["message"] == message
    assert app.getMessage(KEY, roomId=room, messageId="gone").code == (404, "not_found")


def test_bad_queries_and_too_many(app):
    zoe, room = app.own("zoe"), app.managed("zoe")
    for fields in ({"q": " "}, {"q": "x" * 201}, {"q": "x", "cursor": "junk"}):
        assert app.searchMessages(zoe, roomId=room, **fields).status == 400
    assert [app.searchMessages(zoe, roomId=room, q="x").status for _ in range(58)] == [200] * 57 + [429]


def test_cursors_find_each_match_once_while_people_send_and_delete(app, monkeypatch):
    monkeypatch.setattr(search, "MOST_TO_READ", 45)
    room, chance = app.public(KEY), random.Random(1)
    syaos.fill(app.db, room, 150)
    zoe = app.own("zoe")
    ids = [app.calm() or app.say(zoe, room, f"{n} {chance.choice('01')}")["message"]["id"] for n in range(70)]
    everything = app.getMessages(KEY, roomId=room, limit=500)["messages"]
    found, cursor = [], ""
    while cursor is not None:
        answer = app.searchMessages(KEY, roomId=room, q="1", cursor=cursor)
        found, cursor = found + [each["id"] for each in answer["messages"]], answer.body.get("cursor")
        app.say(zoe, room, f"1 {len(found)} {cursor}")
        if cursor:
            start = search._parse_start(cursor)
            [following] = [m for m in everything if start in (Start(m.get("seq")), Start(0, m["id"]))]
            app.deleteMessage(KEY, roomId=room, messageId=following["id"])
            everything.remove(following)
            if following["id"] in ids:
                app.db.delete(f"chat:deleted:{room}")  # as after a thousand more deletions
    assert found == [each["id"] for each in everything if "1" in each["content"]]


def follow(app, login, q, between=lambda answer: None):
    """Each answer of a search over every room."""
    answers = [app.searchMessages(login, q=q)]
    while "cursor" in answers[-1].body:
        between(answers[-1])
        answers.append(app.calm() or app.searchMessages(login, q=q, cursor=answers[-1]["cursor"]))
    return answers


def found_in(answers):
    return [(each["roomId"], each["content"]) for answer in answers for each in answer["messages"]]


def test_without_a_room_every_kind_is_searched_latest_first_and_nobody_elses(start_app):
    app = start_app(CHAT_PRESET="syaos")
    admin, ann, bob, eve = app.users("ryo", "ann", "bob", "eve")
    rooms = [
        app.private(ann, "bob"),
        app.public(admin),
        app.group(bob, ann),
        app.managed({"username": "ann"}),
    ]
    others = [
        app.private(eve, "bob"),
        app.group(eve, name="Other"),
        app.managed({"username": "bob"}, room="other"),
    ]
    for room, author in zip([*rooms, *others], [ann, ann, ann, ann, eve, eve, bob], strict=True):
        for content in ("tea one", "coffee", "tea two"):
            app.wait(10)
            assert app.say(author, room, content).status == 201
    wanted = [(room, content) for room in reversed(rooms) for content in ("tea two", "tea one")]
    assert found_in([app.searchMessages(ann, q="TEA")]) == wanted
    assert found_in(follow(app, admin, "tea")) == [each for each in wanted if each[0] == rooms[1]]


def test_a_search_of_every_room_is_for_one_person_and_takes_only_its_own_cursors(app):
    zoe = app.own("zoe")
    assert app.searchMessages(zoe, q="x").body == {"messages": []}
    assert [app.searchMessages(each, q="x").status for each in (None, KEY, app.operator())] == [401, 400, 400]
    for cursor in ("junk", "1.m1", "a.b.c.d", "\xe9.room.1.m1"):
        assert app.searchMessages(zoe, q="x", cursor=cursor).status == 400
    secret = app.managed("sam", room="secret")
    app.sendMessage(KEY, roomId=secret, content="x")
    assert app.searchMessages(zoe, q="x", cursor="abcdef.secret").body == {"messages": []}
    forged = f"abcdef.~{room_order.digest(secret)}.1"
    assert app.searchMessages(zoe, q="x", cursor=forged).body == {"messages": []}


def test_a_busy_room_does_not_bury_the_newer_matches_of_a_quiet_one(app):
    zoe, busy, quiet = app.own("zoe"), app.managed("zoe", room="busy"), app.managed("zoe", room="quiet")
    syaos.fill_numbered(app.db, busy, "zoe", 300)
    app.db.lpush(f"chat:messages:{quiet}", "junk from another writer")
    written = [(quiet, "number A"), (busy, "number B"), (quiet, "number C"), (busy, "other")]
    for room, content in written:
        app.wait(1000)
        app.sendMessage(KEY, roomId=room, content=content)
    older = [(busy, f"number {n}") for n in range(300, 0, -1)]
    assert found_in(follow(app, zoe, "number")) == written[2::-1] + older


@pytest.mark.parametrize("ranked", [100, 3])
def test_cursors_over_many_rooms_find_each_match_once_while_people_write(app, monkeypatch, ranked):
    monkeypatch.setattr(search, "MOST_TO_READ", 45)
    monkeypatch.setattr(search, "MOST_ROOMS", 3)
    monkeypatch.setattr(room_order, "MOST_RANKED", ranked)
    zoe, chance = app.own("zoe"), random.Random(ranked)
    sizes = {
        app.managed("zoe", room=f"room-{n}"): size for n, size in enumerate([0, 0, 0, 1, 20, 45, 46, 130])
    }
    for room, size in sizes.items():
        syaos.fill_numbered(app.db, room, "zoe", size)

    def write(answer):
        app.sendMessage(KEY, roomId=chance.choice([*sizes]), content="noise")
        for message in answer["messages"][-1:]:
            app.deleteMessage(KEY, roomId=message["roomId"], messageId=message["id"])

    wanted = [
        (room, f"number {n}") for room, size in sizes.items() for n in range(1, size + 1) if "1" in str(n)
    ]
    assert sorted(found_in(follow(app, zoe, "1", write))) == sorted(wanted)


def test_a_room_that_the_caller_leaves_gives_no_more_and_the_others_give_all(app):
    zoe, rooms = app.own("zoe"), [app.managed("zoe", room=name) for name in ("a", "b", "c")]
    for room in rooms:
        syaos.fill_numbered(app.db, room, "zoe", 30)
    left, seen = [], []

    def leave(answer):
        if not left:
            left.append(answer["messages"][-1]["roomId"])
            seen.append(sum(each["roomId"] == left[0] for each in answer["messages"]))
            assert app.putRoom(KEY, roomId=left[0], remove=[{"id": "zoe"}]).status == 200

    counts = Counter(room for room, _ in found_in(follow(app, zoe, "number", leave)))
    assert counts == dict.fromkeys(rooms, 30) | {left[0]: seen[0]}


@pytest.mark.slow
@pytest.mark.parametrize(("q", "matches"), [("absent", 0), ('"number 200"', 60), ("number 20", 180)])
def test_sixty_rooms_of_two_hundred_take_at_most_ten_calls(app, q, matches):
    zoe = app.own("zoe")
    for n in range(60):
        syaos.fill_numbered(app.db, app.managed("zoe", room=f"room-{n}"), "zoe", 200)
    answers = follow(app, zoe, q)
    assert (len(found_in(answers)), len(answers) <= 10) == (matches, True)
