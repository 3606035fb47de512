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
from lib.server import fibers
from lib.server.errors import say
from lib.server.hub import COME_BACK_NOW, Hub
from lib.store.engine.database import Database
from lib.store.engine.direct import Direct, connection_options
from lib.store.engine.read import reply_to

HEARTBEAT, HEARTBEAT_SECONDS = "[]", 4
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


def try_channel(redis: Direct) -> None:
    """Raises ServiceError unless this user may publish there. Redis 7 gives a new user no channels."""
    Database(redis, Deadline(HEARTBEAT_SECONDS), Log()).load(
        reply_to("PUBLISH", redis.events_channel, HEARTBEAT)
    )


async def feed(hub: Hub, redis: Direct) -> None:
    """Pub/sub keeps nothing for an absent subscriber. So a gap closes every socket, and clients sync."""
    pool = ConnectionPool.from_url(redis.url, **connection_options(redis.url))
    beating, last_fault = asyncio.create_task(_beat(redis)), ""
    try:
        while True:
            connection = pool.make_connection()
            try:
                await _relay(connection, redis.events_channel, hub)
            except (valkey.ValkeyError, OSError) as error:
                if (fault := str(redis.failure(error))) != last_fault or hub.is_fed:
                    say(f"sockets are closed until events can be heard ({fault})")
                last_fault = fault
            finally:
                hub.is_fed = False
                hub.close_all(COME_BACK_NOW)
                await connection.disconnect(nowait=True)
            await asyncio.sleep(RETRY_SECONDS)
    finally:
        beating.cancel()


async def _relay(connection: valkey.asyncio.connection.AbstractConnection, channel: str, hub: Hub) -> None:
    async with asyncio.timeout(HEARTBEAT_SECONDS) as silence:
        await connection.send_command("SUBSCRIBE", channel)
        while True:
            kind, _, payload = await connection.read_response()
            hub.is_fed = True
            if kind != "message" or payload == HEARTBEAT:
                silence.reschedule(asyncio.get_running_loop().time() + 2.5 * HEARTBEAT_SECONDS)
                continue
            for channels, name, data in json.loads(payload):
                for each in channels:
                    hub.deliver(each, name, data)


async def _beat(redis: Direct) -> None:
    """Sends an empty event the way that all go. A subscription to an old primary then falls silent."""

    def beat() -> None:
        with suppress(ServiceError):  # The link notices a failover only by a write.
            Database(redis, Deadline(HEARTBEAT_SECONDS), Log()).refusal_of_writes()
        with suppress(ServiceError):
            try_channel(redis)

    while True:
        await asyncio.sleep(HEARTBEAT_SECONDS)
        await fibers.run(beat)
