"""Channels, and the direct rooms that an import makes."""

import pytest

from lib.rooms import channels
from tests.support.client import KEY, PASSWORD
from tests.support.invariants import check_database

PLAIN = {"topic": "", "private": False, "default": False, "announcements": False}


@pytest.fixture(autouse=True)
def _the_database_stays_sound(team):
    yield
    check_database(team.db)


def roles(chat, login, room):
    return chat.getRoomMembers(login, roomId=room)["roles"]


def listed(chat, login):
    return [(each["name"], each["joined"]) for each in chat.listChannels(login)["channels"]]


def test_making_finding_joining_and_leaving(team, people):
    alice, bob, eve = people
    made = team.createChannel(alice, name=" #Plans ", topic="a <b>", members=["BOB"])
    room = made["room"]["id"]
    assert (made.status, made["room"]["name"], made["room"]["role"]) == (201, "Plans", "moderator")
    assert made["room"]["channel"] == PLAIN | {"topic": "a <b>"}
    team.channel(alice, name="board", private=True)
    assert (listed(team, alice), listed(team, eve)) == (
        [("board", True), ("Plans", True)],
        [("Plans", False)],
    )
    assert [team.say(bob, room, "build passed").status for _ in range(2)] == [201, 201]
    joined = team.joinChannel(eve, roomId=room)
    assert joined["room"]["memberCount"] == 3 and team.joinChannel(eve, roomId=room).events == []
    assert team.contents(room, eve) == ["build passed"] * 2
    assert ("private-chats-eve", "room-deleted") in team.leaveRoom(eve, roomId=room).sent
    assert team.getInbox(eve)["rooms"] == [] and team.joinChannel(eve, roomId=room).status == 200
    for answer in (made, joined, team.listChannels(eve), team.updateChannel(alice, roomId=room, topic="")):
        assert answer.calls["redis"] == 2


def test_the_list_comes_in_pages(team, people, monkeypatch):
    monkeypatch.setattr(channels, "PAGE", 2)
    made = {team.channel(people[0], name=name) for name in "abc"}
    first = team.listChannels(people[1])
    second = team.listChannels(people[1], cursor=first["cursor"])
    assert sorted(each["id"] for each in first["channels"] + second["channels"]) == sorted(made)
    assert "cursor" not in second.body


def test_names_of_open_channels_are_unique_however_they_are_written(team, people):
    alice = people[0]
    room, other = team.channel(alice, name="Café talk"), team.channel(alice, name="other")
    for name in ("CAFÉ TALK", "#Cafe\u0301 talk", "Café\u200b  talk"):
        assert team.createChannel(alice, name=name).code == (400, "name_taken")
        assert team.updateChannel(alice, roomId=other, name=name, topic="lost").code == (400, "name_taken")
    assert team.getRoom(alice, roomId=other)["room"]["channel"] == PLAIN
    assert [team.createChannel(alice, name=name).status for name in ("#", " ", "a\nb", "x" * 101)] == [
        400
    ] * 4
    assert team.updateChannel(alice, roomId=room, name="café TALK").status == 200
    team.updateChannel(alice, roomId=room, private=True)
    racing = team.at_once(lambda login: team.createChannel(login, name="Café talk"), people)
    assert sorted(answer.status for answer in racing) == [201, 400, 400]


def test_a_private_channel_does_not_exist_for_others_and_never_opens(team, owner, people):
    room = team.channel(people[0], private=True)
    for action in ("joinChannel", "updateChannel", "getRoom", "getPins", "leaveRoom", "getRoomMembers"):
        fields = {"add": ["ryo"]}
        answers = [team.call(action, owner, {"roomId": each, **fields}) for each in (room, "f" * 32)]
        assert answers[0].refusal == answers[1].refusal == (404, "Room not found")
    assert team.updateChannel(people[0], roomId=room, private=False).status == 400


def test_who_may_change_what(team, owner, people):
    alice, bob, eve = people
    room = team.channel(alice, bob)
    assert team.updateChannel(eve, roomId=room, add=["eve"]).code == (403, "not_a_member")
    changes = {"name": "x", "topic": "x", "private": True, "frozen": True, "announcements": True}
    for field, value in (changes | {"default": True, "remove": ["alice"], "moderators": ["bob"]}).items():
        assert team.updateChannel(bob, roomId=room, **{field: value}).status == 403
    assert team.updateChannel(bob, roomId=room, add=["eve", "nobody"]).status == 404
    assert team.updateChannel(bob, roomId=room, add=["eve"])["room"]["memberCount"] == 3
    assert team.updateChannel(alice, roomId=room, default=True).status == 403
    assert team.updateChannel(owner, roomId=room, default=True)["room"]["channel"]["default"]
    assert team.updateChannel(alice, roomId=room, private=True).status == 400
    for moderators in ([], ["ryo"]):
        assert team.updateChannel(alice, roomId=room, moderators=moderators).status == 400
    team.updateChannel(alice, roomId=room, moderators=["bob", "eve"])
    assert roles(team, owner, room) == {"alice": "member", "bob": "moderator", "eve": "moderator"}


