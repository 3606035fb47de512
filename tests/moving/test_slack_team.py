"""The people and conversations of Slack's export, and the links by which people claim their accounts."""

import csv
import stat

import pytest

from api.chat_rooms import build_app
from tests.support.client import KEY, PASSWORD, As, Login
from tests.support.moving import command, counted, messages_in, whole
from tests.support.slack import channel, days, export, person, post, write_zip
from tests.support.stack import serving

SETTINGS = {"CHAT_PRESET": "team"}

TEAM = export(
    post(0, "in chat", pinned_to=["CCHAT"]),
    users=[person("zoe"), person("sam"), person("kim")],
    channels=[
        channel(
            "chat", ["USAM", "UZOE"], topic={"value": "Q&amp;A :tada:\nwith <@UZOE>"}, purpose={"value": "x"}
        ),
        channel("old", is_archived=True, purpose={"value": "p" * 300}, created="1600000000", creator="UGONE"),
    ],
    groups=[channel("board", ["UKIM"])],
    dms=[{"id": "D1", "members": ["UZOE", "USAM"]}, {"id": "D2", "members": ["UZOE", "UKIM"]}],
    mpims=[channel("mpdm-zoe--sam--kim-1", ["UZOE", "USAM", "UKIM"], id="G1")],
)
TEAM |= days("board", [post(1, "in board", "UKIM")]) | days(
    "D1", [post(2, "<@UZOE>", "USAM", pinned_to=["D1"])]
)
TEAM |= days("mpdm-zoe--sam--kim-1", [post(3, "to two")])


