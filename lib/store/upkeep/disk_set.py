"""A set of strings that is kept in a temporary file, so that memory does not grow with the chat."""

import sqlite3


class DiskSet:
    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("CREATE TABLE items (item PRIMARY KEY) WITHOUT ROWID")

    def __contains__(self, item: str) -> bool:
        return self._db.execute("SELECT 1 FROM items WHERE item = ?", [ascii(item)]).fetchone() is not None

    def add(self, item: str) -> bool:
        """Returns whether it is new."""
        return self._db.execute("INSERT OR IGNORE INTO items VALUES (?)", [ascii(item)]).rowcount == 1

    def close(self) -> None:
        self._db.close()
