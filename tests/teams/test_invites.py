"""Join links and personal links."""

import pytest

from lib.auth import deletion
from tests.support import jwts
from tests.support.client import DAY, KEY, PASSWORD, As, Login
from tests.support.invariants import check_database

NEW = "a new password"


def accept(chat, invite, **fields):
    return chat.acceptInvite(**{"code": invite["code"], "password": NEW} | fields)


def test_a_join_link_makes_accounts_and_puts_them_into_the_default_channels(team, owner):
    general, _ = team.channel(owner, name="general"), team.channel(owner, name="other")
    team.updateChannel(owner, roomId=general, default=True)
    team.say(owner, general, "from before")
    invite = team.createInvite(owner, days=1)
    assert invite.status == 201 and team.keys_holding(invite["code"]) == []
    assert accept(team, invite, check=True).body == {}
    joined = accept(team, invite, username=" Zoe ", name="Zoë Ng")
    assert joined.status == 201 and joined["user"]["username"] == "zoe"
    assert joined.sent == [("private-chats-ryo", "room-updated"), ("private-chats-zoe", "room-created")]
    zoe = Login("zoe", joined["token"])
    assert [(row["id"], row["unread"]) for row in team.getInbox(zoe)["rooms"]] == [(general, 0)]
    assert team.getProfiles(zoe, users="zoe")["profiles"] == [{"username": "zoe", "name": "Zoë Ng"}]
    assert team.authenticateWithPassword(username="zoe", password=NEW).status == 200
    listed = {"id": invite["id"], "by": "ryo", "expiresAt": invite["expiresAt"], "uses": 1}
    assert team.listInvites(owner)["invites"] == [listed]
    check_database(team.db)


def test_bad_input_leaves_the_link_good(team, owner, people):
    team.deleteAccount(owner, user="eve")
    invite = team.createInvite(owner)
    for name in ("alice", "ALICE", "eve", "ryo", "public"):
        assert accept(team, invite, username=name).code == (409, "name_taken")
    assert accept(team, invite).code == (400, "name_needed")
    for fields in ({"username": "a b"}, {"password": "short"}, {"name": "a\nb"}, {"username": 7}):
        assert accept(team, invite, **{"username": "zoe"} | fields).status == 400
    assert accept(team, invite, username="zoe").status == 201
    assert [team.createInvite(owner, days=days).status for days in (0, 91, 1.5, "7", 90)] == [400] * 4 + [201]
    assert team.createInvite(owner, user="nobody").status == 404


def test_unknown_used_revoked_and_expired_codes_are_refused_alike(team, owner, people):
    used, revoked = team.createInvite(owner, user="bob"), team.createInvite(owner)
    expired = team.createInvite(owner, days=1)
    accept(team, used)
    assert [team.revokeInvite(owner, id=revoked["id"]).status for _ in range(2)] == [200, 200]
    team.wait(DAY)
    codes = [used, revoked, expired, {"code": "edits"}, {"code": expired["id"]}, {"code": "\ud800 é"}]
    answers = [accept(team, invite, username="zoe") for invite in codes]
    assert len({answer.refusal for answer in answers}) == 1 and answers[0].code == (403, "dead_link")
    assert expired["id"] not in str(team.listInvites(owner).body)
    team.createInvite(owner)
    assert expired["id"] not in team.db.hgetall("chat:invites")


def test_wrong_codes_are_limited_by_address(start_team, team, owner):
    invite = team.createInvite(owner)
    assert [accept(team, {"code": "guess"}).status for _ in range(21)] == [403] * 20 + [429]
    assert accept(team, invite, username="zoe").status == 429
    assert accept(start_team(address="192.0.2.2"), invite, username="zoe").status == 201


@pytest.mark.slow
def test_a_whole_office_joins_at_once_from_one_address(team, owner):
    channels = [team.channel(owner, name=name) for name in ("one", "two")]
    for room in channels:
        team.updateChannel(owner, roomId=room, default=True)
    invite = team.createInvite(owner)
    answers = team.at_once(lambda n: accept(team, invite, username=f"person{n}"), range(25))
    assert [answer.status for answer in answers] == [201] * 25
    assert [len(team.getRoomMembers(owner, roomId=room)["members"]) for room in channels] == [26, 26]
    assert team.listInvites(owner)["invites"][0]["uses"] == 25


def test_a_personal_link_sets_the_password_and_signs_other_devices_out(team, owner, people):
    older, invite = (team.createInvite(owner, user="alice") for _ in range(2))
    assert accept(team, older).status == 403
    assert accept(team, invite, check=True).body == {"profile": {"username": "alice"}}
    accepted = accept(team, invite, username="someone-else")
    assert accepted.sent == [("private-chats-alice", "session-ended")]
    assert team.getInbox(people[0]).status == 401
    assert team.getInbox(Login("alice", accepted["token"])).status == 200
    assert team.authenticateWithPassword(username="alice", password=PASSWORD).status == 401
    assert team.authenticateWithPassword(username="alice", password=NEW).status == 200


