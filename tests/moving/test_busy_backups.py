"""A backup of an outside database, with a write between every two of its calls."""

import json
import random
from itertools import count

import pytest

from lib.cli import backup_files
from lib.store.engine.database import Database
from lib.store.upkeep import room_copy
from lib.store.upkeep.live_dump import LiveDump
from tests.support import buckets
from tests.support.client import KEY, PASSWORD, As, Login
from tests.support.invariants import check_database
from tests.support.moving import command, whole

LONG = "order-1"


@pytest.fixture
def run(stack, link, tmp_path):
    where = stack.environ() if link == "rest" else {"REDIS_URL": stack.redis_url}
    return lambda verb, *flags, **more: command(
        verb, tmp_path / "b", "--data", tmp_path, *flags, **where | more
    )


@pytest.fixture
def between_calls(monkeypatch):
    """Has the work done before each call to the database that is not the work's own."""
    send, working = Database._send, []

    def install(work):
        def after_work(db, *given, **options):
            if not working:
                working.append(work)
                work()
                working.clear()
            return send(db, *given, **options)

        monkeypatch.setattr(Database, "_send", after_work if work else send)

    return install


def add_old(app, numbers, size, author="zoe"):
    batch = [
        {"key": next(numbers), "userId": author, "content": "old", "timestamp": 10**12} for _ in range(size)
    ]
    assert app.importMessages(KEY, roomId=LONG, messages=batch).status == 200


def moment(db):
    return (
        db.lrange(f"chat:messages:{LONG}", 0, -1),
        db.zrange(f"chat:places:{LONG}", 0, -1, withscores=True)[-db.llen(f"chat:messages:{LONG}") :],
        db.hgetall(f"chat:reads:{LONG}"),
        sorted(db.smembers(f"chat:imported:{LONG}")),
        db.get(f"chat:managed:roles:{LONG}"),
    )


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "limit"), [(1, ""), (2, "170")])
def test_a_long_room_comes_back_as_it_was_at_one_moment(
    start_app, stack, run, between_calls, monkeypatch, seed, limit
):
    def change():
        ids = [json.loads(entry)["id"] for entry in stack.db.lrange(f"chat:messages:{LONG}", 0, -1)]
        turn, place = next(turns), {"roomId": LONG, "messageId": chance.choice(ids)}
        assert (
            app.setReaction(As("sam"), **place | {"messageId": ids[-1]}, emoji="👍", on=turn % 2 == 0).status
            == 200
        )
        assert app.deleteMessage(KEY, **place).status == 200
        assert app.sendMessage(As("sam"), roomId=LONG, content=f"new {turn}").status == 201
        add_old(app, numbers, 2)
        if len(steps) == 3 and app.deleteAccount(KEY, userId="kim").status == 200:
            steps.append("more changes than a step can bring")
        moments.append(moment(stack.db))

    app, chance = start_app(CHAT_HISTORY_LIMIT=limit), random.Random(seed)
    numbers, turns, moments, steps, read_step = count(), count(), [], [], room_copy.read_step
    monkeypatch.setattr(room_copy, "FIRST_PAGE", 20)
    monkeypatch.setattr(room_copy, "LATER_PAGES", 20)
    monkeypatch.setattr(room_copy, "read_step", lambda *given: steps.append(given) or read_step(*given))
    app.managed("zoe", "sam")
    add_old(app, numbers, 50)
    add_old(app, numbers, 110, "kim")
    add_old(app, numbers, 10 if limit else 100)
    between_calls(change)
    assert run("backup") == 0
    between_calls(None)
    assert steps.count((LONG,)) == 2  # Only the erasure made it start over.
    stack.reset()
    assert run("restore") == 0
    assert moment(stack.db) in moments[1:-1]


@pytest.mark.slow
def test_lists_of_rooms_and_people_agree_with_those_that_were_copied(start_app, stack, run, between_calls):
    def change():
        turn = next(turns)
        app.putRoom(KEY, roomId=LONG, members=[{"id": f"u{turn}"}], remove=[{"id": f"u{turn - 1}"}])
        app.managed("zoe", room=f"room-{turn}")
        app.deleteRoom(KEY, roomId=f"room-{turn - 2}")
        made = [
            app.createRoom(app.own(f"u{turn}"), type="private", members=[zoe.name]),
            app.createGroup(app.own(f"u{turn}"), name=f"group {turn}"),
        ]
        assert [each.status for each in made] == [201, 201]

    app, turns = start_app(CHAT_MAX_OPEN_GROUPS="1000", CHAT_MANAGED="off"), count()
    zoe = app.own("zoe")
    for _ in range(3):
        change()
    between_calls(change)
    assert run("backup") == 0
    between_calls(None)
    stack.reset()
    assert run("restore") == 0
    listed = app.listRooms(KEY)["rooms"]
    app.listUsers(KEY)
    check_database(stack.db)
    members = {room["id"]: app.getRoomMembers(KEY, roomId=room["id"])["members"] for room in listed}
    assert {row["id"] for row in app.getInbox(zoe)["rooms"]} == {i for i in members if zoe.name in members[i]}
    assert all(stack.db.exists(f"chat:password:{name}") for names in members.values() for name in names)


