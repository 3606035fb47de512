"""How quickly people may write and create."""

from lib.base.request import Caller
from lib.rules.callers.call import Call
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.limits import Pace, Window

TOO_QUICK = "You're sending messages too quickly. Please slow down."
TOO_MANY = "Too many messages in a short period. Please wait a moment."
TOO_SOON = "Please wait a moment before sending another message."
TOO_MANY_ROOMS = "Too many new rooms. Please wait before creating another."

SYAOS = Pace(
    (
        Window(3, 10, TOO_QUICK, syaos_name="s"),
        Window(20, 60, TOO_MANY, syaos_name="l"),
        Window(1, 2, TOO_SOON),
    ),
    counts_refusals=True,
)
RELAXED = Pace((Window(10, 10, TOO_QUICK), Window(40, 60, TOO_MANY)))
PRIVATE = Pace((Window(600, 60, TOO_MANY),), spares_admin=True)
SEATS = Pace((Window(20, 10, TOO_QUICK),), counts_refusals=True)
CHANGES = Pace((Window(60, 60),))
REPORTS = Pace((Window(20, 3600),))
UPLOADS = Pace((Window(600, 60),))
MOVES = Window(60, 60)
NEW_ROOMS = Pace((Window(60, 60, TOO_MANY_ROOMS), Window(500, 86_400, TOO_MANY_ROOMS)), spares_admin=True)


def keep(call: Call, change: Change, pace: Pace, scope: str, name: str) -> None:
    if call.caller is Caller.CLIENT and not (pace.spares_admin and call.actor.is_admin):
        limits.keep_pace(change, pace, scope, name, call.now)


def count_new_room(call: Call, change: Change) -> None:
    keep(call, change, NEW_ROOMS, "own.rooms", call.actor.author)
