"""Reads Slack's export, and turns it into the items of an import file."""
