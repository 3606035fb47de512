"""Profiles. Each source of a name or a picture has its own layer, and a later layer covers an earlier."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, cast

from lib.base import shapes
from lib.base.text import Json, json_object, to_json
from lib.store.engine import keys
from lib.store.engine.change import Change
from lib.store.engine.read import Read, known, reply_to, values_of, with_all
from lib.store.people import last_seen, name_index

Source = Literal["claims", "own", "backend"]
SOURCES: tuple[Source, ...] = ("claims", "own", "backend")


class StoredProfile(NamedTuple):
    username: str
    stored: str | None = None
    app_id: str | None = None
    last_seen: int | None = None
    is_admin: bool = False  # Only the account says so, so whoever has loaded that sets this.

    def layer(self, source: Source) -> Json:
        return dict((json_object(self.stored) or {}).get(source, {}))

    @property
    def name(self) -> str | None:
        return self.shown().get("name") if self.stored else None

    @property
    def is_named_by_backend(self) -> bool:
        return bool(self.layer("backend").get("name"))

    @property
    def is_self_named(self) -> bool:
        return "name" in self.layer("own") and not self.is_named_by_backend

    def shown(self) -> shapes.Profile:
        layers = json_object(self.stored) or {}
        backend = layers.get("backend", {})
        claims = {field: value for field, value in layers.get("claims", {}).items() if field not in backend}
        given = {field: value for field, value in backend.items() if value != ""}
        shown: Json = {"username": self.username} | ({"id": self.app_id} if self.app_id else {})
        shown |= {"lastSeenAt": self.last_seen} if self.last_seen else {}
        shown |= {"admin": True} if self.is_admin else {}
        return cast(shapes.Profile, shown | claims | layers.get("own", {}) | given)

    def self_named(self, name: str) -> "StoredProfile":
        """Returns the profile with their own choice of name, which replaces any that an import gave them."""
        unnamed = self.changed("backend", {"name": ""}) if self.is_named_by_backend else self
        return unnamed.changed("own", {"name": name})

    def changed(self, source: Source, changes: Json) -> "StoredProfile":
        """An empty string clears a field. The backend's layer keeps it, so that no JWT refills the field."""
        layers = {name: self.layer(name) for name in SOURCES}
        layers[source] |= changes
        for field in (field for field, value in changes.items() if value == ""):
            layers["own" if source == "backend" else source].pop(field, None)
        filled = {name: fields for name, fields in layers.items() if fields}
        return self._replace(stored=to_json(filled) if filled else None)


def read(name: str, with_last_seen: bool = False) -> Read[StoredProfile]:
    return read_many([name], with_last_seen).then(lambda found: found[0])


def read_many(names: Sequence[str], with_last_seen: bool = False) -> Read[list[StoredProfile]]:
    wanted = values_of([key(name) for name in names for key in (keys.profile, keys.app_id)])
    times = last_seen.read_many(names) if with_last_seen else known([None] * len(names))
    return with_all(
        lambda found, seen: list(map(StoredProfile, names, found[::2], found[1::2], seen)), wanted, times
    )


def save(change: Change, before: StoredProfile, after: StoredProfile) -> None:
    key = keys.profile(before.username)
    if after.stored != before.stored:
        change.expect(key, before.stored)
        change.write(*(("SET", key, after.stored) if after.stored else ("DEL", key)))
    if (name := after.name) != before.name:
        name_index.note(change, before.username, name)
    if after.app_id and after.app_id != before.app_id:
        change.write("SET", keys.app_id(before.username), after.app_id)


def remember_id(name: str, app_id: str) -> Read[object]:
    return reply_to("SET", keys.app_id(name), app_id)
