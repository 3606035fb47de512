"""A set of the keys of files. It is kept in a temporary file, so that memory does not grow with the chat."""

import sqlite3


class FileKeys:
    def __init__(self) -> None:
        self._db = sqlite3.connect("")
        self._db.execute("CREATE TABLE files (key PRIMARY KEY) WITHOUT ROWID")

    def __contains__(self, key: str) -> bool:
        return self._db.execute("SELECT 1 FROM files WHERE key = ?", [key]).fetchone() is not None

    def add(self, key: str) -> None:
        self._db.execute("INSERT OR IGNORE INTO files VALUES (?)", [key])

    def close(self) -> None:
        self._db.close()