def test_only_one_request_gets_the_last_use_of_a_personal_link(team, owner, people):
    invite = team.createInvite(owner, user="alice")
    answers = team.at_once(lambda n: accept(team, invite, password=f"password {n}"), range(6))
    assert sorted(answer.status for answer in answers) == [201] + [403] * 5
    winner = [answer.status for answer in answers].index(201)
    assert team.authenticateWithPassword(username="alice", password=f"password {winner}").status == 200


def test_a_ban_or_an_erasure_ends_a_personal_link_for_good(team, owner, people):
    links = [team.createInvite(owner, user=name) for name in ("alice", "bob")]
    team.banUser(owner, user="alice", banned=True)
    assert team.createInvite(owner, user="alice").status == 403
    team.banUser(owner, user="alice", banned=False)
    team.deleteAccount(owner, user="bob")
    assert [accept(team, link).status for link in links] == [403, 403]
    assert "chat:invites" not in team.keys_holding("bob")


@pytest.mark.parametrize("ending", ["demoted", "banned", "erased"])
def test_invites_end_with_their_makers_rank(team, owner, people, ending):
    team.setAdmin(owner, user="alice", admin=True)
    links = [team.createInvite(people[0]), team.createInvite(people[0], user="bob")]
    if ending == "erased":
        team.deleteAccount(owner, user="alice")
        assert not {"chat:invites", "chat:rank:alice"} & set(team.keys_holding("alice"))
    for undo in (False, True) if ending != "erased" else ():
        if ending == "banned":
            team.banUser(owner, user="alice", banned=not undo)
        else:
            team.setAdmin(owner, user="alice", admin=undo)
    assert [accept(team, link, username="zoe").status for link in links] == [403, 403]
    assert [invite["by"] for invite in team.listInvites(owner)["invites"]] == ["ryo"]


def test_a_change_of_settings_ends_the_links_that_it_would_not_allow(start_team, team, owner, people):
    join, personal = team.createInvite(owner), team.createInvite(owner, user="bob")
    closed = start_team(CHAT_SIGN_UP="closed")
    assert (closed.createInvite(owner).status, accept(closed, join, username="zoe").status) == (403, 403)
    assert accept(closed, personal, check=True).status == 200
    assert accept(start_team(CHAT_ADMIN="alice"), join, username="zoe").status == 403


def test_an_imported_account_is_claimed_and_keeps_its_id(backend, owner):
    put = backend.putUsers(KEY, users=[{"id": "U1", "username": "Zoe", "name": "Zoë"}])
    assert put["profiles"] == [{"username": "zoe", "id": "U1", "name": "Zoë"}]
    backend.putRoom(KEY, roomId="general", channel={"default": True}, members=[{"username": "ryo"}])
    zoe = Login("zoe", accept(backend, backend.createInvite(KEY, user="zoe", importing=True))["token"])
    assert backend.say(zoe, "general", "I am in").status == 201
    assert backend.putUsers(KEY, users=[{"id": "U1", "username": "other"}])["profiles"] == put["profiles"]
    assert backend.sendMessage(As("U1"), roomId="general", content="as me")["message"]["username"] == "zoe"
    assert backend.createInvite(KEY, userId="U1", importing=True).code == (409, "has_password")
    assert backend.putUsers(KEY, users=[{"id": "U1", "newId": "U2"}])["profiles"][0]["username"] == "zoe"
    assert backend.setProfile(zoe, name="Zo")["profile"]["name"] == "Zo"
    again = backend.putUsers(KEY, users=[{"id": "U2", "name": "Zoë"}], importing=True)
    assert again["profiles"][0]["name"] == "Zo"
    assert backend.authenticateWithPassword(username="zoe", password=NEW).status == 200
    assert backend.deleteAccount(KEY, userId="U2").status == 200
    assert not backend.db.exists("chat:claimed:zoe")


def test_a_new_id_cannot_take_a_username_that_is_in_use(backend, people):
    for names in (["alice"], ["ryo"], ["public"], ["zoe", "ZOE"]):
        users = [{"id": n, "username": name} for n, name in enumerate(names)]
        assert backend.putUsers(KEY, users=users).code == (409, "name_taken")
    assert backend.getProfiles(KEY, userIds="0,1")["profiles"] == []


def test_a_personal_link_ends_when_an_erasure_begins(team, owner, people, monkeypatch):
    team.channel(people[1])
    link = team.createInvite(owner, user="bob")["code"]
    monkeypatch.setattr(deletion, "SECONDS_FOR_A_STEP", 100)
    assert team.deleteAccount(owner, user="bob").status == 503
    assert team.acceptInvite(code=link, password="a new password").status == 403


def test_the_ban_of_a_claimed_account_outlasts_its_erasure(backend, owner):
    backend.putUsers(KEY, users=[{"id": "U1", "username": "zoe"}])
    backend.acceptInvite(code=backend.createInvite(owner, user="zoe")["code"], password=PASSWORD)
    backend.banUser(owner, user="zoe", banned=True)
    backend.deleteAccount(owner, user="zoe")
    assert backend.signInWithJwt(jwts.signed(KEY, iss="chat-rooms", sub="U1")).status == 403
