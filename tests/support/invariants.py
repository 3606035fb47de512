"""What must hold of the database between any two requests."""

import json

from lib.store.rooms import directory
from lib.store.rooms.managed import parse as parse_managed


def check_database(db):
    rooms = {key.split(":")[2]: json.loads(db.get(key)) for key in db.keys("chat:room:*")}
    assert set(rooms) == set(db.smembers("chat:rooms")) == set(db.smembers("chat:index:rooms"))
    viewers = {f"{name}:{room_id}" for room_id, room in rooms.items() for name in room.get("members", [""])}
    assert viewers == set(db.zrange("chat:index:viewers", 0, -1))

    groups = {
        key.split(":")[2]: json.loads(db.get(key)) for key in db.keys("chat:group:*") if key.count(":") == 2
    }
    assert set(groups) == {json.loads(db.get(key))["id"] for key in db.keys("chat:group:name:*")}
    assert set(groups) == {key.split(":")[3] for key in db.keys("chat:group:members:*")}
    unlocked = {i for i, group in groups.items() if "passwordHash" not in group}
    assert unlocked == set(db.smembers("chat:groups:open"))
    members = {f"{name}:{i}" for i in groups for name in db.smembers(f"chat:group:members:{i}")}
    assert members == set(db.zrange("chat:groups:members", 0, -1))

    managed = {key.split(":")[3]: json.loads(db.get(key)) for key in db.keys("chat:managed:roles:*")}
    assert {(name, i, role) for i, roles in managed.items() for name, role in roles.items()} == {
        (key.split(":")[3], *pair) for key in db.keys("chat:managed:of:*") for pair in db.hgetall(key).items()
    }

    records = [parse_managed(db.get(f"chat:managed:{i}"), roles) for i, roles in managed.items()]
    listed = {entry for room in records for entry in directory.entries(room)}
    assert listed == set(db.zrange("chat:directory", 0, -1))
    assert all("moderator" in room.roles.values() for room in records if room.channel and room.roles)

    for kind in (
        "pins",
        "messages",
        "presencez",
        "ephemeral:seats",
        "group:barred",
        "version",
        "places",
        "changes",
        "deleted",
        "reads",
    ):
        for room_id in (key.rpartition(":")[2] for key in db.keys(f"chat:{kind}:*")):
            is_of_deleted_managed = kind == "version" and len(room_id) != 32  # which outlasts its room
            assert (
                room_id in rooms | groups | managed
                or is_of_deleted_managed
                or db.exists(f"chat:ephemeral:{room_id}")
            )
    for name in (key.split(":")[2] for key in db.keys("chat:users:*")):
        assert db.exists(f"chat:password:{name}") and db.sismember("chat:index:users", name)
    assert [key for key in db.keys("rl:*") + db.keys("chat:ephemeral:*") if db.ttl(key) == -1] == []
