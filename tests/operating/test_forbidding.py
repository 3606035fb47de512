"""CHAT_FORBID."""

import pytest

from lib.base.settings import FORBIDDABLE
from tests.support.client import KEY, As
from tests.support.requests import ANY_BUCKET, usual_fields

ACTIONS = ("editMessage", "unsendMessage", "blockUser", "setReaction", "createUpload")


@pytest.mark.parametrize("word", FORBIDDABLE)
def test_each_word_takes_one_thing_from_users_and_nothing_from_the_backend(start_app, word):
    app = start_app(CHAT_FORBID=word.upper(), **ANY_BUCKET)
    zoe, room, sam = app.own("zoe"), app.managed("zoe", "sam"), app.own("sam")

    def refused(login):
        def attempt(action):
            message = app.say(zoe, room, action, clientId=f"{action}{login}"[:64])["message"]["id"]
            return app.call(action, login, usual_fields(action, room, message) | {"user": sam.name})

        return [action for action in ACTIONS if attempt(action).status >= 400]

    assert (refused(zoe), refused(As("zoe"))) == ([ACTIONS[FORBIDDABLE.index(word)]], [])
    assert app.getConfig()["features"]["forbidden"] == [word]


def test_there_is_no_way_round(start_app):
    app = start_app(CHAT_FORBID="unsend, files", **ANY_BUCKET)
    zoe, room = app.own("zoe"), app.managed({"id": "zoe", "role": "moderator"}, "sam")
    own, other = (app.say(who, room, who.name)["message"]["id"] for who in (zoe, app.own("sam")))
    assert [app.deleteMessage(zoe, roomId=room, messageId=each).status for each in (own, other)] == [403, 200]
    assert app.sendMessage(zoe, roomId=room, attachments=["0" * 32]).status == 403
    assert app.deleteMessage(KEY, roomId=room, messageId=own).status == 200
