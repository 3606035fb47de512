"""Fields that suit any action, for the tests that go through them all."""

from tests.support.client import PASSWORD

_OWN = {
    "putUsers": {"users": [{"id": "newcomer", "name": "Zoë"}]},
    "putRoom": {"roomId": "order-9", "members": [{"id": "newcomer"}]},
}


def usual_fields(action, room, message):
    return {
        **dict.fromkeys(("roomId", "roomIds", "nextRoomId"), room),
        **dict.fromkeys(("password", "currentPassword", "content", "prompt", "oldToken"), PASSWORD),
        **dict.fromkeys(("banned", "barred", "blocked", "on", "typing"), True),
        **{"messageId": message, "emoji": "👍", "seq": 1, "socket_id": "1.2"},
        **{"name": "Another", "user": "bob", "users": "bob", "level": "none", "reportId": "none"},
        **_OWN.get(action, {}),
    }