def test_announcements_and_archiving(team, people):
    alice, bob, _ = people
    room = team.channel(alice, bob)
    own = {"roomId": room, "messageId": team.say(bob, room, "before")["message"]["id"]}
    team.updateChannel(alice, roomId=room, announcements=True)
    refused = [
        team.say(bob, room, "hi"),
        team.editMessage(bob, **own, content="hi"),
        team.setPin(bob, **own, on=True),
    ]
    assert [answer.code for answer in refused] == [(403, "forbidden")] * 3
    assert team.setReaction(bob, **own, emoji="👍", on=True).status == 200
    assert (team.unsendMessage(bob, **own).status, team.say(alice, room, "news").status) == (200, 201)
    team.updateChannel(alice, roomId=room, frozen=True)
    assert (team.say(alice, room, "more").status, team.contents(room, bob)) == (403, ["news"])
    assert team.updateChannel(alice, roomId=room, frozen=False)["room"]["frozen"] is False


def test_someone_who_was_removed_comes_back_only_when_added(team, people):
    alice, bob, eve = people
    room = team.channel(alice, bob, eve)
    assert ("private-chats-eve", "room-deleted") in team.updateChannel(
        alice, roomId=room, remove=["eve"]
    ).sent
    assert team.joinChannel(eve, roomId=room).code == (403, "forbidden")
    team.updateChannel(bob, roomId=room, add=["eve"])
    team.leaveRoom(eve, roomId=room)
    assert team.joinChannel(eve, roomId=room).status == 200


def test_leaving_first_does_not_get_round_a_removal(team, people):
    alice, bob, eve = people
    room = team.channel(alice, eve)
    team.leaveRoom(eve, roomId=room)
    assert team.updateChannel(alice, roomId=room, remove=["eve", "bob"]).status == 200
    assert [team.joinChannel(each, roomId=room).status for each in (eve, bob)] == [403, 200]


def test_its_moderator_cannot_reopen_a_channel_that_is_frozen_and_held(backend, people):
    room = backend.channel(alice := people[0])
    backend.putRoom(KEY, roomId=room, retentionDays=0, frozen=True)
    assert backend.updateChannel(alice, roomId=room, frozen=False).status == 403
    assert backend.updateChannel(alice, roomId=room, frozen=True, topic="Over").status == 200
    assert backend.updateChannel(KEY, roomId=room, frozen=False).status == 200


def test_no_message_follows_its_authors_removal(team, people):
    alice, bob, _ = people
    room = team.channel(alice, bob)

    def work(n):
        if n:
            return team.say(bob, room, f"number {n}")
        team.updateChannel(alice, roomId=room, remove=["bob"])
        return team.contents(room, alice)

    held, *sends = team.at_once(work, range(8))
    assert {answer.status for answer in sends} <= {201, 403}
    assert sorted(held) == sorted(team.contents(room, alice))
    assert sorted(held) == sorted(answer["message"]["content"] for answer in sends if answer.status == 201)
    assert not team.db.hexists(f"chat:reads:{room}", "bob")


@pytest.mark.parametrize("going", ["leaves", "is removed", "is erased", "is banned"])
def test_the_longest_member_who_is_not_banned_follows_the_last_moderator(team, owner, people, going):
    alice, bob, eve = people
    room = team.channel(alice, eve, bob, owner, private=True)
    team.banUser(owner, user="eve", banned=True)
    answer = {
        "leaves": lambda: team.leaveRoom(alice, roomId=room),
        "is removed": lambda: team.updateChannel(alice, roomId=room, remove=["alice"]),
        "is erased": lambda: team.deleteAccount(alice, password=PASSWORD),
        "is banned": lambda: team.banUser(owner, user="alice", banned=True),
    }[going]()
    assert ("private-chats-bob", "room-updated") in answer.sent
    assert [roles(team, bob, room)[name] for name in ("eve", "bob", "ryo")] == [
        "member",
        "moderator",
        "member",
    ]


def test_bans_that_race_or_are_lifted_leave_a_moderator_who_can_act(team, owner, people):
    alice, bob, eve = people
    room = team.channel(alice, bob, eve, private=True)
    team.updateChannel(alice, roomId=room, moderators=["alice", "bob"])
    team.at_once(lambda name: team.banUser(owner, user=name, banned=True), ["alice", "bob"])
    assert roles(team, eve, room)["eve"] == "moderator"

    team.banUser(owner, user="alice", banned=False)
    other = team.channel(eve, alice, name="other", private=True)
    for name, banned in (("alice", True), ("eve", True), ("alice", False)):
        team.banUser(owner, user=name, banned=banned)
    assert roles(team, alice, other)["alice"] == "moderator"


def test_an_erasure_leaves_no_name_in_a_channel(team, people):
    alice, bob, eve = people
    team.channel(eve, bob, name="hers")
    team.updateChannel(alice, roomId=team.channel(alice, eve), remove=["eve"])
    team.deleteAccount(eve, password=PASSWORD)
    team.calm()
    assert [key for key in team.keys_holding("eve") if not key.endswith(":eve")] == []


