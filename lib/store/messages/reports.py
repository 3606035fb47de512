"""Reports of abuse. Each holds its own copy of the message, until it is resolved or 90 days old."""

import hashlib
from collections.abc import Sequence
from typing import cast

from lib.base.shapes import Message, Report
from lib.base.text import json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, reply_to, values_of

KEPT_MS = 90 * 86_400_000


def id_for(room_id: str, message: Message, reporter: str) -> str:
    """It starts alike for all of one person's reports of one message, and ends by the message's text."""
    start = _id_start(room_id, message["id"], reporter)
    return start + hashlib.sha256(to_json([start, message["content"]]).encode()).hexdigest()[:16]


def ids_by(room_id: str, message_id: str, reporter: str) -> Read[list[str]]:
    """Reads the ids of this person's open reports of this message, oldest first."""
    start = _id_start(room_id, message_id, reporter)
    found = reply_to("ZRANGE", keys.reports_of(message_id), 0, -1)
    return found.then(lambda ids: [report_id for report_id in ids if report_id.startswith(start)])


def read(report_id: str) -> Read[Report | None]:
    return read_many([report_id]).then(lambda found: found[0] if found else None)


def read_many(ids: Sequence[str]) -> Read[list[Report]]:
    stored = values_of([keys.report(report_id) for report_id in ids])
    return stored.then(lambda found: [cast(Report, report) for report in map(json_object, found) if report])


def open_ids(now: int, offset: int, most: int) -> Read[list[str]]:
    return reply_to("ZRANGEBYSCORE", keys.REPORTS, f"({now - KEPT_MS}", "+inf", "LIMIT", offset, most)


def newest_of(message_id: str, now: int) -> Read[tuple[str, int] | None]:
    """Reads the id of this message's newest open report, and when that ends."""
    found = reply_to("ZRANGE", keys.reports_of(message_id), -1, -1, "WITHSCORES")
    return found.then(lambda last: (last[0][0], int(last[0][1])) if last and last[0][1] > now else None)


def add(change: Change, report: Report) -> None:
    key, siblings, now = (
        keys.report(report["id"]),
        keys.reports_of(report["message"]["id"]),
        report["createdAt"],
    )
    change.expect(key, None)
    change.write("SET", key, to_json(report), "PX", KEPT_MS)
    change.write("ZREMRANGEBYSCORE", keys.REPORTS, "-inf", now - KEPT_MS)
    change.write("ZADD", keys.REPORTS, now, report["id"])
    change.write("ZADD", siblings, now + KEPT_MS, report["id"])
    change.write("PEXPIRE", siblings, KEPT_MS)


def remove(change: Change, report: Report) -> None:
    change.expect_present(keys.report(report["id"]))
    change.write("DEL", keys.report(report["id"]))
    change.write("ZREM", keys.REPORTS, report["id"])
    change.write("ZREM", keys.reports_of(report["message"]["id"]), report["id"])


def _id_start(room_id: str, message_id: str, reporter: str) -> str:
    return hashlib.sha256(to_json([room_id, message_id, reporter]).encode()).hexdigest()[:16]
