"""Keeps modules that have moved importable under the names that earlier releases gave them."""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_RULES = {
    "changes": "attachments leaving message_news posting",
    "jobs": "notices reminders",
    "rooms": "access channels events kinds listing permissions showing",
    "callers": "actors call credentials paces people seats",
}
# The package that had these modules, the package that has them now, and their names.
_MOVES = [
    ("lib", "lib.edge", "action cors endpoint hosting page"),
    ("lib", "lib.rules.changes", "leaving posting"),
    ("lib", "lib.rules.rooms", "access events listing"),
    ("lib", "lib.rules.callers", "call seats"),
    ("lib", "lib.clients", "gemini publisher services"),
    ("lib", "lib.base", "deadline errors log passwords profanity reply request settings text"),
    *(("lib.rules", f"lib.rules.{subject}", names) for subject, names in _RULES.items()),
    ("lib.local", "lib.cli", "bucket_check check dev env_file first_start"),
    ("lib.local", "lib.server", "bucket_server errors ticker upstash_gateway valkey_server"),
    ("lib.local", "tools", "openapi reference typescript"),
    ("lib.store", "lib.store.engine", "change connection database keys limits read sweep"),
    ("lib.store", "lib.store.people", "accounts bans blocks devices tokens user_index"),
    ("lib.store", "lib.store.messages", "history"),
    ("lib.store", "lib.store.rooms", "ephemeral erasure group_names groups presence room_index"),
]
MOVED = {f"{old}.{name}": f"{new}.{name}" for old, new, names in _MOVES for name in names.split()} | {
    "lib.local": "lib.cli",
    "lib.local.cli": "lib.cli.main",
    "lib.local.pusher_server": "lib.server.pusher_api",
    "lib.rules.payloads": "lib.rules.jobs.notices",
    "lib.store.kinds": "lib.store.rooms.layouts",
    "lib.store.messages.outbox": "lib.rules.jobs.notices",
    "lib.store.reading": "lib.store.messages.read_marks",
    "lib.store.room": "lib.store.rooms.model",
}
# These were modules, and their names now belong to packages.
NOW_PACKAGES = {
    "lib.store.messages": "lib.store.messages.writing",
    "lib.store.rooms": "lib.store.rooms.syaos_rooms",
}


def forward_modules() -> None:
    sys.meta_path.insert(0, _Forwarder())


def moved_out(old: str, new: str, *names: str) -> Callable[[str], object]:
    """The `__getattr__` of a module whose functions of these names are now in another."""

    def attribute(name: str) -> object:
        if name not in names:
            raise AttributeError(name)
        return _attribute(old, new, name, depth=3)

    return attribute


def forward_store_packages() -> None:
    """Call this once the store is imported, or its own imports would be forwarded too."""
    for old, new in NOW_PACKAGES.items():
        vars(sys.modules[old])["__getattr__"] = partial(_attribute, old, new)


def _attribute(old: str, new: str, name: str, depth: int = 2) -> object:
    value = getattr(import_module(new), name)
    warnings.warn(f"{old}.{name} is now in {new}", DeprecationWarning, stacklevel=depth)
    return value


class _Forwarder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old, new = module.__name__, MOVED[module.__name__]
        warnings.warn(f"{old} is now {new}", DeprecationWarning, stacklevel=2)
        sys.modules[old] = import_module(new)
