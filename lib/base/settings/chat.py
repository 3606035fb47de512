"""How the chat behaves, and the presets that choose several of these settings at once."""

import re
from dataclasses import dataclass
from typing import Literal, cast, get_args

from lib.base import text
from lib.base.errors import SettingsError
from lib.base.settings.credentials import server_keys
from lib.base.settings.environ import (
    Environ,
    choice,
    listed,
    number,
    phrases,
    read,
    read_secret,
)
from lib.base.text.profanity import NO_FILTER, Filter, filter_for

Access = Literal["members", "strict", "syaos"]
SignUp = Literal["open", "closed", "invite"]
FORBIDDABLE = ("edit", "unsend", "block", "react", "files")
MOST_HISTORY = 100_000

_COMMUNITY = {
    "CHAT_ACCESS": "strict",
    "CHAT_PACE": "relaxed",
    "CHAT_PROFANITY": "public",
    "CHAT_HISTORY_LIMIT": "10000",
    "CHAT_MESSAGE_LENGTH": "4000",
}
PRESETS = {
    "none": {},
    "syaos": {"CHAT_ACCESS": "syaos"},
    "community": _COMMUNITY,
    "team": _COMMUNITY | {"CHAT_SIGN_UP": "invite", "CHAT_CHANNELS": "on", "CHAT_PROFANITY": "off"},
    "app": _COMMUNITY | {"CHAT_SIGN_UP": "closed", "CHAT_USERNAMES": "generated", "CHAT_MANAGED": "on"},
}


@dataclass(frozen=True, repr=False, eq=False)
class ChatSettings:
    access: Access
    relaxed: bool
    sign_up: SignUp
    has_channels: bool
    masking: str
    words: Filter
    admin: str
    admin_password: str
    persona: str
    history_limit: int
    trims_managed_rooms: bool
    cuts_long_rooms: bool  # down to the limit, where an earlier setting let them grow past it
    max_open_groups: int
    group_message_seconds: int
    ephemeral_seconds: int
    preset: str
    message_length: int
    generates_usernames: bool
    is_managed: bool
    shows_last_seen: bool
    server_keys: tuple[str, ...]
    cron_secret: str
    monitor_key: str
    forbidden: tuple[str, ...]
    retention_days: int  # or 0, for no limit

    @property
    def trimming_notice(self) -> str:
        """Giving the setting at all has this effect, even with the preset's own value. It may surprise."""
        kept = f"managed rooms keep only their newest {self.history_limit:,} messages"
        return f"{kept}, because CHAT_HISTORY_LIMIT is set" if self.trims_managed_rooms else ""

    @property
    def has_server_key(self) -> bool:
        return bool(self.server_keys)

    @property
    def has_managed_rooms(self) -> bool:
        return self.has_channels or self.has_server_key

    @property
    def has_door(self) -> bool:
        """Says whether someone who is not signed in learns nothing."""
        return self.sign_up == "invite"

    @classmethod
    def load(cls, environ: Environ) -> "ChatSettings":
        preset = choice(environ, "CHAT_PRESET", *PRESETS)
        is_limit_given = bool(read(environ, "CHAT_HISTORY_LIMIT"))
        environ = {
            **environ,
            **{name: read(environ, name) or usual for name, usual in PRESETS[preset].items()},
        }
        admin = text.name_or_none(read(environ, "CHAT_ADMIN") or "ryo")
        if admin is None or admin == text.RESERVED_NAME:
            raise SettingsError(f"CHAT_ADMIN must be a username: {text.NAME_RULE}")
        retention_days = (
            number(environ, "CHAT_RETENTION_DAYS", 1) if read(environ, "CHAT_RETENTION_DAYS") else 0
        )
        ephemeral_seconds = number(environ, "CHAT_EPHEMERAL_SECONDS", 600)
        masking = choice(environ, "CHAT_PROFANITY", "all", "public", "off")
        words = filter_for(phrases(environ, "CHAT_ALLOWED_WORDS"), phrases(environ, "CHAT_BLOCKED_WORDS"))
        access = cast(Access, choice(environ, "CHAT_ACCESS", *get_args(Access)))
        sign_up = cast(SignUp, choice(environ, "CHAT_SIGN_UP", *get_args(SignUp)))
        if sign_up == "invite" and access != "strict":
            raise SettingsError("CHAT_SIGN_UP=invite needs CHAT_ACCESS=strict")
        return cls(
            access=access,
            relaxed=choice(environ, "CHAT_PACE", "syaos", "relaxed") == "relaxed",
            sign_up=sign_up,
            has_channels=choice(environ, "CHAT_CHANNELS", "off", "on") == "on",
            masking=masking,
            words=NO_FILTER if masking == "off" else words,
            admin=admin,
            admin_password=read_secret(environ, "CHAT_ADMIN_PASSWORD"),
            persona=read(environ, "CHAT_RYO_PERSONA"),
            history_limit=number(environ, "CHAT_HISTORY_LIMIT", 100, most=MOST_HISTORY),
            trims_managed_rooms=is_limit_given,
            cuts_long_rooms=is_limit_given or preset == "syaos",
            max_open_groups=number(environ, "CHAT_MAX_OPEN_GROUPS", 5, least=0),
            group_message_seconds=number(environ, "CHAT_GROUP_MESSAGE_SECONDS", 54_000),
            ephemeral_seconds=min(ephemeral_seconds, retention_days * 86_400 or ephemeral_seconds),
            preset=preset,
            message_length=number(environ, "CHAT_MESSAGE_LENGTH", 1000, most=5000),
            generates_usernames=choice(environ, "CHAT_USERNAMES", "chosen", "generated") == "generated",
            is_managed=choice(environ, "CHAT_MANAGED", "off", "on") == "on",
            shows_last_seen=choice(environ, "CHAT_LAST_SEEN", "off", "on") == "on",
            server_keys=server_keys(environ),
            cron_secret=read_secret(environ, "CRON_SECRET"),
            monitor_key=_monitor_key(environ),
            forbidden=_forbidden(environ),
            retention_days=retention_days,
        )


def _monitor_key(environ: Environ) -> str:
    key = read_secret(environ, "CHAT_MONITOR_KEY")
    if key and (not re.fullmatch(r"[!-~]{32,}", key) or key in server_keys(environ)):
        raise SettingsError("CHAT_MONITOR_KEY must be a secret of its own, of 32 ASCII characters or more")
    return key


def _forbidden(environ: Environ) -> tuple[str, ...]:
    words = {word.lower() for word in listed(environ, "CHAT_FORBID")}
    if not words <= {*FORBIDDABLE}:
        raise SettingsError(f"CHAT_FORBID must list some of {', '.join(FORBIDDABLE)}")
    return tuple(word for word in FORBIDDABLE if word in words)


def allowed_origins(environ: Environ) -> tuple[str, ...]:
    return tuple(origin.rstrip("/").lower() for origin in listed(environ, "CHAT_ALLOWED_ORIGINS")) or ("*",)