def test_an_empty_channel_keeps_its_history_for_the_next_to_join(team, people):
    alice, bob, _ = people
    room = team.channel(alice)
    team.say(alice, room, "minutes")
    team.leaveRoom(alice, roomId=room)
    assert team.joinChannel(bob, roomId=room)["room"]["role"] == "moderator"
    assert team.contents(room, bob) == ["minutes"]


def test_a_block_stops_being_added_but_not_a_channel_of_two(team, people):
    alice, bob, _ = people
    room = team.channel(alice, bob)
    team.blockUser(bob, user="alice", blocked=True)
    assert team.say(alice, room, "hello").status == 201
    assert team.createChannel(alice, name="again", members=["bob"]).refusal == (403, "bob has blocked you")


@pytest.mark.slow
def test_the_501st_member(backend, owner, people):
    members = [{"username": "alice"}, *({"id": n} for n in range(499))]
    backend.putRoom(KEY, roomId="general", channel={"default": True}, members=members)
    code = backend.createInvite(owner)["code"]
    refused = [
        backend.joinChannel(people[1], roomId="general"),
        backend.updateChannel(people[0], roomId="general", add=["bob"]),
        backend.acceptInvite(code=code, username="zoe", password=PASSWORD),
    ]
    full = 409, "#general is full. A channel can have at most 500 members"
    assert [answer.refusal for answer in refused] == [full] * 3
    backend.leaveRoom(people[0], roomId="general")
    assert backend.acceptInvite(code=code, username="zoe", password=PASSWORD).status == 201


def test_the_backends_channels(start_team, backend, people):
    alice, bob, _ = people
    backend.putRoom(KEY, roomId="order", members=[{"username": "alice"}])
    assert backend.updateChannel(alice, roomId="order").status == 404
    changed = backend.putRoom(KEY, roomId="order", channel={"topic": "Mine"})
    assert changed["room"]["channel"] == PLAIN | {"topic": "Mine", "private": True}
    assert roles(backend, alice, "order") == {"alice": "moderator"} and listed(backend, bob) == []
    backend.putRoom(KEY, roomId="news", channel={})
    for topic in ("First", "Second"):
        again = backend.putRoom(KEY, roomId="news", importing=True, channel={"topic": topic, "private": True})
        assert again["room"]["channel"] == PLAIN | {"topic": "First"}
    off = start_team(CHAT_SERVER_KEY=KEY, CHAT_CHANNELS="off")
    assert (off.joinChannel(bob, roomId="news").status, off.getRoom(bob, roomId="news").status) == (403, 404)
    backend.deleteRoom(KEY, roomId="news")
    assert backend.createChannel(bob, name="news").status == 201


def test_writing_to_someone_goes_on_in_the_direct_room(team, backend, people):
    alice, bob, eve = people
    pair = [{"username": "alice"}, {"username": "bob"}]
    assert backend.putRoom(KEY, roomId="D1", direct=True, members=pair)["room"]["direct"]
    backend.putRoom(KEY, roomId="G1", direct=True, members=[*pair, {"username": "eve"}])

    def opened(login, *others):
        return team.createRoom(login, type="private", members=others, distinct=True)["room"]["id"]

    assert [opened(alice, "bob"), opened(bob, "alice"), opened(eve, "bob", "alice")] == ["D1", "D1", "G1"]
    assert opened(eve, "bob") not in ("D1", "G1") and listed(team, alice) == []
    team.leaveRoom(eve, roomId="G1")
    assert opened(eve, "bob", "alice") != "G1"
    assert backend.putRoom(KEY, roomId="D1", direct=False).status == 400
    assert backend.putRoom(KEY, roomId="D1", members=[{"id": n} for n in range(9)]).status == 400


def test_a_moderator_reaches_everyone(team, owner, people):
    alice, bob, _ = people
    room, private = team.channel(alice, bob, owner), team.private(alice, "bob")
    for login, place in ((bob, room), (owner, room), (alice, private)):
        assert team.say(login, place, "@channel", mentionsEveryone=True).status == 403
    team.say(alice, room, '"mentionsEveryone":true', data={"mentionsEveryone": True})
    assert team.say(alice, room, "@channel", mentionsEveryone=True)["message"]["mentionsEveryone"]
    rows = [team.getInbox(login, roomIds=room)["rooms"][0] for login in (alice, bob)]
    assert [(row["unread"], row["unreadMentions"]) for row in rows] == [(0, 0), (2, 1)]


def test_the_inbox_says_where_the_default_means_mentions(backend, people):
    alice = people[0]
    for room, size in (("small", 99), ("crowded", 100)):
        backend.managed({"username": "alice"}, *range(size), room=room, channel={})
    assert [row["id"] for row in backend.getInbox(alice)["rooms"] if "mentionsOnly" in row] == ["crowded"]
    backend.setNotify(alice, roomId="crowded", level="all")
    assert [row["id"] for row in backend.getInbox(alice)["rooms"] if "mentionsOnly" in row] == []
