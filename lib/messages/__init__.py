"""Sending, reading, changing, finding and importing messages, and their files."""
