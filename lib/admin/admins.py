"""Making someone an admin, and undoing that."""

from lib.base import shapes
from lib.base.errors import ApiError
from lib.base.fields import Flag, Target
from lib.base.reply import Reply, success
from lib.rules.callers import admins, auditing, people
from lib.rules.callers.call import Call
from lib.rules.rooms import access, events
from lib.store.engine.change import Change
from lib.store.people import accounts, invites


class Rank(Target):
    admin = Flag()


def set_admin(call: Call, fields: Rank) -> Reply[shapes.Success]:
    """Makes someone an admin, or with `admin` false an ordinary user, which ends their invites."""
    name, is_admin, change = people.target(call, fields), fields.admin, Change()
    account, existing = call.db.load(accounts.read(name), invites.read_all())
    if name == call.settings.admin and not (is_admin and call.is_admin(account)):
        raise ApiError(403, "CHAT_ADMIN names the owner, whose rank nobody can change")
    if access.active(call, account).banned and is_admin:
        raise ApiError(403, f"{name} is banned. Lift the ban first.")
    if call.is_admin(account) == is_admin:
        return success()
    admins.expect_still_admin(call, change)
    accounts.expect_same_password(change, account)
    accounts.set_admin(change, account, is_admin)
    # A former owner's invites are still stored, and a promotion must not make them good again.
    invites.end(change, existing, lambda invite: invite["by"] == name)
    auditing.note_change(call, change, user=name, admin=is_admin)
    news = call.db.commit(change, events.profile_news(call, [name]))
    call.log.note_moderation(call.actor.author, name, admin=is_admin)
    return success(*news)
