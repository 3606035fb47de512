"""`chat-rooms restore`: puts a backup into an empty database and its file store."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import httpx

from lib.base.downloads import OPAQUE
from lib.base.errors import ServiceError
from lib.base.text import Json
from lib.cli import archive, places, progress
from lib.clients.bucket import OWN_LINK_SECONDS, Bucket
from lib.server import embedding, valkey_server
from lib.server.errors import CommandError
from lib.server.folder import Folder
from lib.store import dump

LARGEST_PART = 2**28  # of those that are read into memory


def run(file: Path, data: Path) -> None:
    os.umask(0o077)
    manifest, has_snapshot = _check(file)
    data = embedding.data_folder(data)
    with places.scratch_folder(data) as scratch, ExitStack() as opened:
        pieces = _snapshot_pieces(file, scratch, opened) if has_snapshot else _stored_pieces(file)
        link = places.outside_link(os.environ)
        db = places.opened(link or places.embedded(opened.enter_context(valkey_server.running(data))))
        if db.load(dump.unfinished_restore()) != manifest["id"] and dump.has_chat_data(db):
            raise CommandError("the database has chat data already. Restore into an empty one.")
        dump.begin_restore(db, manifest["id"])
        dump.restore(db, pieces, int(time.time() * 1000) - manifest["time"])
        _put_files(file, places.file_store(os.environ, data), data)
        dump.finish_restore(db)


def _check(file: Path) -> tuple[Json, bool]:
    """Reads the whole archive. Returns its manifest, and whether its database is a snapshot."""
    manifest, kinds = {}, set()
    try:
        with archive.reading(file, "Checking") as members:
            for name, size, content in members:
                kinds.add(kind := name.partition("/")[0])
                if kind not in ("files", archive.SNAPSHOT) and size > LARGEST_PART:
                    raise archive.damaged(file)
                if kind == archive.MANIFEST:
                    manifest = json.load(content)
                    if manifest["format"] > archive.FORMAT:
                        raise CommandError(f"{file} is from a later release. Upgrade first.")
                elif kind == "keys":
                    _pieces_in(content)
        is_whole = manifest["id"] and manifest["time"] > 0 and kinds & {"keys", archive.SNAPSHOT}
    except (ValueError, TypeError, KeyError, RecursionError):
        is_whole = False
    if not is_whole:
        raise archive.damaged(file)
    return manifest, archive.SNAPSHOT in kinds


def _pieces_in(content: IO[bytes]) -> list[dump.Piece]:
    pieces = [dump.Piece(*each) for each in json.load(content)]
    if not all(piece.kind in dump.WRITERS and piece.words for piece in pieces):
        raise ValueError
    return pieces


def _stored_pieces(file: Path) -> Iterator[dump.Piece]:
    with archive.reading(file, "Restoring the database") as members:
        for name, _, content in members:
            if name.startswith("files/"):
                return
            yield from _pieces_in(content) if name.startswith("keys/") else ()


def _snapshot_pieces(file: Path, scratch: Path, opened: ExitStack) -> Iterator[dump.Piece]:
    """A Valkey of its own loads the snapshot, which also checks it, before this returns."""
    with archive.reading(file, "Unpacking") as members, (scratch / archive.SNAPSHOT).open("wb") as copy:
        shutil.copyfileobj(next(content for name, _, content in members if name == archive.SNAPSHOT), copy)
    try:
        source = opened.enter_context(valkey_server.started(scratch, options=()))
    except CommandError:
        raise archive.damaged(file) from None

    def pieces() -> Iterator[dump.Piece]:
        with progress.bar("Restoring the database", " keys") as bar:
            for piece in dump.pieces(places.opened(places.embedded(source.path))):
                bar.update(piece.is_first)
                if piece.words:
                    yield piece

    return pieces()


def _put_files(file: Path, files: Bucket, data: Path) -> None:
    with archive.reading(file, "Restoring files") as members, httpx.Client(timeout=60) as http:
        for name, size, content in members:
            kind, _, key = name.partition("/")
            if kind == "secrets":
                embedding.write_secret(data / key, content.read().decode())
            elif kind == "files" and isinstance(files, Folder):
                with files.new_part() as part:
                    shutil.copyfileobj(content, part)
                    files.keep(part, key)
            elif kind == "files":
                _upload(http, files, key, size, content)


def _upload(http: httpx.Client, bucket: Bucket, key: str, size: int, content: IO[bytes]) -> None:
    headers = {"content-type": OPAQUE, "content-length": str(size)}  # each link says the type to serve it as
    link = bucket.link("PUT", key, time.time(), OWN_LINK_SECONDS, headers)
    try:
        response = http.put(link, headers=headers, content=iter(lambda: content.read(2**16), b""))
    except httpx.HTTPError as error:
        raise ServiceError("Bucket", error) from None
    if not response.is_success:
        raise ServiceError("Bucket", response.status_code)
