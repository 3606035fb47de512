"""Bans, password resets, bars and blocks. The target is `user`, since `username` means the caller."""

from lib.base import passwords, shapes
from lib.base.errors import ApiError
from lib.base.fields import Flag, FromOffset, Importing, InRoom, Target, Text
from lib.base.reply import Reply, success
from lib.base.request import Caller
from lib.rules.callers import admins, auditing, people, sessions
from lib.rules.callers.call import Call
from lib.rules.changes import leaving, managed_rooms
from lib.rules.rooms import access, events, permissions
from lib.rules.rooms.permissions import Intent
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.people import accounts, bans, blocks, invites, tokens
from lib.store.people.accounts import Account
from lib.store.rooms import groups
from lib.store.rooms.model import RoomKind

MAX_BLOCKED = 1000
PAGE = 100


class Ban(Target, Importing):
    banned = Flag()


class Reset(Target):
    password = Text()


class Bar(InRoom, Target):
    barred = Flag()


class Block(Target, Importing):
    blocked = Flag()


class Bans(shapes.Names):
    hasMore: bool


def list_bans(call: Call, fields: FromOffset) -> Reply[Bans]:
    """Lists the banned usernames in alphabetical order, 100 a page."""
    offset = fields.offset or 0
    names = call.db.load(bans.listed())[offset:]
    candidates = call.db.load(accounts.read_many(names[:PAGE]))
    return Reply({"users": [each.name for each in candidates if each.banned], "hasMore": len(names) > PAGE})


def ban_user(call: Call, fields: Ban) -> Reply[shapes.Success]:
    """Bans someone, or lifts a ban."""
    name, banned = people.target(call, fields), fields.banned
    (account, their_invites), change = call.db.load(accounts.read(name), invites.read_all()), Change()
    if call.is_owner(account):
        raise ApiError(403, "The admin cannot be banned")
    if not account.banned:  # a ban can outlast the account, and can still be lifted
        access.active(call, account)
    if fields.importing and account.was_ever_banned:
        return success()
    bans.set_banned(change, account, banned, call.now)
    admins.expect_still_admin(call, change)
    if banned:
        invites.end_those_of(change, their_invites, name)
    channels = managed_rooms.hand_over(call, change, name, banned) if call.settings.has_channels else []
    if banned != account.banned:
        auditing.note_change(call, change, user=name, banned=banned)
    news = managed_rooms.commit_many(call, change, channels)
    call.log.note_moderation(call.actor.author, name, banned=banned)
    return success(events.session_ended(name, "banned"), *news) if banned else success(*news)


def reset_password(call: Call, fields: Reset) -> Reply[shapes.Success]:
    """Sets someone's password, and revokes all of their tokens."""
    name, password = people.target(call, fields), passwords.acceptable(fields.password)
    account, history = call.db.load(accounts.read(name), tokens.history(name))
    change = Change()
    access.active(call, account)
    access.require_token_holder(account)
    admins.spare_owner(call, name, "Only the owner can reset the owner's password")
    admins.expect_still_admin(call, change)
    auditing.note_change(call, change, user=name)
    accounts.expect_same_password(change, account)
    accounts.set_password(change, account, passwords.hashed(password, call.deadline))
    sessions.end_all(call, change, history)
    call.db.commit(change)
    call.log.note_moderation(call.actor.author, name)
    return success(events.session_ended(name, "password-reset"))


def bar_member(call: Call, fields: Bar) -> Reply[shapes.Success]:
    """Puts someone out of a group and keeps them out, or lifts that. For its creator and the admin."""
    barred = fields.barred
    account, room, already = call.db.load(
        _someone_else(call, fields),
        access.room(call, fields.room_id, Intent.MODERATE),
        groups.barred(fields.room_id),
    )
    if room.kind is not RoomKind.GROUP:
        raise ApiError(400, "Only a group can bar someone")
    name, change, news = account.name, Change(), []
    access.expect_creator_not_barred(call, change, room)
    groups.set_barred(change, room, access.active(call, account).name if barred else name, barred)
    if barred != (name in already):
        auditing.note_change(call, change, room.id, name, barred=barred)
    if not (barred and room.has_member(name)):
        call.db.commit(change)
    elif leaving.outlives_a_member(call, room):
        news = leaving.remove_member(call, change, room, name)
    else:
        # Barring the last member ends the group, with all its messages.
        if not (call.actor.is_admin or leaving.may_end(call, change, room, call.actor.author)):
            permissions.require_allowed(call, "unsend")
        news = leaving.delete(call, change, room)
    call.log.note_moderation(call.actor.author, name, roomId=room.id, barred=barred)
    return success(*news)


def list_barred(call: Call, fields: InRoom) -> Reply[shapes.Names]:
    """Lists who is barred from a group. For its creator and the admin."""
    room_id = fields.room_id
    _, names = call.db.load(access.room(call, room_id, Intent.MODERATE), groups.barred(room_id))
    return Reply({"users": names})


def block_user(call: Call, fields: Block) -> Reply[shapes.Success]:
    """Blocks or unblocks someone for the caller."""
    blocked = fields.blocked
    account, already = call.db.load(_someone_else(call, fields), call.for_actor(blocks.blocked_by))
    blocker, name, change = call.actor.name, account.name, Change()
    if fields.importing and call.caller is not Caller.CLIENT:
        if call.db.load(blocks.was_imported(blocker, name)):
            return success()
        blocks.note_imported(change, blocker, name)
    if blocked and access.active(call, account).name not in already:
        full = ApiError(409, f"You can block at most {MAX_BLOCKED} people")
        blocks.expect_fewer(change, blocker, MAX_BLOCKED, full)
    blocks.set_blocked(change, blocker, name, blocked)
    call.db.commit(change)
    call.log.note_moderation(blocker, name, blocked=blocked)
    return success()


def get_blocked(call: Call) -> Reply[shapes.Names]:
    """Lists whom the caller has blocked."""
    return Reply({"users": call.db.load(call.for_actor(blocks.blocked_by))})


def _someone_else(call: Call, fields: Target) -> Read[Account]:
    def unless_own(account: Account) -> Account:
        if account.name == call.actor.author:
            raise ApiError(400, "user must be someone else")
        return account

    return accounts.read(people.target(call, fields)).then(unless_own)
