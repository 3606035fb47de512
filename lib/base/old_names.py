"""Keeps modules that have moved importable under the names that earlier releases gave them."""

import sys
import warnings
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED_INTO = {
    "lib.edge": "action cors endpoint hosting page",
    "lib.rules": "access call events leaving listing posting seats",
    "lib.clients": "gemini publisher services",
    "lib.base": "deadline errors log passwords profanity reply request settings text",
    "lib.store.engine": "change connection database keys limits read sweep",
    "lib.store.people": "accounts bans blocks devices tokens user_index",
    "lib.store.messages": "history",
    "lib.store.rooms": "ephemeral erasure group_names groups presence room_index",
}
MOVED = {
    f"{package.rpartition('.')[0]}.{name}": f"{package}.{name}"
    for package, names in _MOVED_INTO.items()
    for name in names.split()
} | {
    "lib.store.kinds": "lib.store.rooms.layouts",
    "lib.store.reading": "lib.store.messages.read_marks",
    "lib.store.room": "lib.store.rooms.model",
}
# These were modules, and their names now belong to packages.
NOW_PACKAGES = {
    "lib.store.messages": "lib.store.messages.writing",
    "lib.store.rooms": "lib.store.rooms.syaos_rooms",
}


def forward_modules() -> None:
    sys.meta_path.append(_Forwarder())


def forward_store_packages() -> None:
    """Call this once the store is imported, or its own imports would be forwarded too."""
    for old, new in NOW_PACKAGES.items():
        vars(sys.modules[old])["__getattr__"] = partial(_attribute, old, new)


def _attribute(old: str, new: str, name: str) -> object:
    value = getattr(sys.modules[new], name)
    warnings.warn(f"{old}.{name} is now in {new}", DeprecationWarning, stacklevel=2)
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
