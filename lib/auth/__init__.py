"""Who people are: accounts, tokens, profiles, and the channels that they may hear."""

from lib.base import old_names

__getattr__ = old_names.of_former_module(__name__)
