"""Refuses settings that do not fit the data. `dev` and `serve` then do not start, and `check` fails."""

import stat
from contextlib import suppress
from pathlib import Path

from lib.base.errors import SettingsError
from lib.base.settings import ChatSettings
from lib.base.settings.environ import Environ, read
from lib.rules.callers.call import Call
from lib.server import disk, valkey_server
from lib.store.engine.database import Database
from lib.store.people.accounts import Account
from lib.store.upgrades import format_number, unnoted_preset
from lib.store.upkeep import last_settings
from lib.store.upkeep.last_settings import GROUP_SECONDS, NO_PRESET, PRESET

OUTSIDE_DATABASE = "outside-database"


def note_outside_database(data: Path) -> None:
    with suppress(OSError):  # A full disk must not keep the chat from starting.
        (data / OUTSIDE_DATABASE).touch()


def refuse_missing_database(data: Path) -> None:
    """Without its database's URL, a chat would start again empty."""
    if (data / OUTSIDE_DATABASE).exists() and not (data / disk.LOG_FOLDER).is_dir():
        raise SettingsError(
            "This chat was served from an outside database, and none is set now. Set REDIS_URL again."
            f" To start an empty chat here, delete {data / OUTSIDE_DATABASE}."
        )


def note_settings(db: Database, settings: ChatSettings) -> None:
    last_settings.note(db, {PRESET: settings.preset, GROUP_SECONDS: str(settings.group_message_seconds)})


def refuse_missing_settings(db: Database, settings: ChatSettings, environ: Environ, data: Path) -> None:
    """Without these, a chat would open its sign-up and keep fewer messages."""
    last, usual = last_settings.of(db), settings.group_message_seconds
    if not read(environ, PRESET):
        _refuse_missing_preset(last.get(PRESET), db, environ, data)
    if not read(environ, GROUP_SECONDS) and int(last.get(GROUP_SECONDS, 0)) > usual:
        raise SettingsError(
            f"This chat was served with {GROUP_SECONDS}={last[GROUP_SECONDS]}, which is not set now. Set it"
            f" again. To have groups' older messages deleted, set it to {usual}."
        )


def refuse_stranger_as_admin(call: Call, admin: Account) -> None:
    if admin.exists and not call.is_owner(admin):
        raise SettingsError(
            f"CHAT_ADMIN is {admin.name}, but someone has already signed up under that name. Choose another"
            " name, or, if the account is yours, set CHAT_ADMIN_PASSWORD to its password."
        )


def _refuse_missing_preset(last: str | None, db: Database, environ: Environ, data: Path) -> None:
    if last and last != NO_PRESET:
        found = f"was served with CHAT_PRESET={last}, and no preset is set now. Set it again"
    elif not last and _had_unnoted_preset(db, environ, data):
        found = "seems to have been served with a preset, and none is set now. Set CHAT_PRESET as it was"
    else:
        return
    raise SettingsError(f"This chat {found}. To go on without one, set CHAT_PRESET={NO_PRESET}.")


def _had_unnoted_preset(db: Database, environ: Environ, data: Path) -> bool:
    if read(environ, "CHAT_ACCESS") or read(environ, "CHAT_HISTORY_LIMIT"):  # These could stand in for one.
        return False
    # Of the two commands, only `serve` keeps its files private, and it used to need a preset.
    lock = data.expanduser() / valkey_server.LOCK
    was_served = lock.exists() and not lock.stat().st_mode & stat.S_IRGRP and bool(format_number.of(db))
    return was_served or unnoted_preset.shows(db)
