"""Several admins, and the owner above them."""

import pytest

from tests.support.client import DAY, KEY, PASSWORD


@pytest.fixture
def admin(team, owner, people):
    team.setAdmin(owner, user="alice", admin=True)
    return people[0]


def test_the_rank_takes_effect_at_once_and_shows_in_the_profile(team, owner, people):
    alice, bob, _ = people
    assert team.listUsers(alice).status == 403
    made = team.setAdmin(owner, user="alice", admin=True)
    assert ("private-chats-bob", "profile-updated", {"changed": True, "users": ["alice"]}) in made.events
    assert team.setAdmin(owner, user="alice", admin=True).events == []
    assert {each["username"] for each in team.listUsers(alice)["profiles"] if "admin" in each} == {
        "ryo",
        "alice",
    }
    team.setAdmin(alice, user="alice", admin=False)
    assert team.listUsers(alice).status == 403
    assert team.getProfiles(bob, users="alice")["profiles"] == [{"username": "alice"}]


def test_no_other_admin_reaches_the_owner(team, owner, admin):
    refused = [
        team.setAdmin(admin, user="ryo", admin=False),
        team.banUser(admin, user="ryo", banned=True),
        team.deleteAccount(admin, user="ryo"),
        team.resetPassword(admin, user="RYO", password="a new password"),
        team.createInvite(admin, user="ryo"),
    ]
    assert [answer.status for answer in refused] == [403] * 5
    assert team.createInvite(owner, user="ryo").status == 201
    assert team.authenticateWithPassword(username="ryo", password=PASSWORD).status == 200


@pytest.mark.parametrize("action, fields", [("setAdmin", {"admin": False}), ("banUser", {"banned": True})])
def test_of_two_admins_who_unseat_each_other_one_stays(team, owner, people, admin, action, fields):
    team.setAdmin(owner, user="bob", admin=True)
    pairs = [(admin, "bob"), (people[1], "alice")]
    answers = team.at_once(lambda pair: team.call(action, pair[0], {"user": pair[1], **fields}), pairs)
    assert sorted(answer.status for answer in answers) == [200, 403]
    assert [team.listBans(login).status for login, _ in pairs] == [answer.status for answer in answers]


def test_each_use_of_the_powers_is_in_the_audit_trail(backend, people, admin):
    _, bob, eve = people
    room = backend.channel(bob, eve)
    message = backend.say(eve, room, "spam")["message"]["id"]
    backend.updateChannel(bob, roomId=room, topic="A moderator's own change is not noted")
    invite = backend.createInvite(admin)
    backend.revokeInvite(admin, id=invite["id"])
    backend.setAdmin(admin, user="bob", admin=True)
    backend.updateChannel(admin, roomId=room, default=True)
    backend.deleteMessage(admin, roomId=room, messageId=message)
    backend.resetPassword(admin, user="eve", password="a new password")
    backend.banUser(admin, user="eve", banned=True)
    backend.deleteAccount(admin, user="eve")
    trail = backend.listAudit(KEY)["entries"][::-1]
    done = (
        "createInvite revokeInvite setAdmin updateChannel deleteMessage resetPassword banUser deleteAccount"
    )
    assert [entry["action"] for entry in trail if entry["by"] == "alice"] == done.split()
    assert "bob" not in {entry["by"] for entry in trail} and invite["code"] not in str(trail)


def test_someone_who_only_reads_stays_among_the_people_when_the_indexes_are_rebuilt(team, owner, people):
    bob = people[1]
    team.say(bob, team.channel(bob), "hello")
    for _ in range(4):
        team.wait(25 * DAY)
        assert team.getInbox(bob).status == team.getInbox(owner).status == 200
    team.cleanupPresence(owner)
    assert "bob" in [each["username"] for each in team.listUsers(owner)["profiles"]]


def test_an_admins_user_id_is_not_taken_for_no_user(team, admin):
    assert team.createInvite(admin, userId="U1").status == 400
    assert team.deleteAccount(admin, userId="U1", password=PASSWORD).status == 400


def test_of_two_admins_who_erase_each_other_one_stays(team, owner, people, admin):
    team.setAdmin(owner, user="bob", admin=True)
    pairs = [(admin, "bob"), (people[1], "alice")]
    answers = team.at_once(lambda pair: team.deleteAccount(pair[0], user=pair[1]), pairs)
    assert [answer.status for answer in answers].count(200) == 1


def test_an_admin_who_is_named_the_owner_is_spared_and_the_last_owners_links_stay_dead(
    start_team, team, owner, people, admin
):
    link = team.createInvite(owner, user="eve")["code"]
    team.setAdmin(owner, user="bob", admin=True)
    later = start_team(CHAT_ADMIN="alice", CHAT_ADMIN_PASSWORD="not her password")
    assert later.banUser(people[1], user="alice", banned=True).status == 403
    assert later.deleteAccount(people[1], user="alice").status == 403
    assert later.setAdmin(admin, user="ryo", admin=True).status == 200
    assert later.acceptInvite(code=link, check=True).status == 403
