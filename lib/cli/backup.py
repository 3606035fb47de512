"""`chat-rooms backup`: the database, the files and the secrets, in one archive."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from lib.base import text
from lib.cli import archive, places
from lib.cli.backup_files import Files
from lib.cli.destination import Destination
from lib.clients.bucket import Bucket
from lib.server import disk, embedding, snapshot, valkey_server
from lib.server.errors import CommandError
from lib.server.folder import Folder
from lib.store.upgrades import format_number
from lib.store.upkeep import dump
from lib.store.upkeep.live_dump import LiveDump

CHUNK_BYTES = 2_000_000


def run(file: Path, data: Path) -> None:
    os.umask(0o077)
    outside = places.outside_link(os.environ)
    if not (outside or (data.expanduser() / disk.LOG_FOLDER).is_dir()):
        raise CommandError(f"{data} holds no chat. Give its folder with --data, or set its database's URL.")
    data, began_at = embedding.data_folder(data), int(time.time() * 1000)
    with ExitStack() as opened:
        target, store = Destination(file, opened), places.file_store(os.environ, data)
        socket = "" if outside else valkey_server.socket_in_use(data)
        if socket is None:
            socket = opened.enter_context(valkey_server.running(data))
        db = places.opened(outside or places.embedded(socket))
        places.refuse_half_restored(db)
        with archive.writing(target.file) as out:
            _add_manifest_and_secrets(out, data, began_at, max(format_number.of(db), format_number.CURRENT))
            files, left_out = opened.enter_context(closing(Files(out, db, store, target.folder))), 0
            if outside:
                files.add_new()  # Most files are saved first, so that the rooms are read close together.
                live = LiveDump(db, files.add)
                left_out, missing = _add_keys(out, live.pieces()), live.missing_files
                files.add(dump.files_to_delete(db))
            else:
                missing = _add_snapshot(out, socket, files, target.folder)
        if missing:
            raise _lacks_files(target.keep(".incomplete"), missing, store)
        target.keep()
        if left_out:
            raise CommandError(
                f"{file} lacks {left_out} keys of other programs, of types that it cannot hold."
            )
        dump.note_backup(db, began_at)
    print(f"The chat is backed up in {file}.", file=sys.stderr)


def _lacks_files(kept: Path, count: int, store: Bucket) -> CommandError:
    where = "the bucket. Check CHAT_S3_URL"
    if isinstance(store, Folder):
        where = f"{store.path}. Check --data, or for a bucket set CHAT_S3_URL and its keys"
    return CommandError(f"{kept} lacks {count:,} of the messages' files, which are not in {where}.")


def _add_manifest_and_secrets(out: archive.Writer, data: Path, began_at: int, data_format: int) -> None:
    manifest = {"format": archive.FORMAT, "dataFormat": data_format, "id": text.new_id(), "time": began_at}
    out.add(archive.MANIFEST, json.dumps(manifest).encode())
    for name in embedding.SECRETS.values():
        with suppress(FileNotFoundError):
            out.add(f"secrets/{name}", (data / name).read_bytes())


def _add_snapshot(out: archive.Writer, socket: str, files: Files, spool_in: Path | None) -> int:
    """Adds the snapshot and its files, and returns how many of those are missing.

    A file can be deleted soon after the snapshot, so files are copied before it, and then those that are new.
    """
    files.add_new()
    files.add_new()  # The first round may have taken long.
    with tempfile.TemporaryFile(dir=spool_in) as copy:
        snapshot.save(socket, copy)
        missing = files.add_new()
        out.add(archive.SNAPSHOT, copy)
    return missing


def _add_keys(out: archive.Writer, pieces: Iterable[dump.Piece]) -> int:
    """Returns how many keys it could not read."""
    chunk: list[dump.Piece] = []
    number = size = left_out = 0
    for piece in pieces:
        if not piece.words:
            left_out += 1
            continue
        chunk.append(piece)
        if (size := size + sum(map(len, piece.words)) + 200) > CHUNK_BYTES:
            out.add(f"keys/{number}.json", json.dumps(chunk).encode())
            chunk, number, size = [], number + 1, 0
    out.add(f"keys/{number}.json", json.dumps(chunk).encode())
    return left_out
