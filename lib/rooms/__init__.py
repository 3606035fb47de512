"""Each kind of room, and a person's inbox."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
