"""`chat-rooms backup`: the database, the files and the secrets, in one archive."""

import json
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx

from lib.base import text
from lib.base.errors import ServiceError
from lib.cli import archive, places
from lib.clients.bucket import OWN_LINK_SECONDS, Bucket
from lib.server import embedding, valkey_server
from lib.server.errors import CommandError
from lib.server.folder import Folder
from lib.store import dump
from lib.store.engine.database import Database

CHUNK_BYTES = 2_000_000


def run(file: Path, data: Path) -> None:
    os.umask(0o077)
    outside = places.outside_link(os.environ)
    if not (outside or (data.expanduser() / "appendonlydir").is_dir()):
        raise CommandError(f"{data} holds no chat. Give its folder with --data, or set its database's URL.")
    if file.is_dir():
        raise CommandError(f"{file} is a folder. Give the name of the archive.")
    if outside:
        print("An outside database is read key by key, so stop whatever writes to it first.", file=sys.stderr)
    data = embedding.data_folder(data)
    with places.scratch_folder(data) as scratch, archive.writing(file) as out, ExitStack() as opened:
        manifest = {"format": archive.FORMAT, "id": text.new_id(), "time": int(time.time() * 1000)}
        out.add(archive.MANIFEST, json.dumps(manifest).encode())
        for name, _ in embedding.SECRETS.values():
            with suppress(FileNotFoundError):
                out.add(f"secrets/{name}", (data / name).read_bytes())
        socket = "" if outside else valkey_server.socket_in_use(data)
        if socket is None:
            socket = opened.enter_context(valkey_server.running(data))
        db = places.opened(outside or places.embedded(socket))
        files = places.file_store(os.environ, data)
        places.refuse_half_restored(db)
        # Before and after the database, so that a file which comes or goes meanwhile is kept too.
        _note_files(db, files, scratch)
        if outside:
            left_out = _add_keys(out, db)
            _note_files(db, files, scratch)
        else:
            left_out = 0
            with valkey_server.snapshot(socket, data) as snapshot:
                _note_files(db, files, scratch)
                out.add(archive.SNAPSHOT, snapshot)
        _add_files(out, files, scratch)
    if left_out:
        raise CommandError(f"{file} lacks {left_out} keys of other programs, of types that it cannot hold.")


def _add_keys(out: archive.Writer, db: Database) -> int:
    """Returns how many keys it could not read."""
    chunk: list[dump.Piece] = []
    number = size = left_out = 0
    for piece in dump.pieces(db):
        if not piece.words:
            left_out += 1
            continue
        chunk.append(piece)
        if (size := size + sum(map(len, piece.words)) + 200) > CHUNK_BYTES:
            out.add(f"keys/{number}.json", json.dumps(chunk).encode())
            chunk, number, size = [], number + 1, 0
    out.add(f"keys/{number}.json", json.dumps(chunk).encode())
    return left_out


def _note_files(db: Database, files: Bucket, scratch: Path) -> None:
    """Puts a file into `scratch` for each: a hard link to it, or for one in a bucket, an empty one."""
    if not isinstance(files, Folder):
        for key in dump.file_keys(db):
            (scratch / key.replace("/", "-")).touch()
        return
    for name in _names_in(files.path):
        if not (scratch / name).exists():
            with suppress(FileNotFoundError):  # it has just been deleted
                _link_or_copy(files.path / name, scratch / name)


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:  # not every file system has hard links
        shutil.copyfile(source, target)


def _add_files(out: archive.Writer, files: Bucket, scratch: Path) -> None:
    with httpx.Client(timeout=30, headers={"accept-encoding": "identity"}) as http:
        for name in _names_in(scratch):
            key = name.replace("-", "/")
            if isinstance(files, Folder):
                with (scratch / name).open("rb") as content:
                    out.add(f"files/{key}", content)
                continue
            try:
                link = files.link("GET", key, time.time(), OWN_LINK_SECONDS)
                with http.stream("GET", link) as response, tempfile.TemporaryFile(dir=scratch.parent) as copy:
                    if response.status_code == 404:  # it has been deleted, or was never uploaded
                        continue
                    if not response.is_success:
                        raise ServiceError("Bucket", response.status_code)
                    copy.writelines(response.iter_bytes())
                    out.add(f"files/{key}", copy)
            except httpx.HTTPError as error:
                raise ServiceError("Bucket", error) from None


def _names_in(folder: Path) -> Iterator[str]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_file() and entry.name.startswith(("files-", "uploads-")):
                yield entry.name
