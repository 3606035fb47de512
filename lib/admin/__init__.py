"""Running the chat: moderation, reports, lists, exports, its status and its upkeep."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
