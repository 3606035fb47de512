"""Deleting an account. Each step removes what it finds, so a repeat carries on where the last one stopped."""

from collections.abc import Sequence

from lib.base import passwords, shapes
from lib.base.errors import ApiError, Unauthorized
from lib.base.fields import Target, Text
from lib.base.reply import Event, Reply, success
from lib.rules.callers import admins, auditing, people, sessions
from lib.rules.callers.call import Call
from lib.rules.changes import leaving, message_news
from lib.rules.jobs import notices, sweeps
from lib.rules.rooms import access, events, listing, permissions
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.database import batches
from lib.store.engine.limits import SLOW_DOWN
from lib.store.engine.read import known, together
from lib.store.messages import files
from lib.store.people import accounts, blocks, invites, push_devices, tokens
from lib.store.people.accounts import Account
from lib.store.rooms import erasure, former, layouts, syaos_rooms
from lib.store.rooms.erasure import START, Progress, Traces
from lib.store.rooms.model import StoredRoom
from lib.store.upkeep import scrubbing

ROOMS_PER_STEP = 25
SECONDS_FOR_A_STEP = 4


class Deletion(Target):
    """Only the admin and the backend can name someone else."""

    password = Text(optional=True, about="The caller's own, unless they have a JWT")


def delete_account(call: Call, fields: Deletion) -> Reply[shapes.Success]:
    """Erases the caller's account, or for the admin anyone's. After a 503, repeat it and it carries on."""
    account = _target(call, fields)
    name = account.name
    progress, all_invites = call.db.load(erasure.progress(name), invites.read_all())
    call.once("begin", lambda: _begin(call, account, progress, all_invites))
    rooms, _ = listing.every_id_of(call, name, known(None))
    for room_id in rooms.joined:
        _erase_messages(call, name, [room_id], progress.places)
        _leave(call, name, room_id)
    _erase_in_former_rooms(call, account, rooms.joined, progress)
    _erase_in_public_rooms(call, name, rooms.public, progress)
    _forget_blocks(call, account)
    _close(call, account)
    call.log.note_moderation(call.actor.author, name)
    return success(events.session_ended(name, "account-deleted"))


def _target(call: Call, fields: Deletion) -> Account:
    # A backup that was made during an erasure can bring back the messages of an account that is deleted.
    named = people.target_if_any(call, fields, even_if_deleted=True)
    account, has_guessed_enough = call.db.load(
        accounts.read(named) if named else call.for_actor(accounts.read),
        limits.is_spent("deleteAccount", call.unchecked_name),
    )
    name = account.name
    is_own = name == call.actor.author
    if not is_own:
        permissions.require_admin(call, "Forbidden - Admin access required")
    if call.is_owner(account):
        raise ApiError(403, "The admin's account cannot be deleted")
    if not (is_own or account.exists):
        access.active(call, account)
    if is_own and account.takes_tokens:
        if has_guessed_enough:
            raise ApiError(429, SLOW_DOWN, retry_after=60)
        if not passwords.matches(fields.password, account.password_hash, call.deadline):
            call.db.load(limits.allowance("deleteAccount", name))
            raise Unauthorized("Current password is missing or wrong", code="wrong_password")
    return account


def _begin(call: Call, account: Account, progress: Progress, all_invites: invites.Invites) -> None:
    change, caller = Change(), call.actor.author
    if account.is_active and account.name != caller:
        auditing.note_change(call, change, user=account.name)
    if caller not in ("", account.name):
        admins.expect_still_admin(call, change)
        erasure.expect_not_closing(change, caller, ApiError(403, "Your own account is being deleted"))
    invites.end_those_of(change, all_invites, account.name)
    _note_closing(call, change, account.name, progress.last_public_id)


def _note_closing(call: Call, change: Change, name: str, last_public_id: str) -> None:
    erasure.note_closing(change, name, last_public_id)
    call.db.commit(change)


