"""Who is in a room, and who is typing."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
