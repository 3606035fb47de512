"""Each kind of room, the index of rooms, presence, and erasing a person from them."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
