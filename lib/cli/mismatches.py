"""Refuses settings that do not fit the data. `dev` and `serve` then do not start, and `check` fails."""

import stat
from pathlib import Path

from lib.base.errors import SettingsError
from lib.base.settings.environ import Environ, read
from lib.rules.callers.call import Call
from lib.server import valkey_server
from lib.store.engine.database import Database
from lib.store.people.accounts import Account
from lib.store.upgrades import format_number, unnoted_preset
from lib.store.upkeep import last_preset


def refuse_missing_preset(db: Database, environ: Environ, data: Path) -> None:
    """Without its preset, a chat would open its sign-up and keep fewer messages."""
    if read(environ, "CHAT_PRESET") or (last := last_preset.of(db)) == last_preset.NONE:
        return
    if last:
        found = f"was served with CHAT_PRESET={last}, and no preset is set now. Set it again"
    elif _had_unnoted_preset(db, environ, data):
        found = "seems to have been served with a preset, and none is set now. Set CHAT_PRESET as it was"
    else:
        return
    raise SettingsError(f"This chat {found}. To go on without one, set CHAT_PRESET={last_preset.NONE}.")


def refuse_stranger_as_admin(call: Call, admin: Account) -> None:
    if admin.exists and not call.is_owner(admin):
        raise SettingsError(
            f"CHAT_ADMIN is {admin.name}, but someone has already signed up under that name. Choose another"
            " name, or, if the account is yours, set CHAT_ADMIN_PASSWORD to its password."
        )


def _had_unnoted_preset(db: Database, environ: Environ, data: Path) -> bool:
    if read(environ, "CHAT_ACCESS") or read(environ, "CHAT_HISTORY_LIMIT"):  # These could stand in for one.
        return False
    # Of the two commands, only `serve` keeps its files private, and it used to need a preset.
    lock = data.expanduser() / valkey_server.LOCK
    was_served = lock.exists() and not lock.stat().st_mode & stat.S_IRGRP and bool(format_number.of(db))
    return was_served or unnoted_preset.shows(db)
