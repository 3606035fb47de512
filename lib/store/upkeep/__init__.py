"""Looking after the database itself: backups, its vital signs, and clearing deleted text from its disk."""
