"""`chat-rooms restore`: puts a backup into an empty database and its file store."""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path
from typing import IO

import httpx

from lib.base.downloads import OPAQUE
from lib.base.errors import ServiceError
from lib.base.text import Json, iso_time
from lib.cli import archive, places, progress
from lib.clients.bucket import OWN_LINK_SECONDS, Bucket
from lib.server import embedding, scratch, valkey_server
from lib.server.errors import CommandError, say
from lib.server.folder import Folder
from lib.store.engine.database import Database
from lib.store.rooms import retention
from lib.store.upgrades import format_number, unnoted_preset
from lib.store.upkeep import dump, last_settings
from lib.store.upkeep.disk_set import DiskSet

LARGEST_PART = 2**28  # This limits the parts that are read into memory.
UNDONE = (
    "Whatever happened after that is undone. Before you let people in, repeat any later bans, removals,"
    " erasures, holds, new passwords and changes of admins."
)
SIGNED_OUT = "Everyone is signed out, and every invite has ended."
STILL_SIGNED_IN = "Tokens and invites that were revoked after that work again. --sign-out ends them all."


def run(file: Path, data: Path, sign_out: bool = False) -> None:
    os.umask(0o077)
    outside, memory_bytes = places.outside_link(os.environ), embedding.memory_bytes(os.environ)
    with ExitStack() as opened:
        backup = opened.enter_context(archive.reading(file))
        manifest, has_snapshot = _check(backup)
        data = embedding.data_folder(data)
        store, folder = places.file_store(os.environ, data), opened.enter_context(scratch.folder(data))
        pieces = _snapshot_pieces(backup, folder, opened) if has_snapshot else _stored_pieces(backup)
        db = places.opened(outside or places.embedded(opened.enter_context(valkey_server.running(data))))
        format_number.check(db)
        if db.load(dump.unfinished_restore()) != manifest["id"] and dump.has_chat_data(db):
            raise CommandError("the database has chat data already. Restore into an empty one.")
        _put_keys(db, (piece for piece in pieces if not (sign_out and piece.is_of_session)), manifest)
        wanted, put = (opened.enter_context(closing(DiskSet())) for _ in range(2))
        for key in chain(dump.files_of_messages(db), dump.files_to_delete(db)):
            wanted.add(key)
        # A file that was deleted during the backup can be in the archive, and must not come back.
        _put_files(backup, store, data, wanted, put)
        if not (last_settings.of(db) or unnoted_preset.shows(db)):
            last_settings.note(db, {last_settings.PRESET: last_settings.NO_PRESET})
        format_number.claim(db)
        paused_until = retention.pause(db, int(time.time() * 1000))
        dump.finish_restore(db)
        dump.note_backup(db, manifest["time"])
        _warn_of_absent_files(file, sum(key not in put for key in dump.files_of_messages(db)))
        if not outside:
            _warn_of_memory(db.memory()[0], memory_bytes)
    print(f"The chat is restored as it was at {iso_time(manifest['time'])}.")
    print(UNDONE, SIGNED_OUT if sign_out else STILL_SIGNED_IN, sep="\n")
    print(f"Nothing is deleted by age until {iso_time(paused_until)}, so there is time to repeat holds.")


def _warn_of_absent_files(file: Path, count: int) -> None:
    if count:
        advice = "They open only if the bucket still has them."
        say(f"{file} lacks {count:,} of the messages' files. {advice}")


def _warn_of_memory(used: int, limit: int) -> None:
    """Only warns, since a chat that was backed up when it was full must come back too."""
    if used > limit:
        sizes = f"needs {used // 2**20 + 1} MB of memory, and may have only {limit // 2**20}"
        advice = "It takes no messages until you raise CHAT_MEMORY_MB."
        say(f"the chat is restored, but {sizes}. {advice}")


