"""`chat-rooms import` and `export`."""

import gzip
import json
import random
from pathlib import Path

import pytest

from tests.support.buckets import upload
from tests.support.client import KEY, As
from tests.support.moving import command, room, whole

pytestmark = pytest.mark.slow

SAMPLE = Path(__file__).with_name("sample.jsonl").read_text("utf-8")
ITEMS = [json.loads(line) for line in SAMPLE.splitlines()]
MESSAGE = {"id": "x", "channel_type": "messaging", "channel_id": "order-1", "user": "zoe", "text": "x"}


def with_message(**fields):
    return SAMPLE + json.dumps({"type": "message", "data": MESSAGE | fields})


FORMS = {
    "plain": SAMPLE,
    "Windows": "\ufeff" + SAMPLE.replace("\n", "\r\n\r\n"),
    "UTF-16": SAMPLE.encode("utf-16"),
    "gzip": gzip.compress(SAMPLE.encode()),
    "array": json.dumps([{"type": each["type"], "item": each["data"]} for each in ITEMS], indent=2),
}


@pytest.mark.parametrize("form", FORMS)
def test_nobody_sees_more_than_before_and_a_repeat_doubles_nothing(chat, bring, tmp_path, capsys, form):
    assert (bring(FORMS[form], "--dry-run"), chat.listRooms(KEY)["rooms"]) == (0, [])
    assert bring(FORMS[form]) == bring(FORMS[form]) == 0
    found, [mapped] = whole(chat), json.loads((tmp_path / "chat.jsonl.rooms.json").read_text())
    assert found["profiles"]["zoe"]["data"] == {"plan": "gold"} and list(
        found["profiles"].keys() - {"zoe"}
    ) == ["kenji"]
    order, pair = found["rooms"]["order-1"], found["rooms"][mapped["roomId"]]
    assert (order["roles"], list(pair["roles"])) == (
        {"zoe": "member", "kenji": "moderator"},
        ["zoe", "kenji"],
    )
    question, answer = order["messages"]
    assert question["content"] == "Is it blue?\nhttps://cdn.example/a.png"
    assert (answer["timestamp"], answer["replyTo"], answer["reactions"]) == (1714557602123, 0, {"❤️": ["zoe"]})
    output = capsys.readouterr()
    assert output.err == ""
    for reason in (
        "truncated",
        "deleted messages",
        "restricted",
        "hide_messages",
        "invitation",
        "not an emoji",
    ):
        assert reason in output.out


