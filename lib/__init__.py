"""The actions, with the layers that they stand on beneath them. docs/architecture.md has the order."""

from lib.base import old_names

old_names.forward_modules()
