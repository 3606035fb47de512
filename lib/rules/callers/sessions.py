"""Finding and ending one person's tokens, and the push notifications that each has asked for."""

from lib.rules.callers.call import Call
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known
from lib.store.people import devices, push_devices
from lib.store.people.push_devices import Device, Devices
from lib.store.people.tokens import History


def live_tokens(call: Call, history: History) -> dict[str, int | None]:
    """Each with its creation time."""
    return devices.find(call.db, history, _seconds_to_scan(call, devices.SECONDS_TO_LIST)).live


def end_all(call: Call, change: Change, history: History, keep: str = "", takes_tokens: bool = True) -> int:
    """Returns how many live tokens that was."""
    pushed_to = call.db.load(pushed_devices(call, history.name))
    keep_pushing(change, pushed_to, [each for each in pushed_to.all if keep and each.token == keep])
    if not takes_tokens:
        return 0
    found = devices.find(call.db, history, _seconds_to_scan(call, devices.SECONDS_TO_LOG_OUT))
    return devices.log_out_all(change, history, found, call.now, keep)


def pushed_devices(call: Call, name: str | None) -> Read[Devices]:
    """None are read while push is off. One whose token has ended by then is dropped at its first push."""
    return push_devices.read(name) if name and call.services.push else known(Devices("", [], None))


def keep_pushing(change: Change, pushed_to: Devices, kept: list[Device]) -> None:
    if kept != pushed_to.all:
        push_devices.save(change, pushed_to, kept)


def _seconds_to_scan(call: Call, usual: float) -> float:
    """Only a scan finds tokens that syaOS's functions add. They cannot reach an embedded database."""
    return 0 if call.services.embedded.database else usual
