"""Names the fields that have a meaning in Stream's format. Any other field is custom data."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from emoji import emojize

from lib.base.text import Json, reactions

# These fields hold what this chat has and Stream does not. Stream keeps them as custom data.
WHOLE_DATA = "chat_rooms_data"  # This holds `data` that is empty, or has a key that Stream uses itself.
ROLE = "chat_rooms_role"
INTERRUPTED = "chat_rooms_interrupted"
RETENTION_DAYS = "chat_rooms_retention_days"
CHANNEL = "chat_rooms_channel"
DIRECT = "chat_rooms_direct"
USERNAME = "chat_rooms_username"
LINK_TO = "chat_rooms_link_to"  # This asks for a personal link, and holds an e-mail address or nothing.
LINK = "chat_rooms_link"  # A message shows this in place of an attachment's URL, which holds a secret.
SYSTEM_USER = "chat-rooms-system"  # Stream wants an author for a system message too.
EDITED_AT = "message_text_updated_at"

# These are Stream's own words, and others that are not among the usual short codes.
EMOJI = {"like": "👍", "love": "❤️", "haha": "😂", "wow": "😮", "sad": "😢", "angry": "😠"}
EMOJI |= {"dislike": "👎", "lol": "😂", "laugh": "😄", "hooray": "🎉"}
_EVERYWHERE = f"id created_at updated_at deleted_at {WHOLE_DATA}"
_FIELDS = {
    "user": f"""name image role teams teams_role blocked_user_ids deactivated_at banned ban_expires
        shadow_banned invisible language last_active online push_preferences privacy_settings
        channel_mutes user_mutes devices {USERNAME} {LINK_TO}""",
    "channel": f"""type cid member_ids created_by name frozen disabled truncated_at truncated_by
        banned_users team last_message_at member_count config {RETENTION_DAYS} {CHANNEL} {DIRECT}""",
    "message": f"""type channel_type channel_id channel_member_ids cid user user_id text html parent_id
        quoted_message_id mentioned_users_ids restricted_visibility attachments shadowed show_in_channel
        silent pinned pinned_at pinned_by_id pin_expires reply_count {EDITED_AT} {INTERRUPTED}""",
}
KNOWN = {kind: {*names.split(), *_EVERYWHERE.split()} for kind, names in _FIELDS.items()}
# This chat has no place for these fields. Those that follow from others, such as `html`, are no loss.
_DROPPED = {
    "user": """created_at updated_at teams_role ban_expires shadow_banned invisible language last_active
        push_preferences privacy_settings channel_mutes user_mutes devices""",
    "channel": "updated_at created_by truncated_by team config",
    "member": "created_at updated_at hide_channel archived_at pinned_at notifications_muted",
    "message": "updated_at show_in_channel silent",
    "reaction": "created_at updated_at",
}
DROPPED = {kind: names.split() for kind, names in _DROPPED.items()}
_IN_CHANNEL = "channel_type channel_id channel_member_ids user user_id"
KNOWN["member"] = {
    *f"""{_IN_CHANNEL} {_DROPPED["member"]} channel_role is_moderator role {ROLE} last_read banned ban_expires
    shadow_banned hide_messages_before status invited invite_accepted_at invited_accepted_at
    invite_rejected_at deleted_at""".split()
}
KNOWN["reaction"] = {*f"{_IN_CHANNEL} {_DROPPED['reaction']} message_id type score emoji_code".split()}
NO_TIME = "0001-01-01T00:00:00Z"  # Go writes this for an absent time.
MILLISECOND = 10**6  # Times are staged in nanoseconds.
_EPOCH, _MICROSECOND = datetime.fromtimestamp(0, UTC), timedelta(microseconds=1)


def data_in(kind: str, item: Json) -> object:
    custom = {name: value for name, value in item.items() if name not in KNOWN[kind]}
    return item.get(WHOLE_DATA, custom or None)


def with_data(kind: str, item: Json, data: Json | None) -> Json:
    if data is None:
        return item
    return item | (data if data and not data.keys() & KNOWN[kind] else {WHOLE_DATA: data})


def nanoseconds_of(time: str) -> int:
    """Raises TypeError for a time without an offset."""
    microseconds = (datetime.fromisoformat(time.upper()) - _EPOCH) // _MICROSECOND
    finer = re.search(r"[.,]\d{6}(\d{1,3})", time)
    return microseconds * 1000 + (int(finer[1].ljust(3, "0")) if finer else 0)


@lru_cache(1000)
def emoji_for(word: str) -> str | None:
    """A reaction's type is any word: one of Stream's, a short code such as +1 or :fire:, or the emoji."""
    name = word.strip(" :").lower()
    codes = (name, re.sub(r"[ -]", "_", name), re.sub("(?<=[a-z])(?=[A-Z])", "_", word).lower())
    spellings = (word, EMOJI.get(name, ""), *(emojize(f":{code}:", language="alias") for code in codes))
    return next(filter(None, map(reactions.emoji_or_none, spellings)), None)
