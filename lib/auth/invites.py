"""Invites. A join link makes any number of accounts, and a personal link sets one account's password."""

from typing import NotRequired, TypedDict

from lib.base import passwords, shapes, text
from lib.base.errors import ApiError
from lib.base.fields import Count, Fields, Flag, Importing, Maybe, Needed, OrEmpty, Target, Text, Visible
from lib.base.reply import Reply, success
from lib.base.request import Caller
from lib.base.shapes import Invite
from lib.base.text import invisible
from lib.rules.callers import admins, auditing, people, sessions
from lib.rules.callers.call import Call
from lib.rules.changes import managed_rooms
from lib.rules.rooms import access, events
from lib.store.engine import limits
from lib.store.engine.change import Change
from lib.store.engine.limits import SLOW_DOWN
from lib.store.engine.read import Read, known, together, with_all
from lib.store.people import accounts, bans, invites, profiles, tokens
from lib.store.people.accounts import Account
from lib.store.people.profiles import StoredProfile
from lib.store.people.tokens import History
from lib.store.rooms import directory, groups, layouts
from lib.store.rooms.model import StoredRoom

USUAL_DAYS, MOST_DAYS = 7, 90
MOST_INVITES = 5000
WRONG_CODES = 20  # One address may try this many in a minute.


class NewInvite(Target, Importing):
    days = Count(optional=True, about="How long it lasts: 1 to 90, and by default 7")


class AtInvite(Fields):
    id = Needed()


class Acceptance(Fields):
    code = Needed()
    password = Text(optional=True, about="Required, except with check")
    username = Text(optional=True, about="Required with a join link")
    name = Maybe(OrEmpty(Visible()), about="A display name")
    check = Flag(optional=True, about="Only says whether the link is good, and uses nothing up")


class Created(TypedDict):
    """The link is the page's address with #invite=CODE after it."""

    id: str
    code: str
    expiresAt: int


class Invites(TypedDict):
    invites: list[Invite]


class Accepted(TypedDict):
    """The answer has user and token. With check it has only profile, and only for a personal link."""

    user: NotRequired[shapes.User]
    token: NotRequired[str]
    profile: NotRequired[shapes.Profile]


def create_invite(call: Call, fields: NewInvite) -> Reply[Created]:
    """Makes a join link, or with `user` a personal link, which ends that person's older one."""
    name, days = people.target_if_any(call, fields), USUAL_DAYS if fields.days is None else fields.days
    if not 1 <= days <= MOST_DAYS:
        raise ApiError(400, f"days must be from 1 to {MOST_DAYS}")
    account, existing = call.db.load(accounts.read(name), invites.read_all())
    change, code, now = Change(), text.new_id(), call.now
    invite = Invite(id=invites.id_of(code), by=call.actor.author, expiresAt=now + days * 86_400_000, uses=0)
    if name:
        _require_invitable(call, account, fields.importing)
        accounts.expect_same_record(change, account)
        accounts.expect_same_password(change, account)
        invite["user"] = name
    elif call.settings.sign_up == "closed":
        raise ApiError(403, "Nobody can join while CHAT_SIGN_UP is closed. Set it to invite.")
    if sum(each["expiresAt"] > now for each in existing.all) >= MOST_INVITES:
        raise ApiError(409, f"There can be at most {MOST_INVITES:,} invites. Revoke one first.")
    admins.expect_still_admin(call, change)
    invites.end(change, existing, lambda each: each["expiresAt"] <= now or each.get("user") == name)
    invites.add(change, invite)
    auditing.note_change(call, change, user=name, id=invite["id"])
    call.db.commit(change)
    return Reply({"id": invite["id"], "code": code, "expiresAt": invite["expiresAt"]}, 201)


def list_invites(call: Call) -> Reply[Invites]:
    """Lists the invites that can still be used, without their codes. The last to expire comes first."""
    live = [each for each in call.db.load(invites.read_all()).all if each["expiresAt"] > call.now]
    return Reply({"invites": sorted(live, key=lambda each: -each["expiresAt"])})


def revoke_invite(call: Call, fields: AtInvite) -> Reply[shapes.Success]:
    """Ends an invite. One that has ended already is no error."""
    invite_id, change = fields.id, Change()
    existing = call.db.load(invites.read_all())
    if invite := next((each for each in existing.all if each["id"] == invite_id), None):
        invites.end(change, existing, lambda each: each is invite)
        auditing.note_change(call, change, user=invite.get("user"), id=invite_id)
        call.db.commit(change)
    return success()


