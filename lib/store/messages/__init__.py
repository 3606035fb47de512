"""Writing messages, reading their history, and how far each person has read."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
