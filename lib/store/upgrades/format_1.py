"""Format 1, whose messages have no `seq`."""

from lib.base.shapes import Message
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.messages.entries import without_client_id
from lib.store.messages.writing import retry_note


def forget_text(change: Change, room_id: str, message: Message) -> None:
    """Deletes the whole copy that format 1 kept for retries, when a message is edited or deleted.

    Format 1 kept a whole copy of it for retries.
    """
    if "clientId" in message and "seq" not in message:
        sent = keys.sent(room_id, message["username"], message["clientId"])
        change.write("SET", sent, retry_note(message), "XX", "KEEPTTL")


def without_repeated_client_ids(stored: list[Message]) -> list[Message]:
    """Format 1 let a clientId equal another message's, which the stock client would then replace."""
    unchecked = [each for each in stored if "seq" not in each and "clientId" in each]
    if not unchecked:
        return stored
    taken, repeats = {each.get("id") for each in stored}, set()
    for each in sorted(unchecked, key=lambda each: each["timestamp"]):
        if each["clientId"] in taken:
            repeats.add(each["id"])
        taken.add(each["clientId"])
    return [without_client_id(each) if each.get("id") in repeats else each for each in stored]
