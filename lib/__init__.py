"""The actions, and the layers beneath them. docs/internals/architecture.md has the order."""

from lib.base import old_names

old_names.forward_modules()
