"""An import that runs again, or follows another, undoes nothing that has happened since."""

from tests.support.client import KEY, As
from tests.support.moving import counted, member, messages_in, room, said, whole

LINES = [
    ("user", {"id": "zoe", "name": "Zoe", "image": "https://app.example/z.png", "blocked_user_ids": ["sam"]}),
    ("user", {"id": "sam", "blocked_user_ids": ["zoe"]}),
    ("user", {"id": "kim", "name": "Kim", "blocked_user_ids": ["zoe"]}),
    ("user", {"id": "lee", "banned": True}),
    *room(people=("zoe", "sam", "kim", "lee"), name="Old name", topic="old"),
    *room("gone"),
    said("m"),
    said("n", "gone"),
]


def test_what_has_changed_since_stays(chat, bring, capsys):
    def state():
        return whole(chat), chat.listBans(KEY)["users"], chat.getBlocked(As("zoe"))["users"]

    assert bring(LINES) == 0
    assert [len(each) for each in state()[1:]] == [1, 1]
    chat.putUsers(KEY, users=[{"id": "zoe", "name": "Zoë", "avatar": ""}])
    chat.blockUser(As("zoe"), userId="sam", blocked=False)
    chat.banUser(KEY, userId="lee", banned=False)
    chat.banUser(KEY, userId="sam", banned=True)
    chat.deleteAccount(KEY, userId="kim")
    chat.managed({"id": "zoe", "role": "moderator"}, room="r", name="New", data={}, frozen=True)
    chat.managed(room="r", remove=[{"id": "lee"}])
    chat.deleteRoom(KEY, roomId="gone")
    before, _ = state(), capsys.readouterr()
    assert (bring(LINES), state()) == (0, before)
    counts = counted(capsys.readouterr().out)
    assert counts["members who have left here, have another role, are deleted, or do not fit"] == 3
    assert counts["rooms that have been deleted here"] == 1


def test_a_later_file_adds_members_and_answers_earlier_messages(chat, bring, capsys):
    assert bring([*room(), said("question")]) == 0
    later = [said("answer", parent_id="question"), said("stray", quoted_message_id="never imported")]
    assert bring([*room(), member("kim"), *later]) == 0
    assert [*whole(chat)["rooms"]["r"]["roles"]] == ["zoe", "sam", "kim"]
    assert [each["replyTo"] for each in messages_in(chat)] == [None, 0, None]
    assert counted(capsys.readouterr().out)["links from a reply to a message that is not in its room"] == 1
