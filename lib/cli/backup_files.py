"""Copies into a backup the files that the database names, each once."""

import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import httpx

from lib.base.errors import ServiceError
from lib.cli import archive
from lib.clients.bucket import OWN_LINK_SECONDS, Bucket
from lib.server.folder import Folder
from lib.store.engine.database import Database
from lib.store.upkeep import dump
from lib.store.upkeep.disk_set import DiskSet


class Files:
    def __init__(self, out: archive.Writer, db: Database, store: Bucket, spool_in: Path | None) -> None:
        self._out, self._db, self._store, self._spool_in = out, db, store, spool_in
        self._added = DiskSet()
        self._http = httpx.Client(timeout=30, headers={"accept-encoding": "identity"})

    def add_new(self) -> int:
        """Returns how many files of messages the store does not have."""
        missing = len(self.add(dump.files_of_messages(self._db)))
        self.add(dump.files_to_delete(self._db))
        return missing

    def add(self, keys: Iterable[str]) -> list[str]:
        """Returns the keys of those that the store does not have."""
        return [key for key in keys if not self._add(key)]

    def close(self) -> None:
        self._added.close()
        self._http.close()

    def _add(self, key: str) -> bool:
        if key in self._added:
            return True
        store = self._store
        is_there = self._from_folder(store, key) if isinstance(store, Folder) else self._from_bucket(key)
        if is_there:
            self._added.add(key)
        return is_there

    def _from_folder(self, folder: Folder, key: str) -> bool:
        try:
            with folder.file(key).open("rb") as content:
                self._out.add(f"files/{key}", content)
        except FileNotFoundError:
            return False
        return True

    def _from_bucket(self, key: str) -> bool:
        link = self._store.link("GET", key, time.time(), OWN_LINK_SECONDS)
        try:
            with self._http.stream("GET", link) as response:
                if response.status_code == 404:
                    return False
                if not response.is_success:
                    raise ServiceError("Bucket", response.status_code)
                with tempfile.TemporaryFile(dir=self._spool_in) as copy:
                    copy.writelines(response.iter_bytes())
                    self._out.add(f"files/{key}", copy)
        except httpx.HTTPError as error:
            raise ServiceError("Bucket", error) from None
        return True