def accept_invite(call: Call, fields: Acceptance) -> Reply[Accepted]:
    """Signs up by a join link. By a personal link it sets the password, and signs other devices out."""
    invite, default_ids = _find(call, invisible.trim(fields.code))
    is_personal = "user" in invite
    name = invite.get("user") or text.name_or_none(invisible.trim(fields.username)) or ""
    maker, account, history, profile, channels, banned = call.db.load(
        accounts.read(invite["by"]),
        accounts.read(name),
        tokens.history(name),
        profiles.read(name),
        together([_unless_removed(room_id, name) for room_id in default_ids]),
        bans.listed() if default_ids else known([]),
    )
    if not _still_holds(call, invite, maker, account):
        raise _dead_link()
    if fields.check:
        return Reply({"profile": profile.shown()} if is_personal else {})
    if not is_personal:
        _require_usable_name(call, account, fields.username)
    password, renamed = passwords.acceptable(fields.password), _renamed(call, profile, fields.name)
    password_hash, change = call.once("hash", lambda: passwords.hashed(password, call.deadline)), Change()
    invites.use(change, invite)
    token = (_set_password if is_personal else _sign_up)(call, change, account, history, password_hash)
    profiles.save(change, profile, renamed)
    call.note_seen(change, name)
    # A crowded channel is not told, since a whole office may be joining. Its clients notice its revision.
    joined = [
        managed_rooms.save(
            call, change, room, {}, {**room.roles, name: "member"}, banned, not room.is_crowded
        )
        for room in channels
        if room and not (account.has_password or room.has_member(name) or (is_personal and _is_full(room)))
    ]
    news = managed_rooms.commit_many(call, change, joined)
    if is_personal:
        news.append(events.session_ended(name, "password-reset"))
        news += call.db.load(events.profiles_updated(call, (profile, renamed)))
    return Reply({"user": account.record(call.now), "token": token}, 201, news)


def _require_invitable(call: Call, account: Account, is_importing: bool) -> None:
    admins.spare_owner(call, account.name, "Only the owner can make a link to the owner's account")
    if access.active(call, account).banned:
        raise ApiError(403, f"{account.name} is banned. Lift the ban first.")
    if call.caller is Caller.CLIENT and not call.settings.has_door:
        access.require_token_holder(account)
    if is_importing and account.has_password:
        raise ApiError(409, f"{account.name} has a password already", code="has_password")


def _find(call: Call, code: str) -> tuple[Invite, list[str]]:
    """Returns the invite and the ids of the default channels. Only wrong codes count against an address."""
    address = f"ip:{call.request.address}"
    invite, has_guessed_enough, default_ids = call.db.load(
        invites.read(invites.id_of(code)),
        limits.is_spent("acceptInvite", address, WRONG_CODES),
        directory.default_ids() if call.settings.has_channels else known([]),
    )
    if has_guessed_enough:
        raise ApiError(429, SLOW_DOWN, retry_after=60)
    if not invite or invite["expiresAt"] <= call.now:
        call.db.load(limits.allowance("acceptInvite", address, most=WRONG_CODES))
        raise _dead_link()
    return invite, default_ids


def _still_holds(call: Call, invite: Invite, maker: Account, account: Account) -> bool:
    """A demotion, a ban or an erasure deletes an invite. This notices a change of settings or by syaOS."""
    if invite["by"] and not (call.is_admin(maker) and not maker.banned):
        return False
    if "user" not in invite:
        return call.settings.sign_up != "closed"
    is_owners = account.name == call.settings.admin and invite["by"] not in ("", account.name)
    return account.is_active and not account.banned and not is_owners


def _dead_link() -> ApiError:
    return ApiError(403, "This link is not valid any more. Ask an admin for a new one.", code="dead_link")


def _require_usable_name(call: Call, account: Account, typed: str) -> None:
    if not typed:
        raise ApiError(400, "Username is required", code="name_needed")
    if call.settings.words.found_in(text.name(invisible.trim(typed))):
        raise ApiError(400, "Username contains inappropriate language")
    people.require_free_name(call, account)


def _renamed(call: Call, profile: StoredProfile, name: str | None) -> StoredProfile:
    if name and call.settings.words.found_in(name):
        raise ApiError(400, "name contains inappropriate language")
    return profile.self_named(name) if name else profile


def _sign_up(call: Call, change: Change, account: Account, history: History, password_hash: str) -> str:
    accounts.create(change, account, password_hash, call.now)
    tokens.revoke_remembered(change, history)
    return tokens.issue(change, history, call.now)


def _set_password(call: Call, change: Change, account: Account, history: History, password_hash: str) -> str:
    accounts.expect_same_password(change, account)
    accounts.set_password(change, account, password_hash)
    accounts.note_sign_in(change, account, call.now)
    token = tokens.issue(change, history, call.now)
    sessions.end_all(call, change, history, keep=token)
    return token


def _is_full(room: StoredRoom) -> bool:
    return len(room.roles) >= managed_rooms.MAX_MEMBERS


def _unless_removed(room_id: str, name: str) -> Read[StoredRoom | None]:
    def joinable(room: StoredRoom | None, was_removed: bool) -> StoredRoom | None:
        return room if room and room.is_open_channel and not (was_removed or room.record["frozen"]) else None

    return with_all(joinable, layouts.read(room_id), groups.is_barred(room_id, name))
