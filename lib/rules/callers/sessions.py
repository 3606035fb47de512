"""Finding and ending one person's tokens, and the push notifications that each has asked for."""

import hashlib

from lib.base.request import Caller
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.people import devices, push_devices
from lib.store.people.push_devices import Device, Devices
from lib.store.people.tokens import History


def live_tokens(call: Call, history: History) -> dict[str, int | None]:
    """Maps each live token to its creation time."""
    return devices.find(call.db, history, _seconds_to_scan(call, devices.SECONDS_TO_LIST)).live


def end_all(call: Call, change: Change, history: History, keep: str = "", takes_tokens: bool = True) -> int:
    """Ends every session but that of the token `keep`, and returns how many live tokens that was."""
    pushed = call.db.load(push_devices.read(history.name))
    keep_pushing(change, pushed, [each for each in pushed.all if keep and each.token == keep])
    if not takes_tokens:
        return 0
    found = devices.find(call.db, history, _seconds_to_scan(call, devices.SECONDS_TO_LOG_OUT))
    return devices.log_out_all(change, history, found, call.now, keep)


def end_own_pushes(call: Call, change: Change, pushed: Devices) -> None:
    """Ends the pushes that this request's session has asked for.

    A JWT may have been renewed since then, and is then not known. Every device of a JWT goes in that case,
    and those that are still signed in register again at their next start.
    """
    if token := call.actor.credential.token:
        ended = [each for each in pushed.all if each.token == token]
    else:
        session, of_jwts = jwt_session(call), [each for each in pushed.all if not each.token]
        ended = [each for each in of_jwts if each.jwt_session == session] or of_jwts
    keep_pushing(change, pushed, [each for each in pushed.all if each not in ended])


def jwt_session(call: Call) -> str:
    """Gives a digest of the JWT's session id, or of the whole JWT if it has none."""
    if call.caller is not Caller.CLIENT or not call.offers_jwt:
        return ""
    claims = call.verify_jwt().claims
    session = claims.get("sid") or claims.get("session_id") or call.request.whole_bearer
    return hashlib.sha256(ascii(session).encode()).hexdigest()[:32]


def keep_pushing(change: Change, pushed: Devices, kept: list[Device]) -> None:
    if kept != pushed.all:
        push_devices.save(change, pushed, kept)


def _seconds_to_scan(call: Call, usual: float) -> float:
    """Only a scan finds tokens that syaOS's functions add. They cannot reach an embedded database."""
    return 0 if call.services.embedded.database else usual
