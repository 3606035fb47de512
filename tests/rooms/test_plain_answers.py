"""An answer says what happened."""

from tests.support.client import PASSWORD


def test_missing_credentials_are_not_called_a_mismatch(strict, ryo):
    room = strict.public(ryo)
    for action in ("joinRoom", "leaveRoom", "switchRoom", "sendMessage"):
        assert strict.call(action, None, {"roomId": room, "username": "ryo"}).refusal == (401, "Unauthorized")


def test_with_the_filter_off_no_name_is_judged(start):
    assert start().createUser(username="dick-smith", password=PASSWORD).status == 400
    chat = start(CHAT_PROFANITY="off")
    dick = chat.user("dick-smith")
    assert chat.setProfile(dick, name="Dick Smith").status == 200
    assert chat.createGroup(dick, name="Moby Dick").status == 201


def test_a_field_that_a_new_room_cannot_use_is_named(chat, v2, ryo, bob):
    fields = {"name": "Plans", "members": ["bob"]}
    assert v2.createRoom(ryo, type="private", **fields)["ignoredFields"] == ["name"]
    assert v2.createRoom(ryo, **fields)["ignoredFields"] == ["members"]
    assert list(chat.createRoom(ryo, type="private", **fields).body) == ["room"]
    assert list(v2.createRoom(ryo, type="private", members=["bob"]).body) == ["room"]


def test_leaving_a_managed_room_says_that_they_are_still_in_it(app):
    room = app.managed("zoe")
    assert app.leaveRoom(app.own("zoe"), roomId=room).body == {"success": True, "stillMember": True}


def test_someone_who_is_barred_is_told(chat, alice, bob, eve):
    room = chat.group(alice, bob)
    chat.barMember(alice, roomId=room, user="bob", barred=True)
    assert chat.getRoom(bob, roomId=room).refusal == (403, "You are barred from this group")
    assert chat.getRoom(eve, roomId=room).refusal == (403, "Unauthorized - not a member of this room")