@pytest.mark.parametrize("flag", ["banned", "shadow_banned"])
def test_a_member_whose_own_line_bans_them_stays_out(chat, bring, capsys, flag):
    member = {"channel_type": "messaging", "channel_id": "order-1", "user_id": "pest", flag: True}
    assert bring(SAMPLE + json.dumps({"type": "member", "data": member})) == 0
    assert whole(chat)["rooms"]["order-1"]["roles"] == {"zoe": "member", "kenji": "moderator"}
    assert " 2  members who are banned there" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (with_message(created_at="yesterday"), "line 21: created_at"),
        (with_message(created_at="2024-05-01T10:00:00"), "line 21: created_at"),
        (with_message(text=5), "line 21: text"),
        (with_message(channel_id="nowhere"), "line 21: channel_type and channel_id"),
        (
            with_message(attachments=[{"asset_url": "../../../etc/passwd"}]),
            "line 21: attachments has a path outside",
        ),
        (with_message(attachments=[{"asset_url": "..%2Fsecret"}]), "line 21: attachments has a path outside"),
        (with_message(attachments=[{"asset_url": "gone.png"}]), 'no file to read: "gone.png"'),
        (with_message(attachments=[{"asset_url": "x" * 999}]), "line 21: attachments has a path where"),
        ('{"messages": [{"id": "m"}]}', "channel 1: each entry of Stream's export must have a channel"),
        (with_message(text="x" * 1_000_001), "line 21: it is over"),
        (SAMPLE + '{"a":' * 5000, "line 21: it is nested"),
        ("[" * 5000, "item 1: it is nested"),
        (SAMPLE[:-9], "line 20: it is not JSON"),
        (SAMPLE.encode("cp1252", "replace"), "line 2: it is not UTF-8"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_one_bad_line_stops_it_before_any_write(bring, stack, capsys, content, error):
    assert (bring(content), stack.db.keys("chat:*")) == (1, [])
    assert error in capsys.readouterr().err


def live_a_little(chat, chance):
    texts, data = (
        ["a <b> &amp;", "日本語\n🎉", " x ", '\u2028"\\'],
        [None, {}, {"id": 1, "text": [True]}, {"tier": None}],
    )
    people, sent = ["zoe", "7", "sam@example.com"], []
    chat.putUsers(
        KEY, users=[{"id": each, "name": "Zoë", "data": chance.choice(data)} for each in [*people, "idle"]]
    )
    members = [{"id": each, "role": chance.choice(["member", "moderator"])} for each in people]
    rooms = [
        chat.managed(*members, {"id": "guest", "role": "reader"}, room=room, data=chance.choice(data))
        for room in "ab"
    ]
    for _ in range(40):
        login, room = chance.choice([KEY, *map(As, people)]), chance.choice(rooms)
        earlier = chance.choice([message["id"] for message in sent if message["roomId"] == room] or [None])
        match chance.randrange(6) if earlier else 5:
            case 0:
                chat.setReaction(login, roomId=room, messageId=earlier, emoji=chance.choice("👍🎉"), on=True)
            case 1:
                chat.editMessage(login, roomId=room, messageId=earlier, content=chance.choice(texts))
            case 2:
                chat.unsendMessage(login, roomId=room, messageId=earlier)
            case number:
                files = [upload(chat, login, room, name="../写真.png")["id"]] if number == 3 else None
                names = chat.getRoomMembers(KEY, roomId=room)["members"][: chance.randrange(3)]
                fields = {
                    "data": chance.choice(data),
                    "replyTo": earlier,
                    "attachments": files,
                    "mentions": names,
                }
                answer = chat.sendMessage(login, roomId=room, content=chance.choice(texts), **fields)
                sent += [answer["message"]] if answer.status == 201 else []
    assert chat.sendMessage(KEY, roomId="a", content="Half an ans", interrupted=True)["message"][
        "interrupted"
    ]
    chat.managed(room="a", frozen=True, remove=[{"id": "7"}], retentionDays=0)
    chat.managed(room="b", retentionDays=chance.choice([None, 30]))


@pytest.mark.parametrize("seed", range(3))
def test_any_history_reads_the_same_after_an_export_and_an_import(chat, stack, tmp_path, seed):
    live_a_little(chat, random.Random(seed))
    before = whole(chat)
    assert command("export", tmp_path / "all", "--url", chat.url) == 0
    assert command("export", tmp_path / "one", "--url", chat.url, "--user", "7") == 0
    stack.reset()
    assert command("import", tmp_path / ("all" if seed else "all/chat.jsonl"), "--url", chat.url) == 0
    assert whole(chat) == before
    own = [json.loads(line) for line in (tmp_path / "one/chat.jsonl").read_text("utf-8").split("\n")[:-1]]
    written = [
        each for room in before["rooms"].values() for each in room["messages"] if each["author"] == "7"
    ]
    assert [line["data"]["user"] for line in own if line["type"] == "message"] == ["7"] * len(written)


def test_a_hold_comes_with_its_room_and_stays_lifted(chat, bring, capsys):
    def days():
        return chat.getRoom(KEY, roomId="r")["room"].get("retentionDays")

    assert bring(room(chat_rooms_retention_days="soon")) == 1
    assert "line 1: chat_rooms_retention_days must be a whole number" in capsys.readouterr().err
    assert (bring(room(chat_rooms_retention_days=0)), days()) == (0, 0)
    chat.call("putRoom", KEY, {"roomId": "r", "retentionDays": None})
    assert (bring(room(chat_rooms_retention_days=0)), days()) == (0, None)


def test_an_export_leaves_no_file_of_an_earlier_one(chat, tmp_path):
    chat.managed("zoe", "sam", room="r")
    (tmp_path / "files").mkdir()
    (tmp_path / "files/notes.txt").write_text("not the export's")
    for user in ("zoe", "sam", "sam"):
        file = upload(chat, As(user), "r", name=f"homework.{user}")
        chat.sendMessage(As(user), roomId="r", attachments=[file["id"]])
        assert command("export", tmp_path, "--url", chat.url, "--user", user) == 0
    assert sorted(file.suffix for file in tmp_path.glob("files/*")) == [".sam", ".sam", ".txt"]


def test_a_wrong_key_is_one_line(chat, tmp_path, capsys):
    assert command("export", tmp_path, "--url", chat.url, CHAT_SERVER_KEY="x" * 32) == 1
    assert "CHAT_SERVER_KEY" in capsys.readouterr().err
