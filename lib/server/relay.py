"""Events travel through the database's pub/sub, so that any worker on any machine reaches any socket."""

import asyncio
import json
from collections.abc import Sequence
from contextlib import suppress

import valkey
from valkey.asyncio import ConnectionPool

from lib.base.deadline import Deadline
from lib.base.errors import ServiceError
from lib.base.log import Log
from lib.base.reply import Event
from lib.base.settings import PusherSettings
from lib.base.text import to_json
from lib.clients.publisher import Publisher
from lib.server.hub import COME_BACK_NOW, Hub
from lib.store.engine.database import Database
from lib.store.engine.direct import Direct
from lib.store.engine.read import reply_to

PING_SECONDS = 5
RETRY_SECONDS = 0.1


class RelayPublisher(Publisher):
    def __init__(self, settings: PusherSettings, redis: Direct) -> None:
        super().__init__(settings)
        self._redis = redis

    def publish(self, events: Sequence[Event], deadline: Deadline, log: Log) -> None:
        if heard := [(event.channels, event.name, to_json(event.data)) for event in events if event.channels]:
            publishing = reply_to("PUBLISH", self._redis.events_channel, to_json(heard))
            try:
                Database(self._redis, deadline, log).load(publishing)
            except ServiceError as error:
                log.note(error)


async def feed(hub: Hub, redis: Direct) -> None:
    """Pub/sub keeps nothing for an absent subscriber. So a gap closes every socket, and clients sync."""
    pool = ConnectionPool.from_url(redis.url, socket_connect_timeout=2)
    while True:
        connection = pool.make_connection()
        try:
            with suppress(valkey.ValkeyError, OSError):
                await connection.send_command("SUBSCRIBE", redis.events_channel)
                await _relay(connection, hub)
        finally:
            hub.is_fed = False
            hub.close_all(COME_BACK_NOW)
            await connection.disconnect(nowait=True)
        await asyncio.sleep(RETRY_SECONDS)


async def _relay(connection: valkey.asyncio.connection.AbstractConnection, hub: Hub) -> None:
    """Returns when a ping goes unanswered."""
    has_pinged = False
    while True:
        reply = await connection.read_response(timeout=PING_SECONDS)
        if reply is None and has_pinged:
            return
        if has_pinged := reply is None:
            await connection.send_command("PING")
        elif reply[0] == b"subscribe":
            hub.is_fed = True
        elif reply[0] == b"message":
            for channels, name, data in json.loads(reply[2]):
                for channel in channels:
                    hub.deliver(channel, name, data)
