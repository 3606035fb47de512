"""The only code that knows Redis keys and the Upstash client.

Functions here return a `Read` for `Database.load`, or add to a `Change` for `Database.commit`.
The few that need several calls take the database itself.
"""

from lib.store.engine import limits, schedule
from lib.store.messages import (
    files,
    history,
    imports,
    read_marks,
    reminded,
    removal,
    reports,
    stamps,
    streams,
    typists,
    writing,
)
from lib.store.people import (
    accounts,
    audit,
    bans,
    blocks,
    devices,
    last_seen,
    profiles,
    push_devices,
    tokens,
    user_index,
)
from lib.store.rooms import (
    catalogue,
    ephemeral,
    erasure,
    former,
    group_names,
    groups,
    layouts,
    managed,
    memberships,
    presence,
    retention,
    room_index,
    syaos_rooms,
)
from lib.store.upkeep import scrubbing, vitals