def _erase_in_former_rooms(call: Call, account: Account, just_left: list[str], progress: Progress) -> None:
    """By now these include the rooms that they have just left, which need not be read again."""
    name = account.name
    for ids in batches(call.db.load(former.ids_of(name)), ROOMS_PER_STEP):
        _require_time(call)
        _erase_messages(call, name, sorted({*ids} - {*just_left}), progress.places)
        change = Change()
        former.forget_person(change, name, ids)
        if not account.may_return:
            erasure.forget_bars(change, name, ids)
        call.db.commit(change)


def _erase_in_public_rooms(call: Call, name: str, public_ids: list[str], progress: Progress) -> None:
    for ids in batches([each for each in public_ids if each > progress.last_public_id], ROOMS_PER_STEP):
        _erase_messages(call, name, ids, progress.places)
        change = Change()
        erasure.forget_visits(change, name, ids)
        _note_closing(call, change, name, ids[-1])


def _close(call: Call, account: Account) -> None:
    name, change = account.name, Change()
    history, upload_ids, devices, all_invites = call.db.load(
        tokens.history(name), files.upload_ids_by(name), push_devices.read(name), invites.read_all()
    )
    sessions.end_all(call, change, history)
    push_devices.save(change, devices, [])  # also while push is off
    files.drop_uploads(change, name, upload_ids, call.now)
    invites.end_those_of(change, all_invites, name)
    erasure.close(change, account, call.now)
    if call.services.embedded.database:
        scrubbing.after_account(change)
    call.db.commit(change)


def _leave(call: Call, name: str, room_id: str) -> None:
    room = call.db.load(layouts.read(room_id))
    if room and room.has_member(name):
        call.publish(leaving.leave(call, room, name, is_erased=True))
    else:
        change = Change()
        syaos_rooms.unindex(change, name, room_id)
        call.db.commit(change)


def _erase_messages(call: Call, name: str, ids: Sequence[str], progress: dict[str, str]) -> None:
    """Goes through these rooms side by side, and then tells each room that it changed, once."""
    places = {room_id: progress.get(room_id, START) for room_id in ids}
    told: dict[str, Event] = {}
    try:
        while places:
            _require_time(call)
            rooms, found = call.db.load(
                together([layouts.read(room_id) for room_id in places]),
                together([erasure.traces(name, *place) for place in places.items()]),
            )
            for room_id, room, traces in zip(list(places), rooms, found, strict=True):
                places[room_id] = traces.next_place if room else ""
                if room and (event := _erase(call, name, room, traces)):
                    told[room_id] = event
            places = {room_id: place for room_id, place in places.items() if place}
    finally:
        call.publish(list(told.values()))


def _erase(call: Call, name: str, room: StoredRoom, traces: Traces) -> Event | None:
    if not (traces.written or traces.reacted_to or traces.next_place):
        return None
    change = Change()
    version = erasure.erase(change, name, room.id, traces, sweeps.sweep_now_command(call, room.id))
    notices.add_for_tick(
        call, change, "message.deleted", [{"roomId": room.id, "messageId": i} for i in traces.written]
    )
    audience = events.audience(call, change, room)
    call.db.commit(change)
    if version is None:
        return None
    # Only the last change is announced. A client that finds a gap before its version syncs.
    if traces.written:
        return audience.about_message(message_news.deleted(call, room, [*traces.written][-1], version.value))
    return audience.about_message(message_news.changed(room, traces.reacted_to[-1], version.value))


def _forget_blocks(call: Call, account: Account) -> None:
    """Other people's blocks stay against someone who can come back."""
    name = account.name
    blocked, blockers = call.db.load(blocks.blocked_by(name), blocks.blockers_of(name))
    blockers = [] if account.may_return else blockers
    for pairs in batches([*((name, other) for other in blocked), *((other, name) for other in blockers)]):
        _require_time(call)
        change = Change()
        for blocker, other in pairs:
            blocks.set_blocked(change, blocker, other, False)
        call.db.commit(change)


def _require_time(call: Call) -> None:
    if call.deadline.left < SECONDS_FOR_A_STEP:
        raise ApiError(503, "Still deleting the account. Try again.", retry_after=1)
