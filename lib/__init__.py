"""The actions, with the layers that they stand on beneath them. docs/architecture.md has the order."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Modules that were once directly in this package, and still import under those names.
MOVED = {
    f"lib.{name}": f"lib.{layer}.{name}"
    for layer, names in {
        "edge": ("action", "cors", "endpoint", "hosting", "page"),
        "rules": ("access", "call", "events", "leaving", "listing", "posting", "seats"),
        "clients": ("gemini", "publisher", "services"),
        "base": (
            "deadline",
            "errors",
            "log",
            "passwords",
            "profanity",
            "reply",
            "request",
            "settings",
            "text",
        ),
    }.items()
    for name in names
}


class _Forwarder:
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old, new = module.__name__, MOVED[module.__name__]
        warnings.warn(f"{old} is now {new}", DeprecationWarning, stacklevel=2)
        sys.modules[old] = import_module(new)


sys.meta_path.append(_Forwarder())
