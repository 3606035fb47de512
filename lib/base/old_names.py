"""Keeps modules that have moved importable under the names that earlier releases gave them."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

# A wheel has tools/ under a name that no app will have taken.
_TOOLS = "tools" if (Path(__file__).parents[2] / "tools/openapi.py").exists() else "chat_rooms_tools"
_RULES = {
    "changes": "attachments leaving message_news posting",
    "jobs": "notices reminders",
    "rooms": "access channels events kinds listing permissions showing",
    "callers": "actors call credentials paces people seats",
}
# The package that had these modules, the package that has them now, and their names.
_MOVES = [
    ("lib", "lib.auth", "deletion own_users profiles tokens"),
    ("lib", "lib.rooms", "ephemeral groups inbox managed"),
    ("lib", "lib.messages", "editing files history imports streams"),
    ("lib", "lib.admin", "moderation reports"),
    ("lib", "lib.edge", "action cors endpoint hosting page"),
    ("lib", "lib.rules.changes", "leaving posting"),
    ("lib", "lib.rules.rooms", "access events listing"),
    ("lib", "lib.rules.callers", "call seats"),
    ("lib", "lib.clients", "gemini publisher services"),
    ("lib", "lib.base", "deadline errors log passwords reply request settings text"),
    ("lib", "lib.base.text", "profanity"),
    ("lib.base", "lib.base.text", "folding invisible profanity reactions"),
    *(("lib.rules", f"lib.rules.{subject}", names) for subject, names in _RULES.items()),
    ("lib.local", "lib.cli", "bucket_check check dev env_file first_start"),
    ("lib.local", "lib.server", "bucket_server errors ticker upstash_gateway valkey_server"),
    ("lib.local", _TOOLS, "openapi reference typescript"),
    ("lib.store", "lib.store.engine", "change connection database keys limits read sweep"),
    ("lib.store", "lib.store.people", "accounts bans blocks devices tokens user_index"),
    ("lib.store", "lib.store.messages", "history"),
    ("lib.store", "lib.store.rooms", "ephemeral erasure group_names groups presence room_index"),
]
MOVED = {f"{old}.{name}": f"{new}.{name}" for old, new, names in _MOVES for name in names.split()} | {
    "lib.realtime": "lib.auth.channels",
    "lib.typists": "lib.presence.typing",
    "lib.upkeep": "lib.admin.tick",
    "lib.base.values": "lib.base.fields",
    "lib.local": "lib.cli",
    "lib.local.cli": "lib.cli.main",
    "lib.local.pusher_server": "lib.server.pusher_api",
    "lib.rules.payloads": "lib.rules.jobs.notices",
    "lib.store.rooms.former_scan": "lib.store.upgrades.format_3",
    "lib.store.kinds": "lib.store.rooms.layouts",
    "lib.store.messages.outbox": "lib.rules.jobs.notices",
    "lib.store.reading": "lib.store.messages.read_marks",
    "lib.store.room": "lib.store.rooms.model",
}
# The contents of each of these modules are now in several.
SPLIT = {
    "lib.exports": "lib.admin.exports lib.admin.listing",
    "lib.reading": "lib.rooms.read_marks lib.presence.typing lib.rooms.inbox",
    "lib.search": "lib.messages.search lib.messages.history",
}
# A package has taken the name of each of these modules.
NOW_PACKAGES = {
    "lib.admin": "lib.admin.maintenance lib.admin.status",
    "lib.auth": "lib.auth.accounts",
    "lib.messages": "lib.messages.sending lib.messages.history lib.messages.editing",
    "lib.presence": "lib.presence.presence",
    "lib.rooms": "lib.rooms.syaos_rooms",
    "lib.store.messages": "lib.store.messages.writing lib.store.messages.removal",
    "lib.store.rooms": "lib.store.rooms.syaos_rooms",
}


def forward_modules() -> None:
    sys.meta_path.insert(0, _Forwarder())


def of_former_module(old: str) -> Callable[[str], object]:
    """The `__getattr__` that finds what the module of this name used to have."""

    def attribute(name: str) -> object:
        # `from package import module` asks for an attribute first, and imports the module if there is none.
        if not (name.startswith("__") or (old in NOW_PACKAGES and find_spec(f"{old}.{name}"))):
            for new in (SPLIT | NOW_PACKAGES)[old].split():
                if name in vars(module := import_module(new)):
                    warnings.warn(f"{old}.{name} is now in {new}", DeprecationWarning, stacklevel=2)
                    return vars(module)[name]
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return attribute


class _Forwarder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_old = name in MOVED or name in SPLIT
        return ModuleSpec(name, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in SPLIT:
            vars(module)["__getattr__"] = of_former_module(old)
        else:
            warnings.warn(f"{old} is now {MOVED[old]}", DeprecationWarning, stacklevel=2)
            sys.modules[old] = import_module(MOVED[old])
