"""Stream's format: the fields that it gives a meaning to, and its times. Any other field is custom data."""

from datetime import UTC, datetime, timedelta

from lib.base.text import Json

# What this chat has and Stream does not. Stream keeps these as custom data.
WHOLE_DATA = "chat_rooms_data"  # `data` that is empty, or has a key that Stream uses itself
ROLE = "chat_rooms_role"
SYSTEM_USER = "chat-rooms-system"  # Stream wants an author for a system message too
EDITED_AT = "message_text_updated_at"

EMOJI = {"like": "👍", "love": "❤️", "haha": "😂", "wow": "😮", "sad": "😢", "angry": "😠"}
_EVERYWHERE = f"id created_at updated_at deleted_at {WHOLE_DATA}"
_FIELDS = {
    "user": """name image role teams teams_role blocked_user_ids deactivated_at banned ban_expires
        shadow_banned invisible language last_active online push_preferences privacy_settings
        channel_mutes user_mutes devices""",
    "channel": """type cid member_ids created_by name frozen disabled truncated_at truncated_by
        banned_users team last_message_at member_count config""",
    "message": f"""type channel_type channel_id channel_member_ids cid user user_id text html parent_id
        quoted_message_id mentioned_users_ids restricted_visibility attachments shadowed show_in_channel
        silent pinned pinned_at pinned_by_id pin_expires reply_count {EDITED_AT}""",
}
KNOWN = {kind: {*names.split(), *_EVERYWHERE.split()} for kind, names in _FIELDS.items()}
_EPOCH, _MILLISECOND = datetime.fromtimestamp(0, UTC), timedelta(milliseconds=1)


def data_in(kind: str, item: Json) -> object:
    custom = {name: value for name, value in item.items() if name not in KNOWN[kind]}
    return item.get(WHOLE_DATA, custom or None)


def with_data(kind: str, item: Json, data: Json | None) -> Json:
    if data is None:
        return item
    return item | (data if data and not data.keys() & KNOWN[kind] else {WHOLE_DATA: data})


def milliseconds_of(time: str) -> int:
    """Raises TypeError for a time without an offset."""
    return (datetime.fromisoformat(time.upper()) - _EPOCH) // _MILLISECOND
