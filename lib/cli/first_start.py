"""Gives an empty database its admin and a room to talk in, through the API's own actions."""

import time

from api.chat_rooms import dispatch
from lib import store
from lib.base import passwords, text
from lib.base.log import Log
from lib.base.request import Request
from lib.clients.services import Services
from lib.rules.callers.call import Call


def prepare(services: Services) -> bool:
    """Returns whether the configured password is the admin's: it may have been changed since."""
    name, password = services.settings.admin, services.settings.admin_password
    headers = {"x-username": name}

    def call(method: str, action: str, **body: str) -> Call:
        request = Request(
            method, {"action": action}, headers, text.to_json(body).encode(), address="first-start"
        )
        return Call(request, services, time.time, Log())

    admin = call("GET", "").db.load(store.accounts.read(name))
    if admin.exists:
        return passwords.matches(password, admin.password_hash)
    token = dispatch(call("POST", "createUser", username=name, password=password)).body["token"]
    headers["authorization"] = f"Bearer {token}"
    if services.settings.preset != "app" and not dispatch(call("GET", "getRooms")).body["rooms"]:
        dispatch(call("POST", "createRoom", name="general"))
    dispatch(call("POST", "logoutCurrent"))
    return True
