"""Coming into rooms and going out of them."""

from lib import store
from lib.base import text
from lib.base.errors import ApiError, Unauthorized
from lib.base.reply import Reply, success
from lib.rules import access, events, kinds, leaving
from lib.rules.access import Intent
from lib.rules.call import Call
from lib.store.accounts import Account
from lib.store.change import Change
from lib.store.read import Read, known
from lib.store.room import Room


def get_room_users(call: Call) -> Reply:
    room_id = call.request.room_param()
    room, names = call.db.load(
        access.room_if_any(call, room_id, Intent.USE), store.presence.names(room_id, call.now)
    )
    return Reply({"users": names if room else []})


def join_room(call: Call) -> Reply:
    room_id, name = _room_and_name(call)
    account, room = call.db.load(_account(call, name), access.room(call, room_id, Intent.ENTER, name))
    return _move(call, account, into=room)


def switch_room(call: Call) -> Reply:
    if not call.request.string("username"):
        raise ApiError(400, "Username is required")
    name = text.name(call.request.string("username"))
    previous_id, next_id = call.request.string("previousRoomId"), call.request.string("nextRoomId")
    account, previous, following = call.db.load(
        _account(call, name),
        _optional_room(call, previous_id, Intent.SWITCH_AWAY, name),
        _optional_room(call, next_id, Intent.ENTER, name),
    )
    if previous_id == next_id:
        return Reply({"success": True, "noop": True})
    if next_id and not following:
        raise ApiError(404, "Next room not found")
    clears = previous and kinds.traits(call, previous).switching_clears_presence
    return _move(call, account, previous if clears else None, following)


def leave_room(call: Call) -> Reply:
    room_id, name = _room_and_name(call)
    _, room, present = call.db.load(
        _account(call, name),
        access.room(call, room_id, Intent.LEAVE, name),
        store.presence.includes(room_id, name, call.now),
    )
    if name in room.members and name == call.load_user():
        return success(*leaving.leave(call, room, name))
    if not present:
        return success()
    change = Change()
    store.kinds.of(room).expect_unchanged(change, room)
    store.presence.clear(change, room.id, name)
    count = call.db.commit_and_load(change, store.presence.count(room.id, call.now))
    return success(events.room_updated(call, room, count))


def _move(call: Call, account: Account, out_of: Room | None = None, into: Room | None = None) -> Reply:
    if not account.exists:
        raise ApiError(404, "User not found")
    touched, change = [room for room in (out_of, into) if room], Change()
    if not touched:
        return success()
    if out_of:
        store.kinds.of(out_of).expect_unchanged(change, out_of)
        store.presence.clear(change, out_of.id, account.name)
    if into:
        store.kinds.of(into).expect_access(change, into, account.name)
        store.presence.mark(change, into.id, account.name, call.now)
    counts = call.db.commit_and_load(change, store.presence.counts([room.id for room in touched], call.now))
    return success(
        *(events.room_updated(call, room, count) for room, count in zip(touched, counts, strict=True))
    )


def _room_and_name(call: Call) -> tuple[str, str]:
    room_id, typed = call.request.string("roomId"), call.request.string("username")
    if not room_id or not typed:
        raise ApiError(400, "Room ID and username are required")
    name = text.name(typed)
    return text.room_id(room_id), name


def _optional_room(call: Call, typed_id: str, intent: Intent, name: str) -> Read[Room | None]:
    return access.room_if_any(call, text.room_id(typed_id), intent, name) if typed_id else known(None)


def _account(call: Call, name: str) -> Read[Account]:
    def unless_profane(account: Account) -> Account:
        if not account.exists and call.settings.words.found_in(name):
            raise Unauthorized
        return account

    return store.accounts.read(name).then(unless_profane)
