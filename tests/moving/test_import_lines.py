"""What the lines of an import file become."""

import json

import pytest

from tests.support.client import KEY
from tests.support.moving import counted, member, messages_in, room, said, whole

pytestmark = pytest.mark.slow


def reaction(word, key="m", **fields):
    return "reaction", {"message_id": key, "user_id": "sam", "type": word, **fields}


def test_times_count_to_the_nanosecond(chat, bring):
    lines = [said(f"m{n}", at=f"2024-05-01T10:00:00.000{n}Z") for n in ("9", "100002", "100001", "1")]
    assert bring([*room(truncated_at="2024-05-01T12:00:00.0001+02:00"), *lines]) == 0
    assert [each["content"] for each in messages_in(chat)] == ["m100001", "m100002", "m9"]


def test_two_rooms_can_have_the_same_message_id(chat, bring, capsys):
    reactions = [reaction("like"), reaction("wow", channel_type="messaging", channel_id="s")]
    lines = [said("m"), said("m", "s", text="in s"), said("reply", "s", parent_id="m"), *reactions]
    assert bring([*room(), *room("s"), *lines]) == 0
    found = [
        (each["content"], each["replyTo"], each["reactions"]) for n in "rs" for each in messages_in(chat, n)
    ]
    assert found == [("m", None, {}), ("in s", None, {"😮": ["sam"]}), ("reply", 0, {})]
    assert counted(capsys.readouterr().out)["reactions to a message id that several channels have"] == 1


def test_of_two_lines_for_one_thing_the_one_that_shows_less_counts(chat, bring):
    first = [("user", {"id": "kim"}), *room(), said("old", at="2020-01-01T00:00:00Z"), said("a"), said("b")]
    second = [
        ("user", {"id": "kim", "deleted_at": "2024-06-01T00:00:00Z"}),
        *room(banned_users=["sam"], truncated_at="2021-01-01T00:00:00Z"),
        said("a", type="deleted"),
        said("c", user="kim"),
    ]
    assert bring(first + second) == 0
    found = whole(chat)["rooms"]["r"]
    assert ([*found["roles"]], [each["content"] for each in found["messages"]]) == (["zoe"], ["b"])


def test_reactions_go_by_their_usual_names(chat, bring):
    words = ["+1", "thumbs_up", "thumbsDown", ":fire:", "Heart", "party-popper", "LIKE", "🚀", "parrots"]
    assert bring([*room(), said("m"), *map(reaction, words), reaction("ours", emoji_code="🦄")]) == 0
    assert messages_in(chat)[0]["reactions"] == {
        each: ["sam"] for each in ("👍", "👎", "🔥", "❤️", "🎉", "🚀", "🦄")
    }


def test_only_an_accepted_invitation_makes_a_member(chat, bring):
    early, late = "2024-01-01T00:00:00Z", "2024-02-01T00:00:00Z"
    lines = [
        ("channel_member", member("schema", invited=True, invite_accepted_at=early)[1]),
        member("prose", invited=True, invited_accepted_at=early),
        member("declined", invited=True, invite_accepted_at=early, invite_rejected_at=late),
        member("waiting", status="pending"),
    ]
    assert bring([*room(people=()), *lines]) == 0
    assert [*whole(chat)["rooms"]["r"]["roles"]] == ["schema", "prose"]


def test_a_room_keeps_its_date_and_what_is_dropped_is_counted(chat, bring, capsys):
    then = "2018-05-05T00:00:00Z"
    user = {"id": "zoe", "created_at": then, "banned": True, "ban_expires": then}
    lines = [
        ("user", user),
        *room(created_at=then, team="red"),
        *room("s", created_at="2999-01-01T00:00:00Z"),
    ]
    assert bring([*lines, member("kim", nickname="K"), said("m", silent=True)]) == 0
    assert chat.getRoom(KEY, roomId="r")["room"]["createdAt"] == 1525478400000
    assert chat.listBans(KEY)["users"] == []
    assert {reason.partition(",")[0] for reason in counted(capsys.readouterr().out) if "," in reason} == {
        "users' created_at",
        "users' ban_expires",
        "channels' team",
        "channels' created_at",
        "members' custom data",
        "messages' silent",
    }


def exported(name, people, count=0):
    """A channel as Stream's API gives it."""
    users = {each: {"id": each, "name": each.title(), "online": False, "custom": {}} for each in people}
    author, other = users[people[0]], users[people[-1]]
    message = {"cid": f"messaging:{name}", "user": author, "html": "<p></p>" * 2000, "own_reactions": []}
    first = {
        "id": "first",
        "text": "Hello",
        "created_at": "2024-05-01T10:00:00.123456Z",
        "mentioned_users": [other],
        "latest_reactions": [{"type": "like", "user": other, "score": 1}],
        "reaction_counts": {"like": 3},
        "custom": {"order": 7},
    }
    deleted = [message | {"id": f"m{n}", "type": "deleted"} for n in range(count)]
    return {
        "members": [{"user": user, "channel_role": "channel_member"} for user in users.values()],
        "channel": {
            "type": "messaging",
            "id": name,
            "created_by": author,
            "own_capabilities": [],
            "topic": 1,
        },
        "messages": [message | first, *deleted],
    }


EXPORTS = {
    "array": lambda channels: json.dumps(channels, indent=1),
    "lines": lambda channels: "\n".join(map(json.dumps, channels)),
    "wrapped": lambda channels: json.dumps({"channels": channels}),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_streams_export_is_read_however_large_a_channel_is(chat, bring, capsys, form):
    assert bring(EXPORTS[form]([exported("r", ["zoe", "sam"], 100), exported("s", ["kim"])])) == 0
    found = whole(chat)
    assert [([*each["roles"]], each["data"]) for each in found["rooms"].values()] == [
        (["zoe", "sam"], {"topic": 1}),
        (["kim"], {"topic": 1}),
    ]
    assert found["profiles"]["sam"] == {"id": "sam", "name": "Sam"}
    [message] = found["rooms"]["r"]["messages"]
    wanted = {"author": "zoe", "mentions": ["sam"], "reactions": {"👍": ["sam"]}, "data": {"order": 7}}
    assert {name: message[name] for name in wanted} == wanted
    assert counted(capsys.readouterr().out)["reactions that the export counts, but does not list"] == 4


def test_a_fault_in_streams_export_is_named(bring, capsys):
    channels = [exported("r", ["zoe"]), exported("s", ["zoe"], 1)]
    channels[1]["messages"][1]["created_at"] = "yesterday"
    assert bring(json.dumps(channels)) == 1
    assert "channel 2, message 2: created_at" in capsys.readouterr().err