def _check(backup: archive.Reader) -> tuple[Json, bool]:
    """Reads the whole archive. Returns its manifest, and whether its database is a snapshot."""
    manifest, kinds = {}, set()
    try:
        with backup.members("Checking") as members:
            for name, size, content in members:
                kinds.add(kind := name.partition("/")[0])
                if kind not in ("files", archive.SNAPSHOT) and size > LARGEST_PART:
                    raise backup.damaged()
                if kind == archive.MANIFEST:
                    manifest = json.load(content)
                    format_number.refuse_newer(manifest.get("dataFormat", 0), str(backup.path))
                    if manifest["format"] > archive.FORMAT:
                        raise CommandError(f"{backup.path} is from a later release. Upgrade first.")
                elif kind == "keys":
                    _pieces_in(content)
        is_whole = manifest["id"] and manifest["time"] > 0 and kinds & {"keys", archive.SNAPSHOT}
    except (ValueError, TypeError, KeyError, RecursionError):
        is_whole = False
    if not is_whole:
        raise backup.damaged()
    return manifest, archive.SNAPSHOT in kinds


def _pieces_in(content: IO[bytes]) -> list[dump.Piece]:
    pieces = [dump.Piece(*each) for each in json.load(content)]
    if not all(piece.kind in dump.WRITERS and piece.words for piece in pieces):
        raise ValueError
    return pieces


def _stored_pieces(backup: archive.Reader) -> Iterator[dump.Piece]:
    with backup.members("Restoring the database") as members:
        for name, _, content in members:
            yield from _pieces_in(content) if name.startswith("keys/") else ()


def _snapshot_pieces(backup: archive.Reader, folder: Path, opened: ExitStack) -> Iterator[dump.Piece]:
    """A Valkey of its own loads the snapshot, which also checks it, before this returns."""
    with backup.members("Unpacking") as members, (folder / archive.SNAPSHOT).open("wb") as copy:
        shutil.copyfileobj(next(content for name, _, content in members if name == archive.SNAPSHOT), copy)
    try:
        source = opened.enter_context(valkey_server.started(folder, options=()))
    except CommandError:
        raise CommandError(f"{backup.path} is damaged, or too large for this machine's memory.") from None
    (folder / archive.SNAPSHOT).unlink()

    def pieces() -> Iterator[dump.Piece]:
        with progress.bar("Restoring the database", " keys") as bar:
            for piece in dump.pieces(places.opened(places.embedded(source.path))):
                bar.update(piece.is_first)
                if piece.words:
                    yield piece

    return pieces()


def _put_keys(db: Database, pieces: Iterator[dump.Piece], manifest: Json) -> None:
    evicted = dump.evicted_count(db)
    now = int(time.time() * 1000)
    try:
        dump.begin_restore(db, manifest["id"])
        dump.restore(db, pieces, now - manifest["time"])
        dump.keep_files_of_messages(db, now)
    except ServiceError as error:
        cause = (
            "is out of memory, disk or quota" if error.over_quota else "failed, and may be short of memory"
        )
        raise CommandError(f"the database {cause} ({error}). Mend that, and run this again.") from None
    if dump.evicted_count(db) > evicted:
        advice = "Give it more, set its maxmemory-policy to noeviction, empty it, and run this again."
        raise CommandError(f"the database has too little memory, and dropped keys to make room. {advice}")


def _put_files(backup: archive.Reader, store: Bucket, data: Path, wanted: DiskSet, put: DiskSet) -> None:
    with backup.members("Restoring files") as members, httpx.Client(timeout=60) as http:
        for name, size, content in members:
            kind, _, key = name.partition("/")
            if kind == "secrets":
                embedding.write_secret(data / key, content.read().decode())
            elif kind == "files" and key in wanted:
                if isinstance(store, Folder):
                    with store.new_part() as part:
                        shutil.copyfileobj(content, part)
                        store.keep(part, key)
                else:
                    _upload(http, store, key, size, content)
                put.add(key)


def _upload(http: httpx.Client, bucket: Bucket, key: str, size: int, content: IO[bytes]) -> None:
    headers = {"content-type": OPAQUE, "content-length": str(size)}  # Each link names the real type.
    link = bucket.link("PUT", key, time.time(), OWN_LINK_SECONDS, headers)
    try:
        response = http.put(link, headers=headers, content=iter(lambda: content.read(2**16), b""))
    except httpx.HTTPError as error:
        raise ServiceError("Bucket", error) from None
    if not response.is_success:
        raise ServiceError("Bucket", response.status_code)
