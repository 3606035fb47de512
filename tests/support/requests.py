"""Fields that suit any action, for the tests that go through them all."""

from tests.support.client import PASSWORD

# Making links needs no server behind the URL.
ANY_BUCKET = {"CHAT_S3_URL": "http://127.0.0.1:9/chat", "CHAT_S3_KEY_ID": "id", "CHAT_S3_SECRET": "secret"}
_OWN = {
    "importMessages": {"messages": [{"key": "1", "content": "old", "timestamp": 10**12}]},
    "putUsers": {"users": [{"id": "newcomer", "name": "Zoë"}]},
    **{action: {"clientId": "answer-1"} for action in ("streamMessage", "stopStream")},
    "createUpload": {"type": "image/png", "size": 1},
    "revokeInvite": {"id": "none"},
    "acceptInvite": {"code": "none"},
    "setAdmin": {"admin": True},
    "putRoom": {"roomId": "order-9", "members": [{"id": "newcomer"}]},
}


def usual_fields(action, room, message):
    return {
        **dict.fromkeys(("roomId", "roomIds", "nextRoomId"), room),
        **dict.fromkeys(("password", "currentPassword", "content", "prompt", "oldToken"), PASSWORD),
        **dict.fromkeys(("banned", "barred", "blocked", "on", "typing"), True),
        **{"messageId": message, "emoji": "👍", "seq": 1, "socket_id": "1.2"},
        **{"name": "Another", "user": "bob", "users": "bob", "level": "none", "reportId": "none"},
        **{"messageIds": message, "q": "hello", "endpoint": "http://127.0.0.1:9/device"},
        **_OWN.get(action, {}),
    }
