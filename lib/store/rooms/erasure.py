"""Finding and removing what is kept about one person."""

from collections.abc import Sequence

from lib.base.text import to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read
from lib.store.engine.scripts import script
from lib.store.messages import writing
from lib.store.messages.writing import Entry
from lib.store.people import accounts
from lib.store.people.accounts import DELETED, Account

MOST_TRACES = 100


def traces(name: str, ids: Sequence[str]) -> Read[list[tuple[str, Entry]]]:
    """Some of the messages in these rooms that they wrote or reacted to, each with its room's id."""

    def parse(found: list[tuple[int, str]]) -> list[tuple[str, Entry]]:
        parsed = ((ids[position - 1], writing.parse(stored), stored) for position, stored in found)
        by_id = {(i, message["id"]): (i, Entry(message, stored)) for i, message, stored in parsed if message}
        return list(by_id.values())

    return script("rooms/traces", [keys.messages(room_id) for room_id in ids], name, MOST_TRACES).then(parse)


def remove_message(change: Change, room_id: str, entry: Entry) -> None:
    writing.remove(change, room_id, entry)
    if "clientId" in entry.message:
        change.write("DEL", keys.sent(room_id, entry.message["username"], entry.message["clientId"]))


def forget_visits(change: Change, name: str, ids: Sequence[str]) -> None:
    for room_id in ids:
        change.write("ZREM", keys.presence(room_id), name)
        change.write("SREM", keys.old_room_users(room_id), name)
        change.write("HDEL", keys.reads(room_id), name)


def close(change: Change, account: Account, now: int) -> None:
    """The name stays taken. An app's own user can come back to it, so their subject and ban stay."""
    name = account.name
    accounts.expect_same_record(change, account)
    accounts.expect_same_password(change, account)
    change.write("DEL", keys.user(name), keys.renewed(name))
    change.write("SREM", keys.USER_INDEX, name)
    change.write("SET", keys.password(name), DELETED)
    if account.may_return and account.banned:
        change.write("SET", keys.user(name), to_json({"username": name, "lastActive": now, "banned": True}))
    change.write("SADD" if account.may_return and account.banned else "SREM", keys.BANNED, name)
