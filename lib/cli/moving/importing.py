"""Each step of `chat-rooms import` can be repeated, so running it again carries on and doubles nothing.

It undoes nothing either: with `importing`, the server leaves alone what has been changed since.
"""

import json
import os
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from lib.base.settings import MOST_HISTORY
from lib.cli import progress
from lib.cli.moving import links, staging, users
from lib.cli.moving.api import connect
from lib.cli.moving.calls import Calls
from lib.cli.moving.history import History
from lib.cli.moving.planning import Channel, Plan
from lib.cli.moving.rooms import Rooms
from lib.cli.moving.tally import Tally
from lib.server.errors import CommandError

CALLS_AT_ONCE = 3


def run(file: Path, url: str | None, data: Path | None, dry_run: bool, download: bool) -> int:
    if (exported := file / "chat.jsonl").exists():
        file = exported
    tally, api = Tally(), None if dry_run else connect(url, data)
    try:
        with closing(staging.stage(file, tally)) as db:
            _write(Plan(db, tally), Calls(api, tally), file, download)
    except KeyboardInterrupt:
        progress.say("Stopped. Run the same command again to carry on.")
        raise
    return tally.report("Would import" if dry_run else "Imported")


def _write(plan: Plan, calls: Calls, file: Path, downloads: bool) -> None:
    channels = [*plan.channels()]
    _refuse_to_show_strangers(calls, channels)
    to_invite = users.put_all(plan, calls)
    _write_rooms(plan, calls, channels, downloads)
    users.block_and_ban(plan, calls)
    renamed = [*filter(None, map(Channel.renaming, channels))]
    calls.tally.changed("channels that got another id", len(renamed))
    if calls.api and renamed:
        path = _beside(file, "rooms.json")
        path.write_text(json.dumps(renamed, indent=1), "utf-8")
        print(f"The new ids of channels are in {path}")
    if calls.api and to_invite:
        links.write(calls.api, to_invite, _beside(file, "links.csv"), calls.tally)


def _refuse_to_show_strangers(calls: Calls, channels: list[Channel]) -> None:
    can_anyone_join = calls.config.get("signUp") == "open" and calls.config["features"].get("channels")
    if can_anyone_join and any(channel.is_open for channel in channels):
        raise CommandError(
            "anyone can sign up on this server, and could then read the imported channels."
            " Start it with CHAT_SIGN_UP=invite, as CHAT_PRESET=team does."
        )


def _write_rooms(plan: Plan, calls: Calls, channels: list[Channel], downloads: bool) -> None:
    """Rooms go side by side, but each room's messages go in order."""
    rooms, sending, limits = Rooms(plan, calls), deque[Future[None]](), calls.config.get("limits", {})
    most_messages = limits.get("managedHistory") or limits.get("history") or MOST_HISTORY
    with (
        ThreadPoolExecutor(CALLS_AT_ONCE) as threads,
        progress.bar("Importing", " messages", plan.message_count) as bar,
    ):
        for room in filter(rooms.put, (room for channel in channels for room in rooms.needed_for(channel))):
            history, last, count = History(calls, room.room_id, downloads), None, 0
            for batch in history.batches(plan.messages(room)):
                if last:
                    last.result()
                sending.append(last := threads.submit(history.send, batch))
                while len(sending) > CALLS_AT_ONCE:
                    sending.popleft().result()
                count += len(batch)
                bar.update(len(batch))
            calls.tally.changed("the oldest messages, past CHAT_HISTORY_LIMIT", max(count - most_messages, 0))
        for each in sending:
            each.result()


def _beside(file: Path, ending: str) -> Path:
    """Returns a path in the file's folder, or in the current one if that cannot be written to."""
    file = Path(os.path.normpath(file.absolute()))
    return (file.parent if os.access(file.parent, os.W_OK) else Path.cwd()) / f"{file.name}.{ending}"