def test_each_restored_message_keeps_its_file(start_app, stack, bucket, run, monkeypatch):
    def delete_and_add(files, keys):
        if isinstance(keys, list) and keys and len(rounds) < 2:
            rounds.append(keys)
            if len(rounds) == 1:
                app.deleteMessage(KEY, roomId=LONG, messageId=late["id"])
                app.tick_after(1), app.tick_after(1)
                return add(files, keys)
            lost = add(files, keys)
            app.deleteMessage(KEY, roomId=LONG, messageId=early["id"])
            stack.db.zadd("chat:due:deletions", dict.fromkeys(keys, 1))
            return lost
        return add(files, keys)

    def add_new_and_send(files):
        add_new(files)
        late.update(buckets.send_file(app, KEY, LONG, content=b"late"))

    app, rounds, late = start_app(**bucket.settings), [], {}
    early = buckets.send_file(app, KEY, app.managed(), content=b"early")
    add, add_new = backup_files.Files.add, backup_files.Files.add_new
    monkeypatch.setattr(backup_files.Files, "add", delete_and_add)
    monkeypatch.setattr(backup_files.Files, "add_new", add_new_and_send)
    assert run("backup", **bucket.settings) == 0
    assert [*map(len, rounds)] == [2, 1]
    stack.reset()
    bucket.empty()
    assert run("restore", **bucket.settings) == 0
    app.tick_after(1)
    [message] = whole(app)["rooms"][LONG]["messages"]
    assert message["files"][0]["bytes"] == b"early"


def test_a_teams_channels_pins_admins_and_invites_come_back(team, stack, run):
    def seen():
        found = team.listChannels(ann), team.getPins(ann, roomId=plans), team.listInvites(ann)
        return [each.body for each in found]

    owner = team.user("ryo")
    ann, bob = team.invited(owner, "ann", "bob")
    plans, _ = team.channel(ann, bob), team.channel(bob, ann, name="secret", private=True)
    team.setAdmin(owner, user="ann", admin=True)
    team.updateChannel(ann, roomId=plans, default=True, remove=["bob"])
    team.setPin(ann, roomId=plans, messageId=team.say(ann, plans, "pin me")["message"]["id"], on=True)
    code, before = team.createInvite(ann)["code"], seen()
    assert [len(*each.values()) for each in before] == [2, 1, 2]
    assert run("backup") == 0
    stack.reset()
    assert (run("restore"), seen()) == (0, before)
    assert team.joinChannel(bob, roomId=plans).status == 403
    assert team.createChannel(bob, name="PLANS").code == (400, "name_taken")
    cat = Login("cat", team.acceptInvite(code=code, username="cat", password=PASSWORD)["token"])
    assert team.contents(plans, cat) == ["pin me"]


@pytest.mark.parametrize("flags", [[], ["--sign-out"]])
def test_a_restore_says_what_it_undoes_and_can_end_every_session(v2, stack, run, capsys, flags):
    alice = v2.user("alice")
    assert run("backup") == 0
    stack.reset()
    assert run("restore", *flags) == 0
    said = capsys.readouterr().out
    assert "repeat any later bans" in said and ("revoked after that work again" in said) == (not flags)
    assert v2.checkPassword(alice).status == (401 if flags else 200)
    assert v2.refreshToken(username="alice", oldToken=alice.token).status == (401 if flags else 201)
    assert v2.authenticateWithPassword(username="alice", password=PASSWORD).status == 200


@pytest.fixture
def restore_around(stack, run, monkeypatch):
    """Backs up with the work done once the first key of this kind is copied, and restores that."""

    def around(prefix, work):
        def pieces(dump, whole=LiveDump.pieces):
            for piece in whole(dump):
                yield piece
                if piece.key.startswith(prefix) and not done:
                    done.append(work().status)

        done = []
        monkeypatch.setattr(LiveDump, "pieces", pieces)
        assert (run("backup"), done) == (0, [200])
        stack.reset()
        assert run("restore") == 0

    return around


@pytest.mark.slow
def test_an_erasure_that_a_backup_cut_in_half_can_be_repeated(app, restore_around):
    app.say(app.own("zoe"), room := app.managed("zoe", "sam"), "my address")
    restore_around("chat:messages:", lambda: app.deleteAccount(KEY, userId="zoe"))
    assert app.contents(room, KEY) == ["my address"]
    assert app.deleteAccount(KEY, userId="zoe").status == 200
    assert app.keys_holding("my address") == []


@pytest.mark.slow
@pytest.mark.parametrize("was_banned", [False, True])
def test_the_list_of_bans_agrees_with_the_accounts(app, restore_around, was_banned):
    zoe = app.own("zoe")
    app.banUser(KEY, userId="zoe", banned=was_banned)
    restore_around("chat:users:", lambda: app.banUser(KEY, userId="zoe", banned=not was_banned))
    assert [*app.db.smembers("chat:banned")] == [zoe.name] * was_banned
