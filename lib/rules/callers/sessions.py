"""Finding and ending all of one person's tokens."""

from lib import store
from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.people.tokens import History


def live_tokens(call: Call, history: History) -> dict[str, int | None]:
    """Each with its creation time."""
    return store.devices.find(call.db, history, _seconds_to_scan(call, store.devices.SECONDS_TO_LIST)).live


def end_all(call: Call, change: Change, history: History, keep: str = "") -> int:
    """Returns how many live tokens that was."""
    found = store.devices.find(call.db, history, _seconds_to_scan(call, store.devices.SECONDS_TO_LOG_OUT))
    return store.devices.log_out_all(change, history, found, call.now, keep)


def _seconds_to_scan(call: Call, usual: float) -> float:
    """Only a scan finds tokens that syaOS's functions add. They cannot reach an embedded database."""
    return 0 if call.services.embedded.database else usual