@pytest.fixture
def links(tmp_path):
    def read():
        with (tmp_path / "slack.zip.links.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row["username"]: row for row in csv.DictReader(file)}

    return read


def claim(chat, row):
    answer = chat.acceptInvite(code=row["link"].partition("/#invite=")[2], password=PASSWORD)
    return Login(answer["user"]["username"], answer["token"])


def usernames(chat):
    return {each["id"]: each["username"] for each in chat.listUsers(KEY)["profiles"] if "id" in each}


def test_conversations_keep_what_they_were(chat, from_slack):
    assert (from_slack(TEAM, "--dry-run"), chat.listRooms(KEY)["rooms"]) == (0, [])
    assert from_slack(TEAM) == 0
    rooms = whole(chat)["rooms"]
    found = {
        key: (room["frozen"], room["channel"] and (room["channel"]["topic"], room["channel"]["private"]))
        for key, room in rooms.items()
    }
    assert found == {
        "CCHAT": (False, ("Q&A 🎉 with @Zoe Example", False)),
        "COLD": (True, ("p" * 250, False)),
        "CBOARD": (False, ("", True)),
        "D1": (False, None),
        "G1": (False, None),
    }
    assert rooms["CCHAT"]["roles"] == {"USAM": "moderator", "UZOE": "member"}
    assert rooms["COLD"]["roles"] == {"UZOE": "moderator", "USAM": "member"}
    assert (rooms["G1"]["direct"], {*rooms["G1"]["roles"].values()}) == (True, {"member"})


def test_a_link_leads_to_ones_own_history_with_nothing_unread(chat, from_slack, links, tmp_path, stack):
    assert from_slack(TEAM) == 0
    assert stat.S_IMODE((tmp_path / "slack.zip.links.csv").stat().st_mode) == 0o600
    assert links()["zoe"] | {"link": ""} == {
        "name": "Zoe Example",
        "email": "zoe@club.example",
        "username": "zoe",
        "link": "",
    }
    assert links()["zoe"]["link"].startswith(f"{chat.url}/#invite=")
    assert not [key for key in stack.db.keys("*") if b"club.example" in stack.db.dump(key)]
    zoe = claim(chat, links()["zoe"])
    inbox = chat.getInbox(zoe, api=2)["rooms"]
    assert {room["id"]: room["unread"] for room in inbox} == dict.fromkeys(["CCHAT", "COLD", "D1", "G1"], 0)
    assert [each["username"] for each in chat.getPins(zoe, roomId="CCHAT")["messages"]] == ["zoe"]
    assert chat.getMessages(zoe, roomId="CBOARD", api=2).status == 404
    assert chat.createRoom(zoe, type="private", members=["sam"], distinct=True, api=2)["room"]["id"] == "D1"


def test_a_second_run_ends_no_link_and_undoes_nothing(chat, from_slack, links):
    assert from_slack(TEAM) == 0
    first = links()
    sam = claim(chat, first["sam"])
    chat.updateChannel(sam, roomId="CCHAT", name="talk", topic="New", private=True, remove=["zoe"])
    chat.banUser(KEY, userId="UKIM", banned=True)
    before = whole(chat)
    assert (from_slack(TEAM), whole(chat), links()) == (0, before, {"zoe": first["zoe"]})
    assert claim(chat, first["zoe"]).name == "zoe"
    assert chat.getInbox(sam).status == 200


@pytest.mark.parametrize(
    ("name", "room", "members"), [("chat", "CCHAT", []), ("general", "general", ["UZOE"])]
)
def test_a_topic_that_was_cleared_stays_so(chat, from_slack, name, room, members):
    chat.managed("owner", room="general", name="general", channel={"default": True})
    files = export(channels=[channel(name, members, topic={"value": "Door code 1234"})])
    for topic in ("Door code 1234", ""):
        assert (from_slack(files), chat.getRoom(KEY, roomId=room)["room"]["channel"]["topic"]) == (0, topic)
        chat.managed(room=room, channel={"topic": ""})


def test_a_channel_that_has_become_private_waits_until_it_is_so_here(chat, from_slack, capsys):
    assert from_slack(export(post(0, "open"))) == 0
    private = channel("chat", topic={"value": "Pay"})
    before, later = whole(chat), export(post(0, "open"), post(9, "salaries"), channels=[], groups=[private])
    assert (from_slack(later), whole(chat)) == (1, before)
    assert 'FAILED "chat": private channels that are open here' in capsys.readouterr().err
    chat.updateChannel(As("UZOE"), roomId="CCHAT", private=True)
    assert (from_slack(later), len(messages_in(chat, "CCHAT"))) == (0, 2)


def test_someone_who_has_left_a_private_channel_in_slack_is_named(chat, from_slack, capsys):
    assert from_slack(export(post(0, "a"), channels=[], groups=[channel("chat")])) == 0
    chat.managed("added-here", room="CCHAT")
    later = export(post(0, "a"), post(9, "about Sam"), channels=[], groups=[channel("chat", ["UZOE"])])
    named = "people who can read the new messages of chat, but are not its members in the file: sam"
    for count in (1, None):
        assert (from_slack(later), counted(capsys.readouterr().out).get(named)) == (0, count)
    assert len(whole(chat)["rooms"]["CCHAT"]["roles"]) == 3


def test_only_active_people_get_a_link(chat, from_slack, links, capsys):
    users = [
        person("zoe", is_admin=True, profile={"real_name": "=1+1;@x", "email": None}),
        person("sam", deleted=True),
        person("gus", is_restricted=True),
        person("una", is_ultra_restricted=True),
        person("git", is_bot=True),
    ]
    messages = [post(n, "hi", user) for n, user in enumerate(["USAM", "UGUS", "USLACKBOT", "UERASED"])]
    assert from_slack(export(*messages, org_users=users, users=[])) == 0
    assert [(row["name"], row["email"]) for row in links().values()] == [("'=1+1;'@x", "")]
    assert (sorted(chat.listBans(KEY)["users"]), len(messages_in(chat, "CCHAT"))) == (
        ["gus", "sam", "una"],
        4,
    )
    guests = "guests, who are banned so that they see no more: Gus Example (gus), Una Example (una)"
    assert counted(capsys.readouterr().out)[guests] == 2
    assert whole(chat)["profiles"]["USLACKBOT"]["name"] == "Slackbot"


def test_a_handle_becomes_a_username_that_nobody_else_has(chat, from_slack, capsys):
    chat.putUsers(KEY, users=[{"id": "here", "username": "zoe"}])
    owner = chat.getConfig(KEY)["admin"]
    wanted = {
        ("jo.smith", None): "jo-smith",
        ("Jo-Smith", None): "jo-smith-2",
        ("zoe", None): "zoe-2",
        (owner, None): f"{owner}-2",
        ("public", None): "public-2",
        ("jo", "Jörg Ü."): "jorg-u",
        ("007", ""): "user-007",
        ("山田", "山田"): "user-u7",
        ("x" * 40, None): "x" * 30,
    }
    users = [{"id": f"U{n}", "name": handle, "real_name": name} for n, (handle, name) in enumerate(wanted)]
    files = export(
        users=[person("jo_smith.", id="UGONE", deleted=True, name="jo.smith"), *users], channels=[]
    )
    for _ in range(2):
        assert from_slack(files) == 0
        assert [usernames(chat)[user["id"]] for user in users] == [*wanted.values()]
    assert usernames(chat)["here"] == "zoe"
    assert "username was taken: zoe is now zoe-2" in capsys.readouterr().out


def test_general_goes_on_and_another_name_that_is_taken_gets_a_number(chat, from_slack, capsys):
    chat.managed("owner", room="general", name="general", channel={"default": True})
    chat.managed("owner", room="ours", name="Chat", channel={})
    general = channel("general", is_general=True, topic={"value": "For all"})
    files = export(post(0, "hi"), channels=[general, channel("chat")]) | days("general", [post(0, "welcome")])
    assert from_slack(files) == 0
    assert "channels whose name was taken: chat is now chat-2" in capsys.readouterr().out
    chat.managed(room="general", name="lobby", channel={"private": True, "default": False})
    assert from_slack(files) == 0
    rooms = whole(chat)["rooms"]
    assert {room["name"]: len(room["messages"]) for room in rooms.values()} == {
        "lobby": 1,
        "Chat": 0,
        "chat-2": 1,
    }
    assert (rooms["general"]["channel"]["topic"], len(rooms["general"]["roles"])) == ("For all", 3)


def test_nobody_is_put_into_a_private_room_that_is_called_general(chat, from_slack):
    chat.managed("owner", room="general", name="general")
    assert from_slack(export(channels=[channel("general")])) == 0
    assert {key: len(room["roles"]) for key, room in whole(chat)["rooms"].items()} == {
        "general": 1,
        "CGENERAL": 2,
    }


def test_the_channels_of_several_workspaces_stay_apart(chat, from_slack):
    files = {"org_users.json": [person("zoe"), person("sam")]}
    for team, user in {"east": "UZOE", "west": "USAM"}.items():
        files[f"teams/{team}/channels.json"] = [channel("chat", [user], id=f"C{team}")]
        files |= days(f"teams/{team}/chat", [post(0, team, user)])
    assert from_slack(files) == 0
    assert [each["id"] for each in chat.listChannels(As("UZOE"))["channels"]] == ["Ceast"]
    assert [each["content"] for each in messages_in(chat, "Cwest")] == ["west"]


def test_someone_of_another_workspace_is_a_guest(chat, from_slack, links):
    users = [person("zoe"), person("sam")]
    assert from_slack(export(users=users, org_users=[*users, person("kim")])) == 0
    assert (chat.listBans(KEY)["users"], {*links()}) == (["kim"], {"zoe", "sam"})


def test_channels_are_not_put_where_strangers_could_join_them(stack, tmp_path, capsys):
    settings = {"CHAT_PRESET": "team", "CHAT_SIGN_UP": "open", "CHAT_SERVER_KEY": KEY}
    with serving(build_app(stack.environ() | settings)) as url:
        assert command("import", write_zip(tmp_path / "slack.zip", TEAM), "--url", url) == 1
    assert ("CHAT_SIGN_UP=invite" in capsys.readouterr().err, stack.db.keys("chat:*")) == (True, [])


def test_an_export_carries_channels_direct_conversations_and_pins(chat, from_slack, stack, tmp_path):
    assert from_slack(TEAM) == 0
    chat.managed(room="CCHAT", channel={"default": True, "announcements": True})
    before = whole(chat)
    assert command("export", tmp_path / "all", "--url", chat.url) == 0
    stack.reset()
    assert (command("import", tmp_path / "all", "--url", chat.url), whole(chat)) == (0, before)
    assert [len(chat.getPins(KEY, roomId=room)["messages"]) for room in ("CCHAT", "D1")] == [1, 1]


@pytest.mark.slow
def test_a_team_of_500_gets_its_general_and_the_last_of_them_an_account(chat, from_slack, links, capsys):
    chat.managed("owner", room="general", name="general", channel={"default": True})
    users = [person(f"person{n}") for n in range(500)]
    files = export(users=users, channels=[channel("general", [each["id"] for each in users])])
    assert from_slack(files | days("general", [post(0, "welcome", "UPERSON0")])) == 0
    counts = counted(capsys.readouterr().out)
    assert (counts["members"], counts["messages"], counts["personal links"]) == (499, 1, 500)
    assert claim(chat, links()["person499"]).name == "person499"
