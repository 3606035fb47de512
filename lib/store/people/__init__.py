"""Accounts, tokens, bans, blocks and the index of users."""
