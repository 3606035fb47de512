"""Gives an empty database its admin and a room to talk in, and says how to reach the chat."""

import json
import os
import shlex
import time
from pathlib import Path
from typing import cast

from api.chat_rooms import dispatch
from lib.base import passwords, settings, text
from lib.base.errors import ApiError, ServiceError, SettingsError
from lib.base.log import Log
from lib.base.request import Caller, Request
from lib.base.text import Json
from lib.cli import mismatches, places
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.server.errors import CommandError
from lib.store.people import accounts
from lib.store.people.accounts import Account
from lib.store.rooms import directory
from lib.store.upgrades import format_number

ACCESS = {
    "members": "private rooms are for their members",
    "strict": "strict",
    "syaos": "as in syaOS, where anyone can read private rooms",
}


def welcome(services: Services, url: str, data: Path, kept: dict[str, Path], shows_secrets: bool) -> str:
    """Prepares the database, and returns the banner. `kept` has the file of each secret that was not set."""

    def where(name: str) -> str:
        if name not in kept:
            return f"the one in {name}"
        return kept[name].read_text().strip() if shows_secrets else f"in {kept[name]}"

    chat = services.settings
    try:
        admin = _open_database(services, data)
        is_as_set = not admin.exists or passwords.matches(chat.admin_password, admin.password_hash)
        invite = "" if admin.exists else _furnish(services, makes_invite=chat.has_door and shows_secrets)
    except SettingsError:
        raise
    except (ApiError, ServiceError) as error:
        advice = "`chat-rooms check` tests the settings."
        raise CommandError(f"could not set up the admin ({error}). {advice}") from None
    password = where("CHAT_ADMIN_PASSWORD") if is_as_set else "the one already set in this database"
    options = dict(services.pusher_settings.for_browser())
    key = options.pop("key")
    folder = "" if data == Path(".data").resolve() else f" --data {shlex.quote(str(data))}"
    joining = f"{url}/#invite={invite}" if invite else "sign in as the admin, and make a link under People"
    lines = {
        "Chat": f"{url}/",
        "API": f"{url}/api/chat-rooms",
        "Console": f"{url}/console, with a link from `chat-rooms console{folder}`",
        "Admin": f"{chat.admin}, password: {password}",
        "Join": joining if chat.has_door else "",
        "Backend": f"key: {where('CHAT_SERVER_KEY')}",
        "Access": "only for people who are invited" if chat.has_door else ACCESS[chat.access],
        "History": chat.trimming_notice,
        "Push": "on" if services.push else "",
        "pusher-js": f"new Pusher({json.dumps(key)}, {json.dumps(options)})",
        "Ryo": "ready" if services.gemini.is_set_up else f"off until {settings.GEMINI_KEY_NAMES[0]} is set",
    }
    return "".join(f"\n  {label:<11}{line}" for label, line in lines.items() if line) + "\n"


def _open_database(services: Services, data: Path) -> Account:
    """Refuses data that does not fit the settings, and returns the admin's account."""
    db, call = places.opened(services.redis), _call(services, Request("GET", {}))
    places.refuse_half_restored(db)
    format_number.check(db)
    mismatches.refuse_missing_settings(db, services.settings, os.environ, data)
    admin = db.load(accounts.read(services.settings.admin))
    mismatches.refuse_stranger_as_admin(call, admin)
    call.db.finish_chores()  # This stores the proof that the account is the admin's.
    mismatches.note_settings(db, services.settings)
    format_number.claim(db)
    return admin


def _furnish(services: Services, makes_invite: bool) -> str:
    """Makes the admin's account and the first room. Returns the code of a join link, if it makes one."""
    name, preset = services.settings.admin, services.settings.preset
    headers = {"x-username": name}

    def ask(method: str, action: str, caller: Caller = Caller.CLIENT, **fields: object) -> Json:
        given, body = {} if caller is Caller.BACKEND else headers, text.to_json(fields).encode()
        request = Request(
            method, {"action": action, "api": "2"}, given, body, address="first-start", caller=caller
        )
        return cast(Json, dispatch(_call(services, request)).body)

    try:
        token = ask("POST", "createUser", username=name, password=services.settings.admin_password)["token"]
    except ApiError as error:
        if error.status == 409:  # Another machine on the same database has just made the account.
            return ""
        raise
    headers["authorization"] = f"Bearer {token}"
    if preset == "team":
        if not ask("GET", "listChannels")["channels"]:
            general = {"roomId": directory.GENERAL, "name": "general", "channel": {"default": True}}
            ask(
                "POST",
                "putRoom",
                Caller.BACKEND,
                **general,
                members=[{"username": name, "role": "moderator"}],
            )
    elif preset != "app" and not ask("GET", "getRooms")["rooms"]:
        ask("POST", "createRoom", name="general")
    code: str = ask("POST", "createInvite")["code"] if makes_invite else ""
    ask("POST", "logoutCurrent")
    return code


def _call(services: Services, request: Request) -> Call:
    return Call(request, services, time.time, Log())
