"""Finds settings that are misspelt, which would otherwise be ignored in silence."""

from collections.abc import Iterable

PREFIX = "CHAT_"
_ENDINGS = """
ACCESS ACCOUNT_ISSUER ADMIN ADMIN_PASSWORD ALLOWED_ORIGINS ALLOWED_WORDS BLOCKED_WORDS CHANNELS CHECK_FAILURE
CHECK_URL EPHEMERAL_SECONDS FILE_MB FORBID GROUP_MESSAGE_SECONDS HISTORY_LIMIT JWKS_URL JWT_AUDIENCE
JWT_CLAIMS JWT_ISSUER JWT_SECRET LAST_SEEN MANAGED MAX_OPEN_GROUPS MEMORY_MB MESSAGE_LENGTH MONITOR_KEY PACE
PRESET PROFANITY PUBLIC_URL PUSH_CONTACT PUSH_HOSTS PUSH_KEY PUSH_SECONDS PUSH_TEXT RETENTION_DAYS
RYO_MODELS RYO_PERSONA S3_KEY_ID S3_REGION S3_SECRET S3_URL SECRETS_ID SERVER_KEY SIGN_UP UNREAD_SECONDS
USERNAMES WEBHOOK_EVENTS WEBHOOK_SECRET WEBHOOK_URL
"""
KNOWN = [PREFIX + ending for ending in _ENDINGS.split()]


def misspelt(names: Iterable[str]) -> list[str]:
    return [_warning(name) for name in sorted(names) if name.upper().startswith(PREFIX) and name not in KNOWN]


def _warning(name: str) -> str:
    from difflib import get_close_matches

    nearest = get_close_matches(name.upper().removeprefix(PREFIX), _ENDINGS.split(), n=1)
    return f"{name} is not a setting, and is ignored." + (
        f" Did you mean {PREFIX}{nearest[0]}?" if nearest else ""
    )
