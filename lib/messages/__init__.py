"""Sending, reading, changing, finding and importing messages, and their files."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
