"""Gives an empty database its admin and a room to talk in, and says how to reach the chat."""

import json
import time
from pathlib import Path

from api.chat_rooms import dispatch
from lib.base import passwords, settings, text
from lib.base.errors import ApiError, ServiceError, SettingsError
from lib.base.log import Log
from lib.base.request import Request
from lib.cli import places
from lib.clients.services import Services
from lib.rules.callers.call import Call
from lib.server.errors import CommandError
from lib.store.people import accounts
from lib.store.upgrades import format_number


def welcome(services: Services, url: str, kept: dict[str, Path], shows_secrets: bool) -> str:
    """Prepares the database, and returns the banner. `kept` has the file of each secret that was not set."""

    def where(name: str) -> str:
        if name not in kept:
            return f"the one in {name}"
        return kept[name].read_text().strip() if shows_secrets else f"in {kept[name]}"

    try:
        is_as_set = prepare(services)
    except SettingsError:
        raise
    except (ApiError, ServiceError) as error:
        advice = "`chat-rooms check` tests the settings."
        raise CommandError(f"could not set up the admin ({error}). {advice}") from None
    password = where("CHAT_ADMIN_PASSWORD") if is_as_set else "the one already set in this database"
    options = dict(services.pusher_settings.for_browser())
    key = options.pop("key")
    ryo = "ready" if services.gemini.is_set_up else f"off until {settings.GEMINI_KEY_NAMES[0]} is set"
    access: str = services.settings.access
    if access == "syaos":
        access += ": anyone can read private rooms"
    history = f"\n  History    {notice}" if (notice := services.settings.trimming_notice) else ""
    push = "\n  Push       on" if services.push else ""
    return f"""
  Chat       {url}/
  API        {url}/api/chat-rooms
  Console    {url}/console, with a link from `chat-rooms console`
  Admin      {services.settings.admin}, password: {password}
  Backend    key: {where("CHAT_SERVER_KEY")}
  Access     {access}{history}{push}
  pusher-js  new Pusher({json.dumps(key)}, {json.dumps(options)})
  Ryo        {ryo}
"""


def prepare(services: Services) -> bool:
    """Returns whether the configured password is the admin's: it may have been changed since."""
    name, password = services.settings.admin, services.settings.admin_password
    headers = {"x-username": name}

    def call(method: str, action: str, **body: str) -> Call:
        request = Request(
            method, {"action": action}, headers, text.to_json(body).encode(), address="first-start"
        )
        return Call(request, services, time.time, Log())

    db = call("GET", "").db
    places.refuse_half_restored(db)
    format_number.claim(db)
    admin = db.load(accounts.read(name))
    if admin.exists:
        return passwords.matches(password, admin.password_hash)
    try:
        token = dispatch(call("POST", "createUser", username=name, password=password)).body["token"]
    except ApiError as error:
        if error.status == 409:  # another machine on the same database has just made the account
            return False
        raise
    headers["authorization"] = f"Bearer {token}"
    if services.settings.preset != "app" and not dispatch(call("GET", "getRooms")).body["rooms"]:
        dispatch(call("POST", "createRoom", name="general"))
    dispatch(call("POST", "logoutCurrent"))
    return True
